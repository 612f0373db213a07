"""Block coordinate descent (BCD): a local search for the worst case of a second stage.

It alternates two problems. The first solves the stage for fixed uncertain values, and reads the
cost's slope in each value from the duals. The second maximises that linear estimate over the set.
What it finds is a lower bound on the worst cost, and no proof.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pyomo.environ as pyo

from chplib import solvers
from chplib.algorithms.dual_subproblem import Recourse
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
    visiting = {number: worst.scenario for number, worst in enumerate(found)}
    while visiting:
        models = {n: _with_values_fixed(problems[n][0], at) for n, at in visiting.items()}
        costs = _solve_all(list(models.values()), solver)
        for model in models.values():
            fix_integers(model)
            model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        _solve_all(list(models.values()), solver)
        for (number, model), cost in zip(models.items(), costs, strict=True):
            worst, here = found[number], visiting.pop(number)
            gained = cost - worst.cost > tolerance * abs(cost)
            worst.costs.append(cost)
            if gained:
                slopes = {k: model.dual[r] for k, r in zip(here, model.held.values(), strict=True)}
                worst.scenario, step = here, steepest(problems[number][1], slopes)
                if step != here:
                    visiting[number] = step
    return found


def steepest(uncertainty: BudgetSet, slopes: Mapping[Any, float]) -> Scenario:
    """Maximise Σ slope × value over the set. With nested or disjoint budgets, greed is exact."""
    reach = {
        key: uncertainty.up.get(key, 0) if slope > 0 else -uncertainty.down.get(key, 0)
        for key, slope in slopes.items()
    }
    scenario, left = dict(uncertainty.nominal), [size for _, size in uncertainty.budgets]
    for key in sorted(slopes, key=lambda key: -slopes[key] * reach[key]):
        if slopes[key] * reach[key] > 0:
            groups = [i for i, (keys, _) in enumerate(uncertainty.budgets) if key in keys]
            share = min([1.0, *(left[i] for i in groups)])
            scenario[key] += share * reach[key]
            for i in groups:
                left[i] -= share
    return scenario


def fix_integers(model: pyo.Block) -> None:
    for variable in model.component_data_objects(pyo.Var):
        if not variable.is_continuous():
            variable.fix(round(variable.value or 0))


def _with_values_fixed(recourse: Recourse, scenario: Scenario) -> pyo.ConcreteModel:
    """Hold each value by a constraint of its own, whose dual is the slope."""
    model, values = pyo.ConcreteModel(), list(scenario.values())
    model.value = pyo.Var(range(len(values)))
    model.held = pyo.Constraint(range(len(values)), rule=lambda m, i: m.value[i] == values[i])
    model.stage = pyo.Block()
    cost = recourse(model.stage, dict(zip(scenario, model.value.values(), strict=True)))
    model.cost = pyo.Objective(expr=cost)
    return model


def _solve_all(models: list[pyo.ConcreteModel], solver: str) -> list[float]:
    solved = solvers.solve_each(models, solver, options=solvers.quick_start(solver))
    outcomes = [outcome for _, outcome in solved]
    if not all(outcome.has_solution for outcome in outcomes):
        raise SolverError("BCD met a scenario with no solution. Give the stage a penalty.")
    return [outcome.objective for outcome in outcomes]
