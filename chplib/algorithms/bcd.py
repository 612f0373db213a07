"""Block coordinate descent (BCD): a local search for the worst case of a second stage.

It alternates two problems. The first solves the stage for fixed uncertain values, and reads the
cost's slope in each value from the duals. The second maximises that linear estimate over the set.
What it finds is a lower bound on the worst cost, and no proof.
"""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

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
    problems: Sequence[tuple[Recourse, BudgetSet]],
    solver: str,
    tolerance: float = 1e-6,
    *,
    starts: Sequence[Mapping[Any, float]] = (),
    deadline: float = math.inf,
) -> list[LocalWorst]:
    """Search independent problems side by side, each from its start or its nominal scenario.

    Each stage must be feasible for all scenarios, if need be at a penalty. A search ends when a
    step gains less than the relative `tolerance`, or with the round that passes the `deadline`.
    """
    starts = starts or [uncertainty.nominal for _, uncertainty in problems]
    found = [LocalWorst(dict(start)) for start in starts]
    stages = [HeldStage(recourse, uncertainty.nominal) for recourse, uncertainty in problems]
    visiting = {number: worst.scenario for number, worst in enumerate(found)}
    while visiting:
        costs = _solve_all([stages[n].at(here) for n, here in visiting.items()], solver)
        climbing = []
        for (number, here), cost in zip(visiting.items(), costs, strict=True):
            if cost - found[number].cost > tolerance * abs(cost):
                found[number].scenario = here
                climbing.append(number)
            found[number].costs.append(cost)
        if time.monotonic() > deadline:
            break
        models = [stages[number].model for number in climbing]
        with fixed_for_now(v for model in models for v in solvers.round_integers(model)):
            _solve_all(models, solver)
        steps = {n: problems[n][1].steepest(stages[n].slopes()) for n in climbing}
        # A start may differ from the vertex that it stands for by rounding.
        visiting = {
            n: step
            for n, step in steps.items()
            if not all(math.isclose(value, visiting[n][key]) for key, value in step.items())
        }
    return found


def _solve_all(models: list[pyo.ConcreteModel], solver: str) -> list[float]:
    solved = solvers.solve_each(models, solver, options=solvers.quick_start(solver))
    outcomes = [outcome for _, outcome in solved]
    if not all(outcome.has_solution for outcome in outcomes):
        raise SolverError("BCD met a scenario with no solution. Give the stage a penalty.")
    return [outcome.objective for outcome in outcomes]
