import numpy as np
import pandas as pd
import pytest

from chplib.errors import InputError
from chplib.profiles import read_series
from chplib.profiles.days import monthly_days
from chplib.profiles.sources import read_hourly


@pytest.mark.parametrize("seed", range(24))
def test_the_same_load_reads_alike_however_it_is_saved(seed, file):
    rng = np.random.default_rng(seed)
    minutes = rng.choice([15, 30, 60])
    stamps = pd.date_range("2024-01-13", periods=96, freq=f"{minutes}min")
    kilowatts = rng.uniform(0, 500, 96)
    unit, factor = [("kW", 1), ("MW", 1e-3), ("Wh", 1e3 * minutes / 60)][rng.integers(3)]
    table = pd.DataFrame({"Time": stamps, f"Heat [{unit}]": kilowatts * factor})
    text = table.to_csv(
        index=False,
        sep=",;\t"[seed % 3],
        date_format=str(rng.choice(["%Y-%m-%dT%H:%M", "%d.%m.%Y %H:%M", "%m/%d/%Y %H:%M:%S"])),
    )
    title = rng.choice(["", "Zähler\n\n"])
    path = file(title + text + "\n", rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    series = read_series(path)
    assert list(series.index) == list(stamps)
    assert series.to_numpy() == pytest.approx(kilowatts)
    energy = read_hourly(path, ["heat"], "MW").table.heat.sum()
    assert energy == pytest.approx(kilowatts.sum() * minutes / 60 / 1e3)


def test_units_survive_the_way_from_a_series_to_a_table(file):
    path = file("time,heat [MWh_th],x [m3]\n2024-01-01 00:00,1,1\n2024-01-01 00:30,2,1\n")
    series = read_series(path, "heat")
    assert list(series) == [2000, 4000]
    assert list(read_hourly(series.to_frame(), ["heat"], "MW").table.heat) == [3]
    with pytest.raises(InputError, match="'m3' is not known"):
        read_series(path, "x")


@pytest.mark.parametrize("convert", [lambda i: i, lambda i: i.astype(str), lambda i: i.to_period()])
def test_stamps_in_an_index_are_found_in_any_form(convert):
    stamps = pd.date_range("2024-01-01", periods=8, freq="15min")
    table = pd.DataFrame({"heat": range(8)}, index=convert(stamps))
    assert list(read_hourly(table, ["heat"], "kW").table.heat) == [1.5, 5.5]


def test_a_zoned_table_and_its_file_give_the_same_days(file):
    stamps = pd.date_range("2024-01-01", periods=8784, freq="h", tz="Europe/Berlin")
    table = pd.DataFrame({"heat": stamps.hour}, index=stamps)
    direct, saved = (read_hourly(x, ["heat"], "kW").table for x in (table, file(table.to_csv())))
    pd.testing.assert_frame_equal(monthly_days(direct, "mean"), monthly_days(saved, "mean"))


def test_a_price_stands_as_it_is(file):
    path = file("time,price [EUR/MWh]\n2024-01-01 00:00,-5\n2024-01-01 00:15,7\n")
    assert list(read_series(path, "price")) == [-5, 7]


def test_keywords_settle_what_the_file_leaves_open(file):
    path = file("time,x\n01/02/2024 00:00,1\n01/02/2024 00:30,2\n")
    with pytest.raises(InputError, match="day or month first"):
        read_series(path)
    series = read_series(path, unit="kWh", dayfirst=True)
    assert (series.index[0].month, list(series)) == (2, [2, 4])


def test_a_clock_change_reads_alike_with_a_zone_with_offsets_and_with_neither(file):
    local = file("time,x\n" + "".join(f"2024-10-27 0{hour}:00,1\n" for hour in (0, 1, 2, 2, 3)))
    expected = list(read_series(local, timezone="Europe/Berlin").index)
    assert list(read_series(local).index) == expected
    offsets = file("time,x\n" + "".join(f"{stamp.isoformat()},1\n" for stamp in expected))
    assert list(read_series(offsets).index) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("time,heat\n", "no rows"),
        ("heat\n1\nn/a\n", "line 3: 'n/a' in column 'heat' is not a number"),
        ("heat,x\n1,1\n,1\n", "line 3: '' in column 'heat'"),
        ("heat\n1\n-2\n", r"line 3: heat is negative \(-2\)"),
        ("haet\n1\n", "no 'heat' column. The nearest is 'haet'"),
        ("heat,heat\n1,2\n", "more than one"),
        ("x,heat\n1,2,5\n", "line 2: 3 cells under a header of 2"),
        ("heat (MBtu)\n1\n", "the unit 'MBtu' is not known"),
        ("time,heat\n2024-01-01 00:00,1\nnoon,1\n", "line 3: 'noon' is not a time stamp"),
        ("start,heat\n01 Foo 2024 00:00,1\n", "line 2: .* is not a time stamp"),
        ("time,heat\n2024-01-01,1\n2024-01-02,1\n", "must be an hour"),
    ],
)
def test_bad_files_name_the_place_and_the_cause(file, text, message):
    with pytest.raises(InputError, match=message):
        read_hourly(file(text), ["heat"], "MW")


def test_monthly_days_keep_the_peaks_or_the_energy():
    stamps = pd.date_range("2024-01-01", "2024-12-31 23:00", freq="h")
    year = pd.DataFrame(np.random.default_rng(0).random((len(stamps), 2)), index=stamps)
    by_month = year.groupby(stamps.month)
    for kind, expected in {"peak": by_month.max(), "mean": by_month.mean()}.items():
        reduced = monthly_days(year, kind).groupby(np.arange(288) // 24)
        actual = reduced.max() if kind == "peak" else reduced.mean()
        assert actual.to_numpy() == pytest.approx(expected.to_numpy())
    with pytest.raises(InputError, match=r"months \[12\]"):
        monthly_days(year[:"2024-11"], "mean")


def test_an_undated_table_keeps_all_its_rows_and_its_header(file):
    path = file("season,heat,2024\nwinter,40,1\nmean,20,1\nsummer,5,1\n")
    assert read_hourly(path, ["heat"], "kW").table.heat.tolist() == [40, 20, 5]


def test_an_index_marks_starts_and_beats_a_column_of_stamps():
    stamps = pd.date_range("2024-01-01 01:00", periods=24, freq="h")
    table = pd.DataFrame({"heat": 1.0, "utc": stamps - pd.Timedelta("5h")}, index=stamps)
    assert list(read_hourly(table, ["heat"], "kW").table.index) == list(stamps)
