"""Cheapest sequence of irreversible choices, when the true cost of a state is dear to find.

A state has one option per axis. Option 0 means "not yet", and any other option is kept in all
later stages. A path has one state per stage, and costs the sum of its states.
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from chplib.solvers import relative_gap
from chplib.solvers.progress import History

State = tuple[int, ...]
Estimator = Callable[[int, State], tuple[float, float]]  # (stage, state) -> (lower, upper)


@dataclass(frozen=True)
class Search:
    """The best path found (empty if none exists), its cost, and the bounds after each step."""

    path: list[State]
    cost: float
    bound: float
    history: list[dict[str, float]]


def cheapest_path(cost: np.ndarray) -> tuple[float, list[State]]:
    """Minimise Σ cost[stage][state] by dynamic programming."""
    cost_so_far = [cost[0]]
    for stage_cost in cost[1:]:
        best_before = cost_so_far[-1]
        for axis in range(best_before.ndim):
            best_before = np.minimum(best_before, best_before.take([0], axis=axis))
        cost_so_far.append(best_before + stage_cost)

    path: list[State] = []
    allowed: list[Sequence[int]] = [range(options) for options in cost.shape[1:]]
    for table in reversed(cost_so_far):
        choices = table[np.ix_(*allowed)]
        position = np.unravel_index(choices.argmin(), choices.shape)
        path.insert(0, tuple(options[i] for options, i in zip(allowed, position, strict=True)))
        allowed = [sorted({0, option}) for option in path[0]]
    return float(cost_so_far[-1].min()), path


def search(
    first_bounds: np.ndarray,
    estimators: Sequence[Estimator],
    gap: float,
    deadline: float = math.inf,
    needs_path: bool = True,
) -> Search:
    """Refine the path that looks cheapest until one is proven to be within `gap` of the best.

    `first_bounds[stage][state]` is a lower bound on each cost. The estimators run from cheap to
    dear, and the last must give a cost that can be attained, or infinity for both if none can.
    After `deadline` (on `time.monotonic`) the search stops as soon as it has any path, or at once
    unless it `needs_path`.
    """
    lower = first_bounds.astype(float)
    upper = np.full_like(lower, math.inf)
    estimates_made = np.zeros(lower.shape, dtype=int)
    history = History()
    cost, best = math.inf, list[State]()
    while True:
        bound, path = cheapest_path(lower)
        history.append(
            {
                "lower": min(bound, cost),
                "upper": cost,
                "exact_states": int((estimates_made == len(estimators)).sum()),
            }
        )
        # Late stages first: a state that proves infeasible there rules out the most.
        node = min(
            reversed([(stage, *state) for stage, state in enumerate(path)]),
            key=lambda node: int(estimates_made[node]),
        )
        finished = bound >= cost or relative_gap(cost, bound) <= gap
        out_of_time = (best or not needs_path) and time.monotonic() > deadline
        if finished or out_of_time or estimates_made[node] == len(estimators):
            return Search(best, cost, min(bound, cost), history)
        low, upper[node] = estimators[estimates_made[node]](node[0], node[1:])
        lower[node] = max(lower[node], low)
        estimates_made[node] += 1
        if math.isfinite(upper[node]):
            cost, path = cheapest_path(upper)
            best = path if math.isfinite(cost) else []
