"""Bring what a user gave as `profiles` to one hourly table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timezone
from pathlib import Path
from typing import Any, TypeAlias
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from chplib.errors import InputError
from chplib.profiles.field import STAND_IN
from chplib.records.parameters import refuse_unknown
from meterfiles import units
from meterfiles.options import Options
from meterfiles.selection import picked
from meterfiles.series import (
    Reading,
    named,
    only_column,
    read_columns,
    refuse_one_tariff,
    value_columns,
)
from meterfiles.sheet import Sheet, sheet_of
from meterfiles.units import HOUR

Source: TypeAlias = pd.DataFrame | Path | Mapping[str, Any]
COUNTS = ("days", "hours")  # columns of an undated table that say what each row stands for
_KEYS = ("file", *Options.model_fields)
_DEAREST_KWH = 5  # a mean price above this is more likely one for a MWh


@dataclass(frozen=True, eq=False)
class Hourly:
    """The table, what was read for each of its columns, and what the user should know."""

    table: pd.DataFrame
    readings: dict[str, Reading]
    notes: list[str]


def read_hourly(
    profiles: Source,
    columns: Sequence[str],
    unit: str,
    optional: Sequence[str] = (),
    *,
    as_given: Sequence[str] = (),
    ignored: Sequence[str] = (),
) -> Hourly:
    """Return the columns as hourly means in `unit`, which is also assumed where none is named.

    Time stamps become the index. A table without them keeps its rows as they stand. A column named
    `price` may be negative, and comes back per kWh. One whose stand-in was asked for is left out.
    Those `as_given` are no loads, and keep their unit and sign. Those `ignored` may be named.
    """
    spec = _as_mapping(profiles)
    refuse_unknown(spec, [*_KEYS, *columns, *optional, *ignored])
    common, readings, series = {key: spec[key] for key in _KEYS if key in spec}, {}, {}
    shared = sheet_of(common["file"], common.get("sheet")) if "file" in common else None
    for name in (*columns, *optional):
        own = spec.get(name, {})
        if own == STAND_IN or (
            name in optional and not own and not (shared and shared.matching(name))
        ):
            continue
        own = common | (dict(own) if isinstance(own, Mapping) else {"file": own})
        refuse_unknown(own, [*_KEYS, "column", "year"])
        same = own.get("file") is common.get("file") and own.get("sheet") == common.get("sheet")
        plain = name in as_given
        readings[name] = _reading(name, own, shared if same else None, plain)
        hourly = _hourly(name, readings[name], "" if plain else unit, name in spec)
        series[name] = _in_year(hourly, own.get("year"))
    if not series:
        raise InputError("profiles has none of your own columns. For the stand-in, leave it out.")
    notes = [f"{r.source}: {note}" for r in readings.values() for note in r.notes]
    for name, reading in readings.items():
        if not reading.unit and name not in (*COUNTS, *as_given):
            taken = "a price per kWh" if name == "price" else unit
            notes.append(
                f"{reading.source}: {reading.header!r} names no unit, and is taken as {taken}."
            )
    table = _joined(series, readings, notes)
    return Hourly(table, readings, list(dict.fromkeys(notes)))


def has_column(profiles: Source, name: str) -> bool:
    """Say whether `profiles` names a column of the user's own, or its main file has one."""
    spec = _as_mapping(profiles)
    if spec.get(name):
        return spec[name] != STAND_IN
    return "file" in spec and bool(sheet_of(spec["file"], spec.get("sheet")).matching(name))


def _as_mapping(profiles: Source) -> dict[str, Any]:
    return dict(profiles) if isinstance(profiles, Mapping) else {"file": profiles}


def _reading(name: str, spec: Mapping[str, Any], sheet: Sheet | None, plain: bool) -> Reading:
    borrow = f"To use the book's stand-in, write `{name}: {STAND_IN}` under profiles."
    if "file" not in spec:
        raise InputError(f"profiles names no file for {name}. {borrow}")
    options = Options.checked(**{key: spec[key] for key in Options.model_fields if key in spec})
    alone, sheet = sheet is None, picked(sheet or sheet_of(spec["file"], options.sheet), options)
    if "column" in spec:
        columns = named(sheet, spec["column"], options)
    elif alone and not sheet.matching(name) and value_columns(sheet, options):
        columns = [only_column(sheet, options)]
    else:
        try:
            columns = [sheet.find(name)]
        except InputError as error:
            example = f"{{file: FILE, {name}: {{column: HEADER}}}}"
            raise InputError(
                f"{error} To name another, set profiles to {example}. For the book's own, set it "
                f"to {{file: FILE, {name}: {STAND_IN}}}."
            ) from None
        refuse_one_tariff(sheet, columns[0], name, options)
    if name in COUNTS:
        options = options.replace(unit="kW")
    if plain:  # the units of power and energy elsewhere in the file say nothing of this column
        bracket = re.search(r"[(\[](.*)[)\]]", sheet.headers[columns[0]])
        unit = options.unit or (bracket[1] if bracket else "")
        return replace(read_columns(sheet, columns, options.replace(unit="kW")), unit=unit)
    return read_columns(sheet, columns, options, "" if name == "price" else name)


