"""The outdoor temperature and the sun: a user's own columns, or a typical year."""

import re
from collections.abc import Mapping
from functools import cache
from typing import Any

import pandas as pd

from chplib.errors import InputError
from chplib.profiles.days import hour_of_year
from chplib.records.resources import data_folder
from chplib.studies.site.inputs.fields import Fields
from meterfiles.series import Reading
from meterfiles.units import HOUR

_PERFORMANCE_RATIO = 0.8  # a kW of PV gives this under 1000 W/m², after all losses
# The spellings of each unit, with its factor and offset.
_UNITS: dict[str, dict[str, tuple[float, float]]] = {
    "temperature": {
        "|c|celsius": (1, 0),
        "f|fahrenheit": (5 / 9, -160 / 9),
        "k|kelvin": (1, -273.15),
    },
    "sun": {
        "|kwh?(/kwp?)?|wh?/wp?": (1, 0),
        "wh?/kwp?": (1e-3, 0),
        "wh?/m[2²]": (_PERFORMANCE_RATIO / 1000, 0),
        "kwh?/m[2²]": (_PERFORMANCE_RATIO, 0),
        "j/m[2²]": (_PERFORMANCE_RATIO / 3.6e6, 0),
        "kj/m[2²]": (_PERFORMANCE_RATIO / 3600, 0),
        "mj/m[2²]": (_PERFORMANCE_RATIO / 3.6, 0),
        "j/cm[2²]": (_PERFORMANCE_RATIO / 360, 0),
    },
    "grid_co2": {"|kg(co[2₂]e?)?/kwh|t/mwh": (1, 0), "g(co[2₂]e?)?/kwh|kg/mwh": (1e-3, 0)},
}
_RANGES = {
    "temperature": (-70, 60, "°C, °F or K"),
    "sun": (-0.02, 1.25, "kW/kW for the output of PV, or W/m2 for the light on it"),
    "grid_co2": (0, 2, "kg/kWh or g/kWh"),
}
COLUMNS = {"temperature": "°C", "sun": "kW/kW", "grid_co2": "kg/kWh"}


def spelt_out(profiles: Any) -> Any:
    """Let the entry `weather` stand for both the temperature and the sun."""
    if not isinstance(profiles, Mapping) or "weather" not in profiles:
        return profiles
    rest = {name: entry for name, entry in profiles.items() if name != "weather"}
    return dict.fromkeys(("temperature", "sun"), profiles["weather"]) | rest


def converted(name: str, values: pd.Series, reading: Reading) -> pd.Series:
    """Bring a column to °C, to kW for a kW of PV, or to kg/kWh."""
    unit = re.sub(r"[\s°º^]|deg(rees?)?", "", reading.unit.lower())
    low, high, known = _RANGES[name]
    advice = f"Give its unit ({known}), as in profiles = {{file: FILE, {name}: {{unit: UNIT}}}}."
    for pattern, (factor, offset) in _UNITS[name].items():
        if re.fullmatch(pattern, unit):
            values = factor * values + offset
            break
    else:
        raise InputError(f"{reading.source}: {name} cannot be in {reading.unit!r}. {advice}")
    if name == "sun" and re.match("k?wh|[km]?j", unit):  # an energy in each row
        values = values * (HOUR / reading.step)
    if not values.between(low, high).all():
        raise InputError(
            f"{reading.source}: {name} runs from {values.min():.4g} to {values.max():.4g}, and "
            f"should lie from {max(low, 0) if name == 'sun' else low} to {high}. {advice}"
        )
    return values.clip(lower=0) if name == "sun" else values


@cache
def _typical_year() -> pd.DataFrame:
    return pd.read_csv(data_folder("site") / "weather.csv")


def with_weather(
    case: Fields, table: pd.DataFrame, standard: pd.DatetimeIndex | None = None
) -> tuple[pd.DataFrame, dict[str, float]]:
    """Add the weather that a table lacks. Also return the figures of the typical year in use."""
    typical, hours, assumed = _typical_year(), table.index if standard is None else standard, {}
    rows = (hour_of_year(hours) + 24 * 182 * case.southern_hemisphere) % 8760
    for column, name in (("temperature", "mean_temperature"), ("sun", "pv_yield")):
        wanted, year = getattr(case, name), typical[column].to_numpy()
        if column in table:
            if wanted is not None:
                raise InputError(f"profiles has a {column} column, so {name} cannot be set too.")
            continue
        assumed[name] = own = year.sum() if column == "sun" else year.mean()
        if wanted is not None:
            year = year * (wanted / own) if column == "sun" else year + (wanted - own)
        table = table.assign(**{column: year[rows]})
    return table, assumed
