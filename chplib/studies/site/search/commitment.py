"""Choose a month's on and off hours by dynamic programming over the heat store's level.

It only proposes: the levels lie on a grid, each hour offers a few ways to run, and the battery
keeps to a given schedule. An LP then finds the flows.
"""

import numpy as np
import pandas as pd

from chplib.studies.site.appraisal.accounts import demand
from chplib.studies.site.problem import Problem, Sizes

_LEVELS = 25
# The month's highest purchase may rise by these shares of the CHP unit's size.
_PEAK_RISES = np.array([0, 0.08, 0.2, 0.45, 1.0])


def choose_states(
    month: Problem, sizes: Sizes, guide: pd.DataFrame, level: float, before: bool, after: bool
) -> np.ndarray:
    """Return whether the CHP unit runs in each hour.

    The heat store begins at `level` and ends as in the `guide`, whose flows meet the loads.
    `before` and `after` are the unit's states in the hours next to the month.
    """
    ways = _Ways(month, sizes, guide)
    count, start = len(guide), month.chp_start_cost * sizes["chp"]
    grid = ways.grid
    # ahead[t, state in hour t, peak, level at its end] is the least cost of all later hours.
    ahead = np.empty((count, 2, len(ways.rises), len(grid)))
    value = np.zeros(ahead.shape[1:])
    value += ways.penalty * np.maximum(guide.heat_store_level.iloc[-1] - grid, 0)
    value[0] += start * after
    for t in reversed(range(count)):
        ahead[t] = value
        totals, _ = ways.totals(t, grid, value, slice(None))
        off, on = totals[:, : ways.off].min(axis=1), totals[:, ways.off :].min(axis=1)
        value = np.array([np.minimum(off, on + start), np.minimum(off, on)])
    first = [np.interp(level, grid, row) for row in value[int(before)]]
    best = int(np.argmin(first + month.demand_charge * ways.rises))
    peak, states, now = slice(best, best + 1), np.zeros(count, dtype=bool), np.array([level])
    for t in range(count):
        totals, levels = ways.totals(t, now, ahead[t], peak)
        totals[0, ways.off :] += start * (not before)
        way = int(totals.argmin())
        states[t] = before = way >= ways.off
        now = levels[way]
    return states


def _gas_for_heat(month: Problem, sizes: Sizes) -> float:
    """Return the boilers' gas for a kWh of heat, on average over the month's load."""
    heat = month.hours.heat.clip(1e-9, max(sizes["boiler"], 1e-9))
    return month.boiler_gas(heat, sizes["boiler"]) / heat.sum()


class _Ways:
    """The ways to run each hour, of which the first `off` have the CHP unit off."""

    def __init__(self, month: Problem, sizes: Sizes, guide: pd.DataFrame) -> None:
        def column(values: pd.Series) -> np.ndarray:
            return values.to_numpy(dtype=float)[:, None]

        hours, size, self.boiler = month.hours, sizes["chp"], sizes["boiler"]
        heat, buy, sell = column(hours.heat), column(hours.buy), column(hours.sell)
        sun, peak = sizes["pv"] * column(hours.sun), demand(month, guide).max()
        allowed = peak - month.surge[:, None]  # the mean purchase that sets no new peak
        self.store = month.stores["heat_store"].sized(sizes["heat_store"])
        self.grid = np.linspace(0, sizes["heat_store"], _LEVELS if sizes["heat_store"] else 1)
        self.rises = size * _PEAK_RISES if month.demand_charge else np.zeros(1)
        self.heat_price = month.gas_price * _gas_for_heat(month, sizes)
        fuel = month.gas_price / month.chp_electric_efficiency + month.chp_running_cost
        # A kWh of heat that is missing takes a larger boiler. Other misses have no cure at all.
        self.penalty = 100 * (fuel + abs(buy).max() + month.chp_start_cost) + month.demand_charge
        self.ban = 1000 * self.penalty

        pump = column(guide.heat_pump)
        if most := sizes["heat_pump"]:
            pump = np.hstack([pump, 0 * pump, np.minimum(heat, most), 0 * pump + most])
        load = column(hours.electricity + guide.battery_charge - guide.battery_discharge)
        load = load + pump / column(hours.cop)
        aims = [0 * load, 0 * load + size, load - sun, 0 * load + column(guide.chp)]
        aims += [(heat - pump) / (month.heat_ratio or np.inf)]
        aims += [load - sun - allowed] * bool(month.demand_charge)
        power = np.hstack([0 * load, *np.clip(aims, month.chp_min_load * size, size)])
        pump, load = (np.tile(each, len(aims) + 1) for each in (pump, load))

        need = load - power
        wanted = np.where(buy < 0, np.maximum(need - sun, np.minimum(need, allowed)), 0)
        wanted = np.where(sell > 0, -month.export_limit, wanted)
        trade = np.clip(wanted, need - sun, need)  # PV is curtailed where that pays
        beyond = np.maximum(trade - month.import_limit, -month.export_limit - trade).clip(0)
        cost = fuel * power + np.where(trade > 0, buy, sell) * trade + self.ban * beyond
        above = ((trade - allowed)[:, None] - self.rises[:, None]).clip(0)
        cost = cost[:, None] + month.demand_charge * above

        # The boiler leaves what heat lacks to the store, makes it, or fills the store as well.
        lack = heat - pump - month.heat_ratio * power
        fires = [0 * lack]
        if sizes["heat_store"] and self.boiler:
            fires += [lack.clip(0, self.boiler)]
            fires += [0 * lack + self.boiler] * bool(self.boiler < heat.max())
        spare = (np.stack(fires, axis=2) - lack[..., None]).reshape(len(lack), -1, 1)
        self.spare = spare.clip(-self.store.max_discharge, self.store.max_charge)
        self.lack = lack.repeat(len(fires), axis=1)[..., None]
        self.surplus = (pump - heat).repeat(len(fires), axis=1)[..., None]
        self.cost = cost.repeat(len(fires), axis=2)[..., None]
        self.off = self.lack.shape[1] // (len(aims) + 1)

    def totals(
        self, t: int, levels: np.ndarray, ahead: np.ndarray, peaks: slice
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the cost from hour t on, by peak, way and level, and the levels that follow."""
        store, spare = self.store, self.spare[t]
        kept, efficiency = store.retention * levels, store.charge_efficiency
        gain = np.where(spare > 0, efficiency, 1 / efficiency)
        after = np.minimum(np.maximum(kept + gain * spare, 0), store.max_level)
        stored = (after - kept) / gain
        fired = np.maximum(self.lack[t] + stored, 0)
        cost = self.heat_price * fired + self.penalty * np.maximum(fired - self.boiler, 0)
        cost += self.ban * np.maximum(self.surplus[t] - stored, 0)  # a heat pump cannot vent
        totals = self.cost[t, peaks] + cost
        for total, off, on in zip(totals, ahead[0, peaks], ahead[1, peaks], strict=True):
            total[: self.off] += np.interp(after[: self.off], self.grid, off)
            total[self.off :] += np.interp(after[self.off :], self.grid, on)
        return totals, after
