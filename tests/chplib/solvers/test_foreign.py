"""Solvers that chplib has no interface of its own for."""

import shutil

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

from chplib import solvers, studies
from chplib.errors import InputError


@pytest.fixture
def glpk():
    if not shutil.which("glpsol"):
        pytest.skip("GLPK is not installed")
    return "glpk"


def knapsack():
    rng = np.random.default_rng(4)
    weights = rng.integers(1, 1000, (3, 60))
    values = weights.mean(axis=0) + 500 * rng.random(60)
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(60), within=pyo.Binary)
    m.fits = pyo.Constraint(
        range(3),
        rule=lambda m, k: (
            sum(int(w) * m.x[j] for j, w in enumerate(weights[k])) <= weights[k].sum() / 8
        ),
    )
    m.worth = pyo.Objective(expr=sum(values[j] * m.x[j] for j in m.x), sense=pyo.maximize)
    return m


def objects():
    from pyomo.contrib.appsi.solvers import Highs
    from pyomo.contrib.solver.common.factory import SolverFactory

    cbc = pyo.SolverFactory("cbc", executable=solvers.cbc_path())
    return [
        pyo.SolverFactory("glpk"),
        pyo.SolverFactory("highs"),
        cbc,
        Highs(),
        SolverFactory("highs"),
    ]


@pytest.mark.parametrize("gap", [0, 0.05])
def test_names_and_objects_give_the_optimum_and_a_true_bound(glpk, gap):
    best = solvers.solve(knapsack(), "highs").objective
    for solver in (glpk, "appsi_highs", *objects()):
        outcome = solvers.solve(model := knapsack(), solver, gap=gap, time_limit=20)
        assert outcome.status == "optimal", solver
        assert outcome.objective == pytest.approx(pyo.value(model.worth))
        assert (
            (1 - gap) * best - 1e-6 <= outcome.objective <= best + 1e-6 <= outcome.bound + 1e-4
        ), solver


def test_no_solution_clears_the_variables(glpk):
    for solver in objects():
        solvers.solve(model := knapsack(), "highs")
        model.too_much = pyo.Constraint(expr=sum(model.x.values()) >= 59)
        assert solvers.solve(model, solver).status == "infeasible", solver
        assert model.x[0].value is None


def test_duals(glpk):
    for solver in (glpk, "scip", *objects()[3:]):
        m = pyo.ConcreteModel()
        m.x, m.dual = pyo.Var(), pyo.Suffix(direction=pyo.Suffix.IMPORT)
        m.row, m.cost = pyo.Constraint(expr=2 * m.x >= 4), pyo.Objective(expr=3 * m.x)
        assert (solvers.solve(m, solver).bound, m.dual[m.row]) == pytest.approx((6, 1.5)), solver


def test_a_solver_that_gives_no_bound_proves_nothing(glpk):
    class Secretive:
        def __init__(self):
            self.options = {}

        def solve(self, model, **settings):
            results = pyo.SolverFactory(glpk).solve(model, **settings)
            results.problem.lower_bound, results.problem.upper_bound = -np.inf, np.inf
            return results

    day = pd.DataFrame({"electricity": [900.0] * 24, "heat": 400.0})
    expansion = studies.load("expansion")
    with pytest.warns(UserWarning, match="gets no gap or time limit"):
        result = expansion.solve(
            expansion.Case(profiles=day, years=1), Secretive(), method="printed"
        )
    assert (result.solver, result.status, result.bound) == ("secretive", "unproven", -np.inf)


@pytest.mark.parametrize(
    ("solver", "message"),
    [("gurobbi", "Did you mean 'gurobi'"), ("baron", "cannot find it"), (3, "neither the name")],
)
def test_a_solver_that_cannot_run_is_named(solver, message):
    with pytest.raises(InputError, match=message):
        solvers.solve(knapsack(), solver)
