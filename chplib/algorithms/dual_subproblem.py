"""The exact worst case of a linear second stage, from a dual that is derived from the model.

Give the rows of the second stage slacks at unit cost. The least total slack is zero exactly
when the stage is feasible, and the duals of those rows lie in [-1, 1]. So the products of
duals and uncertain values can be made linear with no guessed constant. Cost is handled the same
way: add the row "cost <= the worst so far", and raise it until no scenario breaks it. Before
each such MILP, a climb along the cost's slopes finds a good candidate with a few LPs.
"""

import math
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap

from chplib import solvers
from chplib.algorithms.held_stage import HeldStage, Recourse, fixed_for_now
from chplib.algorithms.uncertainty import BudgetSet, Scenario
from chplib.errors import InputError, SolverError
from chplib.solvers.linear import limits_of, sides_of, terms_of

TOLERANCE = 1e-5
_NO_PRODUCTS = (
    " An uncertain value, shown as value[position], may not multiply a second-stage variable."
)


@dataclass(frozen=True)
class Worst:
    """The worst recourse cost, infinite if it is infeasible or unknown, and where it arises."""

    cost: float
    scenarios: list[Scenario]
    violation: float = 0.0
    attained: bool = True  # false if the cost is only a bound, which the scenarios may not reach


@dataclass(frozen=True)
class _Limit:
    """Σ decisions + Σ uncertain + constant, which is >= 0 or, as an equality, = 0."""

    decisions: dict[int, float]
    uncertain: dict[Any, float]
    constant: float
    equality: bool = False

    def scaled(self, factor: float, shift: float) -> "_Limit":
        """Return factor × (row - shift)."""
        parts = (
            {k: factor * a for k, a in part.items()} for part in (self.decisions, self.uncertain)
        )
        return _Limit(next(parts), next(parts), factor * (self.constant - shift))


def worst_case(
    first_stage: pyo.Block,
    recourse: Recourse,
    uncertainty: BudgetSet,
    solver: str,
    time_limit: float = math.inf,
    enough: float = math.inf,
    known: Sequence[Scenario] = (),
) -> Worst:
    """Find the worst scenario for the first stage's current values.

    One that is not `known` and costs above `enough` is returned at once, with no bound.
    """
    deadline = time.monotonic() + time_limit
    stage = _SecondStage(first_stage, recourse, uncertainty)
    scenario, cost, cap = dict(uncertainty.nominal), -math.inf, []
    dearest = scenario
    while True:
        if stage.cost is not None:
            reached, scenario = stage.climb(scenario, solver)
            if reached <= cost:
                return Worst(cost, [dearest])  # the violation was only rounding
            if reached == math.inf:
                return Worst(math.inf, [scenario], _violation(stage.rows, scenario, solver))
            if reached > enough and scenario not in known:
                return Worst(math.inf, [scenario])
            # In units of its smallest price the cap is the same row in any currency, and a large
            # penalty cannot hide the ordinary costs.
            prices = [*stage.cost.decisions.values(), *stage.cost.uncertain.values()]
            smallest = min((abs(price) for price in prices if price), default=1)
            cost, dearest, cap = reached, scenario, [stage.cost.scaled(-1 / smallest, reached)]
        dual = _dual_model(stage.rows, uncertainty, cap)
        left = deadline - time.monotonic()
        outcome = solvers.solve(dual, solver, time_limit=left, options=solvers.bound_first(solver))
        if outcome.status == "infeasible":  # prices of zero are always feasible
            raise SolverError(f"{solver} calls the dual subproblem infeasible. Rescale the model.")
        if outcome.bound <= TOLERANCE:
            return Worst(0.0 if stage.cost is None else cost, [scenario])
        if outcome.status == "unbounded":
            raise SolverError(
                "The second stage fails even in the nominal scenario. Rescale the model."
            )
        if outcome.status != "optimal":
            return Worst(math.inf, [], math.nan)
        scenario = dict(uncertainty.nominal)
        for (key, _, change), taken in zip(dual.moves, dual.taken.values(), strict=True):
            scenario[key] += change * round(taken.value or 0)
        if stage.cost is None:
            # The MILP's optimum includes its rounding of binaries, so measure the scenario again.
            violation = _violation(stage.rows, scenario, solver)
            return Worst(math.inf if violation > TOLERANCE else 0.0, [scenario], violation)


def _violation(rows: list[_Limit], scenario: Scenario, solver: str) -> float:
    return solvers.solve(_dual_model(rows, BudgetSet(scenario)), solver).objective


