import numpy as np
import pandas as pd
import pytest

from chplib.records import parameters
from chplib.studies.codesign import Case, Disruption, Settings
from chplib.studies.codesign.case import DESIGN


def test_the_design_parameters_are_those_of_table_1():
    counts = pd.Series(DESIGN).value_counts().to_dict()
    assert counts == {"chp": 7, "boiler": 6, "recovery": 3, "heat_store": 7, "battery": 7, "pv": 3}


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"chp_power": (6000, 4000)}, "chp_power.*inverted"),
        ({"boiler_efficiency": (0.7, 1.1)}, "boiler_efficiency.*less than or equal to 1"),
        ({"chp_efficiency": (0.3, 1)}, "together are above 1"),
        ({"design": {"chp_powr": 5000}}, "Did you mean 'chp_power'"),
        ({"design": {"chp_efficiency": 1.2}}, "outside its range of 0.27 to 0.41"),
        ({"disruptions": "papers"}, "Did you mean 'paper'"),
        ({"disruptions": [("boiller", [3], 0)]}, "Did you mean 'boiler'"),
        ({"disruptions": [("boiler", [24], 0)]}, "hour 24, but the hours run from 0 to 23"),
        ({"disruptions": [("boiler", [-1], 0)]}, "hours from 0"),
        ({"disruptions": [("boiler", "9-6", 0)]}, "runs backwards"),
        ({"disruptions": [("boiler", [3], 2)]}, "cannot raise boiler"),
        ({"disruptions": [{"target": "pv", "hours": 3}]}, "It lacks 'factor'"),
        ({"chp_power": 5000}, "too few items"),
        ({"disruptions": [{"target": "pv", "hour": 3, "factor": 0}]}, "Did you mean 'hours'"),
    ],
)
def test_bad_input_names_its_cause(fields, message):
    with pytest.raises(ValueError, match=message):
        parameters.split(fields, Case, Settings)


@pytest.mark.parametrize(
    "written",
    [
        [("heat", "2-4", 1.5)],
        [{"target": "heat", "hours": [2, 3, 4], "factor": 1.5}],
        [Disruption(target="heat", hours=range(2, 5), factor=1.5)],
        "[{target: heat, hours: 2-4, factor: 1.5}]",
    ],
)
def test_a_disruption_however_written_survives_storing(written):
    case = Case(disruptions=written)
    ratio = case.day_table().heat / Case(disruptions="none").day_table().heat
    assert list(ratio) == pytest.approx([1, 1, 1.5, 1.5, 1.5] + [1] * 19)
    assert Case(**parameters.as_json(case)) == case


def test_the_papers_disruptions_include_both_end_hours():
    day = Case().day_table()
    hit = {name: list(day.index[day[name] < 1]) for name in day.filter(like="factor")}
    assert {name: hours for name, hours in hit.items() if hours} == {
        "chp_factor": [14, 15, 16],
        "pv_factor": [6, 7, 8, 9],
        "heat_store_discharge_factor": [5, 6],
        "battery_factor": [12, 13, 14],
    }


def test_a_dated_series_gives_its_hardest_day_and_borrows_pv():
    stamps = pd.date_range("2024-01-01", periods=72, freq="h")
    year = pd.DataFrame({"electricity": np.repeat([1, 4, 1], 24), "heat": 2}, index=stamps)
    case, paper = Case(profiles=year, disruptions="none"), Case(disruptions="none").day_table()
    assert set(case.day_table().electricity) == {4}
    assert set(case.replace(day="mean").day_table().electricity) == {2}
    assert case.reduction().stand_ins == ["pv"]
    assert case.replace(scale_to_paper=True).day_table().heat.max() == paper.heat.max()
