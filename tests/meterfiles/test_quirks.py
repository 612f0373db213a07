"""Each kind of quirk in a meter export, alone and in seeded mixtures."""

import datetime as dt

import numpy as np
import openpyxl
import pandas as pd
import pytest

from chplib.errors import InputError
from chplib.profiles import read_series

FIRST = pd.Timestamp("2024-01-31 13:00")


@pytest.mark.parametrize(
    "text",
    [
        "Date,Time,Load (kW)\n1/31/2024,1:00 PM,1500\n1/31/2024,1:30 PM,2000",
        "Time;Load [M W]\n31.01.24 13:00;1,5\n31.01.24 13:30;2",
        'time,LOAD [kw]\n31 Jan 2024 13:00,"1,500.0"\n31 Jan 2024 13:30,"2,000.0"',
        'time,load_kW\n"Wed, Jan 31, 2024 1:00 pm",1500\n"Wed, Jan 31, 2024 1:30 pm",2e3',
        "Zeit;Load in kWh\n31.01.2024 13:00 - 31.01.2024 13:30;750\n"
        "31.01.2024 13:30 - 31.01.2024 14:00;1.000,0",
        "Datum;Zeit;Load [W]\n31.01.2024;13:00-13:30;1'500'000\n31.01.2024;13:30-14:00;2 000 000",
        '"time","Load [kW]"\n"2024-01-31 13:00","1500.0"\n"2024-01-31 13:30","2000"',
        'time,"Load [kW]"\n"2024-01-31 13:00",1500\n"2024-01-31 13:30",2000',
        "Interval End|Load (kW)\n2024-01-31 13:30|1500\n2024-01-31 14:00|2000",
        "End,Start,Load (kW)\n2024-01-31 13:30,2024-01-31 13:00,1500\n"
        "2024-01-31 14:00,2024-01-31 13:30,2000",
        "time\tload\n\tMW\n2024/01/31 13:00\t1.5\n2024/01/31 13:30\t2",
        "Meter;7\nUnit;kWh\n"
        "\ntime;load\n2024-01-31 13:00;750\n;\n2024-01-31 13:30;1000\nTotal;1750",
        "time,load,unit\n2024-01-31 13:30,1,MWh\n2024-01-31 13:00,0.75,MWh",
        "sep=;\ntime;load [kWh/h]\n2024-01-31T13:00:00;1500\n2024-01-31T13:30:00;2000\nNo warranty",
        "date time load[kW]\n2024-01-31   13:00 1500\n2024-01-31   13:30 2000",
        "Exported,time,load (kW)\n2024-03-01 08:00,2024-01-31 13:00,1500\n"
        "2024-03-01 08:00,2024-01-31 13:30,2000",
    ],
)
def test_layouts(file, text):
    series = read_series(file(text), "Load")
    assert series.to_dict() == {FIRST: 1500, FIRST + pd.Timedelta("30min"): 2000}


@pytest.mark.parametrize("zone", ["Z", "+00:00", " UTC", "+0000", "+00", " +00:00"])
def test_offsets(file, zone):
    path = file(f"time,x\n2024-01-31 13:00:00{zone},1\n2024-01-31 09:00:00-05:00,2\n")
    assert list(read_series(path).index) == list(
        pd.date_range(FIRST, periods=2, freq="h", tz="UTC")
    )


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("Wärme", "cp1252"),
        ("Ciepło", "cp1250"),
        ("Тепло", "cp1251"),
        ("熱需要", "cp932"),
        ("Wärme", "utf-16-le"),
    ],
)
def test_code_pages(file, header, encoding):
    path = file(f"time;{header};y\n2024-01-31 13:00;1;0\n2024-01-31 14:00;2;0\n", encoding)
    assert read_series(path, header).tolist() == [1, 2]


@pytest.mark.parametrize("seed", range(40))
def test_seeded_exports_keep_every_value_through_clock_changes(seed, file):
    rng = np.random.default_rng(seed)
    zone = ["Europe/Vienna", "Europe/London", "America/Denver", "Australia/Sydney"][seed % 4]
    step, ends = pd.Timedelta(minutes=rng.choice([5, 15, 30, 60])), rng.random() < 0.5
    year = pd.date_range("2024-01-01", "2025-01-01", freq="D", tz=zone)
    change = year[:-1][np.diff(year) != pd.Timedelta("24h")][rng.integers(2)].tz_localize(None)
    days = [(change + pd.Timedelta(days=n)).tz_localize(zone) for n in (-1, 2)]
    starts = pd.date_range(*days, freq=step, inclusive="left")
    kilowatts = rng.uniform(0, 9000, len(starts)).round(1)
    stamps = (starts + step * int(ends)).tz_localize(None)
    if ends and rng.random() < 0.5:  # the end is on the clock of the interval's start
        stamps = starts.tz_localize(None) + step
    layout = str(rng.choice(["%d.%m.%Y %H:%M", "%m/%d/%Y;%I:%M %p", "%Y-%m-%d;%H:%M:%S"]))
    numbers = [f"{kw:,.1f}" for kw in kilowatts]
    if rng.random() < 0.5:
        numbers = [number.translate(str.maketrans(",.", ".,")) for number in numbers]
    header = "Date;Time;Load [kW]" if ";" in layout else "Time;Load [kW]"
    rows = [f"{stamp};{kw}" for stamp, kw in zip(stamps.strftime(layout), numbers, strict=True)]
    path = file("\n".join([f"From;{days[0]:%d.%m.%Y}", "", header, *rows]))
    assert read_series(path, timezone=zone).to_dict() == dict(zip(starts, kilowatts, strict=True))
    unaided = read_series(path)
    assert unaided.tolist() == kilowatts.tolist()
    assert set(unaided.index.diff()[1:]) == {step}
    assert unaided.index[0].tz_localize(None) == starts[0].tz_localize(None)


