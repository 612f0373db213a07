"""Ways of writing the time and of laying out a table: each is read right, or asked about."""

import datetime as dt
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

from chplib.errors import InputError
from chplib.profiles import read_series
from chplib.profiles.sources import read_hourly

STEP = pd.Timedelta("15min")
STARTS = pd.date_range("2024-03-13", periods=192, freq=STEP)
KW = np.random.default_rng(0).uniform(10, 90, 400).round(1)
CHANGES = ["2024-03-30", "2024-10-26"]


def table(header, cells, separator=","):
    rows = (f"{cell}{separator}{kw}" for cell, kw in zip(cells, KW, strict=False))
    return "\n".join([f"{header}{separator}heat (kW)", *rows]) + "\n"


def three_days(first, zone="Europe/Berlin"):
    last = pd.Timestamp(first) + pd.Timedelta(days=3)
    return pd.date_range(first, last, freq=STEP, tz=zone, inclusive="left")


def assert_read(series, starts):
    np.testing.assert_allclose(series, KW[: len(starts)])
    assert list(series.index) == list(starts)


def serial(time):
    return (time - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)


def quarter(time):
    return time.hour * 4 + time.minute // 15


@pytest.mark.parametrize(
    ("header", "write"),
    [
        ("timestamp", serial),
        ("", lambda t: f"{serial(t):.4f}"),
        ("Zeit", lambda t: f"{serial(t):.6f}".replace(".", ",")),
        ("MESS_DATUM", lambda t: f"{t:%Y%m%d%H%M}"),
        ("time", lambda t: f"{t:%Y%m%dT%H%M%S}"),
        ("End time", lambda t: f"{t + STEP:%Y%m%d %H%M}"),
        ("Year;Month;Day;Hour;Minute", lambda t: f"{t:%Y;%m;%d;%H;%M}"),
        ("Tag;Monat;Jahr;Uhrzeit", lambda t: f"{t:%d;%m;%Y;%H:%M}"),
        ("年;月;日;時;分", lambda t: f"{t:%Y;%m;%d};{t.hour + 1};{t.minute + 15}"),
        ("Date;Hour;Minute", lambda t: f"{t:%d.%m.%Y;%H;%M}"),
        ("Date;Settlement Period", lambda t: f"{t:%F};{quarter(t) + 1}"),
        ("Date;Nr", lambda t: f"{t:%F};{quarter(t)}"),
        ("Date;Hour;Interval", lambda t: f"{t:%F};{t.hour + 1};{t.minute // 15 + 1}"),
        ("date;time", lambda t: f"{t:%Y%m%d;%H%M}"),
        ("date;time", lambda t: f"{serial(t) // 1};{serial(t) % 1:.6f}"),
        ("date;hour", lambda t: f"{t:%F};{quarter(t) / 4}"),
        ("date;minute", lambda t: f"{t:%F};{quarter(t) * 15}"),
        ("日時", lambda t: f"{t.year}年{t.month}月{t.day}日 {t.hour}時{t.minute}分"),
    ],
)
def test_stamps_as_numbers_or_in_parts(file, header, write):
    assert_read(read_series(file(table(header, map(write, STARTS), ";"))), STARTS)


@pytest.mark.parametrize(("header", "ticks"), [("time", 1), ("created", 1000)])
def test_unix_times_are_in_utc(file, header, ticks):
    text = table(header, (int(t.timestamp()) * ticks for t in STARTS)) + "Total,1\n"
    assert_read(read_series(file(text)), STARTS.tz_localize("UTC"))


def test_a_serial_that_is_too_coarse_is_refused(file):
    with pytest.raises(InputError, match="four decimals"):
        read_series(file(table("time", (f"{serial(t):.2f}" for t in STARTS))), gaps="zero")


@pytest.mark.parametrize(
    ("header", "write", "cause"),
    [
        ("Date/Time", lambda t: f" {t:%m/%d  %H:%M:%S}", "no year"),
        ("when", lambda t: f"{t:%d %b %H:%M}", "no year"),
        ("x", lambda t: f"{t:%H:%M}", "no date"),
        ("Uhrzeit", lambda t: f"{t:%H.%M}", "no date"),
        ("slot", lambda t: f"{t:%H:%M}-{t + STEP:%H:%M}", "no date"),
        ("Interval", lambda t: quarter(t) + 1, "no date"),
        ("n", quarter, "no date"),
        ("Period", lambda t: f"Q{quarter(t)}", "no date"),
        ("time", lambda t: quarter(t) * 15, "no date"),
        ("Time [s]", lambda t: quarter(t) * 900, "no date"),
        ("hour", lambda t: quarter(t) / 4, "no date"),
        ("hour", lambda t: t.hour, "no date"),
        ("month,day,hour,minute", lambda t: f"{t:%m,%d,%H,%M}", "no date"),
        ("Datum", lambda t: f"{t:%d.%m.}", "'Datum'"),
        ("日時", lambda t: f"朝{quarter(t)}", "not a time stamp"),
    ],
)
def test_quarter_hours_with_no_date_never_count_as_hours(file, header, write, cause):
    with pytest.raises(InputError, match=cause):
        read_hourly(file(table(header, map(write, STARTS))), ["heat"], "kW")


