"""Turn a weather file into a table with the columns temperature and sun, beside its own."""

import re

import pandas as pd

from meterfiles import sunlight, typical_years
from meterfiles.errors import InputError
from meterfiles.standard import Standard
from meterfiles.weather_formats import WeatherFile

_DEGREES = re.compile(r"(?:[°º]|deg(?:rees?)?)? ?(?:[CF]|celsius|fahrenheit)|kelvin", re.I)
_ABOUT_WEATHER = re.compile(
    r"temp|t2m|dry.?bulb|dew|humid|wind.?speed|irradia|radiation|strahlung"
    r"|(?<![a-z])(?:sun|ghi|dni|dhi|poa)(?![a-z])",
    re.I,
)


def is_weather(header: str, unit: str) -> bool:
    """Say whether a column is no load, so that its unit need not be one of power."""
    return bool(_DEGREES.fullmatch(unit) or _ABOUT_WEATHER.search(header))


def as_standard(file: WeatherFile, source: str) -> Standard:
    starts, typical = _starts(file, source)
    columns, column_notes = {}, {}
    if (air := sunlight.quantity(file, "temperature")) is not None:
        columns["temperature (C)"] = air
    if sun := sunlight.sun_of(file, starts):
        columns[sun.header], column_notes[sun.header] = sun.values, sun.note
    own = file.cells.loc[:, [h.casefold() not in ("temperature", "sun") for h in file.cells]]
    table = pd.concat([pd.DataFrame(columns, own.index), own], axis=1).astype(object)
    table = table.where(table.notna(), "missing")
    if file.utc_offset is None:
        table["time"], clock = starts.tz_localize("UTC"), "UTC"
    else:
        table["time"], clock = starts, f"standard time, UTC{file.utc_offset:+g}"
    return Standard(
        file.name,
        table,
        (f"Read as {file.name} weather, whose stamps keep {clock}.",),
        column_notes,
        file.utc_offset,
        file.longitude,
        typical,
        weather=True,
    )


def _starts(file: WeatherFile, source: str) -> tuple[pd.DatetimeIndex, bool]:
    when = file.when
    dates = pd.DatetimeIndex(pd.to_datetime(when[["year", "month", "day"]], errors="coerce"))
    one_year = (when["month"].diff().fillna(0) != 0).sum() <= 11
    # Unlike a meter's export, a weather file with one seam is a part of a typical year.
    seam = ((when["year"].diff().fillna(0) != 0) & (when["month"].diff() == 1)).any()
    if typical := bool(one_year and (file.always_typical or seam)):
        dates = typical_years.on_one_year(when["month"], when["day"])
    hours = when["hours"].where(when["hours"].between(0, 24))
    starts = dates + pd.to_timedelta((hours * 60).round().to_numpy(), "min")
    if starts.hasnans:
        raise InputError(
            f"{source}, {when.index.name or 'row'} {when.index[starts.isna().argmax()]}: the date "
            f"or the hour is not written as {file.name} writes it. Correct or delete that row."
        )
    return starts, typical
