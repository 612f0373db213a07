"""Branch and bound on the continuous factors of a bilinear model."""

import heapq
import math
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo

from chplib import solvers
from chplib.algorithms.local_search import LocalSearch
from chplib.algorithms.mccormick import Relaxation, split_unless_halved
from chplib.solvers.matrix import Solved, few_nodes, solve_all
from chplib.solvers.programme import Programme
from chplib.solvers.progress import History
from chplib.solvers.scaling import Scaled, is_ordinary, magnitudes

_EXACT_ENOUGH = 1e-6
_LINEAR_SHARE = 0.2  # of the gap, for a MILP that has no products
_MILP_SHARE = 0.5  # of the gap, for a relaxation; the rest is left for the envelopes
_HIDDEN_SHARE = 0.3  # of the gap, that the envelopes may hide when a MILP is worth its time
_EASY_DEPTH = 2  # a deeper box also shrinks the flows whose products are furthest from true
_FLOWS_A_STEP = 6


@dataclass(order=True)
class _Node:
    bound: float
    box: np.ndarray = field(compare=False)
    lp: Solved = field(compare=False)
    depth: int = field(compare=False)


def minimise(
    model: pyo.ConcreteModel,
    factors: Iterable[Any],
    solver: str = "cbc",
    gap: float = 0.01,
    time_limit: float | None = None,
    *,
    narrow: Iterable[Any] = (),
    options: Mapping[str, Any] | None = None,
    periods: Iterable[Iterable[Any]] = (),
) -> tuple[solvers.Outcome, list[dict[str, float]]]:
    """Minimise a model in which every product has one of `factors` in it, and load the solution.

    A relaxation over a box bounds the cost there from below, and a local search from its solution
    gives a true one. The box with the lowest bound is shrunk to where a solution could still beat
    the best by more than the gap, or else split, until none is left. `narrow` names other
    variables in products whose intervals are worth shrinking. `periods` are groups of variables
    that little links but the factors. Returns the outcome, and each step's bounds.
    """
    started, deadline = time.monotonic(), solvers.deadline_after(time_limit)
    factors, periods = list(factors), list(periods)
    relaxation = Relaxation(model, factors)
    is_plain = not len(relaxation.factors) and len(periods) < 2
    if is_plain and is_ordinary(relaxation.linear, relaxation.magnitudes()):
        outcome = solvers.solve(
            model, solver, gap=gap * _LINEAR_SHARE, time_limit=time_limit, options=options
        )
        return outcome, [{"lower": outcome.bound, "upper": outcome.objective}]
    solver = solvers.available(solver)
    tree = _Tree(relaxation, solver, gap, deadline, options or {}, factors, narrow, periods)
    history = tree.run()
    found, count = tree.best.found, len(relaxation.variables)
    values = tree.best.values[:count].tolist() if found else [None] * count
    solvers.set_values(relaxation.variables, values)
    status = solvers.ending(found, tree.proven, infeasible=tree.bound == math.inf)
    seconds = time.monotonic() - started
    return solvers.Outcome(status, tree.best.cost, tree.bound, solver, seconds), history


