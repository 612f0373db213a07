from types import SimpleNamespace

import pandas as pd
import pytest

from chpbook.chapters.expansion import checks, claims
from chplib.errors import InfeasibleError
from chplib.studies.expansion import Case, Settings, solve

PAPER = Case(stand_in="reconstructed")
CHANGED = {"years": 2, "days": "mean", "demand_growth": 0.04, "whole_year_fuel": True}


def through_a_file(case, folder):
    case.profile_table().to_csv(folder / "table.csv", index=False)
    return case.replace(profiles=folder / "table.csv", scale_to_paper=False)


@pytest.mark.parametrize("stand_in", ["blind", "reconstructed"])
@pytest.mark.parametrize("fields", [{}, {**CHANGED, "heat_peak": 700}])
@pytest.mark.parametrize("source", ["stand-in", "own", "own, scaled"])
def test_the_profile_table_gives_the_same_loads(stand_in, fields, source, shared, tmp_path):
    if source != "stand-in":
        year = shared / "data/clean/district_2019.csv"
        fields = {**fields, "profiles": year, "scale_to_paper": source == "own, scaled"}
    case = Case(stand_in=stand_in, **fields)
    table = case.profile_table()
    assert list(table) == ["electricity", "heat"]
    pd.testing.assert_index_equal(table.index, pd.RangeIndex(288), exact=True)
    for again in (
        case.replace(profiles=table, scale_to_paper=False),
        through_a_file(case, tmp_path),
    ):
        pd.testing.assert_frame_equal(again.loads(), case.loads(), rtol=1e-12)


def test_the_profile_table_gives_the_same_plan(tmp_path):
    case = PAPER.replace(**CHANGED, chp_sizes=[1200], dg1_sizes=[], hob_sizes=[], tes_sizes=[])
    first, again = solve(case), solve(through_a_file(case, tmp_path))
    assert again.objective == pytest.approx(first.objective)
    assert again.built.equals(first.built)


def test_a_borrowed_column_comes_from_the_chosen_stand_in(shared):
    profiles = {"file": shared / "data/clean/district_2019.csv", "heat": "stand-in"}
    heat = PAPER.replace(profiles=profiles).profile_table().heat
    assert heat.tolist() == pytest.approx(PAPER.profile_table().heat.tolist())
    assert heat.tolist() != pytest.approx(Case().profile_table().heat.tolist())


def test_the_reconstruction_is_a_plausible_year_with_the_printed_peaks():
    year = pd.read_csv(PAPER.stand_in_file(), index_col=0, parse_dates=True)
    assert len(year) == 8760
    assert year.max().tolist() == [1213.2, 956.8]
    assert 0.6 < year.electricity.mean() / 1213.2 < 0.8
    assert 0.2 < year.heat.mean() / 956.8 < 0.45
    assert (year.diff().abs().max() < 0.35 * year.max()).all()
    monthly = year.heat.groupby(year.index.month).mean()
    assert monthly[[1, 2]].min() > monthly.loc[6:10].max()
    assert claims.changes_from_paper(PAPER) == []


def test_the_purchases_add_up_to_the_printed_fixed_costs():
    table = checks.purchase_table()
    assert table["Their cost (M$)"].tolist() == table.Printed.tolist()


def test_the_hardest_day_needs_the_papers_purchases_and_no_more():
    peak = checks.equivalent_load(PAPER).max()
    stores = {"CHP": 1200, "EES": 24, "TES": 30}
    assert peak[2] < checks.reach(PAPER, {"CHP": 1200}) == pytest.approx(1380)
    assert checks.reach(PAPER, stores | {"TES": 20}) < peak[3] < checks.reach(PAPER, stores)
    assert peak[5] < checks.reach(PAPER, stores | {"DG2": 80})


def test_each_wrong_model_changes_the_case():
    for changes in checks.readings(PAPER).values():
        assert set(PAPER.replace(**changes).changes()) == set(changes)


def test_a_wrong_model_without_a_plan_has_no_results(monkeypatch):
    def no_plan(case, **settings):
        raise InfeasibleError("No plan.")

    monkeypatch.setattr(checks, "solve", no_plan)
    runs = {key: SimpleNamespace(case=case) for key, case in claims.four_cases(PAPER).items()}
    results = checks.peak_day_results(runs, {"heat_peak": 5000}, Settings())
    assert set(results.values()) == {None}
    assert {"peak_saving", "tes_replaces_boiler"} < set(results)
