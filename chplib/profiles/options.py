"""The options that settle what a file leaves open."""

from typing import Annotated, Any, Literal, Self

from pydantic import ValidationError

from chplib.errors import InputError
from chplib.parameters import Parameters, about, explanation


class Options(Parameters):
    """None leaves a question to the file, which must then answer it."""

    unit: Annotated[str | None, about("", "The column's unit", valid="such as kWh or EUR/MWh")] = (
        None
    )
    timezone: Annotated[
        str | None, about("", "The zone of local stamps", valid="such as Europe/Berlin")
    ] = None
    dayfirst: Annotated[
        bool | None, about("", "Whether 01/02/2024 is 1 February", valid="True or False")
    ] = None
    stamps: Annotated[
        Literal["start", "end"] | None,
        about("", "Which end of its interval a stamp marks", valid="'start' or 'end'"),
    ] = None
    decimal: Annotated[
        Literal["point", "comma"] | None,
        about("", "The decimal mark, where 1.234 could be either", valid="'point' or 'comma'"),
    ] = None
    gaps: Annotated[
        Literal["interpolate", "zero"] | None,
        about("", "How to fill missing rows and text cells", valid="'interpolate' or 'zero'"),
    ] = None
    cumulative: Annotated[
        bool | None,
        about("", "Whether the column is a meter's running total", valid="True or False"),
    ] = None
    sheet: Annotated[str | None, about("", "The workbook's sheet", valid="its name")] = None

    @classmethod
    def checked(cls, **values: Any) -> Self:
        try:
            return cls(**values)
        except ValidationError as error:
            raise InputError(explanation(error)) from None