class _Tree:
    def __init__(
        self,
        relaxation: Relaxation,
        solver: str,
        gap: float,
        deadline: float,
        options: Mapping[str, Any],
        held: Iterable[Any],
        narrow: Iterable[Any],
        periods: Iterable[Iterable[Any]],
    ) -> None:
        self.relaxation, self.solver, self.options = relaxation, solver, options
        self.gap, self.deadline = max(gap, _EXACT_ENOUGH), deadline
        self.held, self.narrow = relaxation.columns(held), relaxation.columns(narrow)
        self.periods = [relaxation.columns(period) for period in periods]
        self.sizes = relaxation.magnitudes()
        self.is_ordinary = is_ordinary(relaxation.linear, self.sizes)
        self.local = LocalSearch(relaxation, self.attempt)
        self.best = Solved(math.inf, -math.inf, np.zeros(0))
        self.open: list[_Node] = []
        self.discarded = math.inf  # the bound on all that is outside the open boxes
        self.least_fractional = math.inf  # the best cost with true products and fractional integers
        self.replanned = math.inf  # the best cost when the integers were last chosen afresh

    @property
    def bound(self) -> float:
        return min(self.discarded, self.best.cost, *(node.bound for node in self.open[:1]))

    @property
    def proven(self) -> bool:
        return solvers.relative_gap(self.best.cost, self.bound) <= self.gap

    @property
    def target(self) -> float:
        """A solution that costs more than this would not break the proof."""
        cost = self.best.cost
        return cost - 0.999 * self.gap * max(abs(cost), 1e-9) if self.best.found else cost

    def solve(self, programmes: list[Programme]) -> list[Solved]:
        return self._solve(programmes, _MILP_SHARE * self.gap, self.options)

    def attempt(self, programmes: list[Programme]) -> list[Solved]:
        """Solve for a good solution, where no proof is needed."""
        gap, options = _LINEAR_SHARE * max(self.gap, 1e-3), few_nodes(self.solver)
        return self._solve(programmes, gap, {**self.options, **options})

    def _solve(
        self, programmes: list[Programme], gap: float, options: Mapping[str, Any]
    ) -> list[Solved]:
        run = partial(solve_all, solver=self.solver, deadline=self.deadline, gap=gap)
        if self.is_ordinary:
            return run(programmes, options=options)
        # One period's programme has only some of the columns.
        scaled = [
            Scaled.of(each, self.sizes if len(each.cost) == len(self.sizes) else magnitudes(each))
            for each in programmes
        ]
        solved = run([each.programme for each in scaled], options=options)
        return [each.undone(answer) for each, answer in zip(scaled, solved, strict=True)]

    def run(self) -> list[dict[str, float]]:
        history = History()
        self.add([self.relaxation.box], None)
        while self.open and not self.proven:
            self.step(heapq.heappop(self.open), history)
            if time.monotonic() > self.deadline:
                break
        history.append({"lower": self.bound, "upper": self.best.cost})
        return history

    def add(self, boxes: list[np.ndarray], parent: _Node | None) -> None:
        """Bound each box by its LP. One that runs out of time keeps the bound of its parent."""
        basis, bound, depth = (
            (parent.lp.basis, parent.bound, parent.depth + 1) if parent else ("", -math.inf, 0)
        )
        solved = self.solve([self.relaxation.over(box).continuous(basis) for box in boxes])
        for box, lp in zip(boxes, solved, strict=True):
            if lp.found:
                heapq.heappush(self.open, _Node(max(lp.bound, bound), box, lp, depth))
            else:
                self.discard(max(lp.bound, bound))

    def discard(self, bound: float) -> None:
        self.discarded = min(self.discarded, bound)

    def offer(self, solution: Solved) -> None:
        if solution.cost < self.best.cost:
            self.best = solution

    def step(self, node: _Node, history: History) -> None:
        """Look for a solution in a box. Then discard the box, or put smaller ones in its place."""
        ceiling, values = self.explore(node), node.lp.values
        history.append({"lower": min(node.bound, self.bound), "upper": self.best.cost})
        if node.bound < self.target and self.needs_integers(node, ceiling):
            [milp] = self.solve([replace(self.relaxation.over(node.box), cutoff=self.target)])
            node.bound, values = max(node.bound, milp.bound), milp.values
            if not milp.found:
                return self.discard(node.bound)
            self.offer(self.local.complete(values, self.relaxation.box))
        if node.bound >= self.target:
            return self.discard(node.bound)
        return self.add(self.shrink_or_split(node, values), node)

    def needs_integers(self, node: _Node, ceiling: float) -> bool:
        """Whether a MILP is a better way on than more LPs."""
        if not len(self.local.integers):
            return False
        hidden = ceiling - node.lp.cost
        if ceiling < self.target and hidden <= _HIDDEN_SHARE * self.gap * max(abs(ceiling), 1):
            return True  # the envelopes are tight, and LPs can never close the box
        # A small MILP is quick when it has only to confirm most of what integers have cost so far.
        lift = 0.7 * (self.best.cost - self.least_fractional)
        return len(self.periods) < 2 and self.best.found and node.lp.cost + lift > self.target

    def explore(self, node: _Node) -> float:
        """Search a box locally. Return a cost that no splitting can lift its LP's bound above.

        That cost has true products and fractional integers. Failing one, it is the LP's own.
        """
        box = self.flows_freed(node.box)
        fractional = self.local.descend(node.lp.values, box)
        self.least_fractional = min(self.least_fractional, fractional.cost)
        start = fractional if fractional.found else node.lp
        if start.cost < self.target:
            self.offer(self.local.complete(start.values, box))
        # Rounding that has used up much of the gap is worth a MILP, but not again for little gain.
        # A MILP for each period is worth it only if the proof is out of reach without.
        allowed = self.best.cost - self.target
        if (
            len(self.local.integers)
            and self.best.found
            and self.best.cost - start.cost > (allowed if len(self.periods) > 1 else allowed / 2)
            and self.replanned - self.best.cost > 2 * allowed
        ):
            self.offer(self.local.replan(self.best.values, self.periods, self.held))
            self.replanned = self.best.cost
        return start.cost

    def flows_freed(self, box: np.ndarray) -> np.ndarray:
        """A shrunk interval holds only for cheap solutions, so it could block a local search."""
        freed = self.relaxation.box.copy()
        freed[self.relaxation.factors] = box[self.relaxation.factors]
        return freed

    def shrink_or_split(self, node: _Node, values: np.ndarray) -> list[np.ndarray]:
        """Return the boxes that take this one's place."""
        factors, errors = self.relaxation.factors, self.relaxation.errors(values)
        if not errors.max(initial=0) > 1e-9:  # nothing is left to split
            self.discard(node.bound)
            return []
        worst = factors[errors[factors].argmax()]
        axes = np.union1d(factors[errors[factors] > 0.01 * errors[worst]], self.narrow)
        if node.depth > _EASY_DEPTH:
            flows = np.setdiff1d(self.relaxation.y, axes)
            axes = np.union1d(axes, flows[np.argsort(-errors[flows])[:_FLOWS_A_STEP]])
        box = self.shrink(node, axes) if self.best.found else node.box.copy()
        main = np.union1d(factors, self.narrow)
        return split_unless_halved(box, node.box, main, worst, values[worst])

    def shrink(self, node: _Node, axes: np.ndarray) -> np.ndarray:
        """Return the part of a box in which the LP can reach the target."""
        box, values = node.box.copy(), node.lp.values
        cheap = self.relaxation.over(box).continuous(node.lp.basis).no_dearer_than(self.target)
        self.discard(self.target)
        # The margin keeps the solver's rounding from cutting off a solution.
        margin = {axis: 1e-5 * np.ptp(self.relaxation.box[axis]) for axis in axes}
        ends = [
            (axis, end)
            for axis in axes
            for end in (0, 1)
            if abs(values[axis] - box[axis, end]) > 0.1 * np.ptp(box[axis])  # else little to gain
        ]
        extremes = self.solve([cheap.pushing(axis, -1 if end else 1) for axis, end in ends])
        for (axis, end), extreme in zip(ends, extremes, strict=True):
            if extreme.found:
                reach = extreme.bound - margin[axis]
                box[axis, end] = np.clip(-reach if end else reach, *box[axis])
        return box
