"""Find the columns that say when the gas of each bill was used."""

import itertools
import re
from collections import Counter
from dataclasses import dataclass, field, replace

import pandas as pd

from meterfiles import coded_times, time_headers, units
from meterfiles.bills.dates import ends_of, month_of, read_dates, text_of, time_kind
from meterfiles.bills.wide import YEAR
from meterfiles.bills.words import marks, says
from meterfiles.errors import InputError
from meterfiles.sheet import Sheet


@dataclass(frozen=True)
class Times:
    """`kind` is "period" with two `columns`, "month" or "date" with one, or else empty."""

    kind: str
    columns: list[int] = field(default_factory=list)
    year: int | None = None
    days: int | None = None
    taken: frozenset[int] = frozenset()  # all columns of times, which cannot be amounts


def with_times(sheet: Sheet, dayfirst: bool | None) -> tuple[Sheet, Times]:
    """Return the sheet, with any ranges split and parts of dates joined, and its times."""
    sheet = _with_plain_dates(sheet)
    kinds = {i: kind for i in range(len(sheet.headers)) if (kind := _kind(sheet, i))}
    rest = [i for i in range(len(sheet.headers)) if i not in kinds]
    year = next((i for i in rest if _holds_years(sheet, i, len(rest))), None)
    days = next((i for i in rest if _holds_days(sheet, i)), None)
    usable = {i: kind for i, kind in kinds.items() if not says(sheet.headers[i], "paid")} or kinds
    months, dates = ([i for i in usable if usable[i] == kind] for kind in ("month", "date"))
    if not kinds and len(rest) > 1:
        months = [i for i in rest if i != year][:1]
        months = [i for i in months if _holds_months(sheet, i) and _may_be_months(sheet.headers[i])]
    taken = frozenset({*kinds, *months, *(i for i in (year, days) if i is not None)})
    if pair := _pair(sheet, dates, dayfirst) or _marked_pair(sheet, months):
        return sheet, Times("period", pair, year, days, taken)
    dates.sort(key=lambda i: (not says(sheet.headers[i], "read"), says(sheet.headers[i], "issued")))
    if months and not (dates and _says_more(sheet, dates[0], months[0], days)):
        months.sort(key=lambda i: says(sheet.headers[i], "issued"))
        return sheet, Times("month", months[:1], year, days, taken)
    return sheet, Times("date" if dates else "", dates[:1], year, days, taken)


def _says_more(sheet: Sheet, date: int, month: int, days: int | None) -> bool:
    """Dates beat months where they give days or weeks, or with `days` each bill's own period."""
    finer = sheet.cells[date].nunique() > 4 * sheet.cells[month].nunique()
    header = sheet.headers[date]
    return (finer and not says(header, "issued")) or (days is not None and says(header, "read"))


def _with_plain_dates(sheet: Sheet) -> Sheet:
    headers, cells = list(sheet.headers), sheet.cells.copy()
    roles = list(map(time_headers.role, headers))
    if {"year", "month", "day"} <= set(roles):
        parts = [roles.index(part) for part in ("year", "month", "day")]
        if all(sheet.kind(i) == "number" for i in parts):
            for column in parts:
                cells[column], headers[column] = coded_times.joined_dates(sheet, parts), "date"
    for column, header in enumerate(sheet.headers):
        if _kind(sheet, column) == "range":
            found = [ends_of(str(cell)) or (cell, cell) for cell in cells[column]]
            cells[column], cells[len(headers)] = zip(*found, strict=True)
            headers[column] = f"start of {header}"
            headers.append(f"end of {header}")
    return replace(sheet, headers=headers, cells=cells)


def _kind(sheet: Sheet, column: int) -> str:
    header, cells = sheet.headers[column], sheet.cells[column].head(400)
    kind, count = Counter(map(time_kind, cells)).most_common(1)[0]
    if kind and 2 * count >= len(cells) and (cells.nunique() > 1 or len(cells) == 1):
        return kind
    if units.units_in(header):
        return ""
    if says(header, "month") and _holds_months(sheet, column):
        return "month" if cells.nunique() > 9 or not says(header, "gas", "use") else ""
    if says(header, "gas", "use", "money", "label"):
        return ""
    # Serials and 20240131 are dates only by their header. Readings too have a start and an end.
    named = time_headers.role(header) in ("date", "month", "time", "interval")
    named |= bool(re.search(r"(?i)dat| (on|am|le)$", header))
    named |= bool(marks(header) and len(header.split()) == 1)
    if named and coded_times.coding(cells) in ("serial", "compact"):
        steps = coded_times.numbers_in(cells).sort_values().diff()
        return "date" if steps.median() <= 400 else ""
    return ""


def _holds_months(sheet: Sheet, column: int) -> bool:
    found = [month_of(text_of(cell), True) for cell in sheet.cells[column]]
    return 4 * found.count(None) < len(found)


def _may_be_months(header: str) -> bool:
    """A bill's number also runs from 1 to 12."""
    return not says(header, "label", "invoice", "sum", "gas", "use") and not units.units_in(header)


def _holds_years(sheet: Sheet, column: int, columns: int) -> bool:
    header, cells = sheet.headers[column], [text_of(c) for c in sheet.cells[column] if c != ""]
    if says(header, "year") and not says(header, "gas", "use", "aside", "total"):
        return bool(cells) and not units.units_in(header)
    plain = bool(cells) and all(map(YEAR.fullmatch, cells)) and not units.units_in(header)
    named = says(header, "year")
    return plain and (named or (columns > 1 and len(set(cells)) <= len(sheet.cells) / 12 + 1))


def _holds_days(sheet: Sheet, column: int) -> bool:
    header = sheet.headers[column]
    numbers = coded_times.numbers_in(sheet.cells[column])
    named = says(header, "days") and not says(header, "gas", "use", "money", "daily")
    return named and 1 <= numbers.median() <= 366 and not units.units_in(header)


def _marked_pair(sheet: Sheet, columns: list[int]) -> list[int]:
    starts, ends = ([i for i in columns if marks(sheet.headers[i]) == m] for m in ("start", "end"))
    others = [i for i in columns if i not in starts and says(sheet.headers[i], "read", "present")]
    return [starts[0], (ends or others)[0]] if starts and (ends or others) else []


def _pair(sheet: Sheet, columns: list[int], dayfirst: bool | None) -> list[int]:
    """Return the columns of the first and the last day: so named, or with periods that join up."""
    if marked := _marked_pair(sheet, columns):
        return marked
    unnamed = [
        i
        for i in columns
        if says(sheet.headers[i], "month") or not says(sheet.headers[i], "issued")
    ]
    for pair in itertools.permutations(unnamed, 2):
        try:
            starts, ends = read_dates(sheet, list(pair), dayfirst)
        except InputError:
            if pair == (0, 1):
                raise
            continue
        joined = ends.isin(starts) | (ends + pd.Timedelta(days=1)).isin(starts)
        if (ends > starts).mean() > 0.8 and joined.mean() > 0.6:
            return list(pair)
    return []
