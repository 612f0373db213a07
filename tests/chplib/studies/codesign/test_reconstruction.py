import numpy as np
import pandas as pd
import pytest

from chpbook.chapters.codesign import claims
from chplib.records.csv_files import write_csv
from chplib.studies.codesign import Case, Settings, solve

PAPER = Case(stand_in="reconstructed")


def dated_year():
    stamps = pd.date_range("2023-01-01", periods=8760, freq="h")
    loads = np.random.default_rng(0).uniform((500, 2000), (3000, 5000), (8760, 2))
    return pd.DataFrame(loads, stamps, ["electricity", "heat"])


@pytest.mark.parametrize("stand_in", ["blind", "reconstructed"])
@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"disruptions": [("heat", "2-4", 1.2)], "cyclic_stores": True},
        {"profiles": dated_year()},
        {"profiles": dated_year(), "day": "mean", "scale_to_paper": True},
    ],
)
def test_the_profile_table_passed_back_gives_the_same_day(stand_in, fields, tmp_path):
    case = Case(stand_in=stand_in, **fields)
    table = case.profile_table()
    assert table.index.equals(pd.RangeIndex(24)) and table.index.name is None
    write_csv(table, tmp_path / "day.csv")
    for profiles in (table, tmp_path / "day.csv"):
        again = case.replace(profiles=profiles, scale_to_paper=False)
        pd.testing.assert_frame_equal(again.day_table(), case.day_table())


def test_the_profile_table_passed_back_gives_the_same_cost():
    case = PAPER.replace(design=PAPER.mid_range())
    again = case.replace(profiles=case.profile_table(), stand_in="blind")
    assert solve(again).objective == pytest.approx(solve(case).objective)


def test_own_loads_borrow_from_the_stand_in_that_was_chosen():
    ours = PAPER.replace(profiles=dated_year(), scale_to_paper=True).profile_table()
    assert ours.max().tolist() == pytest.approx(PAPER.profile_table().max().tolist())
    assert ours.pv.max() != Case().profile_table().pv.max()


def test_table_3_serves_the_reconstructed_day_at_its_printed_cost(solver):
    calm = PAPER.replace(disruptions="none")
    result = claims.operate(claims.printed_design("undisrupted"), calm, Settings(solver=solver))
    assert result.unserved == pytest.approx(0, abs=0.1)
    assert result.objective == pytest.approx(26_636.2, rel=0.01)


@pytest.mark.parametrize("carrier", ["electricity", "heat"])
def test_the_reconstructed_loads_have_no_spike(carrier):
    load = PAPER.profile_table()[carrier]
    assert (load > 0.85 * load.max()).sum() >= 3
    assert load.diff().abs().max() < 0.25 * load.max()
