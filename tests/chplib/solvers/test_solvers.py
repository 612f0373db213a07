import math
import os
import sys
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest

from chplib import solvers
from chplib.errors import InputError, SolverError
from chplib.solvers import cbc


def dispatch_lp(seed, sense=pyo.minimize):
    """Three generators, and a lone boiler whose rows CBC would turn into bounds."""
    rng = np.random.default_rng(seed)
    price, demand = np.sort(rng.uniform(10, 90, 3)), rng.uniform(20, 280, 6)
    model = pyo.ConcreteModel()
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    model.output = pyo.Var(range(3), range(6), bounds=(0, 100))
    model.boiler = pyo.Var(range(6), bounds=(0, 500))
    model.power = pyo.Constraint(range(6), rule=lambda m, t: sum(m.output[:, t]) == demand[t])
    model.heat = pyo.Constraint(range(6), rule=lambda m, t: m.boiler[t] == 50 + t)
    cost = sum(price[i] * model.output[i, t] for i, t in model.output) + 7 * sum(model.boiler[:])
    model.cost = pyo.Objective(expr=int(sense) * cost, sense=sense)
    return model, price[(demand // 100).astype(int)]


def knapsack(items, rows):
    rng = np.random.default_rng(0)
    weights = rng.integers(1, 1000, (rows, items))
    worth = weights.mean(axis=0) + rng.uniform(0, 50, items)
    model = pyo.ConcreteModel()
    model.take = pyo.Var(range(items), within=pyo.Binary)
    model.fits = pyo.Constraint(
        range(rows),
        rule=lambda m, r: sum(weights[r, i] * m.take[i] for i in m.take) <= weights[r].sum() // 2,
    )
    model.cost = pyo.Objective(expr=1e5 - sum(worth[i] * model.take[i] for i in model.take))
    return model


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
@pytest.mark.parametrize("seed", range(6))
def test_duals_are_the_marginal_units_prices(solver, seed, sense):
    model, marginal_price = dispatch_lp(seed, sense)
    outcome = solvers.solve(model, solver)
    assert outcome.status == "optimal"
    assert outcome.bound == outcome.objective == pytest.approx(pyo.value(model.cost))
    assert [sense * model.dual[row] for row in model.power.values()] == pytest.approx(
        marginal_price
    )
    assert [sense * model.dual[row] for row in model.heat.values()] == pytest.approx([7] * 6)


@pytest.mark.parametrize("default", [{"boundPropLevel": "milpbt"}, {"singletonBounds": "on"}])
def test_cbc_duals_are_wrong_with_either_of_its_defaults(default):
    model, _ = dispatch_lp(0)
    solvers.solve(model, "cbc", options=default)
    assert [model.dual[row] for row in model.heat.values()] != pytest.approx([7] * 6)


def test_dual_of_a_two_sided_row(solver):
    model = pyo.ConcreteModel()
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    model.x = pyo.Var()
    model.between = pyo.Constraint(expr=(2, model.x, 5))
    model.cost = pyo.Objective(expr=3 * model.x)
    solvers.solve(model, solver)
    assert (model.x.value, model.dual[model.between]) == pytest.approx((2, 3))


@pytest.mark.parametrize("sign", [1, -1])
def test_stop_on_gap_returns_a_true_bound(solver, sign):
    model = knapsack(18, 3)
    model.cost.set_value(sign * model.cost.expr)
    model.cost.sense = sign
    best = solvers.solve(model, "highs").objective
    outcome = solvers.solve(model, solver, gap=0.05)
    assert outcome.status == "optimal"
    assert 0 < outcome.gap <= 0.05
    assert sign * outcome.bound <= sign * best <= sign * outcome.objective + 1e-6


def test_stop_on_time_is_never_called_optimal(solver):
    model = knapsack(250, 30)
    outcome = solvers.solve(model, solver, time_limit=3)
    assert outcome.status == "time_limit"
    assert -math.inf < outcome.bound < outcome.objective
    assert pyo.value(model.cost) == pytest.approx(outcome.objective)
    assert all(abs(take.value - round(take.value)) < 1e-5 for take in model.take.values())


def test_a_relaxation_is_never_handed_back_as_a_solution(solver):
    rng = np.random.default_rng(1)
    weights = rng.integers(0, 100, (6, 50))  # a market split problem: easy LP, no known solution
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(50), within=pyo.Binary)
    model.split = pyo.Constraint(
        range(6),
        rule=lambda m, r: sum(weights[r, i] * m.x[i] for i in m.x) == weights[r].sum() // 2,
    )
    model.cost = pyo.Objective(expr=sum(model.x.values()))
    outcome = solvers.solve(model, solver, time_limit=0.5)
    assert (outcome.status, outcome.objective) == ("no_solution", math.inf)
    assert all(x.value is None for x in model.x.values())


def test_a_misspelt_option_is_an_error(solver):
    with pytest.raises(SolverError, match="ratoi"):
        solvers.solve(dispatch_lp(0)[0], solver, options={"ratoi": 1})


@pytest.mark.parametrize("domain", [pyo.Reals, pyo.Integers])
def test_an_infeasible_resolve_clears_the_old_values(solver, domain):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(2), within=domain, bounds=(0, 3))
    model.demand = pyo.Param(initialize=4, mutable=True)
    model.enough = pyo.Constraint(expr=sum(model.x.values()) >= model.demand)
    model.cost = pyo.Objective(expr=model.x[0] + 2 * model.x[1])
    assert solvers.solve(model, solver).objective == pytest.approx(5)
    model.demand = 7
    outcome = solvers.solve(model, solver)
    assert (outcome.status, outcome.bound, model.x[0].value) == ("infeasible", math.inf, None)


