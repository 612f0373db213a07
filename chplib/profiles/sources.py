"""Bring what a user gave as `profiles` to one hourly table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from chplib.errors import InputError
from chplib.profiles.field import STAND_IN
from chplib.profiles.hours import hourly_means, hourly_peaks, in_year
from chplib.profiles.joining import joined
from chplib.profiles.plausibility import doubts_of_load
from chplib.profiles.unused import Unused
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
_LABELS = ("season",)  # read as text, by `text_column`
_NO_LOADS = ("pv", "wind", "electricity_peak")
_DEAREST_KWH = 5  # a mean price above this is more likely one for a MWh


@dataclass(frozen=True, eq=False)
class Hourly:
    """The table, what was read for each of its columns, and what the user should know.

    A dated table keeps one offset all year. `clock` and `standard` are its rows' local times.
    """

    table: pd.DataFrame
    readings: dict[str, Reading]
    notes: list[str]
    clock: pd.DatetimeIndex | None = None
    standard: pd.DatetimeIndex | None = None


def read_hourly(
    profiles: Source,
    columns: Sequence[str],
    unit: str,
    optional: Sequence[str] = (),
    *,
    as_given: Sequence[str] = (),
    ignored: Sequence[str] = (),
    signed: Sequence[str] = (),
    coarse: Sequence[str] = (),
    peaks: Mapping[str, int] | None = None,
    start: pd.Timestamp | None = None,
) -> Hourly:
    """Return the columns as hourly means in `unit`, which is also assumed where none is named.

    Time stamps become the index. A table without them keeps its rows as they stand. A column named
    `price` may be negative, and comes back per kWh. One whose stand-in was asked for is left out.

    as_given: no loads, so they keep their unit and sign.
    ignored: may be named, and are not read.
    signed, coarse: loads that may be negative, and that may have a row for a day or a week.
    peaks: loads that get a column `NAME_peak`, each hour's highest mean over so many minutes.
    start: the first hour of undated rows, if dated weather must join them.
    """
    spec = _as_mapping(profiles)
    refuse_unknown(spec, [*_KEYS, *columns, *optional, *ignored])
    common = {key: spec[key] for key in _KEYS if key in spec}
    shared = sheet_of(common["file"], common.get("sheet")) if "file" in common else None
    readings, series, years, unused, notes = {}, {}, {}, Unused(), []
    if shared is not None:
        known = [i for name in (*ignored, *_LABELS) for i in shared.matching(name)]
        unused.without(shared, Options.checked(dayfirst=common.get("dayfirst")), known)
    for name in (*columns, *optional):
        own = spec.get(name, {})
        if own == STAND_IN or (
            name in optional and not own and not (shared and shared.matching(name))
        ):
            continue
        own = common | (dict(own) if isinstance(own, Mapping) else {"file": own})
        refuse_unknown(own, [*_KEYS, "column", "year"])
        same = own.get("file") is common.get("file") and own.get("sheet") == common.get("sheet")
        plain, years[name] = name in as_given, own.get("year")
        try:
            reading = _reading(name, own, shared if same else None, plain, name in signed, unused)
        except InputError as error:
            uneven = name in coarse and "Rows must rise in steps" in str(error)
            raise (
                InputError(f"{error} Monthly readings go in gas_bills.") if uneven else error
            ) from None
        if not reading.unit and name not in (*COUNTS, *as_given):
            taken = "a price per kWh" if name == "price" else unit + "h" * (reading.step > HOUR)
            notes.append(
                f"{reading.source}: {reading.header!r} names no unit, and is taken as {taken}."
            )
        _require_step(reading, name in coarse)
        values = _converted(name, reading, "" if plain else unit, name in spec)
        readings[name] = reading
        series[name] = hourly_means(values, reading.step) if reading.dated else values
        if name in (peaks or {}) and reading.dated and reading.step < HOUR:
            series[f"{name}_peak"] = hourly_peaks(values, reading.step, (peaks or {})[name])
        if not (plain or name in ("price", *COUNTS) or name.startswith(_NO_LOADS)):
            notes += doubts_of_load(name, reading)
    if not series:
        raise InputError("profiles has none of your own columns. For the stand-in, leave it out.")
    notes = [*(f"{r.source}: {note}" for r in readings.values() for note in r.notes), *notes]
    with_loads = {reading.source for name, reading in readings.items() if name not in as_given}
    notes += unused.notes([name for name in optional if name not in readings], with_loads)

    columns_of = {name: name if name in readings else name.removesuffix("_peak") for name in series}
    owners = {name: readings[column] for name, column in columns_of.items()}
    years = {name: years[c] for name, c in columns_of.items() if years[c] is not None}
    series = _in_their_years(series, owners, years, as_given, notes)
    found = joined(series, owners, notes, as_given, years, start)
    return Hourly(found.table, readings, list(dict.fromkeys(notes)), found.clock, found.standard)


def _in_their_years(
    series: dict[str, pd.Series],
    owners: dict[str, Reading],
    years: dict[str, Any],
    weather: Sequence[str],
    notes: list[str],
) -> dict[str, pd.Series]:
    """Move the columns that have the option `year`. A typical one follows any that is not."""
    follows = not all(reading.typical for reading in owners.values())
    # Weather has no weekdays, but it must stay with the loads of its own file.
    weekly = {owners[name].source for name in years if name not in weather}
    moved = {}
    for name, year in years.items():
        if not (follows and owners[name].typical):
            moved[name], note = in_year(series[name], year, owners[name].source in weekly)
            notes += [f"{owners[name].source}: {note}"] * bool(note)
    return series | moved


def has_column(profiles: Source, name: str) -> bool:
    """Say whether `profiles` names a column of the user's own, or its main file has one."""
    spec = _as_mapping(profiles)
    if spec.get(name):
        return spec[name] != STAND_IN
    return "file" in spec and bool(sheet_of(spec["file"], spec.get("sheet")).matching(name))