@pytest.mark.parametrize(
    ("header", "write"),
    [
        ("hour", lambda i: i % 24),
        ("Hour", lambda i: i + 1),
        ("", lambda i: i),
        ("time", lambda i: f"{i % 24}:00"),
        ("period", lambda i: i % 24 + 1),
        ("period,hour", lambda i: f"{i},{i % 24}"),
        ("period,hours", lambda i: f"{i},{100 + i % 7}"),
        ("day,season", lambda i: f"{i // 24},warm"),
    ],
)
def test_undated_hours_stay_as_they_are(file, header, write):
    read = read_hourly(file(table(header, map(write, range(48)))), ["heat"], "kW").table
    assert read["heat"].tolist() == KW[:48].tolist()


def day_rows(starts, labels, total=False, padded=False):
    rows = [["Meter", "Day", *labels, *["Total"] * total]]
    for day, values in pd.Series(KW[: len(starts)], starts).groupby(starts.date):
        blanks = [""] * (len(labels) - len(values)) * padded
        rows.append([4711, day, *values, *blanks, *[values.sum()] * total])
    return rows


def as_text(rows):
    return "\n".join(",".join(map(str, row)) for row in rows)


@pytest.mark.parametrize(
    "label",
    [
        lambda t: f"{t:%H:%M}",
        lambda t: f"{t + STEP:%H:%M}",
        lambda t: f"{t:%H:%M} - {t + STEP:%H:%M}",
        lambda t: f"{t + STEP:%I:%M %p}",
        lambda t: f"{t:%H%M}",
        lambda t: quarter(t) + 1,
        lambda t: f"Q{quarter(t) + 1:02}",
    ],
)
def test_a_row_for_each_day(file, label):
    header, *days = day_rows(STARTS, [label(t) for t in STARTS[:96]], total=True)
    assert_read(read_series(file(as_text([["Export"], header, *days])), unit="kWh") / 4, STARTS)
    assert_read(read_series(file(as_text([header, *days[::-1]])), unit="kW"), STARTS)


def test_a_row_for_each_day_in_a_workbook(tmp_path):
    starts, book = pd.date_range("2024-01-01", periods=72, freq="h"), openpyxl.Workbook()
    for row in [
        ["Unit: kWh"],
        *day_rows(starts, [dt.time(h) for h in range(24)]),
        ["Total", "", 1],
    ]:
        book.active.append(row)
    book.save(tmp_path / "days.xlsx")
    assert_read(read_series(tmp_path / "days.xlsx"), starts)


def test_days_in_rows_need_dates(file):
    rows = [["Day", *(f"{hour}:00" for hour in range(24))], ["Monday", *KW[:24]]]
    with pytest.raises(InputError, match="each row needs a date"):
        read_series(file(as_text(rows)))


def test_numbered_meters_are_not_intervals(file):
    rows = [["time", *range(1, 25)], *([t, *[kw] * 24] for t, kw in zip(STARTS, KW, strict=False))]
    assert_read(read_series(file(as_text(rows)), "7"), STARTS)


@pytest.mark.parametrize("first", CHANGES)
@pytest.mark.parametrize("layout", ["long", "ragged", "padded"])
def test_counted_intervals_run_through_a_clock_change(file, first, layout):
    starts = three_days(first)
    text = {
        "long": table("date,period", (f"{t:%F},{(t - t.normalize()) // STEP + 1}" for t in starts)),
        "ragged": as_text(day_rows(starts, STARTS[:96].strftime("%H:%M"), total=True)),
        "padded": as_text(day_rows(starts, range(1, 101), total=True, padded=True)),
    }[layout]
    assert_read(read_series(file(text), unit="kW", timezone="Europe/Berlin"), starts)
    on_first_clock = pd.date_range(first, periods=len(starts), freq=STEP)
    assert_read(read_series(file(text), unit="kW"), on_first_clock)


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Europe/London"])
@pytest.mark.parametrize("form", ["%F %R", "%F %R%z"])
@pytest.mark.parametrize("ends", [0, 1])
def test_the_repeated_hour_sorted_by_clock_time(file, zone, form, ends):
    starts = three_days(CHANGES[1], zone)
    header, *rows = table("time", (starts + ends * STEP).strftime(form)).splitlines()
    path = file("\n".join([header, *sorted(rows, key=lambda row: row[:16])]))
    assert_read(read_series(path, timezone=zone), starts)
    assert_read(read_series(path), starts)


