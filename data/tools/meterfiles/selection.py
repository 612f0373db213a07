"""Choose among a table's rows and columns: the registers of a long table, and tariffs."""

import dataclasses
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from meterfiles.errors import InputError
from meterfiles.numbers import read_numbers
from meterfiles.options import Options
from meterfiles.sheet import Sheet, once_per_sheet
from meterfiles.stamps import Stamps

_MOST_REGISTERS = 200


def _labels(sheet: Sheet, column: int) -> pd.Series:
    return sheet.cells[column].map(_label)


def _label(cell: object) -> str:
    return re.sub(r"^(\d+)\.0$", r"\1", str(cell).strip())  # a workbook holds 7 as 7.0


def picked(sheet: Sheet, options: Options) -> Sheet:
    """Keep the rows that the option `where` asks for."""
    for name, wanted in options.where or ():
        sheet = _rows_where(sheet, name, wanted)
    return sheet


@once_per_sheet
def _rows_where(sheet: Sheet, name: str, wanted: str) -> Sheet:
    labels = _labels(sheet, sheet.find(name))
    rows = (labels.str.casefold() == _label(wanted).casefold()).to_numpy()
    if not rows.any():
        raise InputError(
            f"{sheet.source} has no row whose {name!r} is {wanted!r}. Give the option "
            f"where one of {labels.unique()[:20].tolist()}."
        )
    note = f"Only the {rows.sum():,} rows whose {name!r} is {wanted!r} are read."
    return dataclasses.replace(sheet, cells=sheet.cells[rows], notes=(*sheet.notes, note))


def refuse_several_registers(sheet: Sheet, stamps: Stamps, column: int) -> None:
    """Refuse a table in which stamps repeat because another column tells its series apart."""
    repeats = int(stamps.times.duplicated().sum())
    if repeats < 2 or 10 * repeats < len(stamps.times):
        return
    choices = []
    for other in set(range(len(sheet.headers))) - {column, *stamps.columns}:
        labels = _labels(sheet, other)
        if 1 < labels.nunique() <= min(_MOST_REGISTERS, len(labels) / 2):
            left = pd.MultiIndex.from_arrays([stamps.times, labels]).duplicated().sum()
            if left <= 0.8 * repeats:
                choices.append((labels.nunique() > 20, left, labels.nunique(), other))
    if choices:
        other = min(choices)[-1]
        name, found = sheet.headers[other] or other + 1, _labels(sheet, other).unique().tolist()
        raise InputError(
            f"{sheet.source} holds several registers, which its column {name!r} tells apart: "
            f'{found[:20]}. Filter it with the option where, as in "{name}={found[0]}".'
        )


def in_use(sheet: Sheet, column: int) -> np.ndarray:
    """Mark the rows that hold a number other than 0, whatever its decimal mark."""
    point, comma = (read_numbers(sheet, column, mark) for mark in ("point", "comma"))
    return (np.nan_to_num(point) != 0) | (np.nan_to_num(comma) != 0)


def take_turns(sheet: Sheet, columns: Sequence[int]) -> bool:
    """Say whether columns are in use one at a time, as those of tariffs are."""
    used = np.array([in_use(sheet, column) for column in columns])
    together = (used.sum(axis=0) > 1).sum()
    return len(columns) > 1 and together <= 0.1 * used.sum(axis=1).min()


def alternates(sheet: Sheet, column: int, candidates: list[int]) -> list[int]:
    """Return the candidates that fill the rows which a column leaves out."""
    idle = ~in_use(sheet, column)
    if not idle.any():
        return []
    others = [
        other
        for other in candidates
        if other != column and in_use(sheet, other).any() and take_turns(sheet, [column, other])
    ]
    filled = np.any([in_use(sheet, other) for other in others], axis=0)
    return others if 2 * (filled & idle).sum() > idle.sum() else []


def advice_to_sum(sheet: Sheet, columns: list[int]) -> str:
    headers = [sheet.headers[column] for column in sorted(columns)]
    return (
        f"The columns {headers} take turns, as tariffs do. For their sum, set the option column "
        f"to the list {[column + 1 for column in sorted(columns)]}."
    )
