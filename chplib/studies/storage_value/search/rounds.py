"""The default method's C&CG, which does as many of its rounds as it can on LPs."""

import math
import time
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from chplib import solvers
from chplib.algorithms.ccg import RobustOutcome
from chplib.algorithms.uncertainty import Scenario
from chplib.errors import SolverError
from chplib.records.settings import Attempt
from chplib.solvers.progress import History
from chplib.studies.storage_value.case import SOURCES, Case
from chplib.studies.storage_value.search.master import SpellMaster
from chplib.studies.storage_value.search.programme import values
from chplib.studies.storage_value.search.real_time import RealTime
from chplib.studies.storage_value.search.spells import Spell
from chplib.studies.storage_value.search.stretches import Stretches, quiet_hours
from chplib.studies.storage_value.search.supply import supply_curves

# The master's relaxation is tight already, so that plain branching is the quickest.
_PLAIN_CBC = dict.fromkeys(("cuts", "lift", "heuristics", "vnd", "preprocess", "perturb"), "off")
_OPTIONS: dict[str, dict[str, Any]] = {"cbc": _PLAIN_CBC | {"strongBranching": 0}}


def through_spells(
    case: Case, day: pd.DataFrame, settings: Attempt
) -> tuple[RobustOutcome, pd.DataFrame | None]:
    """Return what was proven, and the schedule if there is one."""
    started = time.monotonic()
    if (curves := supply_curves(case, day)) is None:
        return RobustOutcome("infeasible", math.inf, math.inf, settings.solver, 0, [], []), None
    search = Rounds(SpellMaster(case, day, curves), settings)
    search.run()
    upper, lower = search.upper, min(search.lower, search.upper)
    status = solvers.ending(upper < math.inf, search.within(settings.gap), lower == math.inf)
    scenarios = [realisation(day, spell) for spell in (None, *search.master.spells)]
    seconds = time.monotonic() - started
    outcome = RobustOutcome(
        status, upper, lower, settings.solver, seconds, scenarios, search.history
    )
    return outcome, search.best


class Rounds:
    """Alternates between choosing the battery's states, and making a robust schedule of them."""

    def __init__(self, master: SpellMaster, settings: Attempt) -> None:
        self.master, self.settings, self.history = master, settings, History()
        self.lower, self.upper = -math.inf, math.inf
        self.best: pd.DataFrame | None = None

    def within(self, gap: float) -> bool:
        closed = self.upper - self.lower <= 1e-9
        return closed or solvers.relative_gap(self.upper, self.lower) <= max(gap, 1e-7)

    def run(self) -> None:
        master, settings = self.master, self.settings
        if (found := self._settle({})) is None:
            return
        relaxed, duals = found
        cuts = quiet_hours(master.programme, duals, relaxed[master.states])
        # A battery's value is a small difference of two costs, so a day is solved more finely.
        gap, finer = (settings.gap, 2) if cuts else (settings.gap / 2, 5)
        if not (cuts or master.case.renewables):
            gap = 0  # with nothing uncertain, the exact optimum is as quick
        stretches = Stretches(master.programme, cuts, duals)
        bounds: dict[int, float] = {}
        chosen: dict[int, float] = {}
        while not self.within(gap) and settings.left:
            if models := stretches.changed(master.states, relaxed):
                solved = self._solve(list(models.values()), gap / finer)
                bounds |= {part: o.bound for part, o in zip(models, solved, strict=True)}
                self.lower = max(self.lower, sum(bounds.values()))
                if any(outcome.status == "infeasible" for outcome in solved):
                    self.lower = math.inf
                if not all(outcome.has_solution for outcome in solved):
                    return
                for model in models.values():
                    chosen |= values(model)
                self._settle({j: round(chosen[j]) for j in master.states})
                if any(outcome.status == "time_limit" for outcome in solved):
                    return
            elif stretches.cuts:  # the prices at the cuts leave too wide a gap
                stretches, bounds = Stretches(master.programme, stretches.cuts[1::2], duals), {}
            elif self.best is None and settings.left:
                raise SolverError(
                    "C&CG has stalled on a scenario that it holds. Rescale the model."
                )
            else:
                return
        if not cuts:
            steps = len(self.history)
            self._polish(relaxed[master.states])
            # Turns that led nowhere are no steps of the proof.
            del self.history[steps:]
            self.history[-1]["upper"] = self.upper

    def _polish(self, relaxed: np.ndarray) -> None:
        """Look inside the gap: turn each state that the relaxation had mostly the other way."""
        if self.best is None:
            return
        for t in np.flatnonzero(np.abs(self.best.charging.to_numpy() - relaxed) > 0.5):
            if self.within(0) or not self.settings.left:
                return
            states = self.best.charging.to_numpy(dtype=float, copy=True)
            states[t] = 1 - states[t]
            self._settle(dict(zip(self.master.states, states.tolist(), strict=True)))

    def _solve(self, models: list[pyo.ConcreteModel], gap: float) -> list[solvers.Outcome]:
        solver = self.settings.solver
        options = _OPTIONS.get(solver, solvers.quick_start(solver))
        # Some time is kept back, to make a schedule of states that are not proven best.
        seconds = 0.9 * self.settings.left
        solved = solvers.solve_each(models, solver, gap=gap, time_limit=seconds, options=options)
        return [outcome for _, outcome in solved]

    def _settle(self, held: dict[int, float]) -> tuple[np.ndarray, list[float]] | None:
        """Run C&CG on the LP with these states held, and return its last solution and duals.

        With none held, the LP is a relaxation and gives a lower bound.
        """
        master = self.master
        while True:
            model = master.programme.model(held=held)
            model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
            outcome = solvers.solve(model, self.settings.solver, time_limit=self.settings.left)
            if not held:
                self.lower = max(self.lower, outcome.bound)
            if outcome.status != "optimal":
                return None
            x = np.array(list(values(model).values()))
            spells = master.failures(x)
            if not spells and outcome.objective < self.upper:
                self._offer(x, outcome.objective)
            self.history.append(
                {
                    "lower": min(self.lower, self.upper),
                    "upper": self.upper,
                    "violation": max((spell.miss for spell in spells), default=0.0),
                    "scenarios": 1 + len(master.spells),
                }
            )
            if not master.add(spells):
                return x, [model.dual.get(row, 0.0) for row in model.row.values()]

    def _offer(self, x: np.ndarray, cost: float) -> None:
        states = x[self.master.states]
        if np.abs(states - states.round()).max() < 1e-9:
            schedule = self.master.schedule(x)
            if RealTime(self.master.case, schedule).is_robust():
                self.best, self.upper = schedule, cost


def realisation(day: pd.DataFrame, spell: Spell | None) -> Scenario:
    """Return the realisation behind a spell, or the forecast."""
    shares = np.zeros((len(day), len(SOURCES)))
    if spell:
        shares[spell.hours] = spell.side * spell.shares
    outputs = {
        s: day[s].to_numpy() + share * (day[f"{s}_max"] - day[s]).to_numpy()
        for s, share in zip(SOURCES, shares.T, strict=True)
    }
    return {(s, t): kw for s in SOURCES for t, kw in enumerate(outputs[s].tolist())}
