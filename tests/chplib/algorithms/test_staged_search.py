import itertools
import math

import numpy as np
import pytest

from chplib.algorithms.staged_search import cheapest_path, search


def keeps_its_choices(path):
    return all(a in (0, b) for x, y in itertools.pairwise(path) for a, b in zip(x, y, strict=True))


def cost_of(path, cost):
    return sum(cost[stage][state] for stage, state in enumerate(path))


def random_problem(seed):
    rng = np.random.default_rng(seed)
    cost = rng.uniform(1, 10, (3, 3, 2, 2))
    cost[rng.random(cost.shape) < 0.5] = np.inf
    paths = filter(keeps_its_choices, itertools.product(np.ndindex(3, 2, 2), repeat=3))
    return cost, min(cost_of(path, cost) for path in paths)


@pytest.mark.parametrize("seed", range(25))
def test_both_equal_brute_force(seed):
    cost, best = random_problem(seed)
    assert cheapest_path(cost)[0] == pytest.approx(best)
    estimators = [lambda k, s: (cost[k][s] / 2, math.inf), lambda k, s: (cost[k][s], cost[k][s])]
    found = search(np.zeros_like(cost), estimators, gap=0)
    assert (found.cost, found.bound) == pytest.approx((best, best))
    assert keeps_its_choices(found.path)
    assert cost_of(found.path, cost) == pytest.approx(best) if found.path else best == math.inf
    assert all(
        step["lower"] <= best + 1e-9 and best <= step["upper"] + 1e-9 for step in found.history
    )


def test_after_the_deadline_it_returns_its_first_path_with_a_true_bound():
    cost = np.array([[9.0, 5.0, 1.0]])
    found = search(np.array([[0.1, 0.2, 0.3]]), [lambda k, s: (cost[k][s],) * 2], 0, deadline=0)
    assert (found.path, found.cost, found.bound) == ([(0,)], 9, 0.2)
