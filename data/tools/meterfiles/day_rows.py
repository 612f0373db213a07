"""Unfold a table with a row for each day and a column for each interval."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from meterfiles.errors import InputError
from meterfiles.patterns import UNTIL, kind_of

_NAME = (
    r"(?:(?:h|he|hr|hour|hour ending|stunde|hora|heure|ora|q|qh|hh|p|sp|period|periode|int|interval"
    r"|slot|t|v|value|wert|(?P<prefix>[km]?wh?))[ _.-]*)?"
)
_LABEL = re.compile(
    rf"{_NAME}(?P<hour>\d{{1,4}})(?:[:.h_](?P<minute>\d\d)(?::00)?)? ?(?:(?P<half>[ap])m)?"
    rf"(?P<until>(?:{UNTIL}|-)\d[\d:.]* ?(?:[ap]m)?)? ?(?:h|uhr|時|时|[ab*]|\(?dst\)?)?"
    r"[ _]?[(\[]?(?P<unit>[kmg]?wh?|[mg]j)?[)\]]?",
    re.I,
)
_STEPS = (5, 10, 15, 30, 60)  # minutes


@dataclass(frozen=True)
class Intervals:
    """The header's columns of intervals, with the minutes since midnight that each one `marks`."""

    columns: list[int]
    minutes: list[int]
    step: int
    marks: str
    unit: str


def intervals_in(header: list[Any]) -> Intervals | None:
    """Return the intervals, if the cells of a row label those of a whole day."""
    if len(header) < 24:
        return None
    # A workbook keeps the time 24:00 as the first day of its calendar.
    texts = [
        f"{c:g}" if isinstance(c, float) else re.sub(r"^(1900-01-01|1899-12-3\d) ", "", c[:60])
        for c in header
    ]
    labels = {i: label for i, text in enumerate(texts) if (label := _LABEL.fullmatch(text))}
    units = {found["unit"] or found["prefix"] or "" for found in labels.values()}
    if len(labels) < 24 or len(units) > 1:
        return None
    found = list(labels.values())
    hours = np.array([int(f["hour"]) for f in found])
    if any(f["minute"] or f["half"] for f in found):
        halves = np.array([(f["half"] or "").lower() for f in found])
        hours = np.where(halves == "", hours, hours % 12 + 12 * (halves == "p"))
        minutes = 60 * hours + [int(f["minute"] or 0) for f in found]
    elif hours.max() >= 2300:
        minutes = hours // 100 * 60 + hours % 100
    else:
        count = len(set(hours))
        steps = [step for step in _STEPS if count in (1440 // step, 1500 // step)]
        minutes = hours * sum(steps)
    step = int(minutes[1] - minutes[0])
    if minutes[0] > 0:
        minutes[minutes == 0] = 1440
    whole_day = set(range(minutes[0], minutes[0] + 1440, step)) if step in _STEPS else {-1}
    if minutes[0] not in (0, step) or not whole_day <= set(minutes) or minutes.max() > 1500:
        return None
    if found[0]["until"]:
        minutes = minutes - minutes[0]
    marks = "end" if minutes[0] else "start"
    return Intervals(list(labels), minutes.tolist(), step, marks, units.pop())


def date_column(header: list[Any], days: list[list[Any]], intervals: Intervals) -> int | None:
    """Return the column of dates. With a time of day beside it, the columns are meters instead."""
    dates: list[int] = []
    for column in sorted({*range(len(header))} - {*intervals.columns}):
        cells = [row[column] for row in days[:30] if column < len(row)]
        kinds = Counter(map(kind_of, cells))
        kind = max(kinds, key=kinds.__getitem__, default="")
        clocks = {str(c).rpartition(" ")[2].rpartition("T")[2] for c in cells if kind_of(c) == kind}
        first_three = [str(c).removesuffix(".0") for c in cells[:3]]
        counts = first_three in (["0", "1", "2"], ["1", "2", "3"])
        if kind in ("stamp", "time") and len(clocks) > 2 - (kind == "time"):
            return None
        if counts and dates and days[0][dates[0]] == days[1][dates[0]] and len(days) >= 24:
            return None
        coded = re.search("dat|day|tag|日", str(header[column]), re.I) and any(
            re.fullmatch(r"((19|20)\d{6}|[3-6]\d{4})(\.0)?", str(cell)) for cell in cells[:1]
        )
        if kind in ("date", "stamp") or coded:
            dates.append(column)
    return dates[0] if dates else None


def unfolded(
    source: str, header: list[Any], days: dict[int, list[Any]], intervals: Intervals, date: int
) -> tuple[list[str], list[int], list[list[Any]]]:
    """Return headers, line numbers and rows: the date, the minute, any labels, and the value."""
    columns, step, minutes = intervals.columns, intervals.step, intervals.minutes
    rows = [row + [""] * (len(header) - len(row)) for row in days.values()]
    # Totals are dropped. Text may give the unit, and a number may tell two meters apart.
    repeated = len({row[date] for row in rows}) < len(rows)
    labels = [
        column
        for column in range(len(header))
        if column != date
        and not columns[0] <= column <= columns[-1]
        and (kind_of(rows[0][column]) == "text" or (repeated and column < columns[0]))
    ]
    plain, hour = 1440 // step, 60 // step
    after = _filled(header) - columns[-1] - 1
    counts = [_filled(row) - after - columns[0] for row in rows]
    # The day of a clock change may be shorter or longer than the header, and move the totals.
    side_by_side = columns[-1] - columns[0] + 1 == len(columns) == len(set(minutes))
    ragged = side_by_side and (not after or plain in counts)
    later = [*minutes, *range(minutes[-1] + step, minutes[-1] + 61, step)]
    usual = [m < minutes[0] + 1440 and m not in minutes[:i] for i, m in enumerate(later)]
    lines, long = [], []
    for line, row, count in zip(days, rows, counts, strict=True):
        if ragged and count in (plain - hour, plain, plain + hour):
            values = row[columns[0] : columns[0] + count] + [""] * (plain - count)
            row = row[: columns[0]] + [""] * len(columns) + row[columns[0] + count :] + [""] * after
        elif _filled(row) > len(header):
            raise InputError(
                f"{source}, line {line}: {_filled(row)} cells under a header of {len(header)}."
            )
        else:
            values = [row[column] for column in columns]
        kept = [row[column] for column in labels]
        for minute, value, always in zip(later, values, usual, strict=False):
            if always or value not in ("", "-"):
                lines.append(line)
                long.append([row[date], float(minute), *kept, value])
    value = f"value [{intervals.unit}]" if intervals.unit else "value"
    names = [str(header[date]), "a column for each interval", *(str(header[c]) for c in labels)]
    return [*names, value], lines, long


def _filled(row: list[Any]) -> int:
    return max((i + 1 for i, cell in enumerate(row) if cell != ""), default=0)