def _hourly(name: str, reading: Reading, unit: str, asked: bool) -> pd.Series:
    if name == "price":
        values = reading.values * units.price_per_kwh(reading.unit, reading.source)
        if asked and not reading.unit and values.mean() > _DEAREST_KWH:
            raise InputError(
                f"{reading.source}: is a mean price of {values.mean():.4g} for a kWh or a MWh? "
                "Set the option unit, for example to EUR/MWh."
            )
    elif name in COUNTS or not unit:
        values = reading.values
    else:
        values = reading.kilowatts(unit) / units.KILOWATTS[unit.lower()]
    if reading.step > HOUR:
        raise InputError(
            f"{reading.source} has a step of {reading.step}. It must be an hour or less."
        )
    return _hourly_means(values, reading.step) if reading.dated else values


def _hourly_means(values: pd.Series, step: pd.Timedelta) -> pd.Series:
    """Spread each interval evenly over the hours that it touches. Only whole hours are kept."""
    first = values.index[0]
    if first.tz:  # one offset all year keeps every day 24 hours long
        first = first.tz_convert(timezone(first.utcoffset()))
    hours = pd.date_range(first.ceil("h"), first + len(values) * step, freq="h", name="time")
    edges = np.asarray((hours - first) / step)
    if step == HOUR and not (edges % 1).any():
        return pd.Series(values.to_numpy(), hours[:-1])
    totals = np.interp(edges, np.arange(len(values) + 1), np.append(0, values.cumsum()))
    return pd.Series(np.diff(totals) * (step / HOUR), hours[:-1])


def _in_year(series: pd.Series, year: Any) -> pd.Series:
    if year is None or not isinstance(series.index, pd.DatetimeIndex) or series.empty:
        return series
    if not str(year).isdecimal() or not 1700 < int(year) < 2200:
        raise InputError(f"The option year must be a year, such as 2019, and not {year!r}.")
    first = series.index[0]
    return series.set_axis(series.index + (first + pd.DateOffset(year=int(year)) - first))


def _joined(
    series: dict[str, pd.Series], readings: dict[str, Reading], notes: list[str]
) -> pd.DataFrame:
    """Put the columns side by side, over the hours that they share."""
    sizes = {name: len(values) for name, values in series.items()}
    if len({reading.dated for reading in readings.values()}) > 1:
        raise InputError("Some files of profiles have time stamps and some have none.")
    if not next(iter(readings.values())).dated:
        if len(set(sizes.values())) > 1:
            raise InputError(f"With no time stamps all columns need as many rows, not {sizes}.")
        return pd.DataFrame(series)
    table = pd.concat(_on_one_clock(series, readings, notes), axis=1, join="inner")
    if table.empty:
        spans = [
            f"{n} {r.values.index[0]:%Y-%m-%d} to {r.values.index[-1]:%Y-%m-%d}"
            for n, r in readings.items()
        ]
        raise InputError(
            f"The columns share no whole hour: {'; '.join(spans)}. To move a file to another "
            "year, give it the option year."
        )
    if len(table) < max(sizes.values()):
        notes.append(f"Only the {len(table):,} hours that all columns share are used.")
    return table


def _on_one_clock(
    series: dict[str, pd.Series], readings: dict[str, Reading], notes: list[str]
) -> dict[str, pd.Series]:
    zoned = [name for name, reading in readings.items() if reading.values.index.tz]
    plain = [reading for name, reading in readings.items() if name not in zoned]
    if not plain:
        # Days are local, so a file in UTC follows one that is not.
        leader = min(zoned, key=lambda name: _is_utc(readings[name]))
        return {name: values.tz_convert(series[leader].index.tz) for name, values in series.items()}
    for name in zoned:
        for reading in plain:
            _require_shared_clock(readings[name], reading)
    if not zoned and len({reading.summer_clock for reading in plain}) == 1:
        return series
    notes.append("Not all files give their time zone, so all are read as local standard time.")
    return {name: _standard_time(values, readings[name]) for name, values in series.items()}


def _is_utc(reading: Reading) -> bool:
    return reading.values.index[0].tzname() in ("UTC", "UTC+00:00")


def _require_shared_clock(zoned: Reading, plain: Reading) -> None:
    """An offset does not tell the local zone, nor does a file from summer alone tell its clock."""
    zone, days = zoned.values.index.tz, plain.values.index.normalize().unique()
    if isinstance(zone, ZoneInfo) and not _is_utc(zoned):
        noons = (days + 12 * HOUR).to_pydatetime()
        if plain.summer_clock or not all(zone.dst(noon) for noon in noons):
            return
    raise InputError(
        f"The stamps of {zoned.source} are in {zone}, but those of {plain.source} name no zone, so "
        "the loads could be shifted against each other. Set the option timezone, such as "
        "Europe/Berlin. For a file that keeps UTC+1 all year, give it the timezone Etc/GMT-1."
    )


def _standard_time(values: pd.Series, reading: Reading) -> pd.Series:
    ahead = reading.values.index[0].dst() or HOUR * int(reading.summer_clock)
    return values.set_axis(values.index.tz_localize(None) - ahead)


def text_column(profiles: Source, name: str) -> np.ndarray | None:
    """Return a column of labels from the profiles' main file or table, if it has one."""
    spec = _as_mapping(profiles)
    if "file" not in spec:
        return None
    sheet = sheet_of(spec["file"], spec.get("sheet"))
    sheet = picked(sheet, Options.checked(where=spec.get("where")))
    found = sheet.matching(name)
    return sheet.cells[found[0]].astype(str).str.strip().to_numpy() if found else None
