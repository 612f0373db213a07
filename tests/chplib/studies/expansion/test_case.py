import pandas as pd
import pytest

from chpbook.chapters.expansion import claims
from chplib.studies.expansion import Case, catalogue


def test_the_papers_case_has_its_size_and_peaks():
    loads = Case().loads()
    peaks = loads.groupby("year")[["electricity", "heat"]].max()
    assert len(loads) == 5 * 288
    assert list(peaks.loc[1]) == pytest.approx([1213.2, 956.8])
    assert list(peaks.loc[5] / peaks.loc[1]) == pytest.approx([1.025**4] * 2)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"yeras": 3}, "'yeras'. Did you mean 'years'"),
        ({"chp_model": "regoin"}, "Did you mean 'region'"),
        ({"hob_efficiency": 1.2}, "hob_efficiency = 1.2 is not valid"),
        ({"dg1_min_output": 0.95}, "dg1_min_output = 0.95 is above dg1_max_output"),
        ({"dg2_sizes": [80, 80]}, "lists a size twice"),
        ({"chp_heat_efficiency": [[0.2, 0.4]] * 2}, "2 rows for 3 chp_sizes"),
        ({"chp_region": [[1.15, 0], [1, 0.92], [0.9, 0.1], [0.3, 0]]}, "not convex"),
        ({"chp_region": [[1, 0], [1.1, 0.92], [0.4, 0.2], [0.3, 0]]}, "needs power to rise"),
        ({"dg1_sizes": list(range(1, 400))}, "the limit is 100,000"),
        ({"profiles": pd.DataFrame({"electricity": [1] * 25, "heat": 1})}, "whole days"),
        ({"profiles": pd.DataFrame({"electricity": [1] * 24})}, "no 'heat' column"),
    ],
)
def test_bad_fields_are_named(fields, message):
    with pytest.raises(ValueError, match=message):
        Case(**fields)
    with pytest.raises(ValueError, match=message):
        Case().model_copy(update=fields)


@pytest.mark.parametrize("text", ["[90, 70.5]", "090,70.5", "(90, 70.5)"])
def test_a_list_may_arrive_as_text(text):
    assert Case(dg2_sizes=text).dg2_sizes == (90, 70.5)


def test_the_printed_efficiencies_follow_the_size_and_not_its_position():
    case = Case(chp_sizes=[780, 1200])
    assert [catalogue.chp(case, mw).power.efficiencies[-1] for mw in (780, 1200)] == [0.34, 0.38]


def test_cases_with_tables_can_be_compared():
    table = pd.DataFrame({"electricity": [5.0] * 24, "heat": 2.0})
    assert Case(profiles=table) == Case(profiles=table) != Case(profiles=2 * table)
    assert len({Case(), Case(), Case(profiles=table)}) == 2


def test_a_case_cannot_be_changed_even_through_its_table():
    table = pd.DataFrame({"electricity": [5.0] * 24, "heat": 2.0})
    case = Case(profiles=table)
    table.loc[0, "heat"] = 99
    assert case.loads().heat[0] == 2
    with pytest.raises(ValueError, match="frozen"):
        case.years = 2


def test_whole_year_weights_add_up_to_a_year():
    two_days = pd.DataFrame({"electricity": [5.0] * 48, "heat": 2.0})
    for profiles in (None, two_days):
        assert Case(years=1, whole_year_fuel=True, profiles=profiles).loads().weight.sum() == 8760


def test_only_real_changes_suspend_the_comparison():
    assert claims.changes_from_paper(Case(years=5, days="mean", scale_to_paper=True)) == []
    assert claims.changes_from_paper(Case(years=3, dg2_sizes=80)) == ["years", "dg2_sizes"]
