"""Monthly gas bills: read them, and spread them over the hours."""

import calendar
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import Field, WrapValidator
from pydantic_core import to_jsonable_python

from chplib.errors import InputError
from chplib.records.parameters import from_text, refuse_unknown
from meterfiles import files, units
from meterfiles.numbers import read_numbers
from meterfiles.options import Options
from meterfiles.patterns import kind_of
from meterfiles.sheet import Sheet

_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATES = ("date", "stamp")
_FORMS = ("%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d %b %Y", "%d-%b-%Y")
_SLASHED = {"%d/%m/%Y": True, "%m/%d/%Y": False}  # whether the day comes first
_MONTHS = (
    r"(?P<month>\d\d?)(?:\.0)?",
    r"\d{4}[-/.](?P<month>\d\d?)",
    r"(?P<month>\d\d?)[-/.]\d{4}",
    r"(?:\d{4}\W)?(?P<month>[a-z]{3})[a-z]*\.?(?:\W\d{2,4})?",
)


class Bills(tuple[float, ...]):
    """The kWh of each month from January, with the `source` and `notes` of the file they are from.

    It compares, hashes and is recorded as the twelve numbers alone.
    """

    notes: list[str]
    source: dict[str, Any]

    def __new__(
        cls,
        months: Iterable[float],
        notes: Iterable[str] = (),
        source: Mapping[str, Any] | None = None,
    ) -> Self:
        bills = super().__new__(cls, map(float, months))
        bills.notes, bills.source = list(notes), dict(source or {})
        return bills


def _checked(value: Any, check: Callable[[Any], Any]) -> Any:
    value = _twelve(value)
    numbers = check(value)  # a plain tuple, which knows no file
    return value if isinstance(value, Bills) else numbers


def _twelve(value: Any) -> Any:
    """Read a file at once, so that a case and its record hold the numbers themselves."""
    if isinstance(value, str):
        text = value.strip()
        if not text:
            return None
        if text[0] in "[{" or re.fullmatch(r"[\d\s.,e+-]+", text):
            value = from_text(text if text[0] in "[{" else f"[{text}]")
    if isinstance(value, str | Path):
        value = {"file": value}
    if isinstance(value, Mapping):
        return _read(value)
    if value is not None and np.size(value) != 12:
        raise InputError(f"It needs a number for each of the 12 months, and has {np.size(value)}.")
    return value


GasBills = Annotated[tuple[Annotated[float, Field(ge=0)], ...] | None, WrapValidator(_checked)]


def _read(spec: Mapping[str, Any]) -> Bills:
    """Return the kWh of each month from January. Several years are averaged."""
    refuse_unknown(spec, ["file", "column", "unit", "decimal", "dayfirst", "sheet"])
    if "file" not in spec:
        raise InputError("It names no file.")
    options = Options.checked(**{k: v for k, v in spec.items() if k not in ("file", "column")})
    sheet = _sheet(Path(str(spec["file"])).expanduser(), options.sheet)
    periods = len(sheet.headers) > 2 and all(
        kind_of(sheet.cells[i].iloc[0]) in _DATES for i in (0, 1)
    )
    column = sheet.find(spec["column"]) if "column" in spec else _gas_column(sheet, 1 + periods)
    amounts = read_numbers(sheet, column, options.decimal)
    if (bad := ~(amounts >= 0)).any():
        raise InputError(f"{sheet.quote(int(bad.argmax()), column)} is not a number of 0 or more.")
    if len(amounts) >= 12 and (np.diff(amounts) > 0).all():
        raise InputError(
            f"{sheet.source} rises in every row. Give each bill's gas, not the meter's total."
        )
    header, titles = sheet.headers[column], [[cell for row in sheet.titles for cell in row]]
    unit = options.unit or units.unit_of(header, [], titles, sheet.source)
    if not unit and re.search(r"(?i)cost|price|paid|[$€£]", header):
        raise InputError(f"{sheet.source}: {header!r} looks like money. Give the gas in kWh.")
    unit = unit or "kWh"
    amounts = amounts * units.kilowatts_per(unit, units.HOUR, sheet.source)
    if not units.is_energy(unit):
        raise InputError(f"{sheet.source}: a bill is an energy, such as kWh, and not {unit!r}.")
    months = _by_period(sheet, amounts, options.dayfirst) if periods else _by_month(sheet, amounts)
    if missing := [calendar.month_name[m] for m in range(1, 13) if m not in months]:
        raise InputError(f"{sheet.source} has no bill for {', '.join(missing)}.")
    path = Path(str(spec["file"])).expanduser().absolute()
    return Bills(months, [], to_jsonable_python({**spec, "file": str(path)}))


def _by_month(sheet: Sheet, amounts: np.ndarray) -> pd.Series:
    if len(sheet.headers) == 1:
        if len(amounts) != 12:
            raise InputError(f"{sheet.source} has {len(amounts)} bills and no column of months.")
        return pd.Series(amounts, range(1, 13))
    if (again := sheet.cells[0].duplicated().to_numpy()).any():
        raise InputError(f"{sheet.quote(int(again.argmax()), 0)} comes twice.")
    # A date inside a month may be that of the bill, whose gas was burnt the month before.
    dated = [
        d.month for d in _dates(sheet.cells[0], None) if (d.is_month_start | d.is_month_end).all()
    ]
    months = dated[0] if dated else [_month(sheet, row) for row in range(len(amounts))]
    return pd.Series(amounts).groupby(np.array(months)).mean()


