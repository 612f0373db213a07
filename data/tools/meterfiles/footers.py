"""Find where the data ends and a footer of totals or remarks begins."""

import re
from typing import Any

import numpy as np

from meterfiles.patterns import kind_of

_LABEL = re.compile(
    r"\W*(total|sum|gesamt|mean|average|mittel|m(in|ax)|source|quelle|合計|合计)", re.I
)


def without_footer(
    lines: list[int], rows: list[list[Any]], date_column: int | None
) -> tuple[dict[int, list[Any]], tuple[str, ...]]:
    """Return the rows of data by line number, and a note if a footer follows them."""
    end = len(rows)
    while end > max(1, len(rows) - 50) and _may_be_footer(rows[end - 1], rows[0], date_column):
        end -= 1
    if date_column is None:
        end -= end > 5 and _sums_up(rows[:end])
    else:  # bare numbers may also be a row that has lost its stamp, which must not vanish
        while end < len(rows) and _is_bare(rows[end]) and lines[end] == lines[end - 1] + 1:
            if any(_summarises(rows[: end + 1], column) for column in range(len(rows[end]))):
                break
            end += 1
    notes = (f"The footer from line {lines[end]} on is left out.",) if end < len(rows) else ()
    return dict(zip(lines[:end], rows[:end], strict=True)), notes


def _is_bare(row: list[Any]) -> bool:
    return kind_of(next((cell for cell in row if cell not in ("", "-")), "")) == "number"


def _may_be_footer(row: list[Any], first: list[Any], date_column: int | None) -> bool:
    label = str(next(cell for cell in row if cell != ""))
    if date_column is None:  # where the first column holds names, "mean" may be one of them
        if _is_legend(row, first):
            return True
        return bool(_LABEL.match(label)) and kind_of(first[0]) in ("number", "time")
    kinds = list(map(kind_of, row))
    if kinds[date_column:][:1] in (["date"], ["stamp"]):
        return False
    if _is_bare(row):
        return row[date_column:][:1] in ([""], ["-"], []) and "time" not in kinds
    return bool(_LABEL.match(label)) or not (re.match(r"\d", label) or "number" in kinds)


def _is_legend(row: list[Any], first: list[Any]) -> bool:
    """Say whether a row is only words, below rows that begin with a stamp such as 20240131:1300."""
    words = all(kind_of(cell) in ("text", "empty") for cell in row)
    return words and not str(row[0])[:1].isdecimal() and bool(re.match(r"\d{8}", str(first[0])))


def _readings(rows: list[list[Any]], column: int) -> list[np.ndarray]:
    """Read a column with a decimal point, and with a decimal comma."""

    def number(cell: Any, thousands: str) -> float:
        try:
            text = re.sub(rf"[{thousands}'’\s]", "", cell) if isinstance(cell, str) else str(cell)
            value = float(text.replace(",", "."))
        except ValueError:
            return np.nan
        return value if abs(value) < 1e100 else np.nan

    cells = [row[column] for row in rows if column < len(row)]
    return [np.array([number(cell, thousands) for cell in cells]) for thousands in ",."]


def _summarises(rows: list[list[Any]], column: int) -> bool:
    """Say whether a column ends in its sum or mean, or the energy of a column of power."""
    if kind_of(rows[-1][column]) != "number":
        return False
    for values in _readings(rows, column):
        above = values[:-1][~np.isnan(values[:-1])]
        if len(above) > 1 and np.ptp(above) + abs(above[0]) > 0:
            totals = above.sum() / np.array([1, 2, 4, 6, 12, len(above)])
            if np.isclose(values[-1], totals[: 6 if len(above) > 12 else 1], rtol=2e-3).any():
                return True
    return False


def _sums_up(rows: list[list[Any]]) -> bool:
    """With no dates to go by, every number in the last row must be its column's sum."""

    def fits(column: int) -> bool:
        return any(
            np.isclose(values[-1], np.nansum(values[:-1]), rtol=1e-3)
            and (np.count_nonzero(values[:-1]) > 4 or not values.any())
            for values in _readings(rows, column)
        )

    columns = [i for i, cell in enumerate(rows[-1]) if kind_of(cell) == "number"]
    filled = any(re.search("[1-9]", str(rows[-1][column])) for column in columns)
    return filled and all(map(fits, columns))
