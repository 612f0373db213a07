"""Monthly gas bills: read them, and spread them over the hours."""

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
from meterfiles.bills import read_bills
from meterfiles.options import Options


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
    refuse_unknown(spec, ["file", "column", *Options.model_fields])
    if "file" not in spec:
        raise InputError("It names no file. Write {file: FILE}.")
    path = Path(str(spec["file"])).expanduser()
    year = read_bills(path, **{name: value for name, value in spec.items() if name != "file"})
    source = to_jsonable_python({**spec, "file": str(path.absolute())})
    return Bills(year.months, year.notes, source)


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
