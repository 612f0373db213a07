"""Turn a solution of a relaxation into a true one, mostly by linear programmes."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from chplib.algorithms.mccormick import Relaxation
from chplib.solvers.matrix import Solved
from chplib.solvers.programme import Programme

Solve = Callable[[list[Programme]], list[Solved]]
_TANGENT_STEPS = 5
_WHOLE = 1e-6


class LocalSearch:
    """Nothing here proves a bound. A search that fails returns an infinite cost."""

    def __init__(self, relaxation: Relaxation, solve: Solve) -> None:
        self.relaxation, self.solve = relaxation, solve
        self.integers = np.flatnonzero(relaxation.linear.integer)
        self.basis = ""

    def _lp(self, programme: Programme) -> Solved:
        [solved] = self.solve([programme.continuous(self.basis)])
        self.basis = solved.basis if solved.found else self.basis
        return solved

    def descend(self, values: np.ndarray, box: np.ndarray) -> Solved:
        """Follow the products' tangents until the products are true. Integers may be fractions."""
        relaxation, factors, box = self.relaxation, self.relaxation.factors, box.copy()
        last_move = np.zeros(len(factors))
        for _ in range(_TANGENT_STEPS):
            step = self._lp(relaxation.near(values, box))
            if not step.found:
                break
            move, values = (step.values - values)[factors], step.values
            if relaxation.errors(values).max() < 1e-7:
                return step
            # A factor that turns back has overshot, so it may go only half as far again.
            turned = move * last_move < 0
            reach = values[factors, None] + np.outer(abs(move), [-0.5, 0.5])
            box[factors[turned]] = np.clip(reach, box[factors, :1], box[factors, 1:])[turned]
            last_move = move
        return self._lp(relaxation.at(self.point(values), box))

    def point(self, values: np.ndarray) -> np.ndarray:
        factors = self.relaxation.factors
        return np.clip(values[factors], *self.relaxation.box[factors].T)

    def complete(self, values: np.ndarray, box: np.ndarray) -> Solved:
        """Round the integers, and fit everything else to them."""
        box = box.copy()
        box[self.integers] = self._rounded(values)[:, None]
        return self.descend(values, box)

    def _rounded(self, values: np.ndarray) -> np.ndarray:
        """Round each integer the way that does less harm to the inequalities that it alone is in.

        So a unit with any output is switched on, however small its fraction.
        """
        linear, now = self.relaxation.linear, values[self.integers]
        alone = (linear.rows[:, self.integers] != 0).sum(axis=1) == 1
        chosen = np.flatnonzero(alone & (linear.sides[:, 0] < linear.sides[:, 1]))
        rows, (low, high) = linear.rows[chosen], linear.sides[chosen].T
        weights = rows[:, self.integers]

        def harm(whole: np.ndarray) -> np.ndarray:
            level = rows @ values + weights @ (whole - now)
            excess = np.maximum(np.maximum(low - level, level - high), 0)
            return (weights != 0).T @ (excess / abs(weights).sum(axis=1))

        down, up = np.floor(now + _WHOLE), np.ceil(now - _WHOLE)
        return np.where(harm(down) <= harm(up) + 1e-9, down, up)

    def replan(self, values: np.ndarray, periods: Sequence[np.ndarray], held: np.ndarray) -> Solved:
        """Choose the integers again by a MILP for each period, with the others and `held` fixed."""
        relaxation, whole = self.relaxation, self.relaxation.box
        programme = relaxation.at(self.point(values), whole)
        if len(periods) < 2:
            [solved] = self.solve([programme])
            return self.complete(solved.values, whole) if solved.found else solved
        fixed, parts = np.concatenate([held, *periods]), []
        for period in periods:
            box = programme.box.copy()
            box[fixed] = values[fixed, None]
            box[period] = whole[period]
            parts.append(replace(programme, box=box).without_fixed())
        joined = values.copy()
        for period, (_, free), solved in zip(
            periods, parts, self.solve([part for part, _ in parts]), strict=True
        ):
            if solved.found:
                inside = np.isin(free, period)
                joined[free[inside]] = solved.values[inside]
        return self.complete(joined, whole)