def _by_period(sheet: Sheet, amounts: np.ndarray, dayfirst: bool | None) -> pd.Series:
    """Share each bill among its days. One ends on the next one's first day, or the day before."""
    found = _dates(pd.concat([sheet.cells[0], sheet.cells[1]]), dayfirst)
    if len(found) != 1:
        advice = "Set the option dayfirst" if found else "Write each like 2024-01-31"
        raise InputError(f"{sheet.source}: the dates of the periods are not clear. {advice}.")
    starts, ends = found[0][: len(amounts)], found[0][len(amounts) :]
    order = np.argsort(starts)
    starts, ends, amounts = starts[order], ends[order], amounts[order]
    ends += pd.Timedelta(days=int(not (ends[:-1] == starts[1:]).any()))
    wrong = (ends <= starts) | np.append(False, starts[1:] != ends[:-1])
    if wrong.any():
        raise InputError(
            f"{sheet.where(order[wrong.argmax()])}: a period must start where the one before it "
            "ends, and end after that."
        )
    days = pd.date_range(starts[0], ends[-1], inclusive="left")
    if len(days) < 350:
        raise InputError(f"{sheet.source} covers {len(days)} days, and needs a year.")
    lengths = (ends - starts).days
    daily = pd.Series(np.repeat(amounts / lengths, lengths), days)
    return (daily * days.days_in_month).groupby(days.month).mean()


def _dates(cells: pd.Series, dayfirst: bool | None) -> list[pd.DatetimeIndex]:
    """Return each way in which all the cells are dates."""
    texts = cells.astype(str).str.replace(r"[ T]\d\d?:\d\d.*", "", regex=True)
    slashed = [form for form, first in _SLASHED.items() if dayfirst in (None, first)]
    tried = (pd.to_datetime(texts, format=form, errors="coerce") for form in (*_FORMS, *slashed))
    return [pd.DatetimeIndex(dates) for dates in tried if dates.dt.year.between(1900, 2200).all()]


def _sheet(path: Path, name: str | None) -> Sheet:
    """The reader of time series would take names of months for titles, so lay the rows out here."""
    rows, encoding, separator = files.read_rows(files.read_bytes(path), str(path), name)
    lines = [n for n, row in rows.items() if not re.match(r"(?i)total|sum|```", str(row[0]))]
    kinds = {line: [kind_of(cell) for cell in rows[line] if cell != ""] for line in lines}
    width = len(kinds[lines[-1]]) if lines else 0
    full = [line for line in lines if "number" in kinds[line] and len(kinds[line]) >= width]
    if not full:
        raise InputError(
            f"{path} needs a row for each bill of a year, with its amount as a number."
        )
    # A bill with no amount must be refused, and not taken for a header.
    first = next(n for n in lines if n == full[0] or (len(rows[n]) > 1 and kinds[n][0] in _DATES))
    above = [rows[line] for line in lines if line < first]
    body = {line: rows[line] for line in lines if line >= first}
    cells = pd.DataFrame.from_dict(body, "index").fillna("").rename_axis("line")
    has_units = len(above) > 1 and all(not c or units.is_unit(str(c)) for c in above[-1])
    top = above[-1 - has_units :]
    headers = [" ".join(str(row[i]) for row in top if i < len(row)).strip() for i in cells]
    return Sheet(str(path), headers, cells, above[: -len(top)], encoding, separator)


def _gas_column(sheet: Sheet, dates: int) -> int:
    if len(sheet.headers) <= dates + 1:
        return len(sheet.headers) - 1
    energies = [
        i for i, h in enumerate(sheet.headers) if any(map(units.is_energy, units.units_in(h)))
    ]
    if len(found := sheet.matching("gas") or energies) != 1:
        raise InputError(
            f"{sheet.source} has the columns {sheet.headers}. Name the one with the gas, as in "
            "{file: FILE, column: HEADER}."
        )
    return found[0]


def _month(sheet: Sheet, row: int) -> int:
    text = str(sheet.cells[0].iloc[row]).strip().lower()
    for found in filter(None, (re.fullmatch(pattern, text) for pattern in _MONTHS)):
        name = found["month"]
        month = int(name) if name.isdecimal() else _NAMES.index(name) + 1 if name in _NAMES else 0
        if 1 <= month <= 12:
            return month
    raise InputError(
        f"{sheet.quote(row, 0)} is not a month. The first column must name the month in which "
        "the gas was burnt, as in 2024-01, Jan or 1. Or give the first and last day in two columns."
    )


def spread(bills: tuple[float, ...], air: pd.Series, limit: float) -> tuple[pd.Series, float]:
    """Return the gas of each hour, and the share of it that is steady.

    A steady use plus one in proportion to the cold is fitted to the bills. Each month is then
    scaled to its own bill.
    """
    month = air.index.month.to_numpy() - 1
    rate = pd.Series(np.array(bills)[month] / (24 * air.index.days_in_month), air.index)
    cold = (limit - air).clip(lower=0)
    x, y = cold.groupby(month).mean(), rate.groupby(month).mean()
    slope = max(x.cov(y) / x.var(), 0) if x.var() > 0 else 0
    # Some steady use keeps a summer bill from falling on the month's few cool hours.
    steady = max(y.mean() - slope * x.mean(), y.min(), 0.01 * y.mean()) or 1
    shape = steady + slope * cold
    scale = rate.groupby(month).transform("mean") / shape.groupby(month).transform("mean")
    gas = scale * shape
    return gas, float(steady * scale.sum() / gas.sum()) if gas.any() else 1.0
