"""A quick search for bad scenarios of a linear second stage. What it finds is no proof."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from chplib.algorithms.robust_arrays import StageArrays
from chplib.algorithms.uncertainty import Scenario
from chplib.solvers import warm

MISS = 1e-5  # by which rows must be missed, in all, to count
_STRETCHES = (2.0, 1.3, 1.05)


class Adversary:
    """Climbs along the duals from many starts, in an LP that stays in the solver's memory.

    Integers of the stage are relaxed. Only rows with a decision or an uncertain value in them may
    be missed, since the others hold in every scenario or in none.
    """

    def __init__(self, stage: StageArrays, solver: str) -> None:
        self.stage, self.solver, whole = stage, solver, stage.programme.continuous()
        outer = np.flatnonzero(np.diff(whole.rows[:, : stage.values.stop].indptr))
        unit = sparse.eye_array(len(whole.sides), format="csc")[:, outer]
        self.box = np.vstack([whole.box, np.tile([0, np.inf], (2 * len(outer), 1))])
        cost = np.r_[0 * whole.cost, np.ones(2 * len(outer))]
        rows, integer = sparse.hstack([whole.rows, unit, -unit]), np.zeros(len(cost), dtype=bool)
        self.elastic = replace(whole, cost=cost, offset=0, rows=rows, box=self.box, integer=integer)
        self._misses = warm.keep(self.elastic, solver)
        self._costs: warm.Clp | warm.Highs | None = None
        self.starts = list({tuple(s.values()): s for s in self._windows()}.values())

    def breaking(
        self, decisions: np.ndarray, known: Sequence[Scenario] = ()
    ) -> list[tuple[float, Scenario]]:
        """Return scenarios in which the stage has no solution, and by how much. Worst first."""
        climb = partial(self._climb, self._misses, self.elastic.cost, decisions, flat=MISS)
        starts = [*known, *self.starts]
        if found := climb(starts):
            return found
        # Where nothing is missed there is no slope to follow, but in a larger set there is.
        for stretch in _STRETCHES:
            starts = [scenario for _, scenario in climb(starts, stretch=stretch)] + starts
        return climb(starts)

    def dearest(
        self, decisions: np.ndarray, known: Sequence[Scenario] = ()
    ) -> list[tuple[float, Scenario]]:
        """Return dear scenarios with their costs, dearest first, if none breaks the stage."""
        whole = self.stage.programme
        penalty = 1e3 * max(abs(whole.cost).max(), 1e-9)
        cost = penalty * self.elastic.cost
        cost[: len(whole.cost)] = whole.cost
        self._costs = self._costs or warm.keep(replace(self.elastic, cost=cost), self.solver)
        found = self._climb(self._costs, cost, decisions, [*known, *self.starts], -math.inf)
        return [(value + whole.offset, scenario) for value, scenario in found]

    def _climb(
        self,
        lp: warm.Clp | warm.Highs,
        cost: np.ndarray,
        decisions: np.ndarray,
        starts: Sequence[Scenario],
        flat: float,
        stretch: float = 1.0,
    ) -> list[tuple[float, Scenario]]:
        stage, box, seen, tops = self.stage, self.box, set(), []
        box[stage.first] = decisions[:, None]
        nominal = stage.vector(dict(stage.uncertainty.nominal))
        for scenario in starts:
            top = None
            while (vector := stage.vector(scenario)).tobytes() not in seen:
                seen.add(vector.tobytes())
                box[stage.values] = (nominal + stretch * (vector - nominal))[:, None]
                vertex = lp.solve(box)
                if (value := float(cost @ vertex.values)) <= (top[0] if top else flat):
                    break
                top, slopes = (value, scenario), vertex.reduced_costs[stage.values].round(9)
                scenario = stage.uncertainty.steepest(dict(zip(stage.keys, slopes, strict=True)))
            tops += [top] if top else []
        return sorted(tops, key=lambda top: -top[0])

    def _windows(self) -> Iterator[Scenario]:
        """Spend the budgets in one stretch of time, which is what drains or fills a store.

        A key's time is its last part, if that is a whole number, and else its position.
        """
        keys = self.stage.keys
        ends = [key[-1] if isinstance(key, tuple) else key for key in keys]
        is_timed = all(isinstance(end, int) for end in ends)
        times = np.array(ends if is_timed else range(len(keys)))
        series = [key[:-1] if is_timed and isinstance(key, tuple) else () for key in keys]
        span = np.ptp(times) + 1
        for chosen in (None, *dict.fromkeys(series)):
            counts = np.array([1 if chosen in (None, each) else 1e-3 for each in series])
            for sign, start in ((sign, t) for sign in (1, -1) for t in np.unique(times)):
                reach = self.stage.uncertainty.up if sign > 0 else self.stage.uncertainty.down
                weights = counts / (1 + (times - start) % span) / [reach.get(k) or 1 for k in keys]
                yield self.stage.uncertainty.steepest(dict(zip(keys, sign * weights, strict=True)))
