"""Dates and times of day that are written as plain numbers."""

import re

import numpy as np
import pandas as pd

from meterfiles import time_headers, typical_years
from meterfiles.errors import InputError
from meterfiles.sheet import Sheet

DAY = 86400
PER_DAY = (24, 48, 96, 144, 288, 1440)
_COMPACT = re.compile(
    r"^((?:19|20)\d\d)(0[1-9]|1[0-2])([0-2]\d|3[01])"
    r"(?:[T _:-]?([01]\d|2[0-4])(?::?([0-5]\d))?(?::?([0-5]\d))?)?(?:\.0+)?"
    r"( ?(?:Z|UTC|[+-]\d\d:?\d\d))?$"
)
_SERIAL_OF_1970 = 25569
_FIRST, _LAST = 3.2e8, 4.1e9  # 1980 and 2100 in Unix seconds


def numbers_in(cells: pd.Series) -> pd.Series:
    """Read counters such as 7, "0,25" or "HE07". What is none becomes NaN."""
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    text = pd.Series(distinct).astype(str).str.replace(r"^[A-Za-z]{1,8}[ _]?(?=\d)", "", regex=True)
    numbers = pd.to_numeric(text.str.replace(",", "."), errors="coerce").to_numpy(dtype=float)
    return pd.Series(np.where(np.isfinite(numbers), numbers, np.nan)[codes], cells.index)


def usual_step(numbers: pd.Series) -> float:
    """Return the commonest change from row to row, whichever way the rows run."""
    return float(min(numbers.diff().abs().round(6).mode(), default=np.nan))


def coding(cells: pd.Series) -> str | float | None:
    """Return "compact", "serial", or the ticks a second of a Unix time, from the first rows."""
    head = cells.head(50)
    if np.mean([bool(_COMPACT.match(str(cell))) for cell in head]) > 0.9:
        return "compact"
    middle = numbers_in(head).dropna().median()
    if _FIRST < (middle - _SERIAL_OF_1970) * DAY < _LAST:
        return "serial"
    return next((ticks for ticks in (1, 1e3, 1e6, 1e9) if _FIRST < middle / ticks < _LAST), None)


def as_stamps(cells: pd.Series, code: str | float) -> pd.Series:
    """Write coded stamps out in the ISO form. A cell that is none does not come out as one."""
    if code == "compact":

        def written(found: re.Match[str]) -> str:
            year, month, day, *clock, zone = found.groups()
            return f"{year}-{month}-{day} {':'.join(p or '00' for p in clock)}{zone or ''}"

        return cells.astype(str).str.replace(_COMPACT, written, regex=True)
    numbers = numbers_in(cells).to_numpy()
    seconds = (numbers - _SERIAL_OF_1970) * DAY if isinstance(code, str) else numbers / code
    valid = (seconds > _FIRST) & (seconds < _LAST)
    if code == "serial":
        # Four decimals give the minute. With fewer, rounding would pass for another step.
        minutes = (seconds / 60).round() * 60
        if (abs(seconds - seconds.round()) > 0.05).any() or (np.diff(seconds[:3]) > 59).any():
            valid &= abs(seconds - minutes) < 5
            seconds = minutes
    text = np.where(valid, seconds.round(), 0).astype("int64").astype("datetime64[s]").astype(str)
    return (pd.Series(text, cells.index) + ("" if code == "serial" else "Z")).where(valid, "")


def joined_dates(sheet: Sheet, columns: list[int]) -> pd.Series:
    """Write the columns of any year, the month and the day as one date."""
    *years, month, day = (numbers_in(sheet.cells[column]) for column in columns)
    if not years:
        dates = typical_years.on_one_year(month, day)
        return pd.Series(dates.strftime("%Y-%m-%d"), month.index).fillna("")
    year = years[0]
    year = year.mask(year < 70, year + 2000).mask(year.between(70, 99), year + 1900)
    return year.map("{:g}-".format) + month.map("{:g}-".format) + day.map("{:g}".format)


def intervals_a_day(most: float) -> int | None:
    """Return the intervals of a plain day, if the longest has `most`. It may be an hour off."""
    return next((n for n in PER_DAY if most in (n, n - n // 24, n + n // 24)), None)


def seconds_of_day(sheet: Sheet, columns: list[int]) -> tuple[np.ndarray, str | None]:
    """Return the seconds since midnight, and the end of its interval that a row marks, if known."""
    numbers, *finer = (numbers_in(sheet.cells[column]) for column in columns)
    marks: str | None = None
    if sheet.day_rows:
        seconds, marks = numbers * 60, sheet.day_rows
    elif finer:
        minutes = finer[0]
        if time_headers.role(sheet.headers[columns[1]]) == "interval":
            minutes = minutes * 60 / (minutes.max() - minutes.min() + 1)
        from_one = numbers.min() == 1 and numbers.max() >= 24
        marks = "end" if minutes.max() == 60 else "start" if from_one else None
        seconds = (numbers - from_one) * 3600 + minutes * 60 + sum(finer[1:])
    else:
        seconds, marks = _one_column(sheet, columns[0], numbers)
    return seconds.where(seconds.between(0, DAY + 3600)).to_numpy(), marks


def _one_column(sheet: Sheet, column: int, numbers: pd.Series) -> tuple[pd.Series, str | None]:
    header, known = sheet.headers[column], numbers.dropna()
    role, top, step = time_headers.role(header), known.max(), usual_step(known.drop_duplicates())
    if (known % 1).any():
        if top <= 1 and role != "hour":
            return (numbers * 1440).round() * 60, None
        if (known % 1).round(2).isin([0, 0.15, 0.3, 0.45]).all():  # 13.45 is 13:45
            return numbers // 1 * 3600 + (numbers % 1 * 100).round() * 60, None
        return (numbers * 60).round() * 60, None
    if role in ("minute", "second"):
        return numbers * (60 if role == "minute" else 1), None
    if top <= 25 and (role == "hour" or (role != "interval" and step != 5)):
        return numbers * 3600, "end" if top >= 24 and known.min() > 0 else None
    if step == 1:
        first = int(known.min() > 0)
        if count := intervals_a_day(top - first + 1):
            return numbers * DAY / count, "end" if first else "start"
    elif 100 <= top <= 2400 and (known % 100 < 60).all():
        return numbers // 100 * 3600 + numbers % 100 * 60, None
    elif 230000 <= top <= 240000:
        return numbers // 10000 * 3600 + numbers // 100 % 100 * 60 + numbers % 100, None
    elif 1380 <= top <= 1440 or DAY - 3600 <= top <= DAY:
        return numbers * (60 if top <= 1440 else 1), None
    raise InputError(
        f"{sheet.source}: column {header!r} runs from {known.min():g} to {top:g}, which does not "
        "show how long an interval is. Give whole days, or times of day such as 13:15."
    )
