"""Plausible hourly shapes from BDEW standard profiles and typical weather years."""

from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
from demandlib import bdew
from scipy.optimize import brentq


def hours_of(year: int) -> pd.DatetimeIndex:
    return pd.date_range(f"{year}-01-01", periods=8760, freq="h", name="time")


def weather(file: str, year: int) -> pd.DataFrame:
    """Return one of the typical years that ship with pvlib, on the calendar of `year`."""
    table, _ = pvlib.iotools.read_tmy3(Path(pvlib.__file__).parent / "data" / file)
    return table.set_axis(hours_of(year))


def electricity(year: int) -> pd.DataFrame:
    """Return the `household` and `commercial` profiles, each with a mean of 1."""
    quarters = pd.date_range(f"{year}-01-01", periods=4 * 8760, freq="15min")
    profiles = {"household": bdew.H25(quarters), "commercial": bdew.G25(quarters)}
    hourly = pd.DataFrame({name: np.asarray(p) for name, p in profiles.items()}, index=quarters)
    hourly = hourly.resample("h").mean().set_axis(hours_of(year))
    return hourly / hourly.mean()


def heat(temperature: pd.Series, building: str) -> pd.Series:
    """Return a building's space heat and hot water, with a mean of 1."""
    profile = bdew.HeatBuilding(
        temperature.index,
        temperature=temperature,
        shlp_type=building,
        wind_class=0,
        building_class=11 if building == "MFH" else 0,
        annual_heat_demand=1,
    ).get_bdew_profile()
    return profile / profile.mean()


def with_load_factor(shape: pd.Series, load_factor: float) -> pd.Series:
    """Raise a shape to the power that makes mean / peak equal `load_factor`. Its peak is 1."""
    unit = shape / shape.max()
    return unit ** brentq(lambda power: (unit**power).mean() - load_factor, 1e-3, 50)


def working_day(year: pd.DataFrame, month: int) -> pd.DataFrame:
    """Return the mean of a month's days from Monday to Friday, hour by hour."""
    days = year[(year.index.month == month) & (year.index.day_of_week < 5)]
    return days.groupby(days.index.hour).mean()
