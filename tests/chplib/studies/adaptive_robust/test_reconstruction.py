"""The reconstructed inputs, the table that a case solves, and each carrier's own uncertainty."""

import numpy as np
import pandas as pd
import pytest

from chpbook.chapters.adaptive_robust import checks, claims
from chpbook.chapters.adaptive_robust.comparison import BUDGETS
from chpbook.scoring.scorecard import read_published, rescore
from chplib.errors import InputError
from chplib.studies.adaptive_robust import Case, sampling, shortage, solve

PAPER = Case(stand_in="reconstructed")
FEW = {"years": 1, "budget": 0, "chp_sizes": [50], "boiler_sizes": [90], "tank_sizes": [10]}


def dated_year():
    year = Case().hourly_loads()
    return 0.7 * year.set_axis(year.index + pd.DateOffset(years=2))


@pytest.mark.parametrize(
    "fields",
    [
        lambda: {},
        lambda: {"stand_in": "reconstructed"},
        lambda: {"stand_in": "reconstructed", "representative_days": 3, "years": 2},
        lambda: {"profiles": dated_year()},
        lambda: {"stand_in": "reconstructed", "profiles": dated_year(), "scale_to_paper": True},
    ],
)
def test_the_profile_table_gives_the_same_days_and_answer(fields, tmp_path):
    case = Case(**FEW | fields())
    table = case.profile_table()
    assert isinstance(table.index, pd.RangeIndex)
    table.to_csv(tmp_path / "table.csv", index=False)
    for profiles in (table, tmp_path / "table.csv"):
        again = case.replace(profiles=profiles, scale_to_paper=False)
        pd.testing.assert_frame_equal(again.day_table(), case.day_table())
    assert solve(again).objective == pytest.approx(solve(case).objective)


def test_scaling_and_borrowed_columns_follow_the_stand_in(tmp_path):
    dated_year().to_csv(own := tmp_path / "year.csv")
    case = PAPER.replace(profiles={"file": own, "heat": "stand-in"}, scale_to_paper=True)
    assert case.hourly_loads().heat.tolist() == PAPER.hourly_loads().heat.tolist()
    assert case.day_table().electricity.max() == pytest.approx(PAPER.day_table().electricity.max())


def test_each_carrier_has_its_own_deviation():
    case = PAPER.replace(**FEW | {"budget": 48}, deviation=0.05, heat_deviation_ratio=2)
    worst = solve(case).dispatch.loc[1, 4, 0][["electricity", "heat"]].to_numpy().T
    assert (worst / case.days()[-1].loads).max(axis=1) == pytest.approx([1.05, 1.1])


def test_each_carrier_has_its_own_spread():
    day, loads, _ = next(sampling.unseen_days(Case(spread=0.1, heat_spread_ratio=0.5)))
    assert (loads / day.loads).max(axis=(0, 2)) == pytest.approx([1.3, 1.15])
    with pytest.raises((InputError, ValueError), match="negative"):
        Case(spread=0.2, heat_spread_ratio=2)


@pytest.mark.parametrize(("row", "budget", "serves"), [(0, 0, True), (0, 1, False), (12, 48, True)])
def test_the_papers_first_two_plants_against_the_set(row, budget, serves):
    plant, _ = checks.printed_plant(PAPER, row)
    breaking = [shortage.breaking_loads(plant, d, PAPER.deviations, budget) for d in PAPER.days()]
    assert all(loads is None for loads in breaking) == serves


def test_the_winter_day_follows_the_papers_text_and_has_one_smooth_peak():
    electricity, heat = PAPER.days()[3].loads
    assert heat[:17].min() > heat[17:].max()
    assert electricity[:17].mean() < electricity[17:].min()
    before, after = np.roll(heat, 1), np.roll(heat, -1)
    assert np.flatnonzero((heat > before) & (heat > after)).tolist() == [6]
    assert np.abs(heat - before).max() < 0.1 * heat.max()


def test_one_constant_passes_the_rows_of_table_3_and_none_of_its_changes():
    rows = {f"tested_{budget}": 372_000.0 for budget in BUDGETS}
    assert all(claim.matches for claim in rescore(Case.study, rows))
    assert [claim.matches for claim in rescore(Case.study, claims.steps(rows))] == [False] * 4


def test_the_extra_capacity_cannot_cost_table_3s_jump():
    printed = {name: entry.value for name, entry in read_published(Case.study).items()}
    first, second = np.diff([checks.printed_sizes(budget) for budget in (0, 12, 24)], axis=0)
    # Each investment is rounded to a dollar.
    dearest_first = printed["investment_robust"] - printed["investment_deterministic"] + 1
    assert (second / first).max() * dearest_first < 5386 < 0.95 * printed["tested_step_24"]


def test_a_larger_chp_unit_never_pays_at_the_price_that_table_4_implies():
    cheapest, dearest = checks.implied_chp_prices()
    assert cheapest == pytest.approx((212375 * 70 - 228530 * 60) / (44 * 70 - 47 * 60))
    assert cheapest < PAPER.engine_cost < dearest
    assert checks.most_a_kw_earns(PAPER, checks.printed_plant(PAPER, 12)[0]) < cheapest


def test_bcd_passes_a_chp_unit_that_the_set_breaks(solver):
    day = checks.with_rising_evening(PAPER.days()[-1], 72, 78.5)
    plant = checks.printed_plant(PAPER, 12)[0].replace(boiler_kw=120)
    shares = np.array([[0.085], [0.2]])
    sizes = [checks.chp_that_bcd_passes(plant, day, shares, b, solver) for b in (0, 12, 48)]
    assert sizes == [44, 47, 51]
    assert shortage.breaking_loads(plant.replace(chp_kw=47), day, shares, 12) is not None
