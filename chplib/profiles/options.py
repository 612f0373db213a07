"""The options that settle what a file leaves open."""

from typing import Annotated, Any, Literal, Self

from pydantic import ValidationError

from chplib.errors import InputError
from chplib.parameters import Parameters, about, explanation
from chplib.reader_options import READER_OPTIONS


def _option(name: str, description: str) -> Any:
    return about("", description, valid=READER_OPTIONS[name])


class Options(Parameters):
    """None leaves a question to the file, which must then answer it."""

    unit: Annotated[str | None, _option("unit", "The column's unit")] = None
    timezone: Annotated[str | None, _option("timezone", "The zone of local stamps")] = None
    dayfirst: Annotated[bool | None, _option("dayfirst", "Whether 01/02/2024 is 1 February")] = None
    stamps: Annotated[
        Literal["start", "end"] | None, _option("stamps", "Which end of its interval a stamp marks")
    ] = None
    decimal: Annotated[
        Literal["point", "comma"] | None,
        _option("decimal", "The decimal mark, where 1.234 could be either"),
    ] = None
    gaps: Annotated[
        Literal["interpolate", "zero"] | None,
        _option("gaps", "How to fill missing rows and text cells"),
    ] = None
    cumulative: Annotated[
        bool | None, _option("cumulative", "Whether the column is a meter's running total")
    ] = None
    sheet: Annotated[str | None, _option("sheet", "The workbook's sheet")] = None

    @classmethod
    def checked(cls, **values: Any) -> Self:
        try:
            return cls(**values)
        except ValidationError as error:
            raise InputError(explanation(error)) from None
