"""The parameter `gas_bills`: twelve numbers, or a file of bills."""

import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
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
