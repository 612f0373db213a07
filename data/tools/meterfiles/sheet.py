"""Find the titles, the header and the data among a file's rows."""

import itertools
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache, wraps
from pathlib import Path
from typing import Any, TypeVar
from unicodedata import normalize

import numpy as np
import pandas as pd

from meterfiles import (
    blocks,
    day_rows,
    encodings,
    files,
    footers,
    limits,
    nem12,
    units,
    weather,
    weather_formats,
)
from meterfiles.errors import InputError, nearest
from meterfiles.patterns import kind_of
from meterfiles.standard import Standard

_NO_UNIT = re.compile(r"[-–—−_=/.\s]*")
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Sheet:
    """`cells` has a column for each position from 0, and is indexed by line number or row label."""

    source: str
    headers: list[str]
    cells: pd.DataFrame
    titles: list[list[Any]] = field(default_factory=list)
    encoding: str = ""
    separator: str = ""
    notes: tuple[str, ...] = ()
    from_index: bool = False  # the last column holds interval starts, as a DataFrame's index does
    day_rows: str = ""  # "start" or "end": columns 0 and 1 are the date and that minute of the day
    standard: Standard | None = None
    memo: dict[Any, Any] = field(default_factory=dict, init=False)

    def where(self, position: int) -> str:
        word = "line" if self.cells.index.name == "line" else "row"
        return f"{self.source}, {word} {self.cells.index[position]}"

    def quote(self, position: int, column: int) -> str:
        text = str(self.cells[column].iloc[position])
        return f"{self.where(position)}: {text!r} in column {self.headers[column]!r}"

    def kind(self, column: int) -> str:
        """Return the commonest kind of cell in a sample of a column."""
        cells = self.cells[column]
        if pd.api.types.is_datetime64_any_dtype(cells):
            return "stamp"
        sample = cells.iloc[:: len(cells) // 50 + 1]
        kinds = Counter(
            kind_of(c if isinstance(c, int | float | np.number) else str(c)) for c in sample
        )
        if kinds["stamp"]:  # a spreadsheet leaves the time off at midnight
            kinds["stamp"] += kinds.pop("date", 0)
        return max(kinds, key=lambda kind: (kinds[kind], kind not in ("text", "empty")))

    def matching(self, name: str) -> list[int]:
        """Return the columns that are called `name`, in any case, with or without a unit."""
        wanted = _plain(name)
        for test in (
            lambda header: header == name,
            lambda header: wanted in (_plain(header), _plain(units.without_unit(header))),
            lambda header: wanted == _plain(re.split(r"[(\[]", header)[0]),
            lambda header: any(
                wanted in (_plain(h), _plain(units.without_unit(h)))
                for h in encodings.in_other_code_pages(header, self.encoding)
            ),
        ):
            if found := [i for i, header in enumerate(self.headers) if test(header)]:
                # A short table of totals may stand beside the series, under the same headers.
                full = [i for i in found if 2 * self.cells[i].ne("").sum() > len(self.cells)]
                return full or found
        return []

    def find(self, column: str | int) -> int:
        """Return the position of a column that is given by its header or its number from 1."""
        found = self.matching(column) if isinstance(column, str) else []
        if not found and str(column).isdecimal() and 0 < int(column) <= len(self.headers):
            return int(column) - 1
        if len(found) > 1:
            raise InputError(
                f"{self.source} has more than one {column!r} column. Give the option column one "
                f"of the numbers {[i + 1 for i in found]}."
            )
        if not found:
            hint = f" The nearest is {nearest(column, self.headers)!r}." if self.headers else ""
            raise InputError(f"{self.source} has no {column!r} column.{hint}")
        return found[0]


def once_per_sheet(read: Callable[..., T]) -> Callable[..., T]:
    """Cache on the sheet itself, so that the result is freed with it."""

    @wraps(read)
    def remembered(sheet: Sheet, *arguments: Any) -> T:
        if (key := (read, *arguments)) not in sheet.memo:
            sheet.memo[key] = read(sheet, *arguments)
        return sheet.memo[key]

    return remembered


def _plain(header: str) -> str:
    return re.sub(r" (?=[(\[])", "", " ".join(normalize("NFKC", header).casefold().split()))


def sheet_of(source: pd.DataFrame | Path, name: str | None = None) -> Sheet:
    """Read a file, or take it from the last few if its bytes are the same."""
    if isinstance(source, pd.DataFrame):
        return _of_frame(source)
    return _of_file(str(source), name, files.read_bytes(source))


def _of_frame(table: pd.DataFrame) -> Sheet:
    if table.empty:
        raise InputError("profiles has no rows.")
    limits.require_within(len(table), limits.ROWS, "rows", "profiles")
    cells = table.set_axis(range(table.shape[1]), axis=1)
    headers = [encodings.narrow(str(name)) for name in table.columns]
    labels = table.index.get_level_values(0)
    if kind_of(str(labels[0])) in ("date", "stamp") or labels.name in ("time", "date"):
        cells[len(headers)] = labels if isinstance(labels, pd.DatetimeIndex) else labels.astype(str)
        return Sheet("profiles", [*headers, str(labels.name or "time")], cells, from_index=True)
    return Sheet("profiles", headers, cells)


@lru_cache(4)
def _of_file(source: str, name: str | None, raw: bytes) -> Sheet:
    if re.match(rb'(\xef\xbb\xbf)?\s*\{\s*"', raw):
        found = weather.as_standard(weather_formats.pvgis_json(raw, source), source)
        return _of_standard(source, found, "JSON", "")
    rows, encoding, separator = files.read_rows(raw, source, name)
    if not rows:
        raise InputError(f"{source} is empty.")
    if meters := nem12.read_nem12(rows, source):
        return _of_standard(source, meters, encoding, separator)
    if station := weather_formats.recognised(rows, source):
        return _of_standard(source, weather.as_standard(station, source), encoding, separator)
    lines, body = list(rows), list(rows.values())
    if unfolded := _of_day_rows(source, lines, body):
        return replace(unfolded, encoding=encoding, separator=separator)
    first, date_column = _first_data_row([list(map(kind_of, row)) for row in body[:400]])
    if first < len(body):
        lines, body, first, later_titles, notes = blocks.joined(
            source, lines, body, first, date_column
        )
    if first == len(body):
        raise InputError(f"{source} has no rows below its header.")
    data, footer = footers.without_footer(lines[first:], body[first:], date_column)
    notes += (*blocks.rows_left_above(source, lines, body, first), *footer)
    headers, titles = _header(body[:first], body[first])
    titles += later_titles
    for line, row in data.items():
        if len(row) > len(headers) and any(cell != "" for cell in row[len(headers) :]):
            raise InputError(
                f"{source}, line {line}: {len(row)} cells under a header of {len(headers)}."
            )
    limits.require_within(len(headers) * len(data), limits.CELLS, "cells", source)
    blank = [""] * len(headers)
    cells = np.array([(row + blank)[: len(headers)] for row in data.values()], dtype=object)
    table = pd.DataFrame(cells, pd.Index(list(data), name="line"), dtype=object)
    return Sheet(source, headers, table, titles, encoding, separator, notes)


def _of_standard(source: str, standard: Standard, encoding: str, separator: str) -> Sheet:
    headers = list(standard.table.columns)
    cells = standard.table.set_axis(range(len(headers)), axis=1)
    return Sheet(
        source, headers, cells, [], encoding, separator, standard.notes, True, standard=standard
    )


def _of_day_rows(source: str, lines: list[int], body: list[list[Any]]) -> Sheet | None:
    """Return a row for each interval, if the file has a column for each."""
    for top, header in enumerate(body[:50]):
        if intervals := day_rows.intervals_in(header):
            titles, first = body[:top], top + 1
            break
    else:
        return None
    if first < len(body) and not any(re.search(r"\d", str(cell)) for cell in body[first]):
        titles, first = [*titles, body[first]], first + 1  # a row of units
    sample = [row for row in body[first : first + 200] if row != header and row not in titles]
    sample = [row for row in sample if len([cell for cell in row if cell != ""]) > 12] or sample
    if (date := day_rows.date_column(header, sample, intervals)) is None:
        if ":" in str(header[intervals.columns[0]]) and first < len(body):
            raise InputError(
                f"{source}, line {lines[top]}: the columns are times of day, so each row needs a "
                "date such as 2024-01-31, and no time of its own."
            )
        return None
    lines, body, first, later_titles, joins = blocks.joined(source, lines, body, first, date)
    header = body[top]
    dated = kind_of([*body[first], *[""] * date][date]) != "number"
    days, footer = footers.without_footer(lines[first:], body[first:], date if dated else None)
    limits.require_within(len(intervals.columns) * len(days), limits.ROWS, "intervals", source)
    headers, index, rows = day_rows.unfolded(source, header, days, intervals, date)
    notes = (
        f"Each row is a day, with a column for every {intervals.step} minutes.",
        *joins,
        *footer,
    )
    table = pd.DataFrame(np.array(rows, dtype=object), pd.Index(index, name="line"), dtype=object)
    return Sheet(
        source, headers, table, titles + later_titles, notes=notes, day_rows=intervals.marks
    )


def _first_data_row(kinds: list[list[str]]) -> tuple[int, int | None]:
    """Return where the commonest kind of row with numbers begins, and the column of its dates."""

    def date_in(row: list[str]) -> int | None:
        return next((i for i, kind in enumerate(row) if kind in ("date", "stamp")), None)

    def shape(row: list[str]) -> tuple[int | None, int]:
        return date_in(row), row.index("number")

    shapes = Counter(shape(row) for row in reversed(kinds) if "number" in row)
    if not shapes:
        return 1, None
    dated = [s for s in shapes if s[0] is not None and (shapes[s] > 1 or max(shapes.values()) == 1)]
    dated = [s for s in dated if 10 * shapes[s] >= min(max(shapes.values()), 100)]
    usual = max(dated or shapes, key=shapes.__getitem__)
    like = [i for i, row in enumerate(kinds) if "number" in row and shape(row) == usual]
    # Titles may look like data, so start from the longest unbroken run and go up.
    runs = [list(run) for _, run in itertools.groupby(enumerate(like), lambda p: p[1] - p[0])]
    first, column = max(reversed(runs), key=len)[0][1], usual[0]

    def continues_upwards(top: int) -> bool:
        above = kinds[top - 1]
        if column is None:
            return "number" in above or (top - 2 in like and top - 3 in like)
        return date_in(above) == column or top - 2 in like

    while first and continues_upwards(first):
        first -= 1
    # What stands above the data is the header, unless it has numbers and one stands above it.
    while first > 1 and usual[1] < len(kinds[first - 1]) and kinds[first - 1][usual[1]] == "number":
        above = kinds[first - 2]
        if len(above) < len(kinds[first]) or ("number" in above and first == 2):
            break
        first -= 1
    if first == 0 and len(kinds) > 1 and ("text", "number") in zip(*kinds[:2], strict=False):
        first = 1  # a header with a number among its names
    return first, column


def _header(above: list[list[Any]], data: list[Any]) -> tuple[list[str], list[list[Any]]]:
    """Return the headers, joined with a row of units below them if there is one, and the titles."""
    if not above:
        return [f"column {number + 1}" for number in range(len(data))], []
    while len(above) > 1 and all(_NO_UNIT.fullmatch(str(c).strip("[]()")) for c in above[-1]):
        above = above[:-1]  # a row of units that names none, or a rule
    *titles, row = above
    headers = [f"{cell:g}" if isinstance(cell, float) else cell for cell in row]
    marks = [cell.strip("[]() ") for cell in headers]
    marks = ["" if _NO_UNIT.fullmatch(mark) else mark for mark in marks]
    # Under the name of the time column, a row of units has nothing or a format.
    unnamed = re.fullmatch(r"|.*(yy|jj|hh).*", marks[0], re.I) or all(map(units.is_unit, marks))
    if (
        titles
        and unnamed
        and any(map(units.is_unit, marks))
        and titles[-1][0] != ""
        and len(titles[-1]) >= len(marks)
    ):
        *titles, names = titles
        pairs = itertools.zip_longest(names, marks, fillvalue="")
        headers = [
            f"{name} [{mark}]" if mark and not re.search("yy|jj|hh", mark, re.I) else str(name)
            for name, mark in pairs
        ]
    return headers, titles
