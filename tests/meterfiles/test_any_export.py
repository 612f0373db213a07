"""One known series, written in random layouts, units and clocks, comes back or gives a refusal."""

import numpy as np
import pandas as pd
import pytest

from chplib.errors import InputError
from chplib.profiles import read_series
from meterfiles.options import Options
from meterfiles.series import read_columns
from meterfiles.sheet import sheet_of

# The kWh in one of a unit, or in an hour of it.
ENERGIES = {"kWh": 1, "Wh": 1e-3, "MWh": 1e3, "MJ": 1 / 3.6, "GJ": 1e3 / 3.6, "Gcal": 1163}
ENERGIES |= {"MMBtu": 293.07107, "therms": 29.307107, "thousand kWh": 1e3, "x1000 kWh": 1e3}
POWERS = {"kW": 1, "MW": 1e3, "GJ/h": 1e3 / 3.6, "kBtu/h": 0.29307107, "万kW": 1e4}
HEADERS = ["Heat ({})", "Heat [{}]", "Heat {}", "Meter 1 {}", "T2_{}", "Heat{}", "Heat（{}）"]
VALUES = ["plain", "plain", "register", "dip", "placeholder", "today", "tariffs", "long"]
STAMPS = ["iso", "continental", "serial", "unix", "split", "parts", "autumn", "wide"]
FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}


def value_cells(kind, values, starts, header):
    """Return the table's columns by stamp, and the options with which a user would read them."""
    series, step = pd.Series(values, starts), starts[1] - starts[0]
    if kind in ("register", "dip", "placeholder"):
        readings = pd.Series(np.append(0, values.cumsum()), starts.append(starts[-1:] + step))
        readings += 500 * values.mean()
        if kind == "dip":
            readings.iloc[17] = 0
        if kind == "placeholder":
            readings = pd.concat([pd.Series([0.0], starts[:1] - step), readings])
        gaps = {"gaps": "interpolate"} if kind == "dip" else {}
        return readings.to_frame(header), {"cumulative": True, **gaps}
    if kind == "today":
        return series.groupby(starts.day).cumsum().to_frame(header), {"cumulative": True}
    if kind == "tariffs":
        day = (starts.hour > 7) & (starts.hour < 18)
        columns = {f"Day {header}": series.where(day), f"Night {header}": series.mask(day)}
        return pd.DataFrame(columns), {"column": list(columns)}
    if kind == "long":
        parts = [(series * k).to_frame(header).assign(Flow=n) for n, k in (("in", 1), ("out", 3))]
        return pd.concat(parts).sort_index(kind="stable"), {"where": "Flow=in"}
    return series.to_frame(header), {}


