"""Worst cases with integer recourse: nested C&CG is exact, and BCD is a local search."""

import itertools

import numpy as np
import pyomo.environ as pyo
import pytest

from chplib.algorithms.bcd import local_worst_cases
from chplib.algorithms.max_min import solve_max_min
from chplib.algorithms.scenario_reduction import fast_forward
from chplib.algorithms.uncertainty import BudgetSet
from chplib.errors import InputError, SolverError


def demand_model(domain=pyo.Integers):
    model = pyo.ConcreteModel()
    model.demand = pyo.Var(within=domain, bounds=(0, 10))
    model.gain = pyo.Objective(expr=0, sense=pyo.maximize)
    return model


def serve(block, demand, grid=10):
    """A unit that is off or makes 4 to 10 at cost 1, beside a grid at cost 5."""
    block.on = pyo.Var(within=pyo.Binary)
    block.unit, block.grid = pyo.Var(bounds=(0, 10)), pyo.Var(bounds=(0, grid))
    block.least = pyo.Constraint(expr=block.unit >= 4 * block.on)
    block.most = pyo.Constraint(expr=block.unit <= 10 * block.on)
    block.balance = pyo.Constraint(expr=block.unit + block.grid == demand)
    return block.unit + 5 * block.grid


def test_a_worst_case_that_is_no_vertex(solver):
    model = demand_model()
    outcome = solve_max_min(model, lambda b: serve(b, model.demand), 100, solver)
    assert (outcome.status, model.demand.value) == ("optimal", pytest.approx(3))
    assert [outcome.objective, outcome.bound] == pytest.approx([15, 15])


@pytest.mark.parametrize("penalty", [7, 100, 1e4])
def test_the_bound_holds_just_below_a_units_least_load(solver, penalty):
    """A demand of 3.999 is too small for the unit, and costs five times that."""
    model = demand_model(pyo.Reals)
    outcome = solve_max_min(model, lambda b: serve(b, model.demand), penalty, solver)
    assert outcome.status == "optimal"
    assert 5 * 3.999 < outcome.objective <= outcome.bound < 20.001


@pytest.mark.parametrize("seed", range(6))
def test_no_demand_on_a_grid_costs_more_than_the_bound(seed):
    low, span, grid_price, reward = np.random.default_rng(seed).uniform([1, 1, 2, 0], [5, 4, 6, 3])
    model = demand_model(pyo.Reals)
    model.gain.set_value(-reward * model.demand)

    def stage(block):
        block.on = pyo.Var(within=pyo.Binary)
        block.unit, block.grid = pyo.Var(within=pyo.NonNegativeReals), pyo.Var(bounds=(0, 10))
        block.least = pyo.Constraint(expr=block.unit >= low * block.on)
        block.most = pyo.Constraint(expr=block.unit <= (low + span) * block.on)
        block.balance = pyo.Constraint(expr=block.unit + block.grid == model.demand)
        return block.unit + grid_price * block.grid

    demand = np.linspace(0, 10, 5001)
    made = np.where(demand < low, 0, np.minimum(demand, low + span))
    worst = (made + grid_price * (demand - made) - reward * demand).max()
    assert worst - 1e-3 <= solve_max_min(model, stage, grid_price + 1, "highs").bound < worst + 0.02


def test_bcd_stops_short_of_it(solver):
    demands = BudgetSet({"demand": 1}, up={"demand": 9}, down={"demand": 1})
    [found] = local_worst_cases([(lambda b, u: serve(b, u["demand"]), demands)], solver)
    assert (found.cost, found.scenario) == (pytest.approx(10), {"demand": 10})


def test_the_flexibility_test_finds_a_hole_inside_the_interval(solver):
    model = demand_model(pyo.Reals)

    def only_feasible(block):
        serve(block, model.demand, grid=1)

    outcome = solve_max_min(model, only_feasible, 1, solver)
    assert [outcome.objective, model.demand.value] == pytest.approx([1.5, 2.5])


def test_a_penalty_that_is_too_low_is_caught():
    model = demand_model()
    with pytest.raises(InputError, match="penalty 2 is not above"):
        solve_max_min(model, lambda b: serve(b, model.demand), 2)

    def wasteful(block):  # its dual is 50
        block.fuel = pyo.Var(bounds=(0, 200))
        block.balance = pyo.Constraint(expr=0.1 * block.fuel == model.demand)
        return 5 * block.fuel

    with pytest.raises(SolverError, match="penalty 10 is too low"):
        solve_max_min(model, wasteful, 10)


def test_a_variable_without_bounds_is_named():
    model = demand_model()
    with pytest.raises(InputError, match="grid needs both bounds"):
        solve_max_min(model, lambda b: serve(b, model.demand, grid=None), 100)


@pytest.mark.parametrize("seed", range(10))
def test_the_steepest_step_beats_every_point_of_a_grid(seed):
    rng, keys = np.random.default_rng(seed), range(4)
    up, down, slopes = (dict(enumerate(rng.uniform(low, 2, 4))) for low in (0, 0, -2))
    region = BudgetSet(dict.fromkeys(keys, 0), up, down, [({0, 1, 2, 3}, 2.5), ({0, 1}, 0.5)])
    points = (
        {k: z * (up if z > 0 else down)[k] for k, z in enumerate(shares)}
        for shares in itertools.product([-1, -0.5, 0, 0.5, 1], repeat=4)
    )
    best = max(sum(slopes[k] * p[k] for k in keys) for p in points if region.contains(p))
    step = region.steepest(slopes)
    assert region.contains(step)
    assert sum(slopes[k] * step[k] for k in keys) == pytest.approx(best)


def test_fast_forward_selection_on_a_line():
    # The median, 2, is nearest to all. Then 11.5 leaves the far pair 0.15 away, and 10 leaves 0.45.
    points = np.array([[0.0], [1], [2], [10], [11.5]])
    kept, probabilities = fast_forward(points, np.array([0.2, 0.2, 0.2, 0.1, 0.3]), 2)
    assert kept.tolist() == [2, 4]
    assert probabilities == pytest.approx([0.6, 0.4])
