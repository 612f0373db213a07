"""Recognise the weather files EPW, TMY3, PVGIS and NSRDB, and read their tables and places."""

import io
import itertools
import json
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from meterfiles import limits
from meterfiles.errors import InputError
from meterfiles.files import Rows

_PVGIS_STAMP = r"(\d{4})(\d\d)(\d\d):(\d\d)(\d\d)"
_PVGIS_COLUMNS = {"t2m", "g(i)", "g(h)", "gb(i)"}
_EPW_MISSING = {"temp_air": 99.9, "temp_dew": 99.9, "ghi": 9999, "dni": 9999, "dhi": 9999}
_EPW_MISSING |= {"relative_humidity": 999, "wind_speed": 999, "wind_direction": 999}
_DATE_PARTS = ["year", "month", "day"]


@dataclass(frozen=True, eq=False)
class WeatherFile:
    """Both tables are indexed by line. `when` has each start's year, month, day and hours."""

    name: str
    cells: pd.DataFrame
    when: pd.DataFrame
    utc_offset: float | None  # None for stamps in UTC
    latitude: float | None
    longitude: float | None
    sampled: float  # how many hours after its start an interval's light was taken
    always_typical: bool = False
    panels: str = ""  # how PVGIS's panels stand
    peak_kw: float | None = None


def numbers(cells: Any) -> pd.Series:
    """Read cells with either decimal mark. These formats mark no thousands."""
    text = pd.Series(cells).astype(str).str.replace(",", ".").str.replace("−", "-")
    return pd.to_numeric(text, errors="coerce").astype(float)


def recognised(rows: Rows, source: str) -> WeatherFile | None:
    lines, top = list(rows), [list(map(str, row)) for row in list(rows.values())[:60]]
    for at, row in enumerate(top):
        names, above = [cell.casefold() for cell in row], top[:at]
        if names[0] == "data periods" and any(r[0].upper() == "LOCATION" for r in above):
            return _epw(above, _table(rows, lines[at], source, named=False), source)
        if names[:2] == ["date (mm/dd/yyyy)", "time (hh:mm)"]:
            # A meter's export may have these headers too, but no station above them.
            stations = [t for t in above if len(t) > 5 and not numbers(t[3:6]).hasnans]
            if stations and any(name.startswith(("ghi", "dry-bulb")) for name in names):
                return _tmy3(stations[0], _table(rows, lines[at], source))
        if names[:4] == [*_DATE_PARTS, "hour"] and (place := _nsrdb_place(above)):
            return _nsrdb(place, _table(rows, lines[at], source))
        if (
            re.fullmatch(r"time ?(\(utc\))?", names[0])
            and (_PVGIS_COLUMNS & set(names) or "Latitude" in str(above))
            and any(re.fullmatch(_PVGIS_STAMP, below[0]) for below in top[at + 1 : at + 3])
        ):
            titles = "\n".join(",".join(filter(None, title)) for title in above)
            return _pvgis(titles, _table(rows, lines[at], source))
    return None


def _table(rows: Rows, top: int, source: str, named: bool = True) -> pd.DataFrame:
    """Return the rows below line `top`, without a row of units or a legend."""
    below = [line for line in rows if line > top and rows[line] != rows[top]]
    dated = [line for line in below if str(rows[line][0])[:1].isdecimal()]
    if len(dated) < 2:
        raise InputError(f"{source} needs at least two rows of weather below line {top}.")
    lines = [line for line in below if dated[0] <= line <= dated[-1]]
    width = max(len(rows[line]) for line in lines)
    limits.require_within(width * len(lines), limits.CELLS, "cells", source)
    cells = [rows[line] + [""] * (width - len(rows[line])) for line in lines]
    table = pd.DataFrame(cells, pd.Index(lines, name="line"), dtype=object)
    if not named:
        return table
    headers = {at: str(header) for at, header in enumerate(rows[top]) if header != ""}
    if (long := table.iloc[:, len(rows[top]) :].ne("").any(axis=1)).any():
        line = long.idxmax()
        raise InputError(
            f"{source}, line {line}: {len(rows[line])} cells under a header of {len(rows[top])}."
        )
    table = table.reindex(columns=list(headers), fill_value="").rename(columns=headers)
    return table.loc[:, ~table.columns.duplicated()]


