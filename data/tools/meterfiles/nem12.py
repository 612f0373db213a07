"""Read NEM12, the format of Australia's interval meters, into a column for each register."""

import itertools
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from meterfiles import limits, units
from meterfiles.errors import InputError
from meterfiles.files import Rows
from meterfiles.standard import Standard

_MARKET_TIME = 10  # hours ahead of UTC, in every state and all year
_MINUTES_A_DAY = 1440
_FLOWS = {"E": "energy taken from the grid", "B": "energy sent to the grid"}


@dataclass(frozen=True)
class _Register:
    nmi: str
    suffix: str
    unit: str


@dataclass(frozen=True, eq=False)
class _Day:
    line: int
    values: np.ndarray  # NaN where the quality flag says that there is no reading


def read_nem12(rows: Rows, source: str) -> Standard | None:
    """Return None for any other file. Some retailers leave out the first record."""
    lines = list(itertools.islice(rows, 20))
    start = next((at for at in lines if _text(rows[at][0]) in ("100", "200")), lines[0])
    top = [list(map(_text, rows[at])) for at in lines if at >= start][:2]
    if top[0][0] == "100" and "NEM13" in top[0]:
        raise InputError(f"{source} is NEM13, which has no intervals. Ask for the NEM12 file.")
    headless = [row[0] for row in top] == ["200", "300"] and len(top[1]) > 25 > len(_full(top[0]))
    if not headless and [cell.upper() for cell in top[0][:2]] != ["100", "NEM12"]:
        return None
    registers, repeats = _records({at: row for at, row in rows.items() if at >= start}, source)
    per_day = int(np.gcd.reduce([len(d.values) for r in registers.values() for d in r.values()]))
    line_of = {date: day.line for days in registers.values() for date, day in days.items()}
    dates = pd.DatetimeIndex(sorted(line_of))
    limits.require_within(len(dates) * per_day, limits.ROWS, "intervals", source)
    limits.require_within(len(dates) * per_day * len(registers), limits.CELLS, "cells", source)
    several = len({register.nmi for register in registers}) > 1
    columns, flows = {}, {}
    for register, days in registers.items():
        header = f"{register.nmi} " * several + f"{register.suffix} ({register.unit})"
        columns[header] = _cells(days, dates, per_day, register.unit)
        if flow := _FLOWS.get(register.suffix[:1]):
            flows[header] = f"The register {register.suffix} of NMI {register.nmi} is {flow}."
    step = pd.Timedelta(minutes=_MINUTES_A_DAY // per_day)
    columns["time"] = dates.repeat(per_day) + np.tile(np.arange(per_day), len(dates)) * step
    index = pd.Index(np.repeat([line_of[date] for date in dates], per_day), name="line")
    notes = [
        "NEM12 keeps UTC+10 all year. For the local clock, set the option timezone, such as "
        "Australia/Sydney."
    ]
    if any(len(day.values) > per_day for days in registers.values() for day in days.values()):
        notes.append(f"Shorter intervals are joined to {_MINUTES_A_DAY // per_day} minutes.")
    if repeats:
        notes.append(f"{repeats:,} days come more than once, and their last record is used.")
    return Standard("NEM12", pd.DataFrame(columns, index), tuple(notes), flows, _MARKET_TIME)


def _text(cell: Any) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell.removesuffix(".0")


def _full(row: list[str]) -> list[str]:
    return [cell for cell in row if cell]


def _records(rows: Rows, source: str) -> tuple[dict[_Register, dict[pd.Timestamp, _Day]], int]:
    """Return the days of each register, and how many were replaced by a later record."""
    registers: dict[_Register, dict[pd.Timestamp, _Day]] = {}
    register, day, count, repeats = None, None, 0, 0
    for line, cells in rows.items():
        row, where = [*map(_text, cells), *[""] * 9], f"{source}, line {line}"
        if row[0] == "200":
            if not row[8].isdecimal() or not int(row[8]) or _MINUTES_A_DAY % int(row[8]):
                raise InputError(
                    f"{where}: {row[8]!r} is no interval in minutes, such as 30. Correct the ninth "
                    "cell."
                )
            unit = re.sub("(?i)^kwh$", "kWh", row[7])
            register, day = _Register(row[1], row[4] or row[3], unit), None
            count = _MINUTES_A_DAY // int(row[8])
        elif row[0] == "300" and register:
            date, day = _date(row[1], where), _Day(line, _values(row[2:], count, where))
            repeats += date in registers.setdefault(register, {})
            registers[register][date] = day
        elif row[0] == "400" and day and row[1].isdecimal() and row[2].isdecimal():
            if row[3].startswith("N"):
                day.values[int(row[1]) - 1 : int(row[2])] = np.nan
        elif row[0] not in ("100", "500", "900") and any(cell[:1].isdecimal() for cell in row):
            raise InputError(
                f"{where}: NEM12 has no such record {row[0]!r} here. Correct or delete that line."
            )
    if not registers:
        raise InputError(f"{source} is a NEM12 file with no readings, which are its records 300.")
    return registers, repeats


def _date(text: str, where: str) -> pd.Timestamp:
    date = pd.to_datetime(text, format="%Y%m%d", errors="coerce")
    if len(text) != 8 or pd.isna(date):
        raise InputError(f"{where}: {text!r} is not a date such as 20240131. Correct it.")
    return date


def _values(cells: list[str], count: int, where: str) -> np.ndarray:
    """Read the numbers before the day's quality flag."""
    flags = (i for i, cell in enumerate(cells) if re.fullmatch(r"[AEFNSV]\d{0,2}", cell))
    if (found := next(flags, len(_full(cells)))) != count:
        raise InputError(
            f"{where}: the day has {found} values, but its register's interval needs {count}. "
            "Correct that line, or delete it and set the option gaps."
        )
    values = np.full(count, np.nan)
    for at, cell in enumerate(cells[:count]):
        try:
            values[at] = float(cell.replace(",", ".") or "nan")
        except ValueError:
            raise InputError(f"{where}: {cell!r} is not a number. Correct or empty it.") from None
    return np.full(count, np.nan) if cells[count].startswith("N") else values


def _cells(
    days: dict[pd.Timestamp, _Day], dates: pd.DatetimeIndex, per_day: int, unit: str
) -> np.ndarray:
    """Return one register's cells. They are empty before its first day and after its last."""
    cells = np.full((len(dates), per_day), "", dtype=object)
    cells[(dates >= min(days)) & (dates <= max(days))] = "no record of this day"
    join = np.sum if units.is_energy(unit) or unit.lower().endswith("h") else np.mean
    for date, day in days.items():
        values, at = join(day.values.reshape(per_day, -1), axis=1), dates.get_loc(date)
        cells[at] = values
        cells[at, np.isnan(values)] = f"no reading on line {day.line}"
    return cells.ravel()
