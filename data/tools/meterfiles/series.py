"""Read one column of a user's file, with its unit and its time stamps."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from meterfiles import gaps, registers, selection, units, weather
from meterfiles.bad_readings import without_bad_readings
from meterfiles.errors import InputError
from meterfiles.numbers import read_numbers
from meterfiles.options import Options
from meterfiles.sheet import Sheet, once_per_sheet, sheet_of
from meterfiles.stamps import read_stamps
from meterfiles.timeline import timeline

Column: TypeAlias = str | int | Sequence[str | int]
_TARIFF = re.compile(
    r"tarif|night|nacht|off.?peak|(?<![a-z])(rate|[hn]t|h[pc]|[tf]\d)(?![a-z])", re.I
)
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
    # The local wall-clock time of each value, where the file shows it and the index does not.
    clock: pd.DatetimeIndex | None = None
    longitude: float | None = None  # in degrees east, if a weather file states it
    typical: bool = False  # of no year in particular, and placed on 2001, or 2000 if a leap year

    @property
    def dated(self) -> bool:
        return isinstance(self.values.index, pd.DatetimeIndex)

    def kilowatts(self, unit_if_none: str = "") -> pd.Series:
        return self.values * units.kilowatts_per(self.unit or unit_if_none, self.step, self.source)


def read_series(path: str | Path, column: Column | None = None, **options: Any) -> pd.Series:
    """Read one column of a table, a NEM12 or a weather file, on evenly spaced interval starts.

    Power and energy come back as mean power in kW. A price, weather, or a column with no unit,
    comes back as it stands. `column` is a header, a number from 1, or a list of them to sum. The
    `options` settle what the file leaves open: `unit`, `timezone`, `dayfirst`, `stamps`, `decimal`,
    `gaps`, `cumulative`, `sheet`, `where`.
    """
    checked = Options.checked(**options)
    sheet = selection.picked(sheet_of(Path(path).expanduser(), checked.sheet), checked)
    if read_stamps(sheet, checked.dayfirst) is None:
        raise InputError(f"{path} has no column of time stamps, such as 2024-01-31 13:00.")
    columns = [only_column(sheet, checked)] if column is None else named(sheet, column, checked)
    reading = read_columns(sheet, columns, checked)
    if not reading.unit or units.is_price(reading.unit):
        priced = reading.unit and not units.units_in(reading.header)
        name = f"{reading.header} [{reading.unit}]" if priced else reading.header
        return reading.values.rename(name).copy()
    if holds_weather(sheet, reading):
        return reading.values.rename(reading.header).copy()
    return reading.kilowatts().rename(f"{units.without_unit(reading.header)} [kW]")


def holds_weather(sheet: Sheet, reading: Reading) -> bool:
    """Say whether a reading has a unit such as °C or W/m2, which is not meant to give kW."""
    of_station = bool(sheet.standard and sheet.standard.weather)
    about_weather = of_station or weather.is_weather(reading.header, reading.unit)
    return about_weather and not units.is_physical(reading.unit)


def value_columns(sheet: Sheet, options: Options) -> list[int]:
    stamps = read_stamps(sheet, options.dayfirst)
    others = [i for i in range(len(sheet.headers)) if not stamps or i not in stamps.columns]
    if stamps:  # hourly stamps in several columns may have no use for their minutes
        others = [i for i in others if sheet.headers[i].casefold() not in ("minute", "second")]
    if sheet.standard and not sheet.standard.weather:  # a register may cover only a few days
        return others
    full = [i for i in others if sheet.kind(i) == "number"]
    sparse = [i for i in others if sheet.headers[i] and sheet.kind(i) in ("text", "empty")]
    # A tariff's column is empty most of the time, but fills the gaps of another.
    turns = {i for column in full for i in selection.alternates(sheet, column, sparse)}
    return sorted({*full, *turns}) or sparse


def only_column(sheet: Sheet, options: Options) -> int:
    if len(columns := value_columns(sheet, options)) != 1:
        headers = [sheet.headers[column] for column in columns]
        if not columns:
            raise InputError(f"{sheet.source} has no column of numbers.")
        if stamps := read_stamps(sheet, options.dayfirst):
            selection.refuse_several_registers(sheet, stamps, columns[-1])
        raise InputError(
            f"{sheet.source} has the columns {headers}. Name one with the option column, or give "
            "it a list of those to sum."
        )
    return columns[0]


def named(sheet: Sheet, column: Column, options: Options) -> list[int]:
    """Return the positions of the columns that the option `column` names."""
    if isinstance(column, str) or not isinstance(column, Sequence):
        found = sheet.find(column)
        if sheet.headers[found] != column and not str(column).isdecimal():
            refuse_one_tariff(sheet, found, str(column), options)
        return [found]
    columns = [sheet.find(each) for each in column]
    if not columns or len(set(columns)) < len(columns):
        raise InputError(f"The option column must name each column once, and not {column!r}.")
    return columns


def refuse_one_tariff(sheet: Sheet, column: int, name: str, options: Options) -> None:
    """Refuse a column that was found by a loose `name`, if it holds only a part of that load."""
    if _TARIFF.search(name):
        return
    wanted = name.casefold()
    bare = [units.without_unit(header).casefold() for header in sheet.headers]
    others = [
        other
        for other in selection.alternates(sheet, column, value_columns(sheet, options))
        if bare[other] == wanted
        or (bare[column] != wanted and wanted in bare[other])
        or _TARIFF.search(sheet.headers[other])
    ]
    if others:
        advice = selection.advice_to_sum(sheet, [column, *others])
        raise InputError(f"{sheet.source}: {advice} For one alone, set it to {column + 1}.")


def read_columns(sheet: Sheet, columns: list[int], options: Options, load: str = "") -> Reading:
    """Return the sum of some columns. With the name of a `load`, no value may be below 0."""
    parts = [_read_column(sheet, column, tuple(columns), options, load) for column in columns]
    return parts[0] if len(parts) == 1 else _summed(parts)


def _summed(parts: list[Reading]) -> Reading:
    first, found = parts[0], [part.unit for part in parts]
    alike = len(set(found)) == 1
    if not alike and (not all(found) or any(map(units.is_price, found))):
        raise InputError(
            f"{first.source}: columns in the units {found} cannot be summed. If they share one, "
            "set the option unit."
        )
    table = pd.concat([p.values if alike else p.kilowatts() for p in parts], axis=1, join="inner")
    notes = [note for part in parts for note in part.notes]
    if len(table) < max(len(part.values) for part in parts):
        notes.append(f"Only the {len(table):,} intervals that all columns share are summed.")
    shared = first.values.index.get_indexer(table.index)
    return replace(
        first,
        clock=None if first.clock is None else first.clock[shared],
        header=" + ".join(units.without_unit(part.header) for part in parts),
        unit=first.unit if alike else "kW",
        values=table.sum(axis=1),
        notes=list(dict.fromkeys(notes)),
    )


@once_per_sheet
def _read_column(
    sheet: Sheet, column: int, summed: Sequence[int], options: Options, load: str
) -> Reading:
    standard = sheet.standard
    if standard and not standard.weather:  # each register has a span of its own
        sheet = replace(sheet, cells=sheet.cells[sheet.cells[column].ne("").to_numpy()])
    header, stamps = sheet.headers[column], read_stamps(sheet, options.dayfirst)
    if stamps:
        selection.refuse_several_registers(sheet, stamps, column)
    numbers = read_numbers(sheet, column, options.decimal)
    if len(summed) > 1 and not options.cumulative and selection.take_turns(sheet, summed):
        given = [~np.isnan(read_numbers(sheet, other, options.decimal)) for other in summed]
        no_digit = ~sheet.cells[column].astype(str).str.contains(r"\d").to_numpy(dtype=bool)
        numbers = np.where(np.any(given, axis=0) & no_digit, 0.0, numbers)
    advice = []
    if len(summed) == 1 and np.isnan(numbers).any():
        turns = selection.alternates(sheet, column, value_columns(sheet, options))
        advice = [selection.advice_to_sum(sheet, [column, *turns])] if turns else []
    unit = options.unit or _unit(sheet, column)
    timing = options.replace(stamps="start") if options.cumulative else options
    line = stamps and timeline(sheet, stamps, np.isnan(numbers), timing)
    rows, notes = (line.rows, line.notes) if line else (np.arange(len(numbers)), [])
    step, values = line.step if line else units.HOUR, pd.Series(numbers[rows], line and line.starts)
    if (blank := rows[values.isna().to_numpy()]).size:
        if not options.gaps or len(blank) == len(rows):
            advice = advice or ["Correct it, or set the option gaps to 'interpolate' or 'zero'."]
            raise InputError(f"{sheet.quote(blank[0], column)} is not a number. {advice[0]}")
        garbled = sheet.cells[column].iloc[blank].astype(str).str.match(r"-?\d")
        if garbled.any():  # such as "1.5 kWh": a gap would lose the number in it
            raise InputError(
                f"{sheet.quote(blank[garbled.argmax()], column)} is neither a number nor a gap. "
                "Correct it, or set the option decimal."
            )
    may_count = (
        not standard
        and options.cumulative is None
        and (units.is_energy(unit) or (not unit and line))
    )
    if may_count and registers.looks_like_register(values.dropna(), header):
        raise InputError(
            f"{sheet.where(rows[0])}: {header!r} hardly ever falls. Is it a meter's running total? "
            "Set the option cumulative to True or False."
            + ("" if unit else " A running total also needs the option unit, such as kWh.")
        )
    values = without_bad_readings(
        values, load, units.is_price(unit), options, lambda at: sheet.where(rows[at]), notes
    )
    positions = pd.Series(rows, values.index)
    if line:
        values = values.asfreq(step).rename_axis("time")
    if options.cumulative:
        units.kilowatts_per(unit or "kW", step, sheet.source)  # refuses an unknown unit
        if not units.is_energy(unit):
            raise InputError(
                f"{sheet.source}: {header!r} is not a running total of energy, as far as its unit "
                f"({unit or 'none'}) shows. If it is one, set the option unit to one like kWh."
            )
        if values.hasnans:
            notes.append(gaps.longest(values, step))
        values = registers.energy_used(
            values, options.gaps, lambda label: sheet.where(positions[label]), notes
        )
    elif values.hasnans:
        values = gaps.filled(values, step, options.gaps, notes)
    if standard and header in standard.column_notes:
        notes.append(standard.column_notes[header])
    return Reading(
        sheet.source,
        header,
        unit,
        values,
        step,
        [*sheet.notes, *notes, *advice],
        summer_clock=bool(line and line.summer_clock),
        clock=line.clock(values.index) if line else None,
        longitude=standard.longitude if standard else None,
        typical=bool(stamps and stamps.typical),
    )


def _unit(sheet: Sheet, column: int) -> str:
    """Look in the header, in the nearest column of units, above the column, and in all titles."""
    if sheet.standard:  # the brackets of PVGIS's G(i) are a part of its name
        return "".join(re.findall(r" \((.*)\)$", sheet.headers[column]))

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
