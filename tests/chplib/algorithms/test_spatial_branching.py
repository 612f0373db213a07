import math
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy import sparse

from chplib import solvers
from chplib.algorithms.spatial_branching import minimise
from chplib.errors import InputError
from chplib.solvers.matrix import solve_all
from chplib.solvers.programme import Programme


def rectangle():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 3))
    model.y = pyo.Var(bounds=(0, 3))
    model.fence = pyo.Constraint(expr=model.x + 2 * model.y <= 4)
    model.cost = pyo.Objective(expr=-model.x * model.y)
    return model


def random_model(seed):
    rng = np.random.default_rng(seed)
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(2), bounds=(-1, 2))
    model.y = pyo.Var(range(3), bounds=(-2, 1))
    model.z = pyo.Var(within=pyo.Integers, bounds=(0, 3))

    def terms():
        products = sum(rng.normal() * x * y for x in model.x.values() for y in model.y.values())
        return products + sum(rng.normal() * v for v in model.component_data_objects(pyo.Var))

    model.rows = pyo.Constraint(range(3), rule=lambda *_: terms() <= rng.uniform(0, 1))
    model.cost = pyo.Objective(expr=terms() + 30)
    return model


def test_an_optimum_inside_the_box(solver):
    model = rectangle()
    outcome, history = minimise(model, [model.x], solver, gap=1e-3, narrow=[model.y])
    assert outcome.status == "optimal"
    assert outcome.bound <= -2 <= outcome.objective + 1e-6 <= -1.997
    assert pyo.value(model.cost) == pytest.approx(outcome.objective)
    assert history[0]["lower"] == pytest.approx(-4)


@pytest.mark.parametrize("seed", range(8))
def test_bounds_enclose_scips_optimum(seed):
    best = solvers.solve(random_model(seed), "scip").objective
    model = random_model(seed)
    outcome, history = minimise(model, model.x.values(), ["highs", "cbc"][seed % 2], gap=1e-3)
    assert outcome.gap <= 1e-3
    assert all(step["lower"] - 1e-5 <= best <= step["upper"] + 1e-5 for step in history)
    assert all(pyo.value(row.body) <= row.ub + 1e-6 for row in model.rows.values())
    assert model.z.is_integer()


def test_infeasible_although_its_first_relaxation_is_not():
    model = rectangle()
    model.large = pyo.Constraint(expr=model.x * model.y >= 2.5)
    outcome, _ = minimise(model, [model.x], "highs")
    assert (outcome.status, outcome.bound, model.x.value) == ("infeasible", math.inf, None)


def test_what_cannot_be_relaxed_is_refused():
    model = rectangle()
    with pytest.raises(InputError, match="one of the factors"):
        minimise(model, [])
    model.cubic = pyo.Constraint(expr=model.x**3 <= 1)
    with pytest.raises(InputError, match="not a product of two"):
        minimise(model, [model.x])


@pytest.mark.parametrize("offset", [-3000, 20_000])
def test_a_cutoff_counts_the_offset_and_hides_no_solution_inside_the_gap(solver, offset):
    rng = np.random.default_rng(0)
    weights = rng.integers(100, 1000, (2, 14)).astype(float)
    knapsack = Programme(
        cost=-weights.mean(axis=0) - rng.uniform(0, 50, 14),
        offset=offset,
        rows=sparse.csr_array(weights),
        sides=np.column_stack([[-np.inf] * 2, weights.sum(axis=1) / 3]),
        box=np.tile([0.0, 1.0], (14, 1)),
        integer=np.ones(14, dtype=bool),
    )
    choices = np.array(list(np.ndindex((2,) * 14)))
    fit = (choices @ weights.T <= knapsack.sides[:, 1]).all(axis=1)
    best = (choices[fit] @ knapsack.cost).min() + offset
    tries = [replace(knapsack, cutoff=best + margin) for margin in (0.5, -0.5)]
    above, below = solve_all(tries, solver, math.inf, gap=0.1)
    assert above.cost == pytest.approx(best) and above.bound <= best + 1e-6
    assert (below.found, below.bound) == (False, pytest.approx(best - 0.5))
