"""Read a column of numbers, whichever marks it uses."""

import re

import numpy as np
import pandas as pd

from meterfiles.errors import InputError
from meterfiles.patterns import kind_of
from meterfiles.sheet import Sheet, once_per_sheet

_MARKS = {"point": (".", ","), "comma": (",", ".")}  # decimal, thousands
_SHAPES = {
    style: re.compile(
        rf"[+-]?(?=[{decimal}]?\d)(?:[1-9]\d{{0,2}}(?:[{thousands}'’\s]\d{{3}})+|\d*)"
        rf"(?:[{decimal}]\d*)?(?:[eE][+-]?\d+)?"
    )
    for style, (decimal, thousands) in _MARKS.items()
}


@once_per_sheet
def read_numbers(sheet: Sheet, column: int, decimal: str | None) -> np.ndarray:
    """Return the numbers, with NaN for each cell that holds none."""
    cells = sheet.cells[column]
    if pd.api.types.is_numeric_dtype(cells):
        values = cells.to_numpy(dtype=float, na_value=np.nan)
    else:
        codes, distinct = pd.factorize(cells, use_na_sentinel=False)
        read = {style: np.array([_number(c, style) for c in distinct])[codes] for style in _MARKS}
        values = read[decimal or _style(sheet, column, read)]
    return np.where(np.isfinite(values), values, np.nan)


def _number(cell: object, style: str) -> float:
    if isinstance(cell, int | float | np.number):
        return float(cell)
    text, (decimal, thousands) = str(cell).strip().replace("−", "-"), _MARKS[style]
    if len(text) > 100 or not _SHAPES[style].fullmatch(text):
        return np.nan
    return float(re.sub(rf"[{thousands}'’\s]", "", text).replace(decimal, "."))


def _style(sheet: Sheet, column: int, read: dict[str, np.ndarray]) -> str:
    """Choose the style that fits more cells, then the one that the rest of the file uses."""
    point, comma = read.values()
    lead = int(np.isnan(comma).sum() - np.isnan(point).sum())
    differ = (point != comma) & ~np.isnan(point)
    if lead or not differ.any():
        return "point" if lead >= 0 else "comma"
    others = set(sheet.cells.head(2000).to_numpy().ravel()[:50_000].tolist())
    texts = [cell for cell in others if isinstance(cell, str) and kind_of(cell) == "number"]
    fitting = [s for s in _MARKS if all(_SHAPES[s].fullmatch(t.replace("−", "-")) for t in texts)]
    if len(fitting) == 1:
        return fitting[0]
    example = str(sheet.cells[column].iloc[differ.argmax()])
    # A point is in doubt only where the file looks continental, and a comma only where not.
    continental = sheet.separator == ";" or any(
        isinstance(cell, str) and re.match(r"\d+\.\d+\.\d{4}", cell) for cell in sheet.cells.iloc[0]
    )
    continental &= not re.search(r"\b[AP]M\b", " ".join(map(str, sheet.cells.iloc[0])), re.I)
    hundreds = ((point == comma) & (np.abs(point) >= 100)).any()  # 987 beside 1.023
    if "." in example and (sheet.separator == "," or not (continental or hundreds)):
        return "point"
    if "," in example and continental and differ.all():
        return "comma"
    raise InputError(
        f"{sheet.where(differ.argmax())}: is {example!r} {point[differ][0]:g} or "
        f"{comma[differ][0]:g}? Set the option decimal to 'point' or 'comma'."
    )