@pytest.mark.parametrize(
    "footer", [f",{KW[:192].sum():.1f}", "\n,1", f",{KW[:192].sum() / 4:.0f}\n,90"]
)
def test_totals_with_no_label(file, footer):
    assert_read(read_series(file(table("time", STARTS) + footer)), STARTS)


def test_a_last_row_that_lost_its_stamp_is_no_footer(file):
    with pytest.raises(InputError, match="line 194"):
        read_series(file(table("time", STARTS) + ",17.5"))


def test_totals_under_an_undated_table(file):
    path = file(table("hour", range(24)) + f",{KW[:24].sum():.1f}")
    assert read_hourly(path, ["heat"], "kW").table["heat"].tolist() == KW[:24].tolist()


@pytest.mark.parametrize("row", [",-", "-,-", "[-],[]", "----,–", " , "])
def test_a_row_of_units_that_names_none(file, row):
    text = table("time", STARTS).replace("\n", f"\n{row}\n", 1)
    assert_read(read_series(file(text), "heat (kW)"), STARTS)


def test_full_width_characters(file):
    wide = {code: code + 0xFEE0 for code in range(0x21, 0x7F) if chr(code) != ","}
    text = table("time", STARTS)
    assert_read(read_series(file(text.translate(wide)), "heat (kW)"), STARTS)
    assert_read(read_series(file(text), "heat(kW)".translate(wide)), STARTS)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *((name, "cp932") for name in ("需要", "熱", "電力量", "ガス")),
        *((name, "gbk") for name in ("负荷", "电", "用电量")),
        *((name, "cp1252") for name in ("Wärme", "Site’s load", "Größe", "Électricité")),
    ],
)
def test_short_headers_keep_their_script(file, name, encoding):
    path = file(table("time", STARTS).replace("heat", name), encoding)
    assert read_series(path).name == f"{name} [kW]"


@pytest.mark.parametrize("first", ["2024-01-15", "2024-07-15"])
@pytest.mark.parametrize("zone", ["UTC", "Europe/Berlin"])
def test_a_file_with_offsets_beside_a_local_one(file, first, zone):
    starts = three_days(first)
    files = {
        "electricity": file(table("time", starts.tz_convert(zone)), name="offsets.csv"),
        "heat": file(table("time", starts.tz_localize(None)), name="local.csv"),
    }
    with pytest.raises(InputError, match=r"local\.csv name no zone.*option timezone"):
        read_hourly(files, list(files), "kW")
    own = {"heat": {"file": files["heat"], "timezone": "Europe/Berlin"}}
    for settled in ({"timezone": "Europe/Berlin"}, own):
        read = read_hourly(files | settled, list(files), "kW").table
        assert (len(read), read.index[0].hour) == (72, 0)
        assert read["electricity"].tolist() == read["heat"].tolist()


@pytest.mark.parametrize(
    "name",
    [
        "autumn_hour_sorted.xlsx",
        "cp932_short_header.csv",
        "dashes_under_header.csv",
        "day_by_interval.csv",
        "fullwidth_brackets.csv",
        "mixed_zones_utc.csv",
        "stamps_as_numbers.csv",
        "unlabelled_totals.xlsx",
    ],
)
def test_sample_exports(shared, name):
    folder = shared / "data" / "misread"
    expected = json.loads((folder / "expected.json").read_text(encoding="utf-8"))[name]
    series = read_series(folder / name, **expected["options"])
    assert len(series) == expected["steps"]
    assert series.max() == pytest.approx(expected["peak_kw"], abs=1e-3)
    assert series.name == expected.get("series_name", series.name)
    hours = read_hourly(
        {"heat": {"file": folder / name, **expected["options"]}}, ["heat"], "kW"
    ).table
    assert hours["heat"].sum() == pytest.approx(expected["total_kwh"], abs=1e-3)
