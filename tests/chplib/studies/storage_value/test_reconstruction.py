from functools import partial

import numpy as np
import pandas as pd
import pytest

from chpbook.chapters.storage_value import claims, ordinary_year, valuation
from chplib import example
from chplib.errors import InfeasibleError
from chplib.studies.storage_value import Case, solve
from chplib.studies.storage_value.search.reserve import room_for_renewables

RECONSTRUCTED = Case(stand_in="reconstructed")


def dated_year():
    hours = pd.date_range("2019-01-01", periods=8760, freq="h", name="time")
    wave = 1 + 0.2 * np.sin(np.arange(8760) * np.pi / 12) + 0.1 * np.cos(np.arange(8760) / 1400)
    return pd.DataFrame({"electricity": 90 * wave, "heat": 30 * wave, "cooling": 20 * wave}, hours)


@pytest.mark.parametrize("stand_in", ["blind", "reconstructed"])
@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"renewable_scale": 0.8, "price_spread": 1.2},
        {"renewables": False},
        {"profiles": dated_year(), "day": "peak", "scale_to_paper": True, "renewable_scale": 0.5},
    ],
)
def test_the_profile_table_gives_the_same_answer(stand_in, fields, tmp_path):
    case = Case(stand_in=stand_in, battery=False, **fields)
    table, cost = case.profile_table(), solve(case).objective
    assert isinstance(table.index, pd.RangeIndex)
    assert table.index.name is None
    table.to_csv(tmp_path / "day.csv", index=False)
    for profiles in (table, tmp_path / "day.csv"):
        again = case.replace(profiles=profiles, scale_to_paper=False)
        pd.testing.assert_frame_equal(again.day_table(), case.day_table())
        assert solve(again).objective == pytest.approx(cost)


def test_borrowed_columns_and_peaks_follow_the_stand_in():
    day = RECONSTRUCTED.replace(profiles=dated_year(), scale_to_paper=True).profile_table()
    stand_in = RECONSTRUCTED.profile_table()
    assert list(day.price) == list(stand_in.price) != list(Case().profile_table().price)
    assert day.heat.max() == pytest.approx(stand_in.heat.max())


@pytest.mark.parametrize("fields", [{}, {"grid_adjustment": 20, "wind_budget": 0.7}])
def test_the_room_for_renewables_is_where_the_schedule_is_lost(fields):
    case = RECONSTRUCTED.replace(battery=False, **fields)
    room = room_for_renewables(case)
    assert room > 1 + max(valuation.CHANGES)
    assert solve(case.replace(renewable_scale=0.999 * room)).proven
    with pytest.raises(InfeasibleError):
        solve(case.replace(renewable_scale=1.001 * room))


def test_a_certain_day_has_room_without_end():
    assert room_for_renewables(Case(wind_budget=0, pv_budget=0)) == np.inf


def test_the_printed_results_imply_the_arbitrage_and_the_reserve():
    implied = claims.implied()
    assert implied["arbitrage"] == pytest.approx(64.45, abs=0.01)
    assert implied["reserve"] == pytest.approx(187.61 - 2 * 64.45, abs=0.02)


@pytest.mark.parametrize("twice", [True, False])
def test_without_renewables_nothing_of_the_value_is_reserve(twice):
    case = RECONSTRUCTED.replace(
        renewables=False, count_arbitrage_twice=twice, battery_wear_price=0.01
    )
    worth = valuation.Valuation.of(case, partial(solve, gap=0))
    assert worth.daily > 10
    assert worth.reserve == pytest.approx(0, abs=1e-3)


def test_the_typical_days_have_the_years_price_and_swing():
    year, days = example.prices().price.to_numpy().reshape(-1, 24), ordinary_year.typical_prices()
    assert days.mean() == pytest.approx(year.mean(), rel=0.1)
    assert np.ptp(days, axis=1).mean() == pytest.approx(np.ptp(year, axis=1).mean(), rel=0.1)