def _stated(text: Any) -> float | None:
    return None if np.isnan(value := numbers([text])[0]) else float(value)


def _epw(above: list[list[str]], table: pd.DataFrame, source: str) -> WeatherFile:
    try:
        from pvlib.iotools import read_epw  # slow to import, and most files are no weather
    except ImportError:
        raise InputError(
            f"{source} is an EPW file, which needs the package pvlib. That runs on Python 3.11 to "
            "3.14. Install it there, or give the weather as CSV."
        ) from None
    location = next(row for row in above if row[0].upper() == "LOCATION")
    # The name of a town may hold a comma, so count from the end.
    place = numbers([cell for cell in location if cell][-4:])
    if len(place) < 4 or place.hasnans or abs(place[2]) > 14:
        raise InputError(
            f"{source}: the line LOCATION must end in the latitude, the longitude, the hours from "
            "UTC and the elevation. Correct it."
        )
    values = table.reindex(columns=range(35)).apply(numbers)
    when = values[[0, 1, 2]].set_axis(_DATE_PARTS, axis=1)
    # pvlib names the columns. Its own stamps ignore minutes, and a bad one would name no line.
    head = "LOCATION,,,,,,0,0,0,0\n" + "-\n" * 6 + "," * 34 + "\n"
    rest = values.iloc[:, 4:].to_csv(header=False, index=False).splitlines()
    cells = read_epw(io.StringIO(head + "".join(f"2001,1,1,1,{row}\n" for row in rest)))[0]
    cells = cells.set_axis(table.index).iloc[:, 6:]
    for name, missing in _EPW_MISSING.items():
        cells[name] = cells[name].where(cells[name] < missing)
    hour = values.groupby([0, 1, 2, 3], dropna=False)
    per_hour = int(hour.size().mode()[0])
    when["hours"] = values[3] - 1 + (hour.cumcount() / per_hour if per_hour > 1 else 0)
    latitude, longitude, offset = map(float, place[:3])
    found = WeatherFile("EPW", cells, when, offset, latitude, longitude, 0.5 / per_hour, True)
    made_by_pvgis = re.search("Irradiance Time Offset|ECMWF/ERA|PVGIS", str(above))
    return replace(found, utc_offset=None) if made_by_pvgis and _keeps_utc(found) else found


def _keeps_utc(epw: WeatherFile) -> bool:
    """PVGIS may name the local zone over rows in UTC. The middle of the daylight shows which."""
    turns = np.exp(2j * np.pi * (epw.when["hours"] + epw.sampled - 12) / 24)
    noon = (epw.cells["ghi"] * turns).sum() * np.exp(1j * np.radians(epw.longitude or 0))
    return bool(noon.real > (noon * np.exp(-2j * np.pi * (epw.utc_offset or 0) / 24)).real)


def _tmy3(station: list[str], table: pd.DataFrame) -> WeatherFile:
    # pvlib's reader moves the last hour of a February that comes from a leap year.
    dates, times = (table.iloc[:, column].astype(str) for column in (0, 1))
    when = dates.str.extract(r"^(?P<month>\d\d?)/(?P<day>\d\d?)/(?P<year>\d+)$").astype(float)
    iso = dates.str.extract(r"^(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)").astype(float)
    ends = numbers(times.str.extract(r"(\d\d?):00(?::00)?$")[0])
    when = when.fillna(iso).assign(hours=ends.replace(0, 24) - 1)
    offset, latitude, longitude = map(_stated, station[3:6])
    return WeatherFile("TMY3", table.iloc[:, 2:], when, offset, latitude, longitude, 0.5, True)


def _nsrdb_place(above: list[list[str]]) -> dict[str, float | None]:
    """Return the numbers of the two rows that name the place, if they give its time zone."""
    short = {"lat": "latitude", "lon": "longitude", "tz": "time zone", "timezone": "time zone"}
    for names, cells in itertools.pairwise(above):
        keys = [short.get(name.casefold(), name.casefold()) for name in names]
        if {"latitude", "longitude", "time zone"} <= set(keys):
            place = dict(zip(keys, map(_stated, cells), strict=False))
            return place if place.get("time zone") is not None else {}
    return {}


