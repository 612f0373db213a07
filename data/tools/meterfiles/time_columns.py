"""Find the columns that give the time. With none, each row must be plainly one hour."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from meterfiles import coded_times, time_headers, typical_years
from meterfiles.coded_times import numbers_in, usual_step
from meterfiles.errors import InputError
from meterfiles.sheet import Sheet

_HOUR_NUMBER = re.compile(r"(hour|hr|he|stunde|heure|hora|zeit|time)([ _].*)?", re.I)
_NOT_THE_TIME = re.compile(r"revis|export|creat|updat|erstellt", re.I)
_MIDNIGHT = r"[ T]00:00(?::00)?$|^[\d-]+$"
_CLOCK = r"(?<![\d:])(\d{1,2})[:h](\d\d)"
_SHORT_PARTS = {"year": "y yy j jj jjjj a aa aaaa", "month": "m mm mn mth", "day": "d t tt j jj"}
_HOURLY_STEPS = {"hour": (1,), "minute": (60,), "second": (3600,), "time": (60, 100, 3600)}


@dataclass(frozen=True)
class TimeColumns:
    """`date` is one column of dates or stamps, or those of any year, the month and the day."""

    date: list[int]
    clock: list[int] = field(default_factory=list)
    code: str | float | None = None  # how a single column of numbers stands for dates
    spare: list[int] = field(default_factory=list)  # more coded stamps, which are no values


def time_columns(sheet: Sheet) -> TimeColumns | None:
    if sheet.from_index:
        return TimeColumns([len(sheet.headers) - 1])
    if sheet.day_rows:
        return TimeColumns([0], [1], coded_times.coding(sheet.cells[0]))
    by_kind: dict[str, list[int]] = {"stamp": [], "date": [], "time": [], "number": [], "text": []}
    for column in range(len(sheet.headers)):
        kind, cells = sheet.kind(column), sheet.cells[column].head(300)
        if kind == "stamp" and cells.astype(str).str.contains(_MIDNIGHT).all():
            kind = "date"  # a workbook stores a date as its midnight
        if kind in by_kind and (kind == "date" or len(cells) == 1 or cells.nunique() > 1):
            by_kind[kind].append(column)

    def first(columns: list[int]) -> list[int]:
        def rank(column: int) -> tuple[bool, bool]:
            header = sheet.headers[column]
            return bool(_NOT_THE_TIME.search(header)), time_headers.marks(header) == "end"

        return sorted(columns, key=rank)[:1]

    if by_kind["stamp"]:
        return TimeColumns(first(by_kind["stamp"]))
    coded = {c: found for c in range(len(sheet.headers)) if (found := _coded(sheet, c))}
    stamps = [column for column, (_, kind) in coded.items() if kind == "stamp"]
    date = first(by_kind["date"]) or _date_parts(sheet) or first([*coded.keys() - stamps])
    counters = [c for c in by_kind["number"] + by_kind["text"] if c not in (*coded, *date)]
    clock = (first(by_kind["time"]) or _counters(sheet, date, counters)) if date else []
    if len(date) == 2 and not clock:
        date = []
    if stamps and not clock:
        date = first(stamps)
    code = coded[date[0]][0] if date and date[0] in coded else None
    return TimeColumns(date, clock, code, [c for c in coded if c not in date]) if date else None


def _coded(sheet: Sheet, column: int) -> tuple[str | float, str] | None:
    """Return how a column's numbers stand for times, and whether they are dates or stamps."""
    header, cells = sheet.headers[column], sheet.cells[column].head(300)
    named = time_headers.role(header) in ("time", "date", "day", "second", "interval")
    if not (named or column == 0 or time_headers.marks(header)):
        return None
    if sheet.kind(column) not in ("number", "text") or not (code := coded_times.coding(cells)):
        return None
    text = coded_times.as_stamps(cells, code)
    times = pd.to_datetime(text.str[:19], format="ISO8601", errors="coerce").dropna()
    if len(times) and (times == times.dt.normalize()).all() and isinstance(code, str):
        return (code, "date") if named else None
    # Under any other header, only a meter's even steps tell stamps from large values.
    steps = times.drop_duplicates().diff().abs().dt.total_seconds().iloc[1:]
    even = any((steps == coded_times.DAY / n).mean() > 0.8 for n in coded_times.PER_DAY)
    return (code, "stamp") if named or (even and 2 * len(times) > len(cells)) else None


