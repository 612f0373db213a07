"""Find the header and the bills among a file's rows.

The layout of a time series will not do: it takes names of months for titles.
"""

import re
from collections import Counter
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

import pandas as pd

from meterfiles import encodings, files, footers, limits, units
from meterfiles.bills.dates import text_of, time_kind
from meterfiles.bills.wide import YEAR, month_columns, stacked_years
from meterfiles.bills.words import is_measure, says
from meterfiles.errors import InputError
from meterfiles.files import Rows
from meterfiles.patterns import kind_of
from meterfiles.sheet import Sheet

_MOST_ROWS = 50_000
_NO_NAME = re.compile(r"\W*|.*(yy|jj).*", re.I)  # nothing, or the format of a date
_MARKED = re.compile(r"([$€£¥]|[A-Z]{3} )? ?(-?\d(?:[\d.,'’ ]*\d)?) ?([^\d\s.,:/-][^\d]{0,15}3?)?")


def bills_sheet(path: Path, name: str | None) -> Sheet:
    """Return a row for each bill. The notes name the rows that are none."""
    source = str(path)
    rows, encoding, separator = _rows(files.read_bytes(path), source, name)
    limits.require_within(len(rows), _MOST_ROWS, "bills", source)
    if wide := month_columns(source, rows):
        headers, cells, titles, notes = wide
    else:
        headers, cells, titles, notes = _table(source, rows)
    sheet = Sheet(source, headers, cells, titles, encoding, separator, tuple(notes))
    return _without_marks(stacked_years(sheet))


def _rows(raw: bytes, source: str, name: str | None) -> tuple[Rows, str, str]:
    """The separator is judged by lines that start with a digit, which here may be a title alone."""
    rows, encoding, separator = files.read_rows(raw, source, name)
    for other in ";\t" if separator in (",", " ") else "":
        if 2 * sum(other in "".join(row) for row in rows.values()) > len(rows):
            declared = f"sep={other}\n{encodings.decode(raw, source)[0]}".encode()
            rows = files.read_rows(declared, source, None)[0]
            return {line - 1: row for line, row in rows.items() if line > 1}, encoding, other
    return rows, encoding, separator


def _amount(cell: Any) -> tuple[Any, str] | None:
    """Split "815 therms" or "€ 41.20" into the number and its mark."""
    if kind_of(cell) == "number":
        return None if time_kind(cell) else (cell, "")
    if found := _MARKED.fullmatch(cell):
        mark = (found[1] or found[3] or "").strip()
        if is_measure(mark) or (says(mark, "money") and len(mark) < 8):
            return found[2], mark
    return None


def _table(source: str, rows: Rows) -> tuple[list[str], pd.DataFrame, list[list[Any]], list[str]]:
    numbers = {n: {i for i, cell in enumerate(row) if _amount(cell)} for n, row in rows.items()}
    times = {n: {i for i, cell in enumerate(row) if time_kind(cell)} for n, row in rows.items()}
    counted = [line for line in rows if numbers[line]]
    if not counted:
        raise InputError(f"{source} needs a row for each bill, with its amount as a number.")
    dated = [line for line in counted if times[line]]
    data = dated if 2 * len(dated) >= len(counted) else counted
    numeric, timed = (_usual([found[line] for line in data]) for found in (numbers, times))
    data = [line for line in data if numbers[line] & numeric] or data

    top, headers = _header(rows, data, numeric, timed)
    titles = [row for line, row in rows.items() if line < min(top, default=data[0])]
    first = max(top) + 1 if top else min(n for n in rows if n in data or times[n] & timed)
    below = [line for line in rows if line >= first]
    sums = {line for line in below if _is_total(rows[line], bool(times[line]))}
    if 2 * len(sums) > len(below):  # "Total gas" may label every bill
        sums = {line for line in sums if not times[line]}
    body = {
        line: rows[line]
        for line in below
        if line not in sums
        and (numbers[line] & numeric or (times[line] & timed and _is_in_table(rows, line, data)))
        and not any(rows[line] == rows[above] for above in top)
    }
    if not body:
        raise InputError(f"{source} needs a row for each bill, with its amount as a number.")
    if len(body) != 12 and not times[max(body)]:  # a last row with no label may be the sum
        body = footers.without_footer(list(body), list(body.values()), None)[0]
    for line in body:
        if headers and any(column >= len(headers) for column in numbers[line]):
            raise InputError(
                f"{source}, line {line}: {len(rows[line])} cells under a header of {len(headers)}. "
                "Name each column, and quote any number that holds the separator."
            )
    width = max(len(headers), *map(len, body.values()))
    padded = [_padded(row, width) for row in body.values()]
    rest = [line for line in below if line not in body]
    remarks = [rows[line] for line in rest if line not in sums and not numbers[line]]
    return (
        [header or f"column {number}" for number, header in enumerate(_padded(headers, width), 1)],
        pd.DataFrame(padded, pd.Index(list(body), name="line"), dtype=object),
        titles + [row for row in remarks if not any(row == rows[line] for line in top)],
        [f"Left out as totals or remarks: {lines_in_words(rest)}."] if rest else [],
    )


