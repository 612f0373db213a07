"""The heat pump, against paper arithmetic and the laws of thermodynamics."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

from chplib import example
from chplib.plant.balance import add_balance
from chplib.plant.generator import add_generator
from chplib.plant.heat_pump import add_heat_pump, cop
from chplib.solvers import solve


@pytest.mark.parametrize(
    ("source", "supply", "share", "expected"),
    [
        (0, 35, 1.0, 8.8043),  # 308.15 / 35
        (5, 55, 0.4, 2.6252),  # 0.4 × 328.15 / 50
        (-10, 65, 0.4, 1.8035),  # 0.4 × 338.15 / 75
        (35, 35, 0.5, 15.4075),  # no lift counts as 10 K
        (40, 35, 0.5, 15.4075),
        (-40, 120, 0.3, 1.0),  # 0.74 by the formula, so the resistor takes over
    ],
)
def test_the_cop_is_as_on_paper(source, supply, share, expected):
    assert cop(source, supply, share) == pytest.approx(expected, abs=1e-4)


def test_no_heat_pump_destroys_entropy_and_an_ideal_one_makes_none():
    source, supply, share = (
        np.random.default_rng(0).uniform([-25, 35, 0.2], [25, 90, 1], (500, 3)).T
    )

    def entropy_per_heat(cops):
        return 1 / (supply + 273.15) - (1 - 1 / cops) / (source + 273.15)

    assert (entropy_per_heat(cop(source, supply, share)) > 0).all()
    assert entropy_per_heat(cop(source, supply, 1.0)) == pytest.approx(0, abs=1e-12)


def test_a_smaller_lift_is_better_from_either_end():
    source, supply = np.random.default_rng(1).uniform([-20, 40], [20, 90], (500, 2)).T
    assert (cop(source + 1, supply, 0.4) > cop(source, supply, 0.4)).all()
    assert (cop(source, supply - 1, 0.4) > cop(source, supply, 0.4)).all()


def test_the_hotels_weather_gives_a_cop_for_each_hour_of_its_load():
    heat, outdoor = example.year().heat, example.temperature()
    pd.testing.assert_index_equal(cop(outdoor, 55, 0.4).dropna().index, heat.index)
    assert heat.resample("D").mean().corr(outdoor.resample("D").mean()) < -0.9


def pump_and_boiler(load, cops, price, size, rent):
    """Boiler heat costs 0.05. With a `size` of None, the model chooses it."""
    m = pyo.ConcreteModel()
    m.hours, m.size = pyo.RangeSet(0, len(load) - 1), pyo.Var(bounds=(0, None))
    m.pump, m.boiler = pyo.Block(), pyo.Block()
    add_heat_pump(m.pump, m.hours, m.size if size is None else size, cops)
    add_generator(m.boiler, m.hours, 0, 1000, 0.8)
    add_balance(m, m.hours, "heat", load, [m.pump.output, m.boiler.output])
    bills = sum(price[t] * m.pump.input[t] + 0.04 * m.boiler.fuel[t] for t in m.hours)
    m.cost = pyo.Objective(expr=bills + rent * m.size)
    return m


def test_the_rating_limits_heat_and_the_boiler_takes_the_cold_hour():
    m = pump_and_boiler([100, 100, 30], [2, 4, 3], [0.12] * 3, size=60, rent=1)
    assert solve(m).objective == pytest.approx(5 + (1.8 + 2) + 1.2)
    assert [pyo.value(m.pump.input[t]) for t in m.hours] == pytest.approx([0, 15, 10])


@pytest.mark.parametrize("solver", ["cbc", "highs"])
@pytest.mark.parametrize("seed", range(3))
def test_the_chosen_size_is_the_best_of_all_corners(seed, solver):
    load, cops, price = np.random.default_rng(seed).uniform([0, 1.5, 0], [200, 5, 0.2], (24, 3)).T
    saving = (0.05 - price / cops).clip(min=0)
    costs = [0.05 * load.sum() - saving @ load.clip(max=s) + 0.2 * s for s in [0, *load]]
    m = pump_and_boiler(load, cops, price, size=None, rent=0.2)
    assert solve(m, solver).objective == pytest.approx(min(costs))
    assert min(costs) < costs[0]