@pytest.mark.parametrize("hours", [[f"{h}:00" for h in range(1, 25)], range(1, 25), range(24)])
def test_hours_that_count_from_one_are_ends(file, hours):
    series = read_series(file("date,hour,x\n" + "".join(f"2024-02-29,{h},1\n" for h in hours)))
    assert list(series.index) == list(pd.date_range("2024-02-29", periods=24, freq="h"))


def test_a_workbook_with_a_cover_sheet_and_split_date_cells(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About this export"])
    data = book.create_sheet("Data")
    for row in (["Values in MW"], [], ["Day", "Time", "Heat"]):
        data.append(row)
    for hour, mw in enumerate([1.234, "2.5"]):
        data.append([dt.date(2024, 1, 31), dt.time(13 + hour), mw])
    book.save(path := tmp_path / "load.xlsx")
    assert read_series(path).to_dict() == {FIRST: 1234, FIRST + pd.Timedelta("1h"): 2500}
    book.copy_worksheet(data)
    book.save(path)
    with pytest.raises(InputError, match="option sheet"):
        read_series(path)
    assert len(read_series(path, sheet="Data")) == 2
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match="not a readable xlsx"):
        read_series(path)


@pytest.mark.parametrize(
    ("rows", "message", "options", "expected"),
    [
        ("01/02/2024 00:00;1\n01/02/2024 01:00;2", "line 2.*dayfirst", {"dayfirst": False}, [1, 2]),
        ("{0};1.234\n{1};999", "line 2.*decimal", {"decimal": "comma"}, [1234, 999]),
        ("{0};1\n{1};2\n{3};4", "line 4.*gaps", {"gaps": "interpolate"}, [1, 2, 3, 4]),
        ("{0};1\n{1};n/a\n{2};3", "line 3: 'n/a'.*gaps", {"gaps": "zero"}, [1, 0, 3]),
        ("{0};-\n{1};2\n{2};3", "line 2: '-'.*gaps", {"gaps": "zero"}, [0, 2, 3]),
        ("{0};1\n{1};2\n{2};", "line 4: ''.*gaps", {"gaps": "zero"}, [1, 2, 0]),
    ],
)
def test_a_doubt_names_the_line_and_the_option_that_settles_it(
    file, rows, message, options, expected
):
    path = file("time;x\n" + rows.format(*pd.date_range(FIRST, periods=4, freq="h")))
    with pytest.raises(InputError, match=rf"load\.csv, {message}"):
        read_series(path)
    assert read_series(path, **options).tolist() == expected


def test_a_multiple_of_a_unit_is_not_taken_for_the_unit(file):
    with pytest.raises(InputError, match="'1000 kWh' is not known"):
        read_series(file("time,x (1000 kWh)\n2024-01-31 13:00,1\n2024-01-31 14:00,3\n"))


def test_which_column_is_never_guessed(file):
    path = file("time,a,b\n2024-01-31 13:00,1,2\n2024-01-31 14:00,3,4\n")
    with pytest.raises(InputError, match=r"\['a', 'b'\].*option column"):
        read_series(path)
    assert read_series(path, 3).tolist() == read_series(path, "B").tolist() == [2, 4]


