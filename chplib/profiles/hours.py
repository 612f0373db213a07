"""Bring one reading to hours, and to the user's year."""

from datetime import timezone
from typing import Any

import numpy as np
import pandas as pd

from chplib.errors import InputError
from meterfiles.units import HOUR

_DAY, _WEEK = 24, 168


def hourly_means(values: pd.Series, step: pd.Timedelta) -> pd.Series:
    """Spread each interval evenly over the hours that it touches. Only whole hours are kept."""
    first = values.index[0]
    if first.tz:  # one offset all year keeps every day 24 hours long
        first = first.tz_convert(timezone(first.utcoffset()))
    hours = pd.date_range(first.ceil("h"), first + len(values) * step, freq="h", name="time")
    edges = np.asarray((hours - first) / step)
    if step == HOUR and not (edges % 1).any():
        return pd.Series(values.to_numpy(), hours[:-1])
    totals = np.interp(edges, np.arange(len(values) + 1), np.append(0, values.cumsum()))
    return pd.Series(np.diff(totals) * (step / HOUR), hours[:-1])


def hourly_peaks(values: pd.Series, step: pd.Timedelta, minutes: int) -> pd.Series:
    """Return each hour's highest mean over `minutes`, or over the file's step if that is longer."""
    means = hourly_means(values, step)
    parts = max(min(60 // minutes, HOUR // step), 1)
    starts = np.asarray((means.index - values.index[0]) / step)
    edges = starts[:, None] + np.linspace(0, HOUR / step, parts + 1)
    totals = np.interp(edges, np.arange(len(values) + 1), np.append(0, values.cumsum()))
    return means.clip(lower=np.diff(totals).max(axis=1) * parts * (step / HOUR))


def in_year(series: pd.Series, year: Any, by_weekday: bool) -> tuple[pd.Series, str]:
    """Move a series so that it begins in a year, and say what became of its weekdays."""
    if not isinstance(series.index, pd.DatetimeIndex) or series.empty:
        return series, ""
    if not str(year).isdecimal() or not 1700 < int(year) < 2200:
        raise InputError(f"The option year must be a year, such as 2019, and not {year!r}.")
    first = series.index[0]
    move = first + pd.DateOffset(year=int(year)) - first
    moved, days = series.set_axis(series.index + move), (move.days + 3) % 7 - 3
    if not (days and by_weekday):
        return moved, ""
    span = f"{abs(days)} day{'s' * (abs(days) > 1)}"
    if len(series) < 2 * _WEEK:
        return moved, f"In {year} its weekdays are moved by {span}, as it is too short to mend."
    rows = np.arange(len(series)) + _DAY * days
    rows += _WEEK * ((rows < 0).astype(int) - (rows >= len(series)))
    note = (
        f"In {year} its dates fall on other weekdays. So its values are moved {span} "
        f"{'earlier' if days > 0 else 'later'}, which keeps its weekends on weekends."
    )
    return pd.Series(series.to_numpy()[rows], moved.index), note
