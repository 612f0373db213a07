"""A MILP of periods that only some contracts link, each written as its own convex hull.

A period chooses one option: an on/off pattern, and a polygon for its uncertain values. Each option
has its own copy of the variables, scaled by its binary. So the relaxation is exact for a period
alone, and the solver branches only where a contract binds.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from chplib.algorithms.kkt_pieces import SHORT, TINY, PatternRows

Summands = list[tuple[float, Any]]  # each a weight and a variable
_NO_ROWS = np.zeros((0, 3))
IDLE = PatternRows(np.zeros(0), _NO_ROWS, _NO_ROWS, np.zeros(3), np.zeros((0, 0)), np.zeros(3))


@dataclass(frozen=True, eq=False)
class Serving:
    """A pattern that serves some point of a polygon. `credit`, over (u, 1), lowers its cost.

    `mark` is another function of (u, 1), whose sum over the periods can be limited.
    """

    pattern: PatternRows
    corners: np.ndarray
    credit: np.ndarray | float = 0.0
    mark: np.ndarray | None = None


@dataclass(frozen=True)
class Period:
    """A period's cost, tally and mark, and each of its options with the weights of its corners."""

    cost: Summands
    tally: Summands
    mark: Summands
    options: list[tuple[Serving, list[Any]]]

    def chosen(self) -> tuple[PatternRows, np.ndarray]:
        """Return the solution's pattern and its (u, 1)."""
        option, weights = max(self.options, key=lambda pair: sum(w.value for w in pair[1]))
        shares = np.maximum([w.value for w in weights], 0)
        return option.pattern, shares @ option.corners / shares.sum()


class PeriodModel:
    """Minimises `value`, with contracts between `least` and `most`."""

    def __init__(self, least: np.ndarray, most: np.ndarray) -> None:
        self.least, self.most = least, most
        self.model = model = pyo.ConcreteModel()
        model.x, model.rows = pyo.VarList(within=pyo.NonNegativeReals), pyo.ConstraintList()
        model.on, model.value = pyo.VarList(within=pyo.Binary), pyo.Var()
        model.objective = pyo.Objective(expr=model.value)
        self.extra = [model.x.add() for _ in least]  # each contract, above its least
        for variable, room in zip(self.extra, self.most - least, strict=True):
            variable.setub(float(room))

    @property
    def contracts(self) -> np.ndarray:
        return self.least + np.maximum([variable.value or 0 for variable in self.extra], 0)

    def charge(self, terms: Summands, constant: float = 0.0) -> None:
        """Let `value` be at least this sum."""
        self._add([*terms, (-1.0, self.model.value)], None, -float(constant))

    def limit(self, terms: Summands, low: float | None, high: float | None) -> None:
        (zero := self.model.x.add()).setub(0)  # so that a row of no terms still counts
        self._add([*terms, (1.0, zero)], low, high)

    def relax(self, relaxed: bool) -> None:
        self.model.on.domain = pyo.UnitInterval if relaxed else pyo.Binary

    def add_period(self, options: Iterable[Serving], weight: float = 1.0) -> Period:
        """Add a period in which one of the options must be run, and weight its cost."""
        kept = [option for option in options if not self._is_short(option)]
        if not kept:
            self._add([(1.0, self.model.x.add())], None, -1)  # no solution
        return self._add_choice(kept, weight, virtual=False)

    def add_shortage(self, options: Sequence[Serving]) -> Period:
        """Add a period whose only cost is its virtual supply."""
        return self._add_choice(options, 0.0, virtual=True)

    def _is_short(self, option: Serving) -> bool:
        if option.pattern is IDLE:
            return False
        shortages = option.pattern.shortages(self.most) @ option.corners.T
        return bool(shortages.min(axis=1).max() > SHORT)

    def _add_choice(self, options: Sequence[Serving], weight: float, virtual: bool) -> Period:
        period, binaries = Period([], [], [], []), []
        drawn: list[Summands] = [[] for _ in self.extra]
        for option in options:
            pattern, corners, n = option.pattern, option.corners, len(option.pattern.spans)
            binaries.append(on := self.model.on.add())
            weights, flows = [on], [self.model.x.add() for _ in range(n)]
            if len(corners) > 1:
                weights = [self.model.x.add() for _ in corners]
                self._add([(-1.0, on), *((1.0, w) for w in weights)], 0, 0)
            for flow, span in zip(flows, pattern.spans.tolist(), strict=True):
                self._add([(span, on), (-1.0, flow)], 0, None)
            rows = np.vstack([pattern.rows, -pattern.needs])
            first_contract, contract_of = len(pattern.rows), np.nonzero(pattern.drawn_on)[1]
            shares: dict[int, Any] = {}
            rows[first_contract:, -1] += self.least[contract_of]
            at_corners = rows[:, n:] @ corners.T
            lowest = at_corners.min(axis=1) + np.minimum(rows[:, :n], 0) @ pattern.spans
            table, supply = np.hstack([rows[:, :n], at_corners]).tolist(), None
            if virtual:
                period.cost.append((1.0, supply := self.model.x.add()))
            for r in np.flatnonzero(lowest < -TINY):
                terms = list(zip(table[r], flows + weights, strict=True))
                c = contract_of[r - first_contract] if r >= first_contract else -1
                if virtual:
                    terms.append((1.0, supply))
                if c >= 0 and self.most[c] > self.least[c]:
                    if c not in shares:
                        shares[c] = self.model.x.add()
                        drawn[c].append((-1.0, shares[c]))
                    terms.append((1.0, shares[c]))
                self._add(terms, 0, None)
            costs = np.append(pattern.cost[:n], corners @ (pattern.cost[n:] - option.credit))
            period.cost.extend(zip((weight * costs).tolist(), flows + weights, strict=True))
            if pattern.tally.any():
                tallies = weight * np.append(pattern.tally[:n], corners @ pattern.tally[n:])
                period.tally.extend(zip(tallies.tolist(), flows + weights, strict=True))
            if option.mark is not None:
                period.mark.extend(
                    zip((weight * corners @ option.mark).tolist(), weights, strict=True)
                )
            period.options.append((option, weights))
        self._add([(1.0, on) for on in binaries], 1, 1)
        for extra, taken in zip(self.extra, drawn, strict=True):
            if taken:
                self._add([(1.0, extra), *taken], 0, None)
        return period

    def _add(self, terms: Summands, low: float | None, high: float | None) -> None:
        if kept := [MonomialTermExpression(term) for term in terms if abs(term[0]) > TINY]:
            self.model.rows.add((low, LinearExpression(kept), high))
