"""Replace "the least cost of a linear stage" by its Karush-Kuhn-Tucker (KKT) conditions.

A maximisation cannot be trusted to minimise. But a solution is optimal exactly when it has duals
that fit it, and that is a set of constraints. Each "this or that is zero" needs a binary and two
big-Ms. To know them, every row may be missed at a `penalty`. Then the stage is always feasible,
no dual exceeds the penalty, and every other limit follows from the variables' bounds.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr

from chplib.errors import InputError
from chplib.solvers.linear import limits_of, terms_of

Pattern = Mapping[int, float]  # the value of each integer variable, by its position in the stage
ROUNDING = 2e-5  # a stage counts as feasible if its rows are missed by this much in all


@dataclass(frozen=True)
class _Row:
    """Σ weight × own variable + outer, which is >= 0 or, as an equality, = 0."""

    weights: dict[int, float]
    outer: Any
    equality: bool = False

    def at(self, values: Any, outer: Any) -> Any:
        return sum(weight * values[j] for j, weight in self.weights.items()) + outer

    def given(self, pattern: Pattern) -> "_Row":
        fixed = sum(weight * pattern[j] for j, weight in self.weights.items() if j in pattern)
        free = {j: weight for j, weight in self.weights.items() if j not in pattern}
        return _Row(free, self.outer + fixed, self.equality)


class Stage:
    """A mixed-integer linear stage whose rows may hold bounded variables of an outer model.

    `build(block)` adds it, and returns its cost, or None to ask only how far it is from feasible.
    """

    def __init__(self, build: Callable[[pyo.Block], Any]) -> None:
        self._block = pyo.ConcreteModel()
        cost = build(self._block)
        self.variables = [v for v in self._block.component_data_objects(pyo.Var) if not v.fixed]
        self._places = ComponentMap((v, j) for j, v in enumerate(self.variables))
        self.integers = [j for j, v in enumerate(self.variables) if not v.is_continuous()]
        self.has_cost, self.cost = cost is not None, self._row(0 if cost is None else cost)
        self.rows = [self._row(*limit) for limit in limits_of(self._block)]

    def _row(self, expression: Any, equality: bool = False) -> _Row:
        pairs, constant = terms_of(expression)
        own = {self._places[v]: weight for v, weight in pairs if v in self._places}
        outer = sum(weight * v for v, weight in pairs if v not in self._places)
        return _Row(own, outer + constant, equality)

    def _is_bound(self, row: _Row) -> bool:
        """Whether the integers alone turn a row into a limit on one variable, which stays hard."""
        return pyo.is_constant(row.outer) and len(row.weights.keys() - self.integers) <= 1

    def alone(self, penalty: float) -> pyo.ConcreteModel:
        """Return the stage at the outer variables' present values, with its variables as `x`.

        A stage with a cost may miss its rows only by what a solver has rounded off those values.
        """
        model, own = pyo.ConcreteModel(), self.variables
        model.x = pyo.Var(
            range(len(own)), within=lambda _, j: own[j].domain, bounds=lambda _, j: own[j].bounds
        )
        model.missed = pyo.Var(range(len(self.rows)), [1, -1], within=pyo.NonNegativeReals)

        @model.Constraint(range(len(self.rows)))
        def holds(m: pyo.Block, r: int) -> Any:
            row = self.rows[r]
            total = row.at(m.x, pyo.value(row.outer)) + m.missed[r, 1] - m.missed[r, -1]
            if self._is_bound(row):
                for sign in (1, -1):
                    m.missed[r, sign].setub(0)
            return total == 0 if row.equality else total >= 0

        if self.has_cost and self.rows:
            model.rounding = pyo.Constraint(expr=sum(model.missed.values()) <= ROUNDING)
        cost = self.cost.at(model.x, pyo.value(self.cost.outer))
        model.cost = pyo.Objective(expr=cost + penalty * sum(model.missed.values()))
        return model

    def add_optimum(self, block: pyo.Block, pattern: Pattern, penalty: float) -> Any:
        """Add the KKT conditions for fixed integers, and return the optimal cost with penalties."""
        limits = self._limits(pattern)
        pinned = {**pattern, **{j: low for j, (low, high) in limits.items() if low >= high}}
        rows = [row.given(pinned) for row in self.rows if not self._is_bound(row)]
        cost, free = self.cost.given(pinned), [j for j in limits if j not in pinned]
        block.x = pyo.Var(free, bounds=lambda _, j: limits[j])
        block.dual = pyo.Var(
            range(len(rows)), bounds=lambda _, r: (-penalty * rows[r].equality, penalty)
        )
        totals = [row.at(block.x, row.outer) for row in rows]
        reaches = [range_of(total) for total in totals]
        sides = [(r, s) for r, row in enumerate(rows) for s in ([1, -1] if row.equality else [1])]
        block.missed = pyo.Var(sides, bounds=lambda _, r, s: (0, max(-s * reaches[r][s < 0], 0)))
        block.spare = pyo.Var(
            range(len(rows)),
            bounds=lambda _, r: (0, 0 if rows[r].equality else max(reaches[r][1], 0)),
        )

        @block.Constraint(range(len(rows)))
        def feasible(b: pyo.Block, r: int) -> Any:
            return totals[r] + sum(s * b.missed[r, s] for i, s in sides if i == r) == b.spare[r]

        pairs = [(block.missed[r, s], penalty - s * block.dual[r]) for r, s in sides]
        pairs += [(block.spare[r], block.dual[r]) for r, row in enumerate(rows) if not row.equality]
        for j in free:
            uses = (
                row.weights[j] * block.dual[r] for r, row in enumerate(rows) if j in row.weights
            )
            reduced = cost.weights.get(j, 0) - sum(uses)
            # A variable above its floor has no positive reduced cost, and the reverse.
            pairs += [(block.x[j] - limits[j][0], reduced), (limits[j][1] - block.x[j], -reduced)]
        add_either_is_zero(block, pairs)
        return cost.at(block.x, cost.outer) + penalty * sum(block.missed.values())

    def _limits(self, pattern: Pattern) -> dict[int, tuple[float, float]]:
        limits = {
            j: (-math.inf if v.lb is None else v.lb, math.inf if v.ub is None else v.ub)
            for j, v in enumerate(self.variables)
            if j not in pattern
        }
        for row in (row.given(pattern) for row in self.rows if self._is_bound(row)):
            for j, weight in row.weights.items():
                (low, high), end = limits[j], -row.outer / weight
                limits[j] = (
                    max(low, end) if weight > 0 or row.equality else low,
                    min(high, end) if weight < 0 or row.equality else high,
                )
        if loose := [j for j, (low, high) in limits.items() if math.isinf(high - low)]:
            raise InputError(f"{self.variables[loose[0]].name} needs both bounds for its big-M.")
        return limits


def range_of(expression: Any) -> tuple[float, float]:
    if pyo.is_constant(expression):
        return expression, expression
    low, high = compute_bounds_on_expr(expression)
    if low is None or high is None:
        raise InputError(f"Each variable in {expression} needs both bounds for its big-M.")
    return low, high


def add_either_is_zero(block: pyo.Block, pairs: list[tuple[Any, Any]]) -> None:
    """Let at most one of each pair be positive. Each big-M is the most that its side can reach."""
    pairs = [pair for pair in pairs if all(range_of(side)[1] > 0 for side in pair)]
    block.first = pyo.Var(range(len(pairs)), within=pyo.Binary)

    @block.Constraint(range(len(pairs)), [0, 1])
    def complementary(b: pyo.Block, i: int, side: int) -> Any:
        allowed = 1 - b.first[i] if side else b.first[i]
        return pairs[i][side] <= range_of(pairs[i][side])[1] * allowed
