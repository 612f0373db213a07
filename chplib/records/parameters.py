"""Validated, frozen parameters, each with a unit, a range and a description."""

import re
from collections.abc import Callable, Hashable, Mapping
from numbers import Real
from typing import Annotated, Any, Literal, Self, get_args, get_origin

import pandas as pd
import yaml
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from chplib.errors import InputError, nearest
from meterfiles.errors import refuse_unknown

FILE_FORMAT = 2  # version 1 differs only in that it implies the blind stand-in
_SIGNS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}


def about(unit: str, meaning: str, *, valid: str = "", default: Any = ..., **limits: Any) -> Any:
    """Describe a field. `valid` states a range in words, where `limits` cannot."""
    valid = valid or " and ".join(f"{_SIGNS[sign]} {limit:g}" for sign, limit in limits.items())
    extras: dict[str, Any] = {"unit": unit, "valid": valid}
    return Field(default, description=meaning, json_schema_extra=extras, **limits)


def unit_of(field: FieldInfo) -> str:
    return str(_extras(field)["unit"])


def range_of(field: FieldInfo) -> str:
    if get_origin(field.annotation) is Literal:
        return " or ".join(map(repr, get_args(field.annotation)))
    return "True or False" if field.annotation is bool else str(_extras(field)["valid"])


def _extras(field: FieldInfo) -> dict[str, Any]:
    assert isinstance(field.json_schema_extra, dict)
    return field.json_schema_extra


Positive = Annotated[float, Field(gt=0)]
Fraction = Annotated[float, Field(gt=0, le=1)]


class Parameters(BaseModel):
    """A frozen set of fields that refuses unknown names and says what would be valid."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        validate_default=True,
        hide_input_in_errors=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_names(cls, values: Any) -> Any:
        if isinstance(values, Mapping):
            refuse_unknown(values, cls.model_fields)
        return values

    @field_validator("*", mode="wrap")
    @classmethod
    def _explain_refusal(cls, value: Any, check: Callable[[Any], Any], info: ValidationInfo) -> Any:
        field = cls.model_fields[str(info.field_name)]
        if isinstance(value, bool) and bool not in (field.annotation, *get_args(field.annotation)):
            reason = "It cannot be True or False"
        else:
            try:
                return check(_as_list(value) if get_origin(field.annotation) is tuple else value)
            except ValidationError as error:
                reason = _message(error.errors()[0])
        if get_origin(field.annotation) is Literal:
            reason = f"Did you mean {nearest(value, get_args(field.annotation))!r}?"
        raise ValueError(
            f"{info.field_name} = {value!r} is not valid (valid: {range_of(field)}). {reason}"
        )

    @model_validator(mode="after")
    def _minimum_not_above_maximum(self) -> Self:
        for low in (name for name in type(self).model_fields if "_min_" in name):
            high = low.replace("_min_", "_max_")
            if getattr(self, low) > getattr(self, high, float("inf")):
                raise ValueError(
                    f"{low} = {getattr(self, low):g} is above {high} = {getattr(self, high):g}."
                )
        return self

    def replace(self, **changes: Any) -> Self:
        """Return a validated copy with some fields changed."""
        kept = {name: getattr(self, name) for name in self.model_fields_set}
        return type(self)(**(kept | changes))

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Copy as pydantic does, but validate the changes."""
        return self.replace(**(update or {}))

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and all(_same(v, getattr(other, n)) for n, v in self)

    def __hash__(self) -> int:
        return hash(tuple(value for _, value in self if isinstance(value, Hashable)))

    def defaults(self) -> Self:
        """Return the same kind of set with nothing changed."""
        return type(self)()

    def changes(self) -> dict[str, Any]:
        """Return the fields that differ from their defaults."""
        defaults = self.defaults()
        return {name: value for name, value in self if not _same(value, getattr(defaults, name))}


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, pd.DataFrame) or isinstance(second, pd.DataFrame):
        return type(first) is type(second) and first.equals(second)
    return first == second


def split(
    values: Mapping[str, Any], case_type: type[Parameters], settings_type: type[Parameters]
) -> tuple[Any, Any]:
    """Sort the parameters of a run into its case and its settings, and validate both."""
    values = dict(values)
    if (version := values.pop("format_version", FILE_FORMAT)) not in (1, FILE_FORMAT):
        raise InputError(
            f"The parameters have format_version {version!r}; this chplib reads 1 to {FILE_FORMAT}."
        )
    refuse_unknown(values, [*case_type.model_fields, *settings_type.model_fields])
    settings = {name: values.pop(name) for name in settings_type.model_fields if name in values}
    try:
        return case_type(**values), settings_type(**settings)
    except ValidationError as error:
        raise InputError(explanation(error)) from None


def explanation(error: ValidationError) -> str:
    return "\n".join(map(_message, error.errors()))


def as_json(*groups: Parameters) -> dict[str, Any]:
    """Return the fields of a case and its settings as plain values. A table is only described."""
    values = {name: value for group in groups for name, value in group}
    return to_jsonable_python(values, fallback=lambda table: f"a table of {len(table)} rows")


def written(value: Any) -> str:
    """Write a value as a user would type it."""
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(written, value))}]"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key}: {written(item)}' for key, item in value.items())}}}"
    if isinstance(value, pd.DataFrame):
        return f"a table of {len(value)} rows"
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _message(error: Any) -> str:
    if error["type"] == "missing":
        part = error["loc"][-1]
        return f"It lacks {part!r}" if isinstance(part, str) else "It has too few items"
    return str(error["msg"]).removeprefix("Value error, ")


def from_text(value: Any) -> Any:
    """Read a list or a mapping from a command line. Its items stay text, for pydantic to read."""
    try:
        return yaml.load(value, yaml.BaseLoader) if isinstance(value, str) else value
    except yaml.YAMLError:
        return value


def _as_list(value: Any) -> Any:
    """Read a list that came from a command line as text or as one number."""
    if isinstance(value, str):
        text = value.strip()
        if re.fullmatch(r"[\d\s.,()]*", text):
            text = text.replace("(", "[").replace(")", "]")
        return from_text(text if text.startswith("[") else f"[{text}]")
    return [value] if isinstance(value, Real) else value
