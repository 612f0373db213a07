"""Find the best measure of the sun on PV panels that a weather file allows."""

from typing import NamedTuple

import pandas as pd

from meterfiles.weather_formats import WeatherFile, numbers

TILT = 20  # degrees, towards the equator
_NAMES = {
    "temperature": {"temp_air", "dry-bulb (c)", "t2m", "temperature", "tdry", "dry bulb", "temp"},
    "global": {"ghi", "ghi (w/m^2)", "g(h)", "gh"},
    "direct": {"dni", "dni (w/m^2)", "gb(n)", "dn", "beam"},
    "diffuse": {"dhi", "dhi (w/m^2)", "gd(h)", "df", "diffuse"},
}
_MISSING = -900  # TMY3 writes -9900, and NSRDB -9999
_LIGHT = "sun (W/m2)"


class Sun(NamedTuple):
    header: str
    values: pd.Series
    note: str


def quantity(file: WeatherFile, name: str) -> pd.Series | None:
    """Return a quantity under any of its headers, with NaN where it is missing."""
    for header in file.cells:
        if header.casefold() in _NAMES.get(name, {name.casefold()}):
            values = numbers(file.cells[header])
            return values.where(values > _MISSING) if values.notna().any() else None
    return None


def sun_of(file: WeatherFile, starts: pd.DatetimeIndex) -> Sun | None:
    if (power := quantity(file, "P (W)")) is not None and file.peak_kw:
        note = f"The sun is PVGIS's own output for each kW of PV{file.panels}."
        return Sun("sun (kW/kW)", power / 1000 / file.peak_kw, note)
    for names in (["G(i)"], ["Gb(i)", "Gd(i)", "Gr(i)"]):
        parts = [part for name in names if (part := quantity(file, name)) is not None]
        if len(parts) == len(names):
            note = f"The sun is the light on the panels that were chosen in PVGIS{file.panels}."
            return Sun(_LIGHT, sum(parts), note)
    level, direct, diffuse = (quantity(file, name) for name in ("global", "direct", "diffuse"))
    if direct is None or diffuse is None or not (direct + diffuse).any():
        lack = "the file does not part direct from diffuse light"
    elif file.latitude is None or file.longitude is None:
        lack = "the file does not give its place"
    else:
        try:
            tilted = _on_panels(file, starts, level, direct, diffuse)
        except ImportError:
            lack = "tilting it needs the package pvlib, which runs on Python 3.11 to 3.14"
        else:
            note = f"The sun is the light on panels tilted {TILT} degrees towards the equator."
            return Sun(_LIGHT, tilted, note)
    if level is None:
        return None
    if not level.any():
        return Sun(_LIGHT, level, "The file has no sunlight in any hour.")
    note = f"The sun is the light on level ground, as {lack}. Tilted panels mostly get more."
    return Sun(_LIGHT, level, note)


def _on_panels(
    file: WeatherFile,
    starts: pd.DatetimeIndex,
    level: pd.Series | None,
    direct: pd.Series,
    diffuse: pd.Series,
) -> pd.Series:
    import pvlib  # slow to import, and most files are no weather

    in_utc = starts + pd.Timedelta(hours=file.sampled - (file.utc_offset or 0))
    sun = pvlib.solarposition.get_solarposition(in_utc, file.latitude, file.longitude)
    zenith, azimuth = (sun[name].set_axis(direct.index) for name in ("apparent_zenith", "azimuth"))
    if level is None:
        level = diffuse + direct * pvlib.tools.cosd(zenith).clip(lower=0)
    facing = 180 if (file.latitude or 0) >= 0 else 0
    light = pvlib.irradiance.get_total_irradiance(
        TILT, facing, zenith, azimuth, direct, level, diffuse
    )
    return light["poa_global"].round(1)
