"""Reduce hourly series to representative days."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from chplib.errors import InputError
from chplib.profiles.reduction import Reduction
from chplib.profiles.sources import Source, hourly_table, read_hourly

MAX_HOURS = 240


def scale_peaks(table: pd.DataFrame, peaks: dict[str, float]) -> pd.DataFrame:
    for name in peaks:
        if table[name].max() <= 0:
            raise InputError(f"{name} is zero throughout, so it cannot be scaled to a peak.")
    return table.assign(
        **{name: table[name] * peak / table[name].max() for name, peak in peaks.items()}
    )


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


def one_day(hourly: pd.DataFrame, kind: str, loads: Sequence[str]) -> pd.DataFrame:
    """Return the `mean` day, or the `peak` day on which the loads together use the most energy."""
    days = {name: whole_days(column) for name, column in hourly.items()}
    own = [days[name] for name in loads if name in days] or list(days.values())
    energy = pd.concat(own, axis=1).sum(axis=1)
    if not len(energy):
        raise InputError("The profiles have time stamps, but no whole day from 00:00 to 24:00.")
    chosen = {n: d.loc[energy.idxmax()] if kind == "peak" else d.mean() for n, d in days.items()}
    return pd.DataFrame(chosen).reset_index(drop=True)


def users_day(
    profiles: Source,
    stand_in: pd.DataFrame,
    loads: Sequence[str],
    kind: str,
    scale: bool,
) -> pd.DataFrame:
    """Return a day in kW with the stand-in's columns. It supplies those that are left out.

    `scale` gives each column but the price the stand-in's peak. A pair such as x_min and x_max
    is scaled together.
    """
    table = hourly_table(profiles, loads, "kW", [name for name in stand_in if name not in loads])
    if isinstance(table.index, pd.DatetimeIndex):
        table = one_day(table, kind, loads)
    if not 2 <= len(table) <= MAX_HOURS:
        raise InputError(
            f"profiles has {len(table)} rows and no time stamps. Give 2 to {MAX_HOURS} hours."
        )
    factors = {}
    for name in table.columns.drop("price", errors="ignore"):
        top = name.replace("_min", "_max")
        if top not in table or name.replace("_max", "_min") not in table:
            raise InputError(f"profiles has {name}, but not the other end of its range.")
        if scale and table[top].any():
            factors[name] = stand_in[top].max() / table[top].max()
    borrowed = {n: np.resize(stand_in[n], len(table)) for n in stand_in if n not in table}
    return table.assign(**borrowed, **{n: table[n] * f for n, f in factors.items()})[list(stand_in)]


def day_reduction(
    profiles: Source, stand_in: pd.DataFrame, loads: Sequence[str], kind: str
) -> Reduction:
    hourly = read_hourly(profiles, loads, "kW", [name for name in stand_in if name not in loads])
    day = users_day(profiles, stand_in, loads, kind, scale=False)
    return Reduction(hourly, "kW", day, None, list(stand_in))
