"""C&CG and BCD on the Pyomo model alone. Nothing here certifies a worst case."""

import math
import time
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo

from chplib import solvers
from chplib.algorithms.adversary import Adversary
from chplib.algorithms.bcd import local_worst_cases
from chplib.algorithms.held_stage import fixed_for_now
from chplib.algorithms.robust_arrays import StageArrays
from chplib.algorithms.two_stage import Entangled, TwoStage
from chplib.errors import InfeasibleError, InputError, SolverError
from chplib.plant.flows import Extension
from chplib.plant.shortfall import contradiction, loosen, under_edits, worst_miss
from chplib.records.settings import Attempt
from chplib.solvers.progress import History
from chplib.studies.adaptive_robust.case import Case
from chplib.studies.adaptive_robust.catalogue import Catalogue
from chplib.studies.adaptive_robust.model import (
    add_choice,
    add_day,
    added_investment,
    as_array,
    by_hour,
)
from chplib.studies.adaptive_robust.paper_method import load_set
from chplib.studies.adaptive_robust.plant import CARRIERS, deterrent
from chplib.studies.adaptive_robust.search.criteria import Criterion

_ROUGH = 0.01  # the gap of the master, until its plant stands all the loads that can be found
_PATIENCE_S = 60  # for the rest of the gap


