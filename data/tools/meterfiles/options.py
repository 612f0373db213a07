"""The options that settle what a file leaves open."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Literal, Self, get_args

import yaml
from pydantic import BaseModel, ConfigDict, ValidationError, field_validator

from meterfiles.errors import InputError, nearest, refuse_unknown
from meterfiles.reader_options import READER_OPTIONS


class Options(BaseModel):
    """None leaves a question to the file, which must then answer it."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    unit: str | None = None
    timezone: str | None = None  # of local stamps
    dayfirst: bool | None = None  # whether 01/02/2024 is 1 February
    stamps: Literal["start", "end"] | None = None  # which end of its interval a stamp marks
    decimal: Literal["point", "comma"] | None = None  # where 1.234 could be either
    gaps: Literal["interpolate", "zero"] | None = None  # how to fill missing rows and text cells
    cumulative: bool | None = None  # whether the column is a meter's running total
    sheet: str | None = None  # of a workbook
    where: tuple[tuple[str, str], ...] | None = None  # which rows of a long table

    @field_validator("where", mode="before")
    @classmethod
    def _as_pairs(cls, value: Any) -> Any:
        if isinstance(value, str) and value.lstrip().startswith("{"):
            with suppress(yaml.YAMLError):
                value = yaml.load(value, yaml.BaseLoader)
        if isinstance(value, str) and all("=" in part for part in value.split(";")):
            value = dict(part.split("=", 1) for part in value.split(";"))
        if isinstance(value, Mapping):
            return tuple((str(name).strip(), str(cell).strip()) for name, cell in value.items())
        return value

    @classmethod
    def checked(cls, **values: Any) -> Self:
        refuse_unknown(values, cls.model_fields)
        try:
            return cls(**values)
        except ValidationError as error:
            first = error.errors()[0]
            name = str(first["loc"][0])
            choices = get_args(get_args(cls.model_fields[name].annotation)[0])
            reason = first["msg"]
            if first["type"] == "literal_error":
                reason = f"Did you mean {nearest(values[name], choices)!r}?"
            raise InputError(
                f"{name} = {values[name]!r} is not valid (valid: {READER_OPTIONS[name]}). {reason}"
            ) from None

    def replace(self, **changes: Any) -> Self:
        return self.checked(**dict(self) | changes)
