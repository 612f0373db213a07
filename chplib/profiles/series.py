"""Read one column of a user's file, with its unit and its time stamps."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from chplib.errors import InputError
from chplib.profiles import units
from chplib.profiles.numbers import read_numbers
from chplib.profiles.options import Options
from chplib.profiles.sheet import Sheet, sheet_of
from chplib.profiles.stamps import Stamps, read_stamps
from chplib.profiles.timeline import timeline

_UNIT_HEADER = re.compile(r"units?|einheit|uom|unit of measure|unit[ée]|eenheid|unidad", re.I)


@dataclass(frozen=True, eq=False)
class Reading:
    """A column in its own unit, on evenly spaced interval starts or else numbered from 0."""

    source: str
    header: str
    unit: str
    values: pd.Series
    step: pd.Timedelta
    notes: list[str]
    summer_clock: bool = False

    @property
    def dated(self) -> bool:
        return isinstance(self.values.index, pd.DatetimeIndex)

    def kilowatts(self, unit_if_none: str = "") -> pd.Series:
        return self.values * units.kilowatts_per(self.unit or unit_if_none, self.step, self.source)


def read_series(path: str | Path, column: str | int | None = None, **options: Any) -> pd.Series:
    """Read one column of a CSV, TSV or xlsx file, on evenly spaced interval starts.

    Power and energy come back as mean power in kW. A price, or a column with no unit, comes back
    as it stands. `column` is a header, or a number from 1. The `options` settle what the file
    leaves open: `unit`, `timezone`, `dayfirst`, `stamps`, `decimal`, `gaps`, `cumulative`, `sheet`.
    """
    checked = Options.checked(**options)
    sheet = sheet_of(Path(path).expanduser(), checked.sheet)
    if stamps_of(sheet, checked) is None:
        raise InputError(f"{path} has no column of time stamps, such as 2024-01-31 13:00.")
    reading = read_column(
        sheet, only_column(sheet, checked) if column is None else sheet.find(column), checked
    )
    if not reading.unit or units.is_price(reading.unit):
        priced = reading.unit and not units.units_in([reading.header])
        return reading.values.rename(
            f"{reading.header} [{reading.unit}]" if priced else reading.header
        ).copy()
    return reading.kilowatts().rename(f"{units.without_unit(reading.header)} [kW]")


def stamps_of(sheet: Sheet, options: Options) -> Stamps | None:
    if (key := ("stamps", options.dayfirst)) not in sheet.memo:
        sheet.memo[key] = read_stamps(sheet, options.dayfirst)
    return sheet.memo[key]


def value_columns(sheet: Sheet, options: Options) -> list[int]:
    stamps = stamps_of(sheet, options)
    others = [i for i in range(len(sheet.headers)) if not stamps or i not in stamps.columns]
    return [i for i in others if sheet.kind(i) == "number"] or [
        i for i in others if sheet.headers[i] and sheet.kind(i) in ("text", "empty")
    ]


def only_column(sheet: Sheet, options: Options) -> int:
    if len(columns := value_columns(sheet, options)) != 1:
        headers = [sheet.headers[column] for column in columns]
        raise InputError(
            f"{sheet.source} has the columns {headers}. Name one with the option column."
        )
    return columns[0]


def read_column(sheet: Sheet, column: int, options: Options, load: str = "") -> Reading:
    """With the name of a `load`, a value below 0 is refused."""
    if (key := (column, options, load)) not in sheet.memo:
        sheet.memo[key] = _read_column(sheet, column, options, load)
    return sheet.memo[key]


def _read_column(sheet: Sheet, column: int, options: Options, load: str) -> Reading:
    header, stamps = sheet.headers[column], stamps_of(sheet, options)
    numbers = read_numbers(sheet, column, options.decimal)
    unit = options.unit or _unit(sheet, column)
    timing = options.replace(stamps="start") if options.cumulative else options
    line = stamps and timeline(sheet, stamps, np.isnan(numbers), timing)
    rows, notes = (line.rows, line.notes) if line else (np.arange(len(numbers)), [])
    step, values = line.step if line else units.HOUR, pd.Series(numbers[rows], line and line.starts)
    if values.hasnans and (not options.gaps or values.isna().all()):
        at = rows[values.isna().argmax()]
        raise InputError(
            f"{sheet.where(at)}: {str(sheet.cells[column].iloc[at])!r} in column {header!r} is "
            "not a number. Correct it, or set the option gaps to 'interpolate' or 'zero'."
        )
    garbled = (
        values.isna() & sheet.cells[column].iloc[rows].astype(str).str.match(r"-?\d").to_numpy()
        if values.hasnans
        else values.isna()
    )
    if garbled.any():  # such as "1.5 kWh": a gap would lose the number in it
        at = rows[garbled.argmax()]
        raise InputError(
            f"{sheet.where(at)}: {str(sheet.cells[column].iloc[at])!r} in column {header!r} is "
            "neither a number nor a gap. Correct it, or set the option decimal."
        )
    rising = units.is_energy(unit) and _only_rises(values.dropna())
    if load and (values < 0).any():
        at = rows[(values < 0).argmax()]
        raise InputError(f"{sheet.where(at)}: {load} is negative ({numbers[at]:g}).")
    if line:
        values = values.asfreq(step).rename_axis("time")
    if values.hasnans:
        missing = int(values.isna().sum())
        zeros = options.gaps == "zero" and not options.cumulative
        values = values.fillna(0) if zeros else values.interpolate(limit_direction="both")
        notes.append(f"{missing:,} missing values of {len(values):,} are filled ({options.gaps}).")
    if options.cumulative:
        # A register is read at an instant, so each interval lies between two stamps.
        values = values.diff().shift(-1).iloc[:-1]
        if len(values) < 2 or (values < 0).any() or not units.is_energy(unit):
            raise InputError(f"{sheet.source}: {header!r} is not a running total of energy.")
    elif options.cumulative is None and rising:
        raise InputError(
            f"{sheet.where(rows[0])}: {header!r} never falls, like a meter's running total. "
            "Set the option cumulative to True or False."
        )
    summer_clock = bool(line and line.summer_clock)
    return Reading(sheet.source, header, unit, values, step, [*sheet.notes, *notes], summer_clock)


def _only_rises(values: pd.Series) -> bool:
    rises = values.diff().iloc[1:]
    steady = len(values) >= 24 and (rises >= 0).mean() >= 0.99 and (rises > 0).mean() > 0.1
    return steady and (rises.nunique() > 3 or values.min() > 20 * rises.max())


def _unit(sheet: Sheet, column: int) -> str:
    """Look in the header, in the nearest column of units, above the column, and in all titles."""

    def holds_units(other: int) -> bool:
        cells = sheet.cells[other].head(50).astype(str).unique()
        in_brackets = (re.sub(r".*\((.*)\)$", r"\1", cell) for cell in cells if cell)
        named = _UNIT_HEADER.fullmatch(sheet.headers[other]) and sheet.kind(other) == "text"
        return any(cells) and (bool(named) or all(map(units.is_unit, in_brackets)))

    nearest = sorted(range(len(sheet.headers)), key=lambda i: (abs(i - column), i < column))
    beside = [i for i in nearest[1:20] if holds_units(i)][:1]
    return units.unit_of(
        sheet.headers[column],
        [str(cell) for i in beside for cell in sheet.cells[i].unique()[:100]],
        [
            [row[column] for row in sheet.titles if column < len(row)],
            [cell for row in sheet.titles for cell in row],
        ],
        sheet.source,
    )
