"""No row of data is dropped as a title, and undated rows are consecutive hours."""

import numpy as np
import pandas as pd
import pytest

from meterfiles import InputError, read_series
from meterfiles.options import Options
from meterfiles.series import read_columns
from meterfiles.sheet import sheet_of

HOURS = pd.date_range("2023-01-01", periods=72, freq="h")
VALUES = np.random.default_rng(0).uniform(1, 9, 72).round(2).tolist()


def days(top, stamp="%Y-%m-%d %H:%M", bottom=""):
    lines = []
    for hour, value in zip(HOURS, VALUES, strict=True):
        lines += [hour.strftime(top)] * (hour.hour == 0) + [f"{hour:{stamp}},{value}"]
        lines += [bottom] * (hour.hour == 23)
    return "\n".join(lines)


@pytest.mark.parametrize(
    "text",
    [
        days("time,heat (kWh)"),
        days("Day of %Y-%m-%d\ntime,heat (kWh)"),
        days("%Y-%m-%d\nMeter,4711\ntime,heat\n,kWh", bottom="Total,99"),
        days("Day of %Y-%m-%d\ntime,heat (kWh)", "%H:%M"),
        days("Date:,%d %b %Y\ntime,heat\nhh:mm,kWh", "%H:%M", "Total,99"),
        days("Page %d\ntime,heat (kWh)", "%Y%m%d%H%M"),
        "time,heat (kWh)\n" + days("", "%Y%m%d:%H%M") + "\nheat: at the boiler\nMade up",
    ],
    ids=range(7),
)
def test_every_block_is_read(file, text):
    assert read_series(file(text)).tolist() == VALUES


def test_blocks_of_day_rows(file):
    header = "Date," + ",".join(f"{hour:02}:00" for hour in range(24))
    rows = (f"Page {day}\n{header}\n2023-01-0{day}" + f",{day}" * 24 for day in (1, 2, 3))
    assert read_series(file("\n".join(rows))).sum() == 24 * 6


def test_blocks_of_several_meters_are_chosen_by_title(file):
    path = file(days("Meter %d\ntime,heat (kWh)", "2023-01-01 %H:%M"))
    with pytest.raises(InputError, match='"block=Meter 01"'):
        read_series(path)
    assert read_series(path, where="block=Meter 02").tolist() == VALUES[24:48]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (days("Day\nof\ntime,heat %d (kWh)"), r"line \d+: this looks like a second header"),
        (days("Meter %d\nhour,heat", "%H"), "line 29: the header comes again"),
        (days("Unit: kWh\ntime,heat").replace("kWh", "MWh", 1), "names the units"),
        (days("time,heat").replace("2023-01-01 23:00", ""), "line 25.*not a time stamp"),
    ],
    ids=range(4),
)
def test_blocks_that_cannot_be_joined(file, text, message):
    with pytest.raises(InputError, match=message):
        read_series(file(text))


@pytest.mark.parametrize(
    "label",
    [lambda n: n % 24, lambda n: n % 24 + 1, lambda n: n + 1, lambda n: f"{n % 24}:00"],
)
def test_undated_hours_must_not_skip(file, label):
    def read(rows):
        sheet = sheet_of(file("\n".join(["hour,heat", *rows])))
        return read_columns(sheet, [1], Options()).values.tolist()

    rows = [f"{label(n)},{value}" for n, value in enumerate(VALUES)]
    assert read(rows) == VALUES
    with pytest.raises(InputError, match=r"line 32: .* the hours skip"):
        read(rows[:30] + rows[33:])


@pytest.mark.parametrize("header", ["Year,m,d,Time", "J,M,T,Zeit", "a,m,j,heure"])
def test_short_headers_of_a_date(file, header):
    text = f"{header},temperature (C)\n" + days("", "%Y,%m,%d,%H:%M")
    assert read_series(file(text)).to_dict() == dict(zip(HOURS, VALUES, strict=True))
