"""No solver's bound may be beaten by another solver's solution."""

import numpy as np
import pyomo.environ as pyo
import pytest

from chplib import solvers


def knapsack(seed, scale=1.0, sense=pyo.maximize):
    rng = np.random.default_rng(seed)
    items, rows = rng.integers(30, 200), rng.integers(1, 4)
    weights = rng.integers(1, 1000, (rows, items))
    worth = -int(sense) * scale * (weights.mean(0) * rng.random() + rng.random(items) * 500)
    model = pyo.ConcreteModel()
    model.take = pyo.Var(range(items), within=pyo.Binary)
    taken = np.array(list(model.take.values()))
    model.fits = pyo.Constraint(
        range(rows), rule=lambda _, r: weights[r].tolist() @ taken <= weights[r].sum() / 8
    )
    model.worth = pyo.Objective(expr=worth @ taken, sense=sense)
    return model


@pytest.mark.parametrize("sense", [pyo.maximize, pyo.minimize])
def test_a_restarted_search_does_not_pass_its_solution_off_as_a_bound(sense):
    outcome = solvers.solve(knapsack(4, sense=sense), "cbc", gap=0.01)
    assert abs(outcome.bound) >= 20496.24
    assert outcome.gap <= 0.01


@pytest.mark.parametrize("scale", [1e-7])
def test_a_tiny_objective_has_the_same_optimum(solver, scale):
    outcome = solvers.solve(knapsack(4, scale), solver)
    assert [outcome.objective / scale, outcome.bound / scale] == pytest.approx([20496.24] * 2)


@pytest.mark.parametrize("seed", range(10, 15))
def test_no_bound_of_cbc_is_beaten_by_highs(seed):
    rng = np.random.default_rng(seed)
    scale, gap = 10.0 ** rng.integers(-8, 4), rng.choice([0.002, 0.01, 0.03])
    found = solvers.solve(knapsack(seed, scale), "highs", gap=2e-3).objective
    assert solvers.solve(knapsack(seed, scale), "cbc", gap=gap).bound >= found * (1 - 1e-9)


def test_the_duals_of_a_tiny_objective_are_scaled_back(solver):
    model = pyo.ConcreteModel()
    model.dual, model.x = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Var()
    model.least = pyo.Constraint(expr=model.x >= 2)
    model.cost = pyo.Objective(expr=3e-9 * model.x + 1e-9)
    assert solvers.solve(model, solver).objective == pytest.approx(7e-9, rel=1e-6, abs=0)
    assert model.dual[model.least] == pytest.approx(3e-9, rel=1e-6, abs=0)


@pytest.mark.parametrize(("clash", "status"), [(1, "infeasible"), (0, "unbounded")])
def test_scip_tells_infeasible_from_unbounded(clash, status):
    model = pyo.ConcreteModel()
    model.free, model.x = pyo.Var(), pyo.Var(range(3), within=pyo.Binary)
    model.pair = pyo.Constraint(range(3), rule=lambda m, i: m.x[i] + m.x[(i + 1) % 3] <= 1)
    model.many = pyo.Constraint(expr=sum(model.x.values()) >= 1 + clash)
    model.cost = pyo.Objective(expr=model.free)
    assert solvers.solve(model, "scip").status == status
