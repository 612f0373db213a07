"""Turn bills with a column for each month, or for each year, into a row for each bill."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd

from meterfiles.bills.dates import month_of, text_of, time_kind
from meterfiles.bills.words import is_measure, says
from meterfiles.errors import InputError
from meterfiles.files import Rows
from meterfiles.patterns import kind_of
from meterfiles.sheet import Sheet

YEAR = re.compile(r"(?<![\d.,])(?:FY ?)?((?:19[89]|20[0-7])\d)(?:[-/](?:20)?\d\d)?(?![\d.,])")


def month_columns(
    source: str, rows: Rows
) -> tuple[list[str], pd.DataFrame, list[list[Any]], list[str]] | None:
    """If the months run across, return the headers, cells, titles and notes with them downwards."""
    if len(rows) == 1 and all(kind_of(cell) == "number" for cell in next(iter(rows.values()))):
        ((line, row),) = rows.items()
        index = pd.Index([line] * len(row), name="line")
        return ["column 1"], pd.DataFrame({0: row}, index, dtype=object), [], []
    top = next((line for line in list(rows)[:50] if _months_in(rows[line])), None)
    if top is None:
        return None
    header, columns = rows[top], _months_in(rows[top])
    labels = [i for i, cell in enumerate(header) if i < columns[0] or says(cell, "unit")]
    titles = [row for line, row in rows.items() if line < top] + [[header[i] for i in labels]]
    headers, table, lines, notes = ["month"], [[header[i] for i in columns]], [], []
    for line, row in ((n, row + [""] * len(header)) for n, row in rows.items() if n > top):
        if any(re.match(r"\W?\d", str(row[i])) for i in columns):
            headers.append(" ".join(text_of(row[i]) for i in labels).strip() or f"line {line}")
            table.append([row[i] for i in columns])
            lines.append(line)
        else:
            titles.append(row)
            notes.append(f"Left out, with no amounts: line {line}.")
    if not lines:
        raise InputError(f"{source} has no amounts below the months in line {top}.")
    # With one row of amounts a message can name its line. With more, it names the row's label.
    index = pd.Index(lines * len(columns), name="line") if len(lines) == 1 else table[0]
    return headers, pd.DataFrame(zip(*table, strict=True), index, dtype=object), titles, notes


def _months_in(row: list[Any]) -> list[int]:
    named = [i for i, cell in enumerate(row) if time_kind(cell)]
    if len(named) >= 10:
        return named
    texts, counted = [text_of(cell).lstrip("0") for cell in row], list(map(str, range(1, 13)))
    first = texts.index("1") if "1" in texts else 0
    return list(range(first, first + 12)) if texts[first : first + 12] == counted else []


def stacked_years(sheet: Sheet) -> Sheet:
    """Put columns such as "2023 gas" and "2024 gas" below each other, beside a column of years."""
    years = {i: found for i, h in enumerate(sheet.headers) if (found := YEAR.search(h))}
    months = [month_of(text_of(cell), True) for cell in sheet.cells[0]]
    if not years or 0 in years or not all(month and not month[0] for month in months):
        return sheet
    names: dict[str, dict[int, int]] = {}  # the column of each quantity in each year
    for column, found in years.items():
        name = re.sub(r"\(\s*\)", "", YEAR.sub("", sheet.headers[column])).strip(" _-") or "value"
        if names.setdefault(name, {}).setdefault(int(found[1]), column) != column:
            raise InputError(f"{sheet.source} has {sheet.headers[column]!r} twice. Keep one.")
    if len({found[1] for found in years.values()}) == 1 and "value" not in names:
        return sheet
    units: dict[int, str] = {}
    if len(names) > 1 and all(map(is_measure, names)):  # each year may have its own unit
        units = {year: name for name, of in names.items() for year in of}
        if len(units) == len(years):
            names = {
                "value": {year: column for of in names.values() for year, column in of.items()}
            }
        else:
            units = {}
    others = [i for i in range(1, len(sheet.headers)) if i not in years]
    texts = [i for i in others if sheet.kind(i) != "number"]
    blank = pd.Series("", sheet.cells.index, object)
    # A year of accounts that starts in April ends in the next one.
    later = (pd.Series([month[1] for month in months if month]).diff() < 0).cumsum().to_numpy()
    later = later * (later[-1] == 1)
    parts = []
    for year in sorted({int(found[1]) for found in years.values()}):
        amounts = [sheet.cells[of[year]] if year in of else blank for of in names.values()]
        labels = [sheet.cells[i] for i in texts] + ([blank + units[year]] if units else [])
        rows = zip(sheet.cells[0], map(str, year + later), *amounts, *labels, strict=True)
        index = sheet.cells.index
        index = index if index.name else [f"{year}, {month}" for month in index]
        parts.append(pd.DataFrame(rows, index, dtype=object))
    unused = [sheet.headers[i] for i in others if i not in texts]
    return replace(
        sheet,
        headers=[
            "month",
            "year",
            *names,
            *(sheet.headers[i] for i in texts),
            *["unit"] * bool(units),
        ],
        cells=pd.concat(parts),
        titles=[*sheet.titles, sheet.headers[:1]],
        notes=(*sheet.notes, *[f"Left out, with no year: {unused}."] * bool(unused)),
    )