def _as_mapping(profiles: Source) -> dict[str, Any]:
    return dict(profiles) if isinstance(profiles, Mapping) else {"file": profiles}


def _reading(
    name: str,
    spec: Mapping[str, Any],
    sheet: Sheet | None,
    plain: bool,
    signed: bool,
    unused: Unused,
) -> Reading:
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
    unused.without(sheet, options, columns)
    if name in COUNTS:
        options = options.replace(unit="kW")
    if plain:  # the units of power and energy elsewhere in the file say nothing of this column
        bracket = re.search(r"[(\[](.*)[)\]]", sheet.headers[columns[0]])
        unit = options.unit or (bracket[1] if bracket else "")
        return replace(read_columns(sheet, columns, options.replace(unit="kW")), unit=unit)
    return read_columns(sheet, columns, options, "" if signed or name == "price" else name)


def _converted(name: str, reading: Reading, unit: str, asked: bool) -> pd.Series:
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
        assumed = unit + "h" * (reading.step > HOUR)
        values = reading.kilowatts(assumed) / units.KILOWATTS[unit.lower()]
    return values


def _require_step(reading: Reading, coarse: bool) -> None:
    if reading.step > (168 * HOUR if coarse else HOUR):
        most = "a week or less, or be given as gas_bills" if coarse else "an hour or less"
        raise InputError(f"{reading.source} has a step of {reading.step}. It must be {most}.")


def text_column(profiles: Source, name: str) -> np.ndarray | None:
    """Return a column of labels from the profiles' main file or table, if it has one."""
    spec = _as_mapping(profiles)
    if "file" not in spec:
        return None
    sheet = sheet_of(spec["file"], spec.get("sheet"))
    sheet = picked(sheet, Options.checked(where=spec.get("where")))
    found = sheet.matching(name)
    return sheet.cells[found[0]].astype(str).str.strip().to_numpy() if found else None
