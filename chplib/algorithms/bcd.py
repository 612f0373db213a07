"""Block coordinate descent (BCD): a local search for the worst case of a second stage.

It alternates two problems. The first solves the stage for fixed uncertain values, and reads the
cost's slope in each value from the duals. The second maximises that linear estimate over the set.
What it finds is a lower bound on the worst cost, and no proof.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

import pyomo.environ as pyo

from chplib import solvers
from chplib.algorithms.held_stage import HeldStage, Recourse, fixed_for_now
from chplib.algorithms.uncertainty import BudgetSet, Scenario
from chplib.errors import SolverError


@dataclass
class LocalWorst:
    """The dearest scenario that the search visited, and the cost at each visit."""

    scenario: Scenario
    costs: list[float] = field(default_factory=list)

    @property
    def cost(self) -> float:
        return max(self.costs, default=-math.inf)


def local_worst_cases(
    problems: Sequence[tuple[Recourse, BudgetSet]], solver: str, tolerance: float = 1e-6
) -> list[LocalWorst]:
    """Search independent problems side by side, each from its nominal scenario.

    Each stage must be feasible for all scenarios, if need be at a penalty. A search ends when a
    step gains less than the relative `tolerance`.
    """
    found = [LocalWorst(dict(uncertainty.nominal)) for _, uncertainty in problems]
    stages = [HeldStage(recourse, uncertainty.nominal) for recourse, uncertainty in problems]
    visiting = {number: worst.scenario for number, worst in enumerate(found)}
    while visiting:
        models = {n: stages[n].at(scenario) for n, scenario in visiting.items()}
        costs = _solve_all(list(models.values()), solver)
        with _integers_fixed(models.values()):
            _solve_all(list(models.values()), solver)
        for number, cost in zip(models, costs, strict=True):
            worst, here = found[number], visiting.pop(number)
            gained = cost - worst.cost > tolerance * abs(cost)
            worst.costs.append(cost)
            if gained:
                slopes = stages[number].slopes()
                worst.scenario, step = here, problems[number][1].steepest(slopes)
                if step != here:
                    visiting[number] = step
    return found


@contextmanager
def _integers_fixed(models: Iterable[pyo.Block]) -> Iterator[None]:
    variables = (v for model in models for v in model.component_data_objects(pyo.Var))
    integers = [variable for variable in variables if not variable.is_continuous()]
    solvers.set_values(integers, [round(variable.value or 0) for variable in integers])
    with fixed_for_now(integers):
        yield


def _solve_all(models: list[pyo.ConcreteModel], solver: str) -> list[float]:
    solved = solvers.solve_each(models, solver, options=solvers.quick_start(solver))
    outcomes = [outcome for _, outcome in solved]
    if not all(outcome.has_solution for outcome in outcomes):
        raise SolverError("BCD met a scenario with no solution. Give the stage a penalty.")
    return [outcome.objective for outcome in outcomes]
