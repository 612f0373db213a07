"""The default method's master problem: the day-ahead schedule, guarded against some spells.

An hour's position is its net power plus discharge less charge. It is all that the real-time stage
sees of the plan. Each hour is written once for charging and once for discharging, and the two are
weighted by the state. That is the hour's convex hull, so the relaxation is close to the optimum.
"""

import itertools
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from chplib.studies.storage_value import catalogue
from chplib.studies.storage_value.case import SOURCES, Case
from chplib.studies.storage_value.model import UNITS
from chplib.studies.storage_value.search.programme import Entries, HourlyRows
from chplib.studies.storage_value.search.real_time import RealTime
from chplib.studies.storage_value.search.spells import SHORT, SURPLUS, Deviations, Spell


class SpellMaster:
    """Holds the programme, and reads schedules and their failures from its solutions."""

    def __init__(self, case: Case, day: pd.DataFrame, curves: list[np.ndarray]) -> None:
        self.case, self.curves, self.store = case, curves, catalogue.battery(case)
        self.day = day.assign(
            least_net=[curve[0, 0] for curve in curves], most_net=[curve[-1, 0] for curve in curves]
        )
        self.deviations, self.programme = Deviations(case, day), HourlyRows()
        self.spells: list[Spell] = []
        self._guarded: set[tuple] = set()
        self._residual = (day.electricity - day.wind - day.pv).to_numpy()
        self._columns: dict[str, list[Any]] = defaultdict(list)
        self._gains: dict[tuple[int, int, float], Entries] = {}
        self._levels: dict[tuple[int, int], int] = {}
        for t, hour in enumerate(day.to_dict("records")):
            self._add_hour(t, hour)
            # Every hour must stand its largest deviations. Smaller ones matter only in a spell.
            if largest := self.deviations.kilowatts[t].max():
                for side in (SHORT, SURPLUS):
                    self._gain(side, t, largest)
        self.states: list[int] = self._columns["charging"]

    def _add_hour(self, t: int, hour: dict) -> None:
        case, store, lp, curve = self.case, self.store, self.programme, self.curves[t]
        price, residual, power = hour["price"], self._residual[t], store.max_charge

        def cost_of(flow: str) -> float:
            return sum(catalogue.hourly_costs(case, defaultdict(float, {flow: 1}), price).values())

        ends = (store.start_level,) * 2
        if t < len(self.curves) - 1:
            ends = (store.min_level, store.max_level)
        span = min(curve[0, 0] - power, 0), max(curve[-1, 0] + power, 0)
        new: dict[str, Any] = {
            "charging": lp.column(t, 0, power > 0),
            "battery_charge": lp.column(t, 0, power, cost_of("battery_charge")),
            "battery_discharge": lp.column(t, 0, power, cost_of("battery_discharge")),
            "battery_level": lp.column(t, *ends),
            # The grid makes up what the position and the renewables leave of the load.
            "positions": [lp.column(t, *span, -price) for _ in range(2)],
            "weights": [[lp.column(t, 0, 1, cost) for cost in curve[:, 1]] for _ in range(2)],
        }
        curtailable = [getattr(case, f"{s}_curtailment_limit") * hour[s] for s in SOURCES]
        new["curtailed"] = [
            lp.column(t, 0, most, price + cost_of(f"{s}_curtailed"))
            for s, most in zip(SOURCES, curtailable, strict=True)
        ]
        lp.constant += price * residual
        state, charge, discharge = new["charging"], new["battery_charge"], new["battery_discharge"]
        flows = [(-1, charge), (1, discharge)]
        for mode, (sign, flow) in enumerate(flows):  # its share is `state`, then 1 - `state`
            weights = new["weights"][mode]
            lp.row([*((1, j) for j in weights), (sign, state)], mode, mode)
            net = zip(curve[:, 0], weights, strict=True)
            lp.row([*net, (sign, flow), (-1, new["positions"][mode])], 0, 0)
            lp.row([(1, flow), (sign * power, state)], high=mode * power)
        change = [(-1, new["battery_level"]), *self._stored(charge, discharge)]
        if t:
            lp.row([(store.retention, self._columns["battery_level"][-1]), *change], 0, 0)
        else:
            lp.row(change, *[-store.retention * store.start_level] * 2)
        trade = max(residual + sum(curtailable) - span[0], span[1] - residual)
        if trade > case.grid_limit:
            terms = [(1.0, j) for j in new["curtailed"]] + [(-1, j) for j in new["positions"]]
            lp.row(terms, -case.grid_limit - residual, case.grid_limit - residual)
        new["link_can_bind"] = (
            case.grid_adjustment and trade + case.grid_adjustment > case.grid_limit
        )
        for name, column in new.items():
            self._columns[name].append(column)

    def _keep_under_ceiling(self, level: int, t: int, discharge: int) -> None:
        """A battery that is not charging cannot stay full. Only fractional states need telling."""
        store, states = self.store, self._columns["charging"]
        after_one, after_two = (store.max_level * store.retention**hours for hours in (1, 2))
        terms = [(1, level), (1 / store.discharge_efficiency, discharge)]
        self.programme.row([*terms, (after_one - store.max_level, states[t])], high=after_one)
        if t:
            terms = [
                (after_two - store.max_level, states[t]),
                (after_two - after_one, states[t - 1]),
            ]
            self.programme.row([(1, level), *terms], high=after_two)

    def _stored(self, charge: int, discharge: int) -> Entries:
        store = self.store
        return [(store.charge_efficiency, charge), (-1 / store.discharge_efficiency, discharge)]

    def _gain(self, side: int, t: int, kilowatts: float) -> Entries:
        """Return the level's gain in an hour with this deviation, signed so that more is safer."""
        if (key := (side, t, round(kilowatts, 9))) in self._gains:
            return self._gains[key]
        case, lp, columns, power = self.case, self.programme, self._columns, self.store.max_charge
        state, linked = columns["charging"][t], columns["link_can_bind"][t]
        net = self.curves[t][-1 if side == SHORT else 0, 0] + side * kilowatts
        edge = net - side * case.grid_adjustment
        largest = kilowatts > self.deviations.kilowatts[t].max() - 1e-9
        charge, discharge = lp.column(t, 0, power), lp.column(t, 0, power)
        for mode, (sign, flow) in enumerate([(1, charge), (-1, discharge)]):
            terms = [(1, columns["positions"][t][mode]), (sign, flow), (-sign * edge, state)]
            lp.row([(side * a, j) for a, j in terms], side * mode * edge)
            # A flow that only harms the level is greatest at the largest deviation.
            if sign != side or largest or linked:
                lp.row([(1, flow), (-sign * power, state)], high=mode * power)
        if linked:
            terms = [(1, charge), (-1, discharge), *((1, j) for j in columns["curtailed"][t])]
            least = side * (net - self._residual[t]) - case.grid_limit
            lp.row([(side * a, j) for a, j in terms], least)
        self._gains[key] = [(-side * a, j) for a, j in self._stored(charge, discharge)]
        return self._gains[key]

    def add(self, spells: list[Spell]) -> bool:
        """Guard against these spells, and say whether any was new."""
        joint = not self._levels and any(spell.side == SHORT for spell in spells)
        if joint:  # which may well be enough for the shortfalls
            self._guard_joint_shortfalls()
        new = [spell for spell in spells if (joint and spell.side == SHORT) or self._guard(spell)]
        self.spells += new
        return bool(new)

    def _guard(self, spell: Spell) -> bool:
        """Guard a spell's hours against every way to spend the budgets there. Say if that is new.

        The worst way solves an LP, whose dual is written here: a price on each budget, and for
        each hour the most that a deviation costs the level beyond that price. The LP has a whole
        optimum, because wind and PV do at least as much harm together as apart. A budget's
        fractional part stays in the hour where the spell has it.
        """
        lp, store, side, hours = self.programme, self.store, spell.side, spell.hours
        reach, budgets = self.deviations.reach[hours], self.deviations.budgets // 1
        settled = spell.shares % 1 * (reach > 0)
        if (key := (side, hours, settled.tobytes())) in self._guarded:
            return False
        self._guarded.add(key)
        free = (reach > 0) & (settled == 0) & (budgets > 0)
        ample = free.sum(axis=0) <= budgets
        settled, free = settled + (free & ample), free & ~ample
        most = store.max_charge * (store.charge_efficiency + 1 / store.discharge_efficiency)
        prices = {i: lp.column(hours[len(hours) // 2], 0, most) for i in np.flatnonzero(~ample)}
        total = [(-budgets[i], j) for i, j in prices.items()]
        for t, kilowatts, shares, choices in zip(hours, reach, settled, free, strict=True):
            kept = store.retention ** (hours[-1] - t)
            usual = [(kept * a, j) for a, j in self._gain(side, t, kilowatts @ shares)]
            total += usual
            _, *moves = itertools.product(*(range(1 + choice) for choice in choices))
            if moves:
                total.append((-1, excess := lp.column(t, 0, most)))
            for move in moves:
                gain = self._gain(side, t, kilowatts @ (shares + move))
                change = [(kept * a, j) for a, j in gain] + [(-a, j) for a, j in usual]
                lp.row([(1, excess), *change, *((move[i], j) for i, j in prices.items())], 0)
        kept, worst = store.retention ** len(hours), self.deviations.limits(side, hours[-1])[0]
        if side == SHORT and (level := self._levels.get((hours[0] - 1, 0))) is not None:
            lp.row([*total, (kept, level)], worst)
        else:
            lp.row(total, worst - kept * self.deviations.limits(side, hours[0] - 1)[1])
        return True

    def _guard_joint_shortfalls(self) -> None:
        """Guard at once against all realisations in which wind and PV are short in the same hours.

        This is the dynamic programme of `Deviations`, written as constraints: level[t, k] is the
        highest level that is sure after hour t with up to k such hours.
        """
        lp, store, deviations, levels = self.programme, self.store, self.deviations, self._levels
        uncertain = (deviations.budgets >= 1) & deviations.reach.any(axis=0)
        budget = int(min(deviations.budgets[uncertain], default=0))
        last = len(self.curves) - 1
        for t, reach in enumerate(deviations.reach @ uncertain):
            # Hour t can have spent t + 1 at most, and less is of use only if the rest can follow.
            for k in {0, *range(max(min(budget, last + 1) - last + t, 0), min(budget, t + 1) + 1)}:
                levels[t, k] = level = lp.column(t, *deviations.limits(SHORT, t))
                for short in (0, 1):
                    if 0 <= k - short <= t:
                        change = [(-1, level), *self._gain(SHORT, t, short * reach)]
                        if t:
                            lp.row([(store.retention, levels[t - 1, k - short]), *change], 0)
                        else:
                            lp.row(change, -store.retention * store.start_level)
            self._keep_under_ceiling(levels[t, 0], t, self._gain(SHORT, t, 0)[1][1])

    def failures(self, x: np.ndarray) -> list[Spell]:
        """Return the spells that a solution fails on. Its states may be fractions."""
        state, gains = x[self.states], dict.fromkeys((SHORT, SURPLUS), np.zeros(1))
        positions = x[self._columns["positions"]].T
        modes = zip((True, False), (state, 1 - state), positions, strict=True)
        for charging, share, position in modes:
            table = self._table(x, position / np.maximum(share, 1e-9), charging)
            real_time = RealTime(self.case, table)
            for side in gains:
                gains[side] = gains[side] + share[:, None] * real_time.at_vertices(side)[0]
        return [spell for side in gains for spell in self.deviations.spells(side, gains[side])]

    def schedule(self, x: np.ndarray) -> pd.DataFrame:
        """Return the day's table with a solution's flows in kW and the battery's state."""
        columns = self._columns
        units = [
            x[weights].sum(axis=0) @ curve[:, 2:]
            for weights, curve in zip(columns["weights"], self.curves, strict=True)
        ]
        table = self._table(x, x[columns["positions"]].sum(axis=1), x[self.states] > 0.5)
        battery = {n: x[columns[n]] for n in columns if n.startswith("battery")}
        flows = pd.DataFrame(units, columns=list(UNITS)).assign(grid=table.grid, **battery)
        return self.day.join(flows).join(table[["wind_curtailed", "pv_curtailed", "charging"]])

    def _table(self, x: np.ndarray, position: np.ndarray, charging: Any) -> pd.DataFrame:
        wind, pv = x[self._columns["curtailed"]].T
        grid = self._residual + wind + pv - position
        return self.day.assign(grid=grid, wind_curtailed=wind, pv_curtailed=pv, charging=charging)
