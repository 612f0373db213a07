"""Turn a text file or a workbook into numbered rows of cells."""

import csv
import datetime as dt
import io
import re
import warnings
import zipfile
from collections import Counter
from pathlib import Path
from typing import Any

from meterfiles import limits
from meterfiles.encodings import decode, narrow
from meterfiles.errors import InputError

Rows = dict[int, list[Any]]  # by line number, without the empty ones; a cell is text or a float


def read_bytes(path: Path) -> bytes:
    parts, size = [], 0
    try:
        with path.open("rb") as file:
            declared = path.stat().st_size  # a pipe declares none, so also count what comes
            while max(size, declared) <= limits.FILE_BYTES and (part := file.read(1 << 20)):
                parts.append(part)
                size += len(part)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from None
    limits.require_within(max(size, declared), limits.FILE_BYTES, "bytes", str(path))
    return b"".join(parts)


def read_rows(raw: bytes, source: str, sheet: str | None) -> tuple[Rows, str, str]:
    """Return the rows, the encoding or the sheet's name, and the separator."""
    if raw.startswith(b"PK\3\4"):
        return *_workbook_rows(raw, source, sheet), ""
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source} is an old or a protected workbook. Save it as xlsx or CSV.")
    text, encoding = decode(raw, source)
    if "," not in text and "\t" not in text and ";" not in text:
        text = text.replace("\uff0c", ",")  # full-width commas
    tidy = str.strip if text.isascii() else lambda cell: narrow(cell.strip())
    lines = max(text.count("\n"), text.count("\r"))
    limits.require_within(lines, limits.ROWS, "rows", source)
    separator = _separator(text)
    limits.require_within(lines + text.count(separator), limits.CELLS, "cells", source)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows, line = {}, 1
    try:
        for row in reader:
            limits.require_within(len(row), limits.COLUMNS, "columns", source)
            if any(cells := list(map(tidy, row))):
                rows[line] = cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}, line {line}: {error}. Is a quote left open?") from None
    return rows, encoding, separator


def _separator(text: str) -> str:
    """Judge by the lines that hold data. Commas come last, because they may be decimal marks."""
    if declared := re.match(r'"?sep=(.)"?\s*[\r\n]', text):
        return declared[1]
    lines = [re.sub(r'"[^"]*"', '"0"', line) for line in text[:100_000].splitlines()[:400]]
    data = [line for line in lines if re.match(r"\W*\d", line)][-50:] or [*filter(str.strip, lines)]
    for separator in "\t;|":
        if 2 * sum(separator in line for line in data) > len(data):
            return separator
    if not any("," in line for line in lines if line not in data) and all(
        re.fullmatch(r"\s*-?[\d.]+(,\d+)?\s*", line) for line in data
    ):
        return ";"  # one column, perhaps with decimal commas
    if 2 * sum("," in line for line in data) <= len(data) > 0:
        widths = Counter(len(line.split()) for line in data)
        if widths.most_common(1)[0][0] == len(lines[0].split()) > 1:
            return " "
    return ","


def _workbook_rows(raw: bytes, source: str, sheet: str | None) -> tuple[Rows, str]:
    import openpyxl  # slow to import, and most files are text

    try:
        # A zip file never gives more than the sizes that it declares.
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(raw)).infolist())
        limits.require_within(size, limits.UNPACKED_BYTES, "bytes when unpacked", source)
        with warnings.catch_warnings(action="ignore"):  # they concern styles
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            page = _chosen_sheet(book, source, sheet)
            rows, cells = {}, 0
            for line, row in enumerate(page.values, start=1):
                cells += len(row)
                limits.require_within(line, limits.ROWS, "rows", source)
                limits.require_within(len(row), limits.COLUMNS, "columns", source)
                limits.require_within(cells, limits.CELLS, "cells", source)
                if (values := list(map(_cell, row))).count("") < len(values):
                    rows[line] = values
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can fail in any of openpyxl's parts
        raise InputError(f"{source} is not a readable xlsx workbook: {error}") from None
    return rows, f"sheet {page.title!r}"


def _chosen_sheet(book: Any, source: str, name: str | None) -> Any:
    """Return the named sheet, or else the only one that holds a table of numbers."""
    pages = book.worksheets
    for page in pages:
        page.reset_dimensions()  # other programs often declare a wrong size

    def has_data(page: Any) -> bool:
        rows = page.iter_rows(max_row=200, max_col=50, values_only=True)
        return sum(sum(bool(re.match(r"-?\d", str(c))) for c in row) > 1 for row in rows) > 1

    named = [page for page in pages if page.title == name]
    found = named if name else pages if len(pages) == 1 else list(filter(has_data, pages))
    if len(found) != 1:
        titles = [page.title for page in pages]
        raise InputError(f"{source} has the sheets {titles}. Name one with the option sheet.")
    return found[0]


def _cell(value: Any) -> str | float:
    """Write dates as text, to the second: a workbook stores them as inexact fractions of a day."""
    if isinstance(value, dt.datetime):
        return f"{value + dt.timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S}"
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else narrow(str(value).strip())
