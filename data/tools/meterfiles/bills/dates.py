"""Read the cells that say when a bill's gas was used: months, dates and ranges of them."""

import re
from functools import lru_cache

import numpy as np
import pandas as pd

from meterfiles import patterns
from meterfiles.bills.words import month_number
from meterfiles.errors import InputError
from meterfiles.sheet import Sheet
from meterfiles.stamps import read_stamps

_NAME, _YEAR = r"(?P<name>[^\W\d_]{3,12})\.?", r"(?P<year>(?:19|20)\d\d)"
_MONTH_FORMS = (
    rf"{_YEAR}(?:[-/. ]|[- ]?m|年)(?P<month>\d\d?)月?",
    rf"(?P<month>\d\d?)[-/. ]{_YEAR}",
    r"(?P<month>\d\d?)/(?P<year>\d\d)",
    rf"{_NAME}(?:(?: de |\W{{0,3}})(?P<year>(?:19|20)?\d\d))?",
    rf"(?P<year>(?:19|20)?\d\d)\W{{0,3}}{_NAME}",
    rf"q(?P<quarter>[1-4])(?:\W{{0,3}}{_YEAR})?",
    rf"{_YEAR}\W{{0,3}}q(?P<quarter>[1-4])",
)
_BARE_FORMS = (r"(?P<month>\d\d?)", rf"{_YEAR}(?P<month>\d\d)")
_UNTIL = rf"{patterns.UNTIL}|\s+(?:au|al?|tot|t/m|till?|do|until|through)\s+|-"


def text_of(cell: object) -> str:
    return re.sub(r"^(\d+)\.0$", r"\1", str(cell).strip())  # a workbook holds 7 as 7.0


@lru_cache(4096)
def month_of(text: str, bare: bool = False) -> tuple[int, int, int] | None:
    """Return the year or 0, the first month, and how many months. `bare` allows 1 and 202401."""
    for form in _MONTH_FORMS + _BARE_FORMS * bare:
        if found := re.fullmatch(form, text, re.I):
            parts = found.groupdict()
            year, quarter = int(parts.get("year") or 0), int(parts.get("quarter") or 0)
            month = int(parts.get("month") or 0) or month_number(parts.get("name") or "")
            if quarter or 1 <= month <= 12:
                year += 2000 * (bool(parts.get("year")) and year < 100)
                return (year, 3 * quarter - 2, 3) if quarter else (year, month, 1)
    return None


@lru_cache(4096)
def _date_text(text: str) -> str:
    """Return a date without its time, and with a month's name as a number, or else nothing."""
    text = re.sub(r"(?<=\d)(?:T|,? +)\d\d?:\d\d(?::\d\d)?\S*(?: [A-Za-z]{2,4})?$", "", text)
    short = re.sub(r"(?<=\d)(?:st|nd|rd|th|er)\b|\bde\b", "", text)
    words, numbers = re.findall(r"[^\W\d_]+", short), re.findall(r"\d+", short)
    if 0 < len(words) < 3 and len(numbers) == 2 and (month := month_number(words[-1])):
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        if len(day) < 3 and len(year) in (2, 4) and not month_number(words[0] * (len(words) - 1)):
            return f"{'20' * (len(year) == 2)}{year}-{month:02}-{int(day):02}"
    return text if patterns.kind_of(text) == "date" else ""


@lru_cache(4096)
def ends_of(text: str) -> tuple[str, str] | None:
    """Split "1 Jan 2024 - 31 Jan 2024" or "Jan 2024 - Mar 2024"."""
    for found in re.finditer(_UNTIL, text[:80]):
        ends = text[: found.start()].strip(), text[found.end() :].strip()
        if re.fullmatch(r"\d\d?\.\d\d?\.", ends[0]):  # 01.01. - 31.01.2024
            wraps = [re.findall(r"\d+", end)[1:2] for end in ends]
            if all(wraps) and ends[1][-4:].isdecimal():
                year = int(ends[1][-4:]) - (int(wraps[0][0]) > int(wraps[1][0]))
                ends = f"{ends[0]}{year}", ends[1]
        if all(map(_date_text, ends)) or all(map(month_of, ends)):
            return ends
    return None