class Planner:
    """The master problem of Eqs. 32 to 35. `held` has each day's scenarios, as groups of blocks."""

    def __init__(self, case: Case, settings: Attempt, extend: Extension | None) -> None:
        self.case, self.settings, self.extend = case, settings, extend
        self.catalogue, self.criterion = Catalogue(case), Criterion(case)
        self.days, self.history = self.criterion.days, History()
        self.model = model = pyo.ConcreteModel()
        self.site = add_choice(model, self.catalogue)
        model.day, model.at_least = pyo.Block(pyo.NonNegativeIntegers), pyo.ConstraintList()
        self.held: list[list[list[pyo.Block]]] = [[] for _ in self.days]
        self.loads: list[list[np.ndarray]] = [[] for _ in self.days]
        self.sets = [load_set(day, case.deviations, self.criterion.budget) for day in self.days]
        for number, day in enumerate(self.days):  # so that all that an extension adds is there
            self.operate(number, pyo.ConcreteModel(), by_hour(day.loads))
        self.investment = model.investment.expr + added_investment(model, case)
        self.decisions = [v for v in model.component_data_objects(pyo.Var) if not v.fixed]
        self._adversaries: dict[int, Adversary] = {}

    def operate(self, number: int, block: pyo.Block, loads: Mapping, is_soft: bool = False) -> Any:
        day = self.days[number]
        penalty = 10 * deterrent(self.catalogue.all, day) if is_soft else None
        return add_day(block, self.site, day, loads, penalty, self.extend)

    def hold(self, number: int, scenarios: np.ndarray) -> list[pyo.Block]:
        """Add a day for each of some loads, [scenario, carrier, hour], with its `cost`."""
        blocks = []
        for loads in scenarios:
            blocks.append(block := self.model.day[len(self.model.day)])
            block.cost = pyo.Expression(expr=self.operate(number, block, by_hour(loads)))
        self.held[number].append(blocks)
        self.loads[number].append(scenarios)
        return blocks

    def mean(self, costs: Any) -> Any:
        return sum(p * cost for p, cost in zip(self.criterion.probabilities, costs, strict=True))

    def worst_held(self, number: int) -> tuple[float, list[pyo.Block]]:
        """Return the solved model's dearest scenarios of a day."""
        pairs = [(self.mean(pyo.value(b.cost) for b in each), each) for each in self.held[number]]
        return max(pairs, key=lambda pair: pair[0])

    def climb(self, starts: list[Any]) -> list[Any]:
        """Eqs. 36 to 39: run BCD on each day for the plant that the model holds."""
        days = [(partial(self.operate, n, is_soft=True), each) for n, each in enumerate(self.sets)]
        solver, tolerance = self.settings.solver, max(self.settings.gap / 10, 1e-6)
        with fixed_for_now(self.decisions):
            return local_worst_cases(
                days, solver, tolerance, starts=starts, deadline=self.settings.deadline
            )

    def by_stages(self) -> Iterator[solvers.Outcome]:
        """Solve the master a day at a time, until no worse loads are found for its plant.

        It yields once at a rough gap, so that a time limit finds it with a plant, and then again.
        """
        model, settings = self.model, self.settings
        stages, model.worst = TwoStage(model, settings.solver), pyo.Var(range(len(self.days)))
        operation = sum(day.weight * model.worst[n] for n, day in enumerate(self.days))
        model.investment.expr = self.investment + operation
        deadline = settings.deadline
        new, gap = dict(enumerate(self.criterion.loads)), max(settings.gap, _ROUGH)
        while True:
            for number, scenarios in new.items():
                costs = [stages.add(block, block.cost) for block in self.hold(number, scenarios)]
                model.at_least.add(model.worst[number] >= self.mean(costs))
            try:
                outcome = self.require_plant(stages.solve(gap, deadline))
            except Entangled as error:
                raise InputError(f"{error} links days. Write it with limit_total.") from None
            self.history.append({"lower": outcome.bound, "upper": outcome.objective})
            new = self.breaking() or self.dearer() if self.criterion.budget else {}
            if not new:
                yield outcome
                if gap == settings.gap or not settings.left:
                    return
                gap = settings.gap
                deadline = deadline if settings.time_limit else time.monotonic() + _PATIENCE_S
            elif time.monotonic() > deadline:
                raise SolverError(
                    "No plant was found that serves all loads in time. Raise time_limit."
                )

    def breaking(self) -> dict[int, np.ndarray]:
        """Return loads that the plant cannot serve, on the hardest day that has any."""
        decisions = np.array([variable.value or 0 for variable in self.decisions])
        for number in sorted(range(len(self.days)), key=lambda n: -self.days[n].loads.sum()):
            if number not in self._adversaries:
                stage = StageArrays(
                    partial(self.operate, number), self.sets[number], self.decisions
                )
                self._adversaries[number] = Adversary(stage, self.settings.solver)
            for _, scenario in self._adversaries[number].breaking(decisions):
                if self.is_new(number, loads := as_array(scenario)[None]):
                    return {number: loads}
        return {}

    def dearer(self) -> dict[int, np.ndarray]:
        """Return loads that BCD finds dearer than those held, if they matter for the gap."""
        held = [self.worst_held(number) for number in range(len(self.days))]
        starts = [by_hour(self.loads[n][self.held[n].index(b)][0]) for n, (_, b) in enumerate(held)]
        new, rise = {}, 0.0
        for number, (local, (cost, _)) in enumerate(zip(self.climb(starts), held, strict=True)):
            loads = as_array(local.scenario)[None]
            if local.cost > cost + 1e-6 * abs(cost) and self.is_new(number, loads):
                new[number], rise = loads, rise + self.days[number].weight * (local.cost - cost)
        return new if rise > self.settings.gap / 4 * abs(self.history[-1]["upper"]) else {}

    def is_new(self, number: int, loads: np.ndarray) -> bool:
        return not any(np.allclose(loads, known) for known in self.loads[number])

    def as_printed(self) -> solvers.Outcome:
        """Alternate between one master MILP and BCD from the forecast, as in the paper's Fig. 2."""
        model, settings, is_certain = self.model, self.settings, not self.criterion.budget
        model.gamma = pyo.Var(within=pyo.NonNegativeReals)  # Eq. 33
        model.investment.expr = self.investment + model.gamma  # Eq. 32
        while True:
            outcome = self.require_plant(
                solvers.solve(
                    model, settings.solver, gap=settings.gap / 2, time_limit=settings.left
                )
            )
            if is_certain:
                loads, upper = self.criterion.loads, outcome.objective if self.history else math.inf
            else:
                found = self.climb([])
                loads = [as_array(local.scenario)[None] for local in found]
                operation = sum(d.weight * f.cost for d, f in zip(self.days, found, strict=True))
                upper = pyo.value(self.investment) + operation
            self.history.append(
                {"lower": outcome.bound if self.history else -math.inf, "upper": upper}
            )
            is_met = upper - outcome.bound <= max(settings.gap, 1e-7) * abs(upper) < math.inf
            if len(self.history) > 1 and (
                is_met or not any(map(self.is_new, range(len(loads)), loads))
            ):
                return self.settled(outcome, loads)
            model.gamma.domain = pyo.Reals  # sales may exceed costs
            costs = [self.mean(b.cost for b in self.hold(n, each)) for n, each in enumerate(loads)]
            operation = sum(day.weight * cost for day, cost in zip(self.days, costs, strict=True))
            model.at_least.add(model.gamma >= operation)  # Eqs. 34 and 35

    def settled(self, outcome: solvers.Outcome, loads: list[np.ndarray]) -> solvers.Outcome:
        """Run the plant at least cost on each day's loads, which a master need not have done."""
        for number, scenarios in enumerate(loads):
            if self.is_new(number, scenarios):
                self.hold(number, scenarios)
        self.model.at_least.deactivate()
        self.model.investment.expr = sum(block.cost for block in self.model.day.values())
        with fixed_for_now(self.decisions):
            self.require_plant(solvers.solve(self.model, self.settings.solver))
        cost = sum(day.weight * self.worst_held(n)[0] for n, day in enumerate(self.days))
        return replace(outcome, objective=pyo.value(self.investment) + cost)

    def require_plant(self, outcome: solvers.Outcome) -> solvers.Outcome:
        if outcome.status == "infeasible":
            raise self.explain()
        if not outcome.has_solution:
            raise SolverError(f"No plant was found in {outcome.seconds:.0f} s. Raise time_limit.")
        return outcome

    def explain(self) -> InfeasibleError:
        """Find the plant that comes closest on the loads held, with fractional modes."""
        model, blocks = self.model, list(self.model.day.values())
        model.at_least.deactivate()
        model.investment.expr = sum(sum(loosen(block, CARRIERS).values()) for block in blocks)
        for variable in model.component_data_objects(pyo.Var):
            if variable.is_integer():
                variable.bounds, variable.domain = variable.bounds, pyo.Reals
        is_solved = solvers.solve(model, self.settings.solver).has_solution
        if not (is_solved and (miss := worst_miss(blocks, CARRIERS))):
            return contradiction(model)
        year, number = blocks[miss.case].terms.label
        fault = miss.told("kW", f"year {year}, day {number}, hour {miss.hour}")
        return InfeasibleError(
            f"No plant in the catalogue serves all the loads{under_edits(model)}. "
            f"The closest has {fault}."
        )
