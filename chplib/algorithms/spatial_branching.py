"""Branch and bound on the continuous factors of a bilinear model."""

import heapq
import math
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyomo.environ as pyo

from chplib import solvers
from chplib.algorithms.mccormick import Relaxation

_EXACT_ENOUGH = 1e-6
_FIRST_GAP = 0.01
_EASY_STEPS = 3  # a longer search also shrinks the flows whose products are furthest from true
_FLOWS_A_STEP = 6
_MILP_SHARE = 0.2  # of the gap, for each MILP; the rest is left for the envelopes


@dataclass(order=True)
class _Node:
    bound: float
    box: np.ndarray = field(compare=False)
    stated: np.ndarray = field(compare=False)
    acted: np.ndarray = field(compare=False)
    error: np.ndarray = field(compare=False)


def minimise(
    model: pyo.ConcreteModel,
    factors: Iterable[Any],
    solver: str = "cbc",
    gap: float = 0.01,
    time_limit: float | None = None,
    *,
    narrow: Iterable[Any] = (),
    options: Mapping[str, Any] | None = None,
) -> tuple[solvers.Outcome, list[dict[str, float]]]:
    """Minimise a model in which every product has one of `factors` in it, and load the solution.

    A relaxation over a box bounds the cost there from below. Fixing the factors gives a linear
    model, and so a true solution. The box with the lowest bound is shrunk to where a better
    solution could lie, or else split, until the bounds meet. `narrow` names other variables in
    products whose intervals are worth shrinking. Returns the outcome, and each step's bounds.
    """
    relaxation = Relaxation(model, factors, narrow)
    if not relaxation.factors:
        outcome = solvers.solve(
            model, solver, gap=gap * _MILP_SHARE, time_limit=time_limit, options=options
        )
        return outcome, [{"lower": outcome.bound, "upper": outcome.objective}]
    search = _Tree(relaxation, solvers.available(solver), gap, time_limit, options)
    return search.run([v for v in model.component_data_objects(pyo.Var) if not v.fixed])


class _Tree:
    def __init__(
        self,
        relaxation: Relaxation,
        solver: str,
        gap: float,
        time_limit: float | None,
        options: Mapping[str, Any] | None,
    ) -> None:
        self.relaxation, self.solver, self.options = relaxation, solver, options
        self.gap = max(gap, _EXACT_ENOUGH)
        # The first step is never fussy, so that a solution exists before time can run out.
        self.milp_gap = _MILP_SHARE * max(gap, _FIRST_GAP)
        self.started = time.monotonic()
        self.deadline = solvers.deadline_after(time_limit)
        self.cost = math.inf
        self.open: list[_Node] = []
        self.tried: set[tuple[float, ...]] = set()

    def run(self, variables: list[Any]) -> tuple[solvers.Outcome, list[dict[str, float]]]:
        self.relax([self.relaxation.box], -math.inf)
        history, best = [], [None] * len(variables)
        while self.open:
            node = self.open[0]
            for _, outcome in self.solve(
                map(self.relaxation.at, self.new_points(node)), self.milp_gap
            ):
                if outcome.objective < self.cost:
                    self.cost, best = outcome.objective, [variable.value for variable in variables]
            history.append({"lower": self.bound, "upper": self.cost})
            if self.proven or time.monotonic() > self.deadline:
                break
            if self.milp_gap > _MILP_SHARE * self.gap:
                self.milp_gap, self.tried = _MILP_SHARE * self.gap, set()
            elif not node.error.any():  # nothing is left to split
                break
            self.relax(
                self.shrink_or_split(heapq.heappop(self.open), len(history) > _EASY_STEPS),
                node.bound,
            )
            if self.proven:
                history.append({"lower": self.bound, "upper": self.cost})
                break
        solvers.set_values(variables, best)
        status = solvers.ending(math.isfinite(self.cost), self.proven, infeasible=not self.open)
        seconds = time.monotonic() - self.started
        return solvers.Outcome(status, self.cost, self.bound, self.solver, seconds), history

    @property
    def bound(self) -> float:
        return min(self.open[0].bound, self.cost) if self.open else self.cost

    @property
    def proven(self) -> bool:
        return solvers.relative_gap(self.cost, self.bound) <= self.gap

    def solve(self, models: Iterable[Any], gap: float) -> Iterator[tuple[Any, solvers.Outcome]]:
        seconds = self.deadline - time.monotonic()
        return solvers.solve_each(
            models, self.solver, gap=gap, time_limit=seconds, options=self.options
        )

    def relax(self, boxes: list[np.ndarray], inherited: float) -> None:
        """Bound each box. One that runs out of time keeps the bound of the box it came from."""
        solved = self.solve(map(self.relaxation.over, boxes), self.milp_gap)
        for box, (_, outcome) in zip(boxes, solved, strict=True):
            if outcome.status == "infeasible":
                continue
            middle = box[: len(self.relaxation.factors)].mean(axis=1)
            found = (
                self.relaxation.diagnose()
                if outcome.has_solution
                else (middle, middle, np.zeros(len(box)))
            )
            heapq.heappush(self.open, _Node(max(outcome.bound, inherited), box, *found))

    def new_points(self, node: _Node) -> list[tuple[float, ...]]:
        low, high = node.box[: len(node.stated)].T
        points = {tuple(np.clip(p.round(6), low, high)) for p in (node.acted, node.stated)}
        points -= self.tried
        self.tried |= points
        return sorted(points)

    def shrink_or_split(self, node: _Node, thorough: bool) -> list[np.ndarray]:
        """Return the boxes that take this one's place. None do if it holds no better solution."""
        box, errors = node.box.copy(), node.error[: len(node.stated)]
        position, first_flow = int(errors.argmax()), self.relaxation.narrow.stop
        axes = [*np.flatnonzero(errors > 0.01 * errors.max()), *self.relaxation.narrow]
        if thorough:
            axes += list(first_flow + np.argsort(-node.error[first_flow:])[:_FLOWS_A_STEP])
        if math.isfinite(self.cost):
            outcomes = [o for _, o in self.solve(self.relaxation.extremes(box, axes, self.cost), 0)]
            if any(outcome.status == "infeasible" for outcome in outcomes):
                return []
            # The margin keeps the solver's rounding from cutting off a solution.
            margin = 1e-4 * np.ptp(self.relaxation.box[axes], axis=1)
            least, minus_most = np.reshape([o.bound for o in outcomes], (-1, 2)).T - margin
            box[axes] = np.clip(np.column_stack([least, -minus_most]), box[axes, :1], box[axes, 1:])
        if (np.ptp(box, axis=1) < 0.5 * np.ptp(node.box, axis=1))[:first_flow].any():
            return [box]
        low, high = box[position]
        # Cutting at the solved value removes that solution. Staying off the ends ensures progress.
        cut = np.clip(node.stated[position], low + 0.2 * (high - low), high - 0.2 * (high - low))
        left, right = box, box.copy()
        left[position, 1] = right[position, 0] = cut
        return [left, right]