def _date_parts(sheet: Sheet) -> list[int]:
    """Return the columns of the year, the month and the day. A whole year may lack the first."""
    year, month, day = (_date_part(sheet, part) for part in ("year", "month", "day"))
    if month is None or day is None:
        return []
    if year is not None:
        years = numbers_in(sheet.cells[year]).dropna()
        if years.is_monotonic_increasing or years.is_monotonic_decreasing:
            return [year, month, day]
    # With no year, or with mixed ones, a few days are representative ones and have no dates.
    days = 100 * numbers_in(sheet.cells[month]) + numbers_in(sheet.cells[day])
    if not typical_years.FEWEST_DAYS <= (days.diff() != 0).sum() <= 367 < len(days):
        return []
    return [month, day] if year is None else [year, month, day]


def _date_part(sheet: Sheet, part: str) -> int | None:
    """A letter or two, such as m, names a part of the date only over numbers that fit it."""
    columns = (c for c, header in enumerate(sheet.headers) if time_headers.role(header) == part)
    if (named := next(columns, None)) is not None:
        return named if sheet.kind(named) == "number" else None
    fitting = {"year": range(1900, 2100), "month": range(1, 13), "day": range(1, 32)}[part]
    for column, header in enumerate(sheet.headers):
        name = header.strip("#. ").casefold()
        if name in _SHORT_PARTS[part].split() and not _is_minute(sheet, column):
            numbers = numbers_in(sheet.cells[column].head(3000))
            if (numbers.isin(fitting) | (numbers.lt(100) & (name == "yy"))).mean() > 0.99:
                return column
    return None


def _is_minute(sheet: Sheet, column: int) -> bool:
    after_hour = column > 0 and time_headers.role(sheet.headers[column - 1]) == "hour"
    minutes = numbers_in(sheet.cells[column].head(300)).isin(range(0, 61, 5)).all()
    return after_hour and sheet.headers[column].casefold() in ("m", "mm", "mn") and bool(minutes)


def _counters(sheet: Sheet, date: list[int], columns: list[int]) -> list[int]:
    """Return the columns whose numbers give the time of day."""
    by_role: dict[str, int] = {}
    daily = not sheet.cells[date].head(300).duplicated().any()
    for column in columns:
        header = sheet.headers[column]
        numbers = numbers_in(sheet.cells[column].head(600))
        role = "" if daily else "minute" if _is_minute(sheet, column) else time_headers.role(header)
        if not role and _HOUR_NUMBER.fullmatch(time_headers.words(header)):
            role = "time"
        elif not role and not daily and _counts_a_day(numbers):
            role = "unnamed"
        if numbers.notna().mean() > 0.5:
            by_role.setdefault(role, column)
    if "hour" in by_role and "minute" in by_role:
        return [by_role[role] for role in ("hour", "minute", "second") if role in by_role]
    if "hour" in by_role and "interval" in by_role:
        within_hour = numbers_in(sheet.cells[by_role["interval"]]).max() <= 12
        return [by_role["hour"]] * int(within_hour) + [by_role["interval"]]
    order = ("hour", "time", "interval", "minute", "second", "unnamed")
    return [by_role[role] for role in order if role in by_role][:1]


def _counts_a_day(numbers: pd.Series) -> bool:
    """Say whether the numbers count up through the intervals of a day."""
    count = numbers.max() - numbers.min() + 1
    return bool(
        numbers.min() in (0, 1)
        and coded_times.intervals_a_day(count)
        and (numbers.diff() == 1).mean() > 0.9
    )


def require_hours(sheet: Sheet) -> None:
    """Refuse a table in which a column may be the time, unless it shows steps of an hour."""
    verdicts = [_verdict(sheet, column) for column in range(len(sheet.headers))]
    # A column `hours` that is no clock says itself how long each row lasts.
    weighted = any(header.lower() == "hours" for header in sheet.headers)
    settled = ("hourly", "") in verdicts or weighted
    for column, (verdict, cause) in enumerate(verdicts):
        if verdict == "finer" or (verdict == "unclear" and not settled):
            raise InputError(
                f"{sheet.quote(0, column)} {cause}. Give each row a stamp such as "
                "2024-01-31 13:00. If each row is one hour, delete that column."
            )
    for column, (verdict, _) in enumerate(verdicts):
        counts = verdict == "hourly" or time_headers.role(sheet.headers[column]) == "time"
        if counts and not weighted and (at := _first_skip(sheet.cells[column])):
            raise InputError(
                f"{sheet.quote(at, column)} follows {str(sheet.cells[column].iloc[at - 1])!r}, so "
                "the hours skip or repeat. Rows with no date count as consecutive hours. Add the "
                "missing rows, or give each row a stamp such as 2024-01-31 13:00 and set the "
                "option gaps. If the rows are right, delete that column."
            )


