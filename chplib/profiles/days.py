"""Reduce hourly series to representative days."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from chplib.errors import InputError

MAX_HOURS = 240


def scale_peaks(table: pd.DataFrame, peaks: Mapping[str, float]) -> pd.DataFrame:
    """Give columns these peaks. A pair such as x_min and x_max is scaled together."""
    tops = {name: name.replace("_min", "_max") for name in table if name in peaks}
    scaled = {n: table[n] * peaks[t] / table[t].max() for n, t in tops.items() if table[t].any()}
    return table.assign(**scaled)


def is_dated(table: pd.DataFrame) -> bool:
    return isinstance(table.index, pd.DatetimeIndex)


def hour_of_year(times: pd.DatetimeIndex) -> np.ndarray:
    """Count hours in a year of 365 days. 29 February counts as the day before it."""
    day = times.day_of_year - 1 - (times.is_leap_year & (times.day_of_year > 59))
    return np.asarray(24 * day + times.hour)


def borrowed_from_year(table: pd.DataFrame, stand_in: pd.DataFrame) -> pd.DataFrame:
    """Add the columns that a table lacks from a dated stand-in, by day of the year and hour."""
    lacking = stand_in.columns.difference(table.columns).tolist()
    if not lacking or not is_dated(stand_in):
        return table
    if not is_dated(table):
        raise InputError(f"The stand-in for {lacking[0]} can only join a series with time stamps.")
    hours = hour_of_year(table.index)
    return table.assign(**{name: stand_in[name].to_numpy()[hours] for name in lacking})


def borrowed_from_day(table: pd.DataFrame, stand_in: pd.DataFrame) -> pd.DataFrame:
    """Add the columns that a table lacks from an undated stand-in, which repeats to fill it."""
    if is_dated(stand_in):
        return table
    borrowed = {n: np.resize(stand_in[n], len(table)) for n in stand_in if n not in table}
    return table.assign(**borrowed)[list(stand_in)]


def whole_days(hourly: pd.Series) -> pd.DataFrame:
    """Return one row of 24 clock hours per day, leaving out days that lack an hour."""
    clock = hourly.index.tz_localize(None)
    by_day = hourly.groupby([clock.normalize(), clock.hour]).mean().unstack()
    return by_day.reindex(columns=range(24)).dropna()


def monthly_days(hourly: pd.DataFrame, kind: str) -> pd.DataFrame:
    """Return 12 days: each month's `mean` day, or for each column the day of its `peak`."""
    reduced = {}
    for name, column in hourly.items():
        days = whole_days(column)
        if missing := sorted(set(range(1, 13)) - set(days.index.month)):
            raise InputError(
                f"The profiles have no whole day in the months {missing}. Give a whole year, "
                "or representative days of 24 rows without time stamps."
            )
        if kind == "peak":
            chosen = days.loc[days.max(axis=1).groupby(days.index.month).idxmax()]
        else:
            chosen = days.groupby(days.index.month).mean()
        reduced[name] = chosen.to_numpy().ravel()
    return pd.DataFrame(reduced)


def _one_day(hourly: pd.DataFrame, kind: str, loads: Sequence[str]) -> pd.DataFrame:
    """Return the `mean` day, or the `peak` day on which the loads together use the most energy."""
    days = {name: whole_days(column) for name, column in hourly.items()}
    own = [days[name] for name in loads if name in days] or list(days.values())
    energy = pd.concat(own, axis=1).sum(axis=1)
    if not len(energy):
        raise InputError("The profiles have time stamps, but no whole day from 00:00 to 24:00.")
    chosen = {n: d.loc[energy.idxmax()] if kind == "peak" else d.mean() for n, d in days.items()}
    return pd.DataFrame(chosen).reset_index(drop=True)


def single_day(hourly: pd.DataFrame, kind: str, loads: Sequence[str]) -> pd.DataFrame:
    """Return one day of a dated series, or undated hours as they stand."""
    table = _one_day(hourly, kind, loads) if is_dated(hourly) else hourly
    if not 2 <= len(table) <= MAX_HOURS:
        raise InputError(
            f"profiles has {len(table)} rows and no time stamps. Give 2 to {MAX_HOURS} hours."
        )
    for name in table:
        if name.replace("_min", "_max") not in table or name.replace("_max", "_min") not in table:
            raise InputError(f"profiles has {name}, but not the other end of its range.")
    return table
