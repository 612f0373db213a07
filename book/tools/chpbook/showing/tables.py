"""Tables that describe a study's parameters, for the terminal, the chapters and the reference."""

from collections.abc import Mapping
from types import ModuleType
from typing import Any

import pandas as pd
from pydantic.fields import FieldInfo

from chplib.records.parameters import range_of, unit_of, written
from chplib.records.provenance import Input, read_inputs, reconstructed_fields


def name_of(study: ModuleType | str) -> str:
    return study if isinstance(study, str) else study.__name__.rpartition(".")[2]


def parameter_table(study: ModuleType, stand_in: str = "blind") -> pd.DataFrame:
    """List every parameter of a run with its default, unit, range and provenance."""
    inputs, blind = read_inputs(name_of(study), "case", stand_in), study.Case()
    inferred = reconstructed_fields(name_of(study)) if stand_in == "reconstructed" else {}
    rows = []
    for defaults in (study.Case(**study.Case.of_run({}, stand_in)), study.Settings()):
        for name, field in type(defaults).model_fields.items():
            entry = inputs.get(name)
            origin = (entry.provenance, entry.source) if entry else ("", "")
            if name in inferred:
                origin = (origin[0], f"{origin[1]}. Blind: {written(getattr(blind, name))}")
            elif entry and entry.value is not None and getattr(defaults, name) is None:
                origin = (origin[0], f"{origin[1]}. None takes {_left_open(entry.value, field)}")
            value = written(getattr(defaults, name))
            rows.append((name, value, unit_of(field), range_of(field), field.description, *origin))
    return pd.DataFrame(
        rows, columns=["Name", "Value", "Unit", "Valid", "Meaning", "Provenance", "Source"]
    )


def _left_open(value: Any, field: FieldInfo) -> str:
    """Describe a default that is brought to the user's size and currency."""
    money = " dollars" if unit_of(field).startswith("currency") else ""
    if not isinstance(value, list):
        return f"{written(value)}{money}"
    (small, first), (large, last) = value[0], value[-1]
    return f"from {first:g}{money} at {small:g} kW to {last:g} at {large:g} kW"


def stand_in_table(study: ModuleType, stand_in: str = "blind") -> pd.DataFrame:
    """List what shapes the stand-in profiles."""
    return input_table(read_inputs(name_of(study), "stand_in", stand_in))


def input_table(inputs: Mapping[str, Input]) -> pd.DataFrame:
    entries = inputs.items()
    return pd.DataFrame(
        [(name, written(entry.value), entry.provenance, entry.source) for name, entry in entries],
        columns=["Name", "Value", "Provenance", "Source"],
    )


def as_html(table: pd.DataFrame, digits: int | None = 1, numeric: bool = False) -> str:
    """Render a table with its text escaped, and its index shown only if it has a name.

    `digits=None` gives four significant digits, for columns that mix units. `numeric` aligns
    text as if it were numbers.
    """
    if any(table.index.names):
        table = table.reset_index()
    numeric = numeric or all(map(pd.api.types.is_numeric_dtype, table.dtypes.iloc[1:]))
    html = table.rename_axis(columns=None).to_html(
        index=False,
        border=0,
        na_rep="–",
        float_format=("{:z,.4g}" if digits is None else f"{{:z,.{digits}f}}").format,
        classes="figures" if numeric else "words",
    )
    return framed(html)


def framed(html: str) -> str:
    """Let a table scroll, and keep MathJax from reading its dollar signs as mathematics."""
    return f'<div class="chplib-table tex2jax_ignore mathjax_ignore">{html}</div>'