def stamp_cells(kind, times):
    if kind == "serial":
        return {"timestamp": (times - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)}
    if kind == "unix":
        return {"timestamp": (times - pd.Timestamp(0)) // pd.Timedelta(seconds=1)}
    if kind == "split":
        return {"Date": times.strftime("%Y-%m-%d"), "Time": times.strftime("%H:%M")}
    if kind == "parts":
        return {part: getattr(times, part) for part in ("year", "month", "day", "hour", "minute")}
    return {"time": times.strftime("%d.%m.%Y %H:%M" if kind == "continental" else "%Y-%m-%d %H:%M")}


def export(rng):
    """Return a file's text, the options that it always needs, those that it asks for, and kWh."""

    def pick(choices):
        return list(choices)[rng.integers(len(choices))]

    kind, stamps, minutes = pick(VALUES), pick(STAMPS), pick([15, 30, 60])
    kind = "plain" if stamps == "wide" else kind
    zone = "Europe/Berlin" if stamps == "autumn" else None
    starts = pd.date_range("2024-10-26", "2024-10-28", freq=f"{minutes}min", tz=zone)[:-1]
    used = np.random.default_rng(1).uniform(5, 20, len(starts))
    unit = pick([*ENERGIES, *POWERS] if kind in ("plain", "tariffs", "long") else ENERGIES)
    values = used / (ENERGIES.get(unit) or POWERS[unit] * minutes / 60)
    header = pick(HEADERS).format(unit)
    header = pick([header, header, header.lower(), header.translate(FULL_WIDTH)])
    table, answers = value_cells(kind, values, starts, header)
    if unit == "x1000 kWh":
        answers["unit"] = "1000 x kWh"
    given = {"timezone": zone} if zone else {}
    if stamps == "wide":
        clocks = starts[: len(starts) // 2].strftime("%H:%M")
        table = pd.DataFrame(values.reshape(2, -1), columns=clocks)
        table.insert(0, "Day", ["2024-10-26", "2024-10-27"])
        given = {"unit": unit}
    else:
        table = table.tz_localize(None).sort_index(kind="stable")
        cells = pd.DataFrame(stamp_cells(stamps, table.index))
        table = pd.concat([cells, table.reset_index(drop=True)], axis=1)
    separator, decimal = pick([",.", ";,", "\t."])
    lines = table.to_csv(index=False, sep=separator, decimal=decimal).splitlines()
    if rng.random() < 0.25:
        lines.insert(1, separator.join(["", *"-" * (table.shape[1] - 1)]))
    if rng.random() < 0.25 and kind == "plain" and stamps != "wide":
        lines.append(separator * (table.shape[1] - 1) + str(values.sum()).replace(".", decimal))
    return "\n".join(lines), given, answers, used.sum()


def test_the_same_energy_or_a_refusal(file):
    outcomes = []
    for seed in range(100):
        text, given, answers, expected = export(np.random.default_rng(seed))
        path = file(text)
        for options in (given, given | answers)[not answers :]:
            try:
                series = read_series(path, **options)
            except InputError:
                read = False
            else:
                read, hours = True, (series.index[1] - series.index[0]) / pd.Timedelta(hours=1)
                assert series.sum() * hours == pytest.approx(expected), (seed, text[:200])
        outcomes.append(read)
    assert np.mean(outcomes) > 0.8


ZONES = ["Europe/Paris", "Europe/Lisbon", "America/Chicago", "America/St_Johns", "America/Havana"]
ZONES += ["Australia/Adelaide", "Pacific/Auckland", "America/Santiago", "Asia/Jerusalem"]
ZONES += ["Africa/Cairo", "Asia/Beirut", "Atlantic/Azores"]


@pytest.mark.parametrize("seed", range(24))
def test_any_clock_gives_each_value_its_local_time(file, seed):
    rng, zone = np.random.default_rng(seed), ZONES[seed % len(ZONES)]
    first = pd.Timestamp("2023-02-20") + pd.Timedelta(days=int(rng.choice([0, 150])))
    starts = pd.date_range(first, periods=24 * 270, freq="h", tz=zone)
    marks, offsets, named = rng.choice(["start", "end"]), rng.random() < 0.3, rng.random() < 0.3
    shown = starts + pd.Timedelta(hours=int(marks == "end"))
    values = rng.uniform(5, 20, len(starts)).round(2)
    stamps = shown.astype(str) if offsets else shown.tz_localize(None).astype(str)
    rows = [f"{stamp},{value}" for stamp, value in zip(stamps, values, strict=True)]
    sheet = sheet_of(file("\n".join([f"{marks},heat (kW)", *rows[:: rng.choice([1, -1])]])))
    reading = read_columns(sheet, [1], Options(timezone=zone if named else None))
    clock = reading.values.index.tz_localize(None) if reading.clock is None else reading.clock
    assert reading.values.tolist() == values.tolist()
    assert clock.tolist() == starts.tz_localize(None).tolist()


# The rows above the data, and a row of it. `t` is the hour's start, and `end` counts from 1.
WEATHER = {
    "stamps": ("time,temperature (C)", "{t:%d.%m.%Y %H:%M},{air}"),
    "hour ending": ("Date,Time,temperature (°C)", "{t:%m/%d/%Y},{end:02}:00,{air}"),
    "parts": ("YY,MM,DD,hh,mm,Temperature", "{t:%y,%m,%d,%H,%M},{air}"),
    "no year": ("Month,Day,Hour,temperature [degC]", "{t.month},{t.day},{end},{air}"),
    "TMY3": (
        "1,Town,XX,-5,36,-80,9\nDate (MM/DD/YYYY),Time (HH:MM),Dry-bulb (C)",
        "{t:%m/%d/%Y},{end:02}:00,{air}",
    ),
    "PVGIS": ("Latitude (decimal degrees): 45\ntime(UTC),T2m", "{t:%Y%m%d:%H}10,{air}"),
    "NSRDB": (
        "Source,Latitude,Longitude,Time Zone\nNSRDB,40,-105,-7\n"
        "Year,Month,Day,Hour,Minute,Temperature",
        "{t:%Y,%m,%d,%H},30,{air}",
    ),
}


@pytest.mark.parametrize(("seed", "layout"), list(enumerate(WEATHER)))
def test_any_typical_year_keeps_each_value_on_its_day_and_hour(file, seed, layout):
    rng, (top, row) = np.random.default_rng(seed), WEATHER[layout]
    hours = pd.date_range("2001", periods=8760, freq="h")
    years, air = rng.integers(1991, 2021, 12), rng.normal(10, 8, 8760).round(1)
    rows = [
        row.format(t=t.replace(year=years[t.month - 1]), end=t.hour + 1, air=value)
        for t, value in zip(hours.to_pydatetime(), air, strict=True)
    ]
    text = "\n".join([top, *rows]).replace(",", rng.choice([",", ";", "\t"]))
    sheet = sheet_of(file(text))
    reading = read_columns(sheet, sheet.matching("temperature"), Options())
    assert reading.typical
    assert reading.values.tolist() == air.tolist()
    assert (reading.values.index.tz_localize(None) == hours).all()
