"""Run a sized plant as a real one must: with a minimum load, starts and one-way stores.

Each billing month begins and ends with the stores at the LP's levels, so months are independent.
Dynamic programming chooses the hours in which the CHP unit runs, and an LP the flows. The schedule
is feasible but not proven best. The best one costs between it and the sizing LP's.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from chplib import solvers
from chplib.errors import InfeasibleError
from chplib.plant.operation import add_only_when_on, add_switch
from chplib.plant.storage import forbid_simultaneous_flows
from chplib.records.settings import Attempt
from chplib.studies.site.appraisal.accounts import FLOWS, Run, flows_of, tolerance
from chplib.studies.site.model import add_bills, add_plant
from chplib.studies.site.problem import STORES, Problem
from chplib.studies.site.search.commitment import choose_states

_RESCUE_GAP, _RESCUE_SECONDS = 0.02, 60


def operate(site: Problem, ideal: Run, attempt: Attempt) -> Run:
    """Return the run of a real plant. Its boiler is larger if the LP left too little to spare."""
    spans, tables, boiler, before = _months_of(site), [], ideal.sizes["boiler"], None
    for first in range(0, len(spans), 12):  # a year at a time, to bound the memory
        months = [_Month(site, ideal, span) for span in spans[first : first + 12]]
        for month in months:
            before = month.commit(before)
        pending = [month for month in months if not month.is_real()]
        while pending:
            with PauseGC():
                solved = list(solvers.solve_each((m.model() for m in pending), attempt.solver))
            for month, (model, outcome) in zip(pending, solved, strict=True):
                month.read(model if outcome.has_solution else month.rescue(attempt))
            pending = [month for month in pending if not month.is_real()]
        tables += [month.flows.assign(on=month.on) for month in months]
        boiler = max(boiler, *(month.boiler for month in months))
    return Run({**ideal.sizes, "boiler": boiler}, pd.concat(tables))


def proposed_states(site: Problem, ideal: Run) -> np.ndarray:
    """Return the hours in which the dynamic programme would run the CHP unit."""
    states, before = [], None
    for span in _months_of(site):
        before = (month := _Month(site, ideal, span)).commit(before)
        states.append(month.on)
    return np.concatenate(states)


def _months_of(site: Problem) -> list[np.ndarray]:
    return np.split(np.arange(len(site.hours)), np.flatnonzero(np.diff(site.hours.month)) + 1)


def netted(site: Problem, flows: pd.DataFrame) -> pd.DataFrame:
    """Cancel opposite flows between which nothing is lost. An LP may leave both above 0."""
    flows = flows.drop(columns="on", errors="ignore").assign(**flows[FLOWS].clip(lower=0))
    lossless = [name for name in STORES if site.stores[name].efficiency == 1]
    for pair in (["bought", "sold"], *([f"{s}_charge", f"{s}_discharge"] for s in lossless)):
        flows[pair] = flows[pair].sub(flows[pair].min(axis=1), axis=0)
    return flows


class _Month:
    """One billing month, whose `flows` begin as the LP's and end as a real plant's."""

    def __init__(self, site: Problem, ideal: Run, span: np.ndarray) -> None:
        self.site, self.sizes = replace(site, hours=site.hours.iloc[span]), ideal.sizes
        self.guide = self.flows = netted(site, ideal.flows.iloc[span])
        self.previous = ideal.flows.iloc[span[0] - 1]
        self.boiler, self.tiny = ideal.sizes["boiler"], tolerance(site, ideal.sizes)
        self.least = site.chp_min_load * ideal.sizes["chp"]
        self.after = ideal.flows.chp.iloc[(span[-1] + 1) % len(site.hours)] > self.least / 2
        self.on = self.guide.chp.to_numpy() > self.tiny
        self.charging: dict[tuple[str, int], bool] = {}  # the directions that have been settled
        self.solves = 0

    def commit(self, before: bool | None) -> bool:
        """Choose the states, given that of the hour before if it is known. Return the last."""
        self.before = bool(self.previous.chp > self.least / 2 if before is None else before)
        if self.sizes["chp"] > self.tiny and (self.least or self.site.chp_start_cost):
            level = self.previous.heat_store_level
            self.on = choose_states(
                self.site, self.sizes, self.guide, level, self.before, self.after
            )
        # If these states fail, stop wherever the minimum load may have nowhere to go. If the unit
        # is missed then, run it also wherever the LP does.
        usable = self.least <= self.site.hours.electricity.to_numpy() + self.site.export_limit
        wider = self.on | (self.guide.chp.to_numpy() > self.tiny)
        others = (self.on & usable, wider & usable, wider)
        self.fallbacks = list({on.tobytes(): on for on in others if (on != self.on).any()}.values())
        return bool(self.on[-1])

    def is_real(self) -> bool:
        chp = self.flows.chp.to_numpy()
        kept = np.where(self.on, chp >= self.least - self.tiny, chp <= self.tiny).all()
        return bool(kept) and not any(self._both_ways(name).any() for name in STORES)

    def model(self, free: bool = False) -> pyo.ConcreteModel:
        """Return the month's LP, or with `free` the MILP that also chooses the states."""
        site, m = self.site, pyo.ConcreteModel()
        short = self.sizes["boiler"] < site.hours.heat.max()
        most = max(site.offers["boiler"].most if short else 0, self.sizes["boiler"])
        m.boiler_size = pyo.Var(bounds=(self.sizes["boiler"], most))
        add_plant(m, site, {**self.sizes, "boiler": m.boiler_size if short else most})
        add_bills(m, site)
        extra = site.years * site.yearly_price("boiler") * (m.boiler_size - self.sizes["boiler"])
        m.cost = pyo.Objective(expr=m.bills + extra)
        for name in STORES:
            block, store = m.component(name), site.stores[name].sized(self.sizes[name])
            first, last = self.previous[f"{name}_level"], self.guide[f"{name}_level"].iloc[-1]
            reached = store.next_level(first, block.charge[0], block.drawn[0])
            block.level_balance[0].set_value(block.level[0] == reached)
            # The levels come from a solver, so they hold only to its rounding.
            block.level[m.hours.last()].bounds = (
                max(last - self.tiny / 10, 0),
                last + self.tiny / 10,
            )
            if free and self.sizes[name]:
                forbid_simultaneous_flows(block, m.hours, store.max_charge, store.max_discharge)
        if free:
            self._add_states(m)
            return m
        for t, on in enumerate(self.on.tolist()):
            m.chp.output[t].bounds = (self.least * on, self.sizes["chp"] * on)
        for (name, t), charging in self.charging.items():
            (m.component(name).drawn if charging else m.component(name).charge)[t].setub(0)
        return m

    def _add_states(self, m: pyo.ConcreteModel) -> None:
        unit, size = m.chp, self.sizes["chp"]
        start = self.site.chp_start_cost * size
        add_switch(unit, m.hours, start, 0)
        add_only_when_on(unit, m.hours, unit.output, [size] * len(m.hours))
        unit.minimum_load = pyo.Constraint(
            m.hours, rule=lambda u, t: u.output[t] >= self.least * u.on[t]
        )
        borders = unit.on[0] * (1 - self.before) + (1 - unit.on[m.hours.last()]) * int(self.after)
        m.cost.expr += unit.upkeep + start * borders

    def rescue(self, attempt: Attempt) -> pyo.ConcreteModel:
        """Return a solved model of a month in which the chosen states cannot meet the loads."""
        while self.fallbacks:
            self.on, self.charging, self.solves = self.fallbacks.pop(0), {}, 0
            if solvers.solve(m := self.model(), attempt.solver).has_solution:
                return m
        m, gap = self.model(free=True), max(attempt.gap, _RESCUE_GAP)
        options = solvers.strict_integers(attempt.solver)
        outcome = solvers.solve(
            m, attempt.solver, gap=gap, time_limit=_RESCUE_SECONDS, options=options
        )
        if not outcome.has_solution:
            raise InfeasibleError(
                f"No schedule was found for the month from {self.guide.index[0]}: the site needs "
                f"the CHP unit, but cannot use or export its minimum load of {self.least:,.4g} kW. "
                "Lower chp_min_load, or allow more exports or a larger boiler."
            )
        self.on = np.array([on.value > 0.5 for on in m.chp.on.values()])
        return m

    def read(self, m: pyo.ConcreteModel) -> None:
        """Take a solved model's flows, and settle the direction of a store that went both ways."""
        self.flows = netted(self.site, flows_of(m, self.site))
        self.boiler, self.solves = (
            max(self.sizes["boiler"], self.flows.boiler.max()),
            self.solves + 1,
        )
        if self.boiler < self.sizes["boiler"] + self.tiny:
            self.boiler = self.sizes["boiler"]
        for name in STORES:
            charge, discharge = self.flows[f"{name}_charge"], self.flows[f"{name}_discharge"]
            rising = (self.site.stores[name].efficiency ** 2 * charge >= discharge).tolist()
            # The waste can move to another hour, so the third solve settles them all.
            hours = np.flatnonzero(self._both_ways(name) | (self.solves >= 3))
            self.charging |= {(name, t): rising[t] for t in hours.tolist()}

    def _both_ways(self, name: str) -> np.ndarray:
        both = np.minimum(self.flows[f"{name}_charge"], self.flows[f"{name}_discharge"])
        return np.asarray(both > self.tiny)
