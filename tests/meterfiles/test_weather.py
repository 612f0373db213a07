"""Weather files give a temperature and a sun column, on the right clock."""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from meterfiles import InputError, read_series
from meterfiles.inspection import describe
from meterfiles.options import Options
from meterfiles.series import read_columns
from meterfiles.sheet import sheet_of

HOURS = pd.date_range("2019-06-01", periods=48, freq="h")
LIGHT = (800 * np.sin((HOURS.hour - 5.5) / 12 * np.pi)).to_numpy().clip(0).round()
AIR = np.arange(48) % 7 + 10.5


@pytest.fixture
def pvlib():
    return pytest.importorskip("pvlib")


def read(path, name, **options):
    sheet = sheet_of(path)
    (column,) = sheet.matching(name)
    return read_columns(sheet, [column], Options(**options))


def epw(place="50,15,1,100", comment="", air=AIR, light=LIGHT):
    top = [f"LOCATION,Town,-,XXX,made up,0,{place}", f"COMMENTS 2,{comment}", "DATA PERIODS,1,1"]
    rows = [
        f"{t:%Y,%m,%d},{t.hour + 1},60,?,{c},2,70,99000,0,0,0,{w},{w * 0.6},{w * 0.4}" + ",0" * 19
        for t, c, w in zip(HOURS, air, light, strict=True)
    ]
    return "\n".join([*top, *rows])


def pvgis(titles, header, row):
    rows = (f"{t:%Y%m%d:%H}10,{row(w)},{c}" for t, w, c in zip(HOURS, LIGHT, AIR, strict=True))
    place = "Latitude (decimal degrees):\t45.0\nLongitude (decimal degrees):\t8.0"
    return "\n".join([place, titles, "", f"{header},T2m", *rows, "", "T2m: air, at 2 m", "PVGIS"])


def test_tmy3_agrees_with_the_reader_of_pvlib(pvlib):
    path = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
    peer, place = pvlib.iotools.read_tmy3(path, coerce_year=2001)
    air, sun = read(path, "temperature"), read(path, "sun")
    assert air.values.tolist() == peer.temp_air.tolist()
    assert (air.values.index + air.step == peer.index.tz_localize(None)).all()
    assert (air.typical, air.longitude, sun.unit) == (True, place["longitude"], "W/m2")
    assert 1.06 < sun.values.sum() / peer.ghi.sum() < 1.11
    assert read_series(path, "GHI").tolist() == peer.ghi.tolist()


def test_epw_keeps_standard_time_whatever_the_timezone(file, pvlib):
    reading = read(file(epw()), "temperature", timezone="Europe/Berlin")
    assert reading.values.tolist() == AIR.tolist()
    assert reading.values.index[0] == pd.Timestamp("2001-06-01")


def test_panels_face_the_equator(file, pvlib):
    winter = read(file(epw("-40,15,1,0")), "sun")
    # At noon the sun is 62 degrees from the zenith, and so 42 from the panels' normal.
    assert winter.values.max() == pytest.approx(LIGHT.max() * (0.4 + 0.6 * 0.74), rel=0.02)
    assert "tilted 20 degrees" in winter.notes[-1]


@pytest.mark.parametrize(("early", "zone"), [(0, None), (1, "UTC")])
def test_the_daylight_shows_the_clock_of_an_epw_from_pvgis(file, pvlib, early, zone):
    path = file(epw(comment="Irradiance Time Offset (h):-0.5", light=np.roll(LIGHT, -early)))
    assert read(path, "sun").values.index[0].tzname() == zone


def test_a_missing_value_of_epw_is_a_gap(file, pvlib):
    path = file(epw(air=np.where(np.arange(48) == 2, 99.9, AIR)))
    with pytest.raises(InputError, match=r"line 6: 'missing'.*gaps"):
        read(path, "temperature")
    assert read(path, "temperature", gaps="interpolate").values.tolist() == AIR.tolist()