def time_kind(cell: object) -> str:
    """Return "month", "date", "range", or nothing."""
    if not isinstance(cell, str) or len(cell) > 80:
        return ""
    if month_of(cell):
        return "month"
    return "range" if ends_of(cell) else "date" if _date_text(cell) else ""


def read_dates(sheet: Sheet, columns: list[int], dayfirst: bool | None) -> list[pd.DatetimeIndex]:
    """Read columns of dates, all in the one order of day and month that suits bills."""
    texts = [[text_of(cell) for cell in sheet.cells[column]] for column in columns]
    for column, cells in zip(columns, texts, strict=True):
        for row, text in enumerate(cells):
            if not (_date_text(text) or re.fullmatch(r"\d{5}|\d{8}", text)):
                raise InputError(f"{sheet.quote(row, column)} is not a date, such as 2024-01-31.")
    texts = [[_date_text(text) or text for text in cells] for cells in texts]
    read, errors = [], []
    for order in [True, False] if dayfirst is None else [dayfirst]:
        try:
            read.append([_as_dates(sheet, cells, order) for cells in texts])
        except InputError as error:
            errors.append(error)
    if not read:
        raise errors[0]
    if len(read) == 1 or all(a.equals(b) for a, b in zip(*read, strict=True)):
        return read[0]
    # In the wrong order, a year of bills falls on a few days of one month.
    months = [dates[0].month.nunique() for dates in read]
    if months[0] == months[1] or min(months) > 2:
        raise InputError(
            f"{sheet.quote(0, columns[0])}: is the day or the month first? Set the option "
            "dayfirst to True or False."
        )
    return read[int(np.argmax(months))]


def _as_dates(sheet: Sheet, texts: list[str], dayfirst: bool) -> pd.DatetimeIndex:
    cells = pd.DataFrame({0: texts}, sheet.cells.index, dtype=object)
    stamps = read_stamps(Sheet(sheet.source, ["date"], cells), dayfirst)
    if stamps is None:
        raise InputError(f"{sheet.where(0)}: {texts[0]!r} is not a date, such as 2024-01-31.")
    return stamps.times.tz_localize(None).normalize()


def read_months(
    sheet: Sheet, column: int, year_column: int | None = None
) -> tuple[pd.DatetimeIndex, pd.DatetimeIndex, bool]:
    """Return the first day of each row, the day after its last, and whether years are given."""
    found = [month_of(text_of(cell), True) for cell in sheet.cells[column]]
    if None in found:
        raise InputError(
            f"{sheet.quote(found.index(None), column)} is not a month. Name the month in which the "
            "gas was used, as in 2024-01, Jan or 1, or delete the row if it is no bill."
        )
    years, months, lengths = np.array(found).T
    if year_column is not None and not years.any():
        years = _years(sheet, year_column)
    dated = bool(years.all())
    if not dated:
        if years.any():
            raise InputError(f"{sheet.quote(int(years.argmin()), column)} lacks its year. Add it.")
        years = _turns_of_the_year(months)
    first = ((years - 1970) * 12 + months - 1).astype("datetime64[M]")
    starts, ends = (pd.DatetimeIndex(m.astype("datetime64[s]")) for m in (first, first + lengths))
    return starts, ends, dated


def _years(sheet: Sheet, column: int) -> np.ndarray:
    """A year that is written once holds for the rows below it."""
    cells = sheet.cells[column].map(text_of)
    years = cells.mask(cells == "").ffill().fillna("").str.extract(r"(\d{4}|\d\d)")[0]
    if years.isna().any():
        raise InputError(f"{sheet.quote(int(years.isna().argmax()), column)} is not a year.")
    numbers = years.astype(int).to_numpy()
    return np.where(numbers < 100, numbers + 2000, numbers)


def _turns_of_the_year(months: np.ndarray) -> np.ndarray:
    """Count the years of months that run forwards or backwards. Shuffled ones share a year."""
    for sign in (1, -1):
        steps = sign * np.diff(months, prepend=months[0])
        if (steps % 12 <= 3).all():
            return 2101 + sign * np.cumsum(steps < 0)  # far from any leap year
    return np.full(len(months), 2101)