def test_a_running_total_is_not_taken_for_energy(file):
    used = np.random.default_rng(0).integers(0, 9, 60)
    stamps = pd.date_range(FIRST, periods=61, freq="30min")
    path = file(pd.DataFrame({"Meter [kWh]": np.append(0, used.cumsum()) + 500}, stamps).to_csv())
    with pytest.raises(InputError, match="option cumulative"):
        read_series(path)
    assert read_series(path, cumulative=True).to_dict() == dict(zip(stamps, 2 * used, strict=False))


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("{0},1\n{1},1\n{1},1\n{2},1", {"gaps": "zero"}, "line 4.*no repeats"),
        ("{0},1\n{1},1\nsoon,1\n{2},1\n{3},1", {}, "line 4: 'soon' is not a time stamp"),
        ("soon,1\n{0},1\n{1},1\n{2},1", {}, "line 2: 'soon' is not a time stamp"),
        ("{0},1\n{1},1", {"timezone": "Mars"}, "'Mars' is not known"),
        ("{0},1\n{1},1", {"gap": "zero"}, "Did you mean 'gaps'"),
        ("{0},1\n{1},1\n2240-01-01 00:00,1", {"gaps": "zero"}, "rows with its gaps"),
    ],
)
def test_faults_that_no_option_should_hide(file, rows, options, message):
    path = file("time,x\n" + rows.format(*pd.date_range(FIRST, periods=4, freq="h")))
    with pytest.raises(InputError, match=message):
        read_series(path, **options)


@pytest.mark.parametrize("seed", range(60))
def test_a_damaged_file_is_read_or_refused_but_never_crashes(seed, file):
    rng = np.random.default_rng(seed)
    stamps = pd.date_range("2024-10-26 22:00", periods=8, freq="h")
    text = list("Unit;kWh\nDate;Time;x\n" + "".join(f"{s:%d.%m.%Y;%H:%M};1,5\n" for s in stamps))
    for place in rng.integers(len(text), size=rng.integers(1, 6)):
        text[place] = str(rng.choice(["", *';,.:"\n 09-xZ']))
    try:
        series = read_series(file("".join(text)))
    except InputError as error:
        assert "load.csv" in str(error)
    else:
        assert np.isfinite(series).all()
        assert len(set(series.index.diff()[1:])) == 1


@pytest.mark.parametrize(
    ("title", "header", "extra", "kilowatts"),
    [
        ("Address,100 W MAIN ST\nRating: 30 kW\n", "x", "", 2),
        ("", "x_w", "", 0.002),
        ("", "x in kilowatt-hours", "", 4),
        ("", "GrossMWh", "", 4000),
        ("", "x,Type", ",Import (kWh)", 4),
        ("", "x,CHP unit", ",50 MW", 2),
        ("time,x,y\n", "Wh,kvarh", ",1", 0.004),
    ],
)
def test_only_a_real_unit_counts(file, title, header, extra, kilowatts):
    first = "" if title.startswith("time") else "time"
    rows = f"2024-01-31 13:00,2{extra}\n2024-01-31 13:30,2{extra}\n"
    assert read_series(file(f"{title}{first},{header}\n{rows}"), 2).iloc[0] == kilowatts


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,x,UNITS\n{0},1,ccf\n{1},1,ccf", "'ccf' is not known"),
        ("Unit: m3\ntime,x\n{0},1\n{1},1", "'m3' is not known"),
        ("time,x,unit\n{0},1,kWh\n{1},1,Wh", "Convert its rows"),
        ("time,x\n{0},1.5 kWh\n{1},0", "neither a number nor a gap"),
        ("time\tx\n{0}\t10.123\n{1}\t987", "option decimal"),
        ("t;x\nJan 15, 2024 1:00 AM;10,123\nJan 15, 2024 2:00 AM;10,456", "option decimal"),
        (
            "time,x\n" + "".join(f"{{{i}}},1\n" for i in (0, 4, 8, 12, 13, 14, 15, 16)),
            "steps of 15",
        ),
        ("time,x\n" + "".join(f"{{{i}}},1\n" for i in range(1, 120)), "option stamps"),
        ("time,kWh\n" + "".join(f"{{{i}}},{5000 + i // 3}\n" for i in range(40)), "cumulative"),
    ],
)
def test_what_would_be_misread_is_refused_even_when_gaps_are_filled(file, text, message):
    stamps = pd.date_range("2024-01-31", periods=120, freq="15min")
    with pytest.raises(InputError, match=message):
        read_series(file(text.format(*stamps)), gaps="zero")


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("Date,HE,x\n2024-01-31,14,1\n2024-01-31,15,1", "2024-01-31 13:00"),
        ("Date,Hours,x\n2024-01-31,13 - 14,1\n2024-01-31,14 - 15,1", "2024-01-31 13:00"),
        ("Datum;bis;x\n31.01.2024;23:00;1\n31.01.2024;00:00;1", "2024-01-31 22:00"),
        ("HourUTC,x\n2024-01-31T13,1\n2024-01-31T14,1", "2024-01-31 13:00Z"),
        ("Time zone: UTC+01:00\nt,x\n2024-07-31 13.00,1\n2024-07-31 14.00,1", "2024-07-31 12:00Z"),
        (
            "t,x\n27/10/2024 01:00,1\n27/10/2024 02:00 (CEST),1\n27/10/2024 02:00 (CET),1",
            "2024-10-26 23:00Z",
        ),
    ],
)
def test_what_a_header_says_of_the_time(file, text, first):
    assert read_series(file(text), "x").index[0] == pd.Timestamp(first)
