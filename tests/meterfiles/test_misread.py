"""Small files of the kinds that real exports come in, each with its known figures."""

import json

import pandas as pd
import pytest

from chplib.profiles import read_series
from chplib.studies import codesign

READ = [
    "autumn_hour_sorted.xlsx",
    "cp932_short_header.csv",
    "dashes_under_header.csv",
    "day_by_interval.csv",
    "fullwidth_brackets.csv",
    "heat_in_gj.csv",
    "mixed_zones_local.csv",
    "mixed_zones_utc.csv",
    "register_dips.csv",
    "register_starts_with_zero.csv",
    "register_without_unit.csv",
    "stamps_as_numbers.csv",
    "unit_after_digit.csv",
    "unit_bare_gj.csv",
    "unit_in_thousands.csv",
    "unit_joined.csv",
    "unlabelled_totals.xlsx",
]
# What the refusal says, and the options with which the file is then read.
ASKED = {
    "counter_restarts_daily.csv": ("running total", {"cumulative": True}),
    "stamps_without_year.csv": ("year", None),
    "two_registers_alternate.csv": ("'Register'.*Filter", {"where": {"Register": "Import"}}),
    "two_tariff_columns.csv": ("Day rate.*Night rate.*sum", {"column": [2, 3]}),
}


@pytest.fixture
def folder(shared):
    return shared / "data/misread"


@pytest.fixture
def known(folder):
    return json.loads((folder / "expected.json").read_text(encoding="utf-8"))


def through_a_case(path, **options):
    profiles = {"electricity": {"file": path, **options}, "heat": "stand-in"}
    case = codesign.Case(profiles=profiles, disruptions="none")
    return case.reduction().hourly.readings["electricity"].kilowatts()


def check(series, entry):
    step = pd.Timedelta(minutes=entry["step_minutes"])
    assert len(series) == entry["steps"]
    assert set(series.index.diff()[1:]) == {step}
    assert series.sum() * entry["step_minutes"] / 60 == pytest.approx(entry["total_kwh"], abs=1e-3)
    if "note" not in entry:
        assert series.max() == pytest.approx(entry["peak_kw"], abs=1e-3)


def test_every_data_file_is_tried(known):
    assert {*READ, *ASKED} == {name for name in known if not name.endswith(".yaml")}


@pytest.mark.parametrize("read", [read_series, through_a_case])
@pytest.mark.parametrize("name", READ)
def test_a_file_gives_its_figures(folder, known, name, read):
    series = read(folder / name, **known[name]["options"])
    check(series, known[name])
    if read is read_series and "series_name" in known[name]:
        assert series.name == known[name]["series_name"]


@pytest.mark.parametrize("read", [read_series, through_a_case])
@pytest.mark.parametrize("name", ASKED)
def test_a_refusal_has_a_way_out(folder, known, name, read):
    message, way_out = ASKED[name]
    with pytest.raises(ValueError, match=message):
        read(folder / name, **known[name]["options"])
    if way_out:
        check(read(folder / name, **known[name]["options"], **way_out), known[name])


@pytest.mark.parametrize("read", [read_series, through_a_case])
@pytest.mark.parametrize("name", [name for name in READ if name.startswith("register")])
def test_a_register_is_asked_about(folder, name, read):
    with pytest.raises(ValueError, match="running total"):
        read(folder / name)


def test_a_dip_is_named_by_its_line(folder):
    with pytest.raises(ValueError, match="line 152: the reading falls"):
        read_series(folder / "register_dips.csv", cumulative=True)


def test_a_local_file_beside_one_in_utc_needs_its_zone(folder):
    files = {
        "electricity": folder / "mixed_zones_utc.csv",
        "heat": folder / "mixed_zones_local.csv",
    }
    with pytest.raises(ValueError, match="timezone"):
        codesign.Case(profiles=files, day="mean", disruptions="none").day_table()
    zoned = files | {"timezone": "Europe/Berlin"}
    day = codesign.Case(profiles=zoned, day="mean", disruptions="none").day_table()
    assert day.electricity.argmax() == day.heat.argmax() == 18


def test_stamps_with_no_year_do_not_count_as_hours(folder):
    with pytest.raises(ValueError, match="year"):
        codesign.Case(profiles=folder / "stamps_without_year.csv", disruptions="none").day_table()