class _SecondStage:
    """The second stage as rows of numbers, with the first stage at its current values."""

    def __init__(self, first_stage: pyo.Block, recourse: Recourse, uncertainty: BudgetSet) -> None:
        self.uncertainty, self.held = uncertainty, HeldStage(recourse, uncertainty.nominal)
        self.first = list(first_stage.component_data_objects(pyo.Var))
        self.keys = ComponentMap((variable, key) for key, variable in self.held.values.items())
        with fixed_for_now(self.first):
            self.rows = list(self._rows(self.held.model.stage))
            self.cost = None if self.held.cost is None else self._terms(self.held.cost)

    def _rows(self, stage: pyo.Block) -> Iterator[_Limit]:
        limits = list(limits_of(stage))
        for variable in stage.component_data_objects(pyo.Var):
            if not (variable.is_continuous() or variable.fixed):
                raise InputError(
                    f"{variable.name} is an integer, so the recourse has no exact dual."
                )
            limits += sides_of(variable, *variable.bounds)
        return (self._terms(*limit) for limit in limits)

    def _terms(self, expression: Any, equality: bool = False) -> _Limit:
        pairs, constant = terms_of(expression, advice=_NO_PRODUCTS)
        return _Limit(
            {id(v): a for v, a in pairs if v not in self.keys},
            {self.keys[v]: a for v, a in pairs if v in self.keys},
            constant,
            equality,
        )

    def climb(self, scenario: Scenario, solver: str) -> tuple[float, Scenario]:
        """Step to dearer scenarios while the slopes point to one. Infeasible counts as infinite."""
        with fixed_for_now(self.first):
            cost = solvers.solve(self.held.at(scenario), solver).objective
            while cost < math.inf:
                if (step := self.uncertainty.steepest(self.held.slopes())) == scenario:
                    break
                if (reached := solvers.solve(self.held.at(step), solver).objective) <= cost:
                    break
                cost, scenario = reached, step
        return cost, scenario


def _dual_model(
    rows: list[_Limit], uncertainty: BudgetSet, cap: Sequence[_Limit] = ()
) -> pyo.ConcreteModel:
    """Maximise the least total slack over the vertices of the set."""
    model = pyo.ConcreteModel()
    # Beside a cap, a slack on a bound could undercut a penalty, so only uncertain rows get one.
    limits = [1 if row.uncertain or not cap else math.inf for row in rows] + [1] * len(cap)
    rows = [*rows, *cap]
    model.price = pyo.Var(
        range(len(rows)), bounds=lambda _, i: (-limits[i] if rows[i].equality else 0, limits[i])
    )
    columns, effects = defaultdict(list), defaultdict(list)
    for row, price in zip(rows, model.price.values(), strict=True):
        for decision, weight in row.decisions.items():
            columns[decision].append(weight * price)
        for key, weight in row.uncertain.items():
            effects[key].append((-weight, price))
    sums = [sum(column) for column in columns.values()]
    model.dual_feasible = pyo.Constraint(range(len(sums)), rule=lambda _, j: sums[j] == 0)

    # A move takes one value to one of its positions at a vertex, and gains change × its effect.
    model.moves = moves = [(key, *move) for key in effects for move in uncertainty.moves(key)]
    model.taken = pyo.Var(range(len(moves)), within=pyo.Binary)
    model.gain = pyo.Var(range(len(moves)))

    @model.Constraint(range(len(moves)), ["if taken", "if not"])
    def gain_limit(m: pyo.Block, move: int, case: str) -> Any:
        key, _, change = moves[move]
        ends = [[change * weight * end for end in price.bounds] for weight, price in effects[key]]
        if case == "if not":
            return m.gain[move] <= sum(map(max, ends)) * m.taken[move]
        effect = sum(change * weight * price for weight, price in effects[key])
        return m.gain[move] <= effect - sum(map(min, ends)) * (1 - m.taken[move])

    groups = [([key], 1, False) for key in effects] + [(*b, True) for b in uncertainty.budgets]

    @model.Constraint(range(len(groups)))
    def within_set(m: pyo.Block, group: int) -> Any:
        """Each value makes one move at most, and each budget holds."""
        keys, size, by_share = groups[group]
        spent = [
            (share if by_share else 1) * m.taken[i]
            for i, (key, share, _) in enumerate(moves)
            if key in keys
        ]
        return sum(spent) <= size + 1e-9 if spent else pyo.Constraint.Skip

    at_nominal = sum(
        -(row.constant + sum(a * uncertainty.nominal[k] for k, a in row.uncertain.items())) * price
        for row, price in zip(rows, model.price.values(), strict=True)
    )
    model.slack = pyo.Objective(expr=at_nominal + sum(model.gain.values()), sense=pyo.maximize)
    return model