def test_unbounded(solver):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(2))
    model.row = pyo.Constraint(expr=model.x[0] <= model.x[1])
    model.cost = pyo.Objective(expr=model.x[0])
    assert solvers.solve(model, solver).status == "unbounded"


def test_solve_each_keeps_the_order(solver):
    together = solvers.solve_each((dispatch_lp(seed)[0] for seed in range(7)), solver)
    apart = [solvers.solve(dispatch_lp(seed)[0], solver).objective for seed in range(7)]
    assert [outcome.objective for _, outcome in together] == pytest.approx(apart)


def test_cbc_is_the_binary_and_not_the_wrapper_script():
    assert not Path(solvers.cbc_path()).read_bytes().startswith(b"#!")


@pytest.fixture
def without_the_wheel(monkeypatch):
    binary = Path(solvers.cbc_path())
    monkeypatch.setitem(sys.modules, "cbcbox", None)
    solvers.cbc_path.cache_clear()
    yield binary
    solvers.cbc_path.cache_clear()


def test_falls_back_to_cbc_on_the_path(without_the_wheel, monkeypatch):
    monkeypatch.setenv("PATH", str(without_the_wheel.parent))
    model, _ = dispatch_lp(0)
    with pytest.warns(UserWarning, match="wheel is not installed"):
        assert solvers.solve(model).solver == "cbc"
    assert model.dual[model.heat[0]] == pytest.approx(7)


def test_falls_back_to_highs(without_the_wheel, monkeypatch):
    monkeypatch.setenv("PATH", os.devnull)
    with pytest.warns(UserWarning, match="HiGHS is used"):
        outcome = solvers.solve(dispatch_lp(0)[0])
    assert (outcome.solver, outcome.status) == ("highs", "optimal")


def test_unknown_solver_names_the_nearest():
    with pytest.raises(InputError, match="'highs'"):
        solvers.solve(dispatch_lp(0)[0], "hihgs")


@pytest.mark.parametrize(
    ("limit", "status", "cost"),
    [(2, "optimal", 3), (1 - 1e-15, "optimal", 3), (0, "infeasible", math.inf)],
)
def test_a_model_of_constants_alone(solver, limit, status, cost):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(initialize=1)
    model.x.fix()
    model.row = pyo.Constraint(expr=model.x <= limit)
    model.cost = pyo.Objective(expr=3 * model.x)
    outcome = solvers.solve(model, solver)
    assert (outcome.status, outcome.objective, model.x.value) == (status, cost, 1)


def test_a_model_of_bounds_alone(solver):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(-2, None))
    model.gain = pyo.Objective(expr=5 - model.x, sense=pyo.maximize)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert (solvers.solve(model, solver).objective, model.x.value) == (7, -2)


@pytest.mark.parametrize("printed", ["Upper bound: -1.79769e+308", "Lower bound: 1.79769e+308"])
def test_cbcs_infinity_is_no_bound(printed):
    answer = cbc._read("Stopped on time (no integer solution) - objective value 0", printed)
    assert (answer.status, answer.bound) == ("no_solution", None)