def _is_total(row: list[Any], dated: bool) -> bool:
    """Before a date, a label of several words is a remark on that bill."""
    label = str(next(cell for cell in row if cell != ""))
    return says(label, "total") and not (dated and len(re.findall(r"[^\W\d]+", label)) > 1)


def _padded(row: list[Any], width: int) -> list[Any]:
    return row + [""] * (width - len(row))


def lines_in_words(lines: list[int]) -> str:
    shown = ", ".join(map(str, lines[:12]))
    more = f" and {len(lines) - 12} more" if len(lines) > 12 else ""
    return f"line{'s' * (len(lines) > 1)} {shown}{more}"


def _usual(found: list[set[int]]) -> set[int]:
    counts = Counter(column for columns in found for column in columns)
    return {column for column, count in counts.items() if 4 * count >= len(found)}


def _is_in_table(rows: Rows, line: int, data: list[int]) -> bool:
    """Tell a bill that lacks its amount from a date in a footer."""
    return line < data[-1] or bool(time_kind(rows[line][0])) or not time_kind(rows[data[0]][0])


def _header(
    rows: Rows, data: list[int], numeric: set[int], timed: set[int]
) -> tuple[list[int], list[str]]:
    """Return the lines of the header and of a row of units, and the names of the columns."""
    lines, bills = list(rows), set(data)
    # A title may look like one bill or two, but hardly like three in a row.
    runs = (n for at, n in enumerate(lines) if bills.issuperset(lines[at : at + 3]))
    start = next(runs, data[0])

    def names(line: int) -> list[str]:
        """List the words, or the years, that stand above the numbers."""
        row = rows[line]
        if any(time_kind(cell) for i, cell in enumerate(row) if i in timed):
            return []
        cells = [text_of(cell) for i, cell in enumerate(row) if i in numeric]
        words = [cell for cell in cells if re.search(r"[^\W\d_]|[$€£¥]", cell)]
        years = [cell for cell in cells if timed and YEAR.match(cell)]
        return [cell for cell in cells if cell in years or (cell in words and not _amount(cell))]

    above = [line for line in lines if line < start and names(line)]
    if not timed and says(rows[start][0], "month"):
        return [start], list(map(text_of, rows[start]))  # Month, 2023, 2024 above 1, 2, 3
    if not above:
        return [], []
    line = max(reversed(above), key=lambda line: len(names(line)))
    if line != above[-1] and all(map(_is_mark, names(above[-1]))):
        line = above[-1]
    upper = lines[max(lines.index(line) - 1, 0)]
    # Two rows of a header name the first column once. A title above a header has its own name.
    first = [str(rows[n][0]) for n in (upper, line)]
    single = first[0] == "" or _is_mark(first[1]) or _NO_NAME.fullmatch(first[1])
    if upper == line or upper not in above or not single or not any(map(_is_mark, names(line))):
        return [line], list(map(text_of, rows[line]))
    pairs = zip_longest(map(text_of, rows[upper]), map(text_of, rows[line]), fillvalue="")
    return [upper, line], [_joined(name, mark) for name, mark in pairs]


def _is_mark(cell: str) -> bool:
    text = cell.strip("[]() ")
    return (is_measure(text) and not says(text, "gas", "use", "other", "heat")) or (
        len(text) < 4 and (says(text, "money") or units.is_price(text))
    )


def _joined(name: str, below: str) -> str:
    if name and _is_mark(below):
        return f"{name} [{below.strip('[]() ')}]"
    return name if _NO_NAME.fullmatch(below) else below


def _without_marks(sheet: Sheet) -> Sheet:
    """Move units that stand in the cells, as in "815 therms", to a column of their own."""
    headers, cells = list(sheet.headers), sheet.cells.copy()
    for column, header in enumerate(sheet.headers):
        parts = [_amount(cell) or (cell, "") for cell in cells[column]]
        marks = [mark for _, mark in parts]
        if any(marks) and 2 * sum(kind_of(number) == "number" for number, _ in parts) > len(parts):
            cells[column] = pd.Series([number for number, _ in parts], cells.index, object)
            if money := [mark for mark in marks if says(mark, "money")]:
                headers[column] = f"{header} [{money[0]}]"
            else:
                cells[len(headers)] = pd.Series(marks, cells.index, object)
                headers.append(f"unit of {header}")
    return replace(sheet, headers=headers, cells=cells)