def _first_skip(cells: pd.Series) -> int:
    """Return the first row that is not an hour after the one before, or 0."""
    clock = cells.astype(str).str.extract(_CLOCK).astype(float)
    hours = clock[0] + clock[1] / 60 if clock[0].notna().mean() > 0.5 else numbers_in(cells)
    if not (step := usual_step(hours)) > 0:
        return 0
    hours = (hours / step).round(3).to_numpy()
    moves, low, high = np.diff(hours).round(3), np.nanmin(hours), np.nanmax(hours)
    moves *= -1 if np.nanmedian(moves) < 0 else 1
    fine = (moves == 1) | np.isnan(moves)
    if high - low <= 24:
        fine |= (moves - 1) % (12 if high <= 12 else 24) == 0
    else:  # a count may start again, and representative days may keep their hours of the year
        fine |= (moves == low - high) & ((high - low + 1) % 24 == 0)
        fine |= (np.arange(1, len(hours)) % 24 == 0) & (2 * len(hours) < high - low)
    return 0 if fine.all() else int(fine.argmin()) + 1


def _verdict(sheet: Sheet, column: int) -> tuple[str, str]:
    """Return "hourly", "finer", "unclear" or "" for a column that is no time, and the cause."""
    cells, role = sheet.cells[column].head(3000), time_headers.role(sheet.headers[column])
    if sheet.kind(column) != "number":
        text = cells.astype(str)
        clock = text.str.extract(_CLOCK).astype(float)
        if clock[0].notna().mean() > 0.5 and (text.nunique() > 1 or role):
            return _of_clock(text, clock[0] * 60 + clock[1])
    numbers = numbers_in(cells)
    if numbers.notna().mean() > 0.5:
        return _of_counter(numbers.dropna(), role, len(sheet.cells))
    many = role in ("hour", "minute", "interval") and cells.nunique() > 24
    if (role in ("time", "date") or many) and sheet.kind(column) != "empty":
        return "unclear", "is not a time stamp that can be read"
    return "", ""


def _of_clock(text: pd.Series, minutes: pd.Series) -> tuple[str, str]:
    step, before = usual_step(minutes.dropna()), re.split(_CLOCK, text.iloc[0])[0]
    if re.search(r"\d{4}|\d+\D+\d+\D+\d", before):
        return "finer", "is not a time stamp that can be read"
    if step == 60 or len(text) == 1:
        return "hourly", ""
    lack = "has no year" if re.search(r"\d", before) else "has no date"
    cause = f"{lack}, and the rows are not an hour apart"
    return "finer" if 0 < step < 60 else "unclear", cause


def _of_counter(numbers: pd.Series, role: str, rows: int) -> tuple[str, str]:
    step, count = usual_step(numbers), numbers.max() - numbers.min() + 1
    if len(numbers) < 2 or role in ("day", "month", "year"):
        return "", ""
    if step in _HOURLY_STEPS.get(role, ()):
        return "hourly", ""
    even = (abs(numbers.diff().abs() - step) < 1e-3).mean() > 0.6
    if (role == "hour" and 0 < step < 1 and even) or (role == "minute" and 0 < step < 60 and even):
        return "finer", "has no date, and the rows are less than an hour apart"
    if not role:
        unclear = _counts_a_day(numbers) and count > 25 and (numbers.diff() < 0).any()
    elif role in ("interval", "time") and step == 1:
        # The hours of one day or of one year are plain. 48 rows may be two days or one.
        quarters = count in (2, 4, 6, 12) and rows >= 24 and role == "interval"
        unclear = quarters or (count > 24 and rows not in (8760, 8784))
    else:  # a period may also label a block of rows
        unclear = role in ("hour", "time") or step > 0 or (role == "interval" and count > 24)
        unclear |= role == "interval" and count == 1 and numbers.iloc[0] in (5, 10, 15, 30)
    cause = "may count the time, but has no date and does not show rows of one hour"
    return ("unclear", cause) if unclear else ("", "")
