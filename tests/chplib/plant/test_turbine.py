import numpy as np
import pyomo.environ as pyo
import pytest

from chplib.errors import InputError
from chplib.plant.balance import add_balance
from chplib.plant.converter import add_converter
from chplib.plant.generator import add_generator
from chplib.plant.limits import add_rating
from chplib.plant.storage import Storage, add_storage
from chplib.plant.turbine import add_turbine
from chplib.solvers import solve

# 100 of fuel gives 40 of power alone, or 30 of power and 50 of heat.
UNIT = {"rating": 40, "efficiency": 0.4, "power_loss": 0.2, "heat_ratio": 5 / 3}


def with_blocks(hours, *names):
    m = pyo.ConcreteModel()
    m.hours = pyo.Set(initialize=range(hours))
    for name in names:
        m.add_component(name, pyo.Block())
    return m


def at_point(power, heat, **changes):
    m = with_blocks(1, "unit")
    m.size = pyo.Var(within=pyo.NonNegativeReals)
    unit = UNIT | changes
    add_turbine(m.unit, m.hours, **unit | {"rating": unit["rating"] or m.size})
    add_balance(m, m.hours, "electricity", [power], [m.unit.power])
    add_balance(m, m.hours, "heat", [heat], [m.unit.heat])
    m.cost = pyo.Objective(expr=m.unit.fuel[0] + m.size)
    return m


@pytest.mark.parametrize(
    ("power", "heat", "fuel"),
    [(40, 0, 100), (30, 50, 100), (20, 10, 55), (0, 0, 0), (39, 10, np.inf), (15, 26, np.inf)],
)
def test_fuel_worked_out_on_paper(power, heat, fuel, solver):
    assert solve(at_point(power, heat), solver).objective == pytest.approx(fuel)


def test_the_rating_may_be_a_variable(solver):
    solve(m := at_point(60, 50, rating=None), solver)
    assert m.size.value == pytest.approx(70)


@pytest.mark.parametrize(
    ("name", "value"),
    [("efficiency", 0), ("efficiency", 40), ("power_loss", -0.1), ("heat_ratio", np.nan)],
)
def test_an_impossible_figure_is_refused_by_name(name, value):
    with pytest.raises(InputError, match=name):
        at_point(1, 1, **{name: value})


def test_oemof_solphs_extraction_turbine_against_a_fixed_ratio(solver):
    power = np.array(
        [219326.3596653, 216566.3764352, 217332.5256261, 224057.1001518, 235780.105845]
    )
    heat = 741e3 * np.array([0.1727238027, 0.1878310716, 0.1804246049, 0.1981005066, 0.2678339407])
    m = with_blocks(5, "fixed", "extraction")
    add_generator(m.fixed, m.hours, 0, np.inf, 0.3)
    add_turbine(m.extraction, m.hours, np.inf, 0.5, (0.5 - 0.3) / 0.5, 0.5 / 0.3)
    outputs = {
        m.fixed: (m.fixed.output, [0.5 * m.fixed.fuel[t] for t in m.hours]),
        m.extraction: (m.extraction.power, m.extraction.heat),
    }
    for unit, (made_power, made_heat) in outputs.items():
        unit.spare_power = pyo.Var(m.hours, within=pyo.NonNegativeReals)
        unit.spare_heat = pyo.Var(m.hours, within=pyo.NonNegativeReals)
        add_balance(unit, m.hours, "electricity", power, [made_power], [unit.spare_power])
        add_balance(unit, m.hours, "heat", heat, [made_heat], [unit.spare_heat])
    fuels = [sum(unit.fuel.values()) for unit in outputs]
    m.cost = pyo.Objective(expr=50 * sum(fuels))

    cost = solve(m, solver).objective
    assert round(cost, -1) == 326_661_590  # to eight significant digits
    # Power sets the fuel of both units in every hour, so the optimum has a closed form.
    assert cost == pytest.approx(50 * sum(power / 0.3 + (power + 0.4 * heat) / 0.5), abs=1e-3)
    assert [pyo.value(fuel) for fuel in fuels] == pytest.approx([3_710_208, 2_823_024], abs=0.5)


def test_pypsas_extraction_turbine_sized_with_power_to_gas(solver):
    m = with_blocks(4, "wind", "to_gas", "unit", "gas_store", "heat_store")
    m.size = pyo.Var(["wind", "to_gas", "fuel"], within=pyo.NonNegativeReals)
    rating = 0.468 * m.size["fuel"]
    add_generator(m.wind, m.hours, 0, np.inf, 1)
    add_rating(m.wind, m.hours, m.size["wind"], [0, 0.2, 0.7, 0.4])
    add_converter(m.to_gas, m.hours, m.size["to_gas"], 0.6)
    add_turbine(m.unit, m.hours, rating, 0.468, 0.468 / 3.12, 1 / 0.75)
    m.most_heat = pyo.Constraint(m.hours, rule=lambda m, t: m.unit.heat[t] <= rating)
    gas, tank = m.gas_store, m.heat_store
    for store in (gas, tank):
        add_storage(store, m.hours, Storage(0, np.inf, np.inf, np.inf, 1, 1))
    add_balance(m, m.hours, "electricity", [5] * 4, [m.wind.output, m.unit.power], [m.to_gas.input])
    add_balance(m, m.hours, "heat", [10] * 4, [m.unit.heat, tank.discharge], [tank.charge])
    add_balance(
        m, m.hours, "gas", [0] * 4, [m.to_gas.output, gas.discharge], [m.unit.fuel, gas.charge]
    )
    turbine_cost = 400 * m.size["fuel"] + 300 * rating / 3.12
    m.cost = pyo.Objective(expr=1000 * (m.size["wind"] + m.size["to_gas"]) + turbine_cost)

    assert solve(m, solver).objective == pytest.approx(162_253.9996, abs=5e-5)
    assert [m.size["fuel"].value, m.size["to_gas"].value] == pytest.approx(
        [28.490, 58.649], abs=5e-4
    )
