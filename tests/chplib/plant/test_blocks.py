import numpy as np
import pyomo.environ as pyo
import pytest
from matplotlib.path import Path

from chplib import solvers
from chplib.plant.balance import add_balance
from chplib.plant.chp import Chp, Steps, add_chp
from chplib.plant.converter import add_converter
from chplib.plant.generator import add_generator
from chplib.plant.grid import add_trade
from chplib.plant.shortfall import loosen, worst_miss
from chplib.plant.storage import Storage, add_storage, forbid_simultaneous_flows

UNIT = Chp(
    corners=((115, 0), (100, 92), (40, 27.6), (30, 0)),
    power=Steps((30, 40, 100, 115), (0.2, 0.3, 0.4)),
    heat=Steps((0, 27.6, 92), (0.25, 0.5)),
)


def with_hours(count):
    model = pyo.ConcreteModel()
    model.hours = pyo.Set(initialize=range(count))
    return model


def fuel_at(power, heat, running=1):
    model = with_hours(1)
    add_chp(model, model.hours, UNIT, running)
    model.power_load = pyo.Constraint(expr=model.power.output[0] == power)
    model.heat_load = pyo.Constraint(expr=model.heat.output[0] == heat)
    model.cost = pyo.Objective(expr=model.fuel[0])
    return solvers.solve(model, "highs").objective


@pytest.mark.parametrize(
    ("power", "heat", "fuel"), [(35, 5, 195), (60, 30, 260), (100, 92, 434), (0, 0, np.inf)]
)
def test_fuel_worked_out_on_paper(power, heat, fuel):
    assert fuel_at(power, heat) == pytest.approx(fuel)


def test_a_unit_that_is_not_running_makes_nothing():
    assert (fuel_at(0, 0, running=0), fuel_at(60, 30, running=0)) == (0, np.inf)


def test_the_feasible_points_are_those_in_the_polygon():
    points = np.random.default_rng(0).uniform(0, (125, 100), (80, 2))
    feasible = [np.isfinite(fuel_at(*point)) for point in points]
    assert feasible == list(Path(UNIT.corners).contains_points(points))


def test_a_store_pays_both_efficiencies(solver):
    model = with_hours(2)
    add_storage(model, model.hours, Storage(1, 10, 20, 20, 0.9, 0.8))
    prices = [1, 5]
    model.cost = pyo.Objective(
        expr=sum(prices[t] * (model.charge[t] - model.discharge[t]) for t in (0, 1))
    )
    # It buys 10 to store 9, and sells 7.2.
    assert solvers.solve(model, solver).objective == pytest.approx(10 - 36)


@pytest.mark.parametrize(("one_way", "destroyed"), [(False, 5), (True, 0)])
def test_only_simultaneous_flows_can_destroy_energy_in_one_hour(one_way, destroyed):
    model = with_hours(1)
    add_storage(model, model.hours, Storage(0, 10, 10, 10, 1, 0.5))
    if one_way:
        forbid_simultaneous_flows(model, model.hours, 10, 10)
    model.cost = pyo.Objective(expr=model.discharge[0] - model.charge[0])
    assert solvers.solve(model).objective == pytest.approx(-destroyed)


@pytest.mark.parametrize("as_variable", [False, True])
def test_a_limit_is_the_same_as_a_bound_and_as_a_row(as_variable):
    model = pyo.ConcreteModel()
    model.hours, model.size = pyo.RangeSet(0, 1), pyo.Var(bounds=(10, 10))
    size = model.size if as_variable else 10
    add_storage(model, model.hours, Storage(size / 10, 9 * size, size, size / 2, 1, 0.8))
    model.gain = pyo.Objective(expr=model.discharge[1] - model.level[1], sense=pyo.maximize)
    assert solvers.solve(model).objective == pytest.approx(5 - 1)
    assert model.nconstraints() == (10 if as_variable else 2)


def test_a_chiller_and_a_grid_on_one_balance_worked_out_on_paper():
    model = with_hours(2)
    model.chiller = pyo.Block()
    add_converter(model.chiller, model.hours, 10, 4)
    bill = add_trade(model, model.hours, 20, buy=[1, 3], sell=[2, 2])
    add_balance(model, model.hours, "cooling", [8, 40], [model.chiller.output])
    uses = [model.sold, model.chiller.input]
    add_balance(model, model.hours, "electricity", [1, 1], [model.bought], uses)
    model.cost = pyo.Objective(expr=bill)
    # Buying to sell again would pay in the first hour, and is forbidden.
    assert solvers.solve(model).objective == pytest.approx(3 * 1 + 11 * 3)


@pytest.mark.parametrize(
    ("loads", "told"), [([5, 13, 11], "a shortfall of 3"), ([5, 1], "a surplus of 1")]
)
def test_the_worst_miss_is_named(loads, told):
    model = with_hours(len(loads))
    add_generator(model, model.hours, 2, 10, 1)
    add_balance(model, model.hours, "heat", loads, [model.output])
    model.cost = pyo.Objective(expr=sum(loosen(model, ["heat"]).values()))
    solvers.solve(model)
    miss = worst_miss([model], ["heat"])
    assert miss.told("kW", f"hour {miss.hour}") == f"{told} kW of heat in hour 1"
