"""Recognise a meter's totals among bills, and take their differences."""

import numpy as np
import pandas as pd

from meterfiles import registers
from meterfiles.bills.words import says
from meterfiles.errors import InputError
from meterfiles.numbers import read_numbers
from meterfiles.sheet import Sheet


def are_totals(sheet: Sheet, column: int, in_order: np.ndarray) -> bool:
    """Say whether a column is named as a meter's total and behaves so. Refuse one in doubt."""
    header, values = sheet.headers[column], pd.Series(in_order).dropna()
    rises = values.diff()
    ups, downs = int((rises > 0).sum()), int((rises < 0).sum())
    steady = not downs and ups >= max(3, len(values) / 3)
    if steady and says(header, "register") and not says(header, "use"):
        return True
    # No year of use rises for eight months and falls in one, but a meter that is replaced does.
    replaced = downs == 1 and ups >= 8
    if steady or replaced or registers.looks_like_register(values, header):
        raise InputError(
            f"{sheet.source}: {header!r} hardly ever falls, as a meter's running total does. Give "
            "each bill's gas, not the meter's total, or set the option cumulative to True or False."
        )
    return False


def between_readings(
    sheet: Sheet,
    readings: np.ndarray,
    days: pd.DatetimeIndex,
    gaps: str | None,
    notes: list[str],
) -> tuple[np.ndarray, pd.DatetimeIndex, pd.DatetimeIndex, np.ndarray]:
    """Return the rows that close an interval, its first day, the day after it, and its use."""
    rows = np.array([row for row in days.argsort() if not np.isnan(readings[row])])
    if (again := days[rows].duplicated()).any():
        raise InputError(
            f"{sheet.where(rows[again.argmax()])} is a second reading for its date. Keep one, or "
            "choose a meter with the option where."
        )

    def where(label: object) -> str:
        return sheet.where(rows[int(str(label))])

    if len(rows) < 3:
        raise InputError(f"{sheet.source} has {len(rows)} readings. Give more of them.")
    used = registers.energy_used(pd.Series(readings[rows]), gaps, where, notes)
    opening, closing = rows[used.index], rows[used.index + 1]
    return closing, days[opening], days[closing], used.to_numpy()


def counted_by_meter(sheet: Sheet, amounts: np.ndarray, others: list[int]) -> int | None:
    """Return a column of readings whose differences are the `amounts`, which so share its unit."""
    for column in others:
        if says(sheet.headers[column], "register", "present"):
            for mark in ("point", "comma"):
                steps = abs(np.diff(read_numbers(sheet, column, mark)))
                if any(np.isclose(steps, a).mean() > 0.7 for a in (amounts[1:], amounts[:-1])):
                    return column
    return None
