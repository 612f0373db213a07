"""Find the columns that give the time. With none, each row must be plainly one hour."""

import re
from dataclasses import dataclass, field

import pandas as pd

from meterfiles import coded_times, time_headers
from meterfiles.coded_times import numbers_in, usual_step
from meterfiles.errors import InputError
from meterfiles.sheet import Sheet

_HOUR_NUMBER = re.compile(r"(hour|hr|he|stunde|heure|hora|zeit|time)([ _].*)?", re.I)
_NOT_THE_TIME = re.compile(r"revis|export|creat|updat|erstellt", re.I)
_MIDNIGHT = r"[ T]00:00(?::00)?$|^[\d-]+$"
_CLOCK = r"(?<![\d:])(\d{1,2})[:h](\d\d)"
_HOURLY_STEPS = {"hour": (1,), "minute": (60,), "second": (3600,), "time": (60, 100, 3600)}


@dataclass(frozen=True)
class TimeColumns:
    """`date` is one column of dates or stamps, or those of the year, the month and the day."""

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
    roles = list(map(time_headers.role, sheet.headers))
    parts = [roles.index(part) for part in ("year", "month", "day") if part in roles]
    if len(parts) < 3 or any(sheet.kind(column) != "number" for column in parts):
        return []
    # A typical year takes each month from another year, so it has no dates of its own.
    years = numbers_in(sheet.cells[parts[0]]).dropna()
    return parts if years.is_monotonic_increasing or years.is_monotonic_decreasing else []


def _counters(sheet: Sheet, date: list[int], columns: list[int]) -> list[int]:
    """Return the columns whose numbers give the time of day."""
    by_role: dict[str, int] = {}
    daily = not sheet.cells[date].head(300).duplicated().any()
    for column in columns:
        header = sheet.headers[column]
        numbers = numbers_in(sheet.cells[column].head(600))
        role = "" if daily else time_headers.role(header)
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
    settled = ("hourly", "") in verdicts or any(h.lower() == "hours" for h in sheet.headers)
    for column, (verdict, cause) in enumerate(verdicts):
        if verdict == "finer" or (verdict == "unclear" and not settled):
            raise InputError(
                f"{sheet.quote(0, column)} {cause}. Give each row a stamp such as "
                "2024-01-31 13:00. If each row is one hour, delete that column."
            )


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
