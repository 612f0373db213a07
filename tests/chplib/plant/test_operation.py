import math
import runpy
from itertools import groupby, product

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

from chplib import example, solvers
from chplib.errors import InputError
from chplib.plant.operation import add_minimum_times
from chplib.records.resources import data_folder

RULES = list(product([1, 2, 3, 7], [1, 2, 4], [False, True], [1, 2, math.inf]))


def unit(count, *rules, first=0):
    m = pyo.ConcreteModel()
    m.hours = pyo.Set(initialize=range(first, first + count))
    m.on = pyo.Var(m.hours, within=pyo.Binary)
    add_minimum_times(m, m.hours, *rules)
    return m


def allowed(schedule, up, down, was_on, for_hours):
    whole = [int(was_on)] * min(for_hours, 10) + list(schedule)
    spells = [(on, len(list(hours))) for on, hours in groupby(whole)]
    return all(length >= (up if on else down) for on, length in spells[:-1])


def test_the_rows_admit_just_the_schedules_whose_spells_are_long_enough():
    for rules in RULES:
        m = unit(5, *rules, first=24)
        rows = list(m.component_data_objects(pyo.Constraint))
        for schedule in product([0, 1], repeat=5):
            changes = np.diff(schedule, prepend=int(rules[2])).tolist()
            for t, on, change in zip(m.hours, schedule, changes, strict=True):
                m.on[t], m.started[t], m.stopped[t] = on, max(change, 0), max(-change, 0)
            holds = all(row.slack() >= 0 for row in rows)
            assert holds == allowed(schedule, *rules), (rules, schedule)


@pytest.mark.parametrize("seed", range(8))
def test_the_optimum_and_its_relaxation_equal_brute_force(seed, solver):
    random = np.random.default_rng(seed)
    rules, margins = RULES[random.integers(len(RULES))], random.normal(0, 5, 8).tolist()
    best = max(
        np.dot(margins, schedule) - 2 * (np.diff(schedule, prepend=int(rules[2])) > 0).sum()
        for schedule in product([0, 1], repeat=8)
        if allowed(schedule, *rules)
    )
    m = unit(8, *rules)
    gain = sum(margins[t] * m.on[t] - 2 * m.started[t] for t in m.hours)
    m.gain = pyo.Objective(expr=gain, sense=pyo.maximize)
    assert solvers.solve(m, solver).objective == pytest.approx(best, abs=1e-5)
    m.on.domain = pyo.UnitInterval
    assert solvers.solve(m, solver).objective == pytest.approx(best, abs=1e-5)


@pytest.mark.parametrize(
    ("rules", "name"),
    [((0, 1), "up"), ((2.5, 1), "up"), ((1, math.nan), "down"), ((2, 2, True, 0), "for_hours")],
)
def test_an_impossible_time_is_refused_by_name(rules, name):
    with pytest.raises(InputError, match=f"`{name}` must be"):
        unit(4, *rules)


def test_the_script_regenerates_the_prices(root, tmp_path, monkeypatch):
    monkeypatch.setattr("sys.argv", ["market.py", "--out", str(tmp_path / "p.csv")])
    runpy.run_path(str(root / "data/make/market.py"), run_name="__main__")
    stored = pd.read_csv(data_folder("example") / "prices.csv")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "p.csv"), stored, atol=0.11)


def test_the_prices_resemble_a_real_year_and_do_not_copy_it(shared):
    real = pd.read_csv(shared / "data/clean/price_germany_2019.csv").price.to_numpy()
    assert example.prices().index.equals(example.year().index)
    ours = 1000 * example.prices().price.to_numpy()
    assert (ours.mean(), ours.std()) == pytest.approx((real.mean(), real.std()), rel=0.05)
    assert (ours < 0).mean() == pytest.approx((real < 0).mean(), abs=0.005)
    assert np.corrcoef(ours, real)[0, 1] < 0.5  # they share only the calendar