def _nsrdb(place: dict[str, float | None], table: pd.DataFrame) -> WeatherFile:
    count = 5 if [header.casefold() for header in table.columns[4:5]] == ["minute"] else 4
    parts = table.iloc[:, :count].set_axis(range(count), axis=1).apply(numbers)
    hours = parts[3] - int(parts[3].max() == 24) + (parts[4] / 60 if count == 5 else 0.5)
    when, sampled = _from_instants(parts, hours)
    offset, latitude, longitude = (place.get(k) for k in ("time zone", "latitude", "longitude"))
    if offset == 0 and place.get("local time zone", abs(longitude or 0) > 25):
        offset = None
    return WeatherFile("NSRDB", table.iloc[:, count:], when, offset, latitude, longitude, sampled)


def _from_instants(dates: pd.DataFrame, hours: pd.Series) -> tuple[pd.DataFrame, float]:
    """Let a sample, such as that of 13:10, stand for the interval in which it was taken."""
    minutes = (hours * 60).round()
    step = min(minutes.diff().abs().replace(0, np.nan).mode().min(), 60)
    late = minutes % step
    when = dates.iloc[:, :3].set_axis(_DATE_PARTS, axis=1).assign(hours=(minutes - late) / 60)
    return when, float(late.median()) / 60


def _pvgis(titles: str, table: pd.DataFrame) -> WeatherFile:
    # pvlib's readers need every title line in its place, and a typical year of all 8,760 rows.
    def stated(label: str) -> float | None:
        found = re.search(rf"{label}[^:\n]*:[\s,]*(-?\d+(?:[.,]\d+)?)", titles)
        return _stated(found[1]) if found else None

    parts = table.iloc[:, 0].astype(str).str.extract(f"^{_PVGIS_STAMP}$").astype(float)
    when, sampled = _from_instants(parts, parts[3] + parts[4] / 60)
    slope, azimuth = stated("Slope"), stated("Azimuth")
    panels = "" if slope is None else f", at a slope of {slope:g} degrees"
    panels += f" and {azimuth:g} degrees west of south" if slope and azimuth else ""
    return WeatherFile(
        "PVGIS",
        table.iloc[:, 1:].rename(columns={"P": "P (W)", "p": "P (W)"}),
        when,
        None,
        stated("Latitude"),
        stated("Longitude"),
        sampled + (stated("Irradiance Time Offset") or 0),
        always_typical="(" in table.columns[0] and len(when) in (8760, 8784),
        panels=panels,
        peak_kw=stated("Nominal power"),
    )


def pvgis_json(raw: bytes, source: str) -> WeatherFile:
    """Read what PVGIS gives as JSON, by way of the titles that its CSV would have."""
    try:
        document = json.loads(raw)
        outputs, inputs = document["outputs"], document.get("inputs", {})
        table = pd.DataFrame(outputs.get("hourly") or outputs["tmy_hourly"])
        time = next(name for name in ("time", "time(UTC)") if name in table)
        place, fixed = (
            inputs.get("location", {}),
            inputs.get("mounting_system", {}).get("fixed", {}),
        )
        titles = {
            "Latitude": place.get("latitude"),
            "Longitude": place.get("longitude"),
            "Irradiance Time Offset": place.get("irradiance_time_offset"),
            "Slope": fixed.get("slope", {}).get("value"),
            "Azimuth": fixed.get("azimuth", {}).get("value"),
            "Nominal power": inputs.get("pv_module", {}).get("peak_power"),
        }
    except (ValueError, LookupError, TypeError, AttributeError, StopIteration, RecursionError):
        raise InputError(
            f"{source} looks like JSON, but is no hourly series or typical year of PVGIS. Save it "
            "as CSV or xlsx."
        ) from None
    table = table[[time, *table.columns.drop(time)]].set_axis(range(1, len(table) + 1))
    return _pvgis("\n".join(f"{label}: {value}" for label, value in titles.items()), table)
