"""What a file in a standard format, such as EPW or NEM12, says beyond its cells."""

from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True, eq=False)
class Standard:
    """`table` is indexed by line number. Its last column holds the starts of the intervals."""

    name: str
    table: pd.DataFrame
    notes: tuple[str, ...] = ()
    column_notes: dict[str, str] = field(default_factory=dict)  # by header
    utc_offset: float | None = None  # in hours, of stamps with no zone and no clock changes
    longitude: float | None = None
    typical: bool = False
    weather: bool = False