def test_without_pvlib_the_way_out_is_named(file, monkeypatch):
    for module in ("pvlib", "pvlib.iotools"):
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match="needs the package pvlib"):
        sheet_of(file(epw()))
    sun = read(file(pvgis("", "time(UTC),G(h),Gb(n),Gd(h)", lambda w: f"{w},{w},9")), "sun")
    assert sun.values.tolist() == LIGHT.tolist()
    assert "level ground, as tilting it needs the package pvlib" in sun.notes[-1]


@pytest.mark.parametrize(
    ("titles", "header", "row", "unit", "factor"),
    [
        (
            "Nominal power (c-Si) (kWp):\t5.0",
            "time,P,G(i)",
            lambda w: f"{4 * w},{w}",
            "kW/kW",
            8e-4,
        ),
        ("Slope: 35 deg.", "time,G(i)", str, "W/m2", 1),
        ("", "time,Gb(i),Gd(i),Gr(i)", lambda w: f"{w / 2},{w / 4},{w / 4}", "W/m2", 1),
    ],
)
def test_pvgis_gives_its_best_sun_in_utc(file, titles, header, row, unit, factor):
    path = file(pvgis(titles, header, row))
    sun = read(path, "sun")
    assert (sun.unit, sun.longitude, sun.typical) == (unit, 8, False)
    assert sun.values.tolist() == pytest.approx(factor * LIGHT)
    assert sun.values.index[0] == HOURS[0].tz_localize("UTC")
    assert read_series(path, "T2m").tolist() == read_series(path, "temperature").tolist()


def test_pvgis_as_json(file):
    rows = [{"time": f"{t:%Y%m%d:%H}10", "P": w} for t, w in zip(HOURS, LIGHT, strict=True)]
    document = {"inputs": {"pv_module": {"peak_power": 2}}, "outputs": {"hourly": rows}}
    assert read_series(file(json.dumps(document)), "sun").tolist() == pytest.approx(LIGHT / 2000)
    with pytest.raises(InputError, match="looks like JSON"):
        sheet_of(file('{"rows": []}'))


@pytest.mark.parametrize(
    ("zone", "options", "first"),
    [
        (-7, {}, "2019-06-01 00:00:00"),
        (-7, {"timezone": "America/Denver"}, "2019-06-01 01:00:00-06:00"),
        (0, {}, "2019-06-01 00:00:00+00:00"),
    ],
)
def test_the_clock_of_nsrdb(file, zone, options, first):
    top = f"Source,Latitude,Longitude,Time Zone,Local Time Zone\nNSRDB,40,-105,{zone},-7"
    rows = (f"{t:%Y,%m,%d,%H},30,{w},{c}" for t, w, c in zip(HOURS, LIGHT, AIR, strict=True))
    path = file("\n".join([top, "Year,Month,Day,Hour,Minute,GHI,Temperature", *rows]))
    assert str(read(path, "temperature", **options).values.index[0]) == first
    assert "level ground" in read(path, "sun").notes[-1]


def test_a_bad_stamp_names_its_line(file):
    with pytest.raises(InputError, match="line 8: the date or the hour"):
        sheet_of(file(pvgis("", "time,G(i)", str).replace("20190601:0210", "20190641:0210")))


def test_a_typical_leap_year_is_dated_2000(file):
    hours = pd.date_range("2020", periods=8784, freq="h")
    path = file("m,d,h,sun (W/m2)\n" + "\n".join(hours.strftime("%m,%d,%H,%H")))
    assert read_series(path).index[[0, -1]].year.tolist() == [2000, 2000]


def test_a_few_days_with_no_year_stay_undated(file):
    rows = (f"{month},15,{hour},{hour % 5}" for month in range(1, 13) for hour in range(24))
    assert not read(file("\n".join(["month,day,hour,heat", *rows])), "heat").dated


def test_inspect_describes_weather(file):
    text = "\n".join(describe(file(pvgis("", "time,G(i)", str)), None, Options()))
    for part in ("PVGIS", "UTC", "'temperature (C)': weather in 'C'; least 10.5", "G(i), T2m"):
        assert part in text
