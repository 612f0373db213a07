"""Bring a user's profiles to hourly rows, and reduce a year to representative days."""

from collections.abc import Sequence
from datetime import timezone
from pathlib import Path

import numpy as np
import pandas as pd

from chplib.errors import InputError
from chplib.profiles import series
from chplib.profiles.files import read_cells

MAX_HOURS = 168


def hourly_table(
    profiles: pd.DataFrame | Path, columns: Sequence[str], unit: str, optional: Sequence[str] = ()
) -> pd.DataFrame:
    """Return the columns as hourly means in `unit`, which is also assumed where none is named.

    Time stamps become the index. A table without them keeps its rows as they stand. A column
    named `price` may be negative, and comes back per kWh.
    """
    if isinstance(profiles, Path):
        table, source = read_cells(profiles), str(profiles)
    else:
        table, source = profiles.rename(columns=str), "profiles"
    if table.empty:
        raise InputError(f"{source} has no rows.")
    present = [name for name in optional if series.matching_columns(table, name)]
    headers = {name: series.find_column(table, name, source) for name in (*columns, *present)}
    labels = table.index.to_frame().iloc[:, :1]
    if (in_index := series.find_time_column(labels)) is not None:
        stamps = series.read_stamps(labels[in_index], source)
    elif (time_column := series.find_time_column(table)) is not None:
        stamps = series.read_stamps(table[time_column], source)
    else:
        stamps = None
    if stamps is not None and stamps.tz:  # one offset all year keeps every day 24 hours long
        stamps = stamps.tz_convert(timezone(stamps[0].utcoffset()))
    step = series.HOUR if stamps is None else stamps[1] - stamps[0]
    if series.HOUR % step:
        raise InputError(f"{source} has a step of {step}. It must be an hour, or divide one.")

    values = {}
    for name, header in headers.items():
        numbers = series.read_numbers(table[header], source)
        if name == "price":
            values[name] = numbers / series.kilowatt_hours_priced(series.unit_in(header), source)
            continue
        if (numbers < 0).any():
            place = series.where(table[header], numbers < 0, source)
            raise InputError(f"{place}: {name} is negative ({numbers[numbers < 0][0]:g}).")
        factor = series.kilowatts_per(series.unit_in(header) or unit, step, source)
        values[name] = numbers * (factor / series.KILOWATTS[unit.lower()])
    hourly = pd.DataFrame(values, index=stamps)
    return hourly if stamps is None else hourly.resample("h").mean()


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
    energy = pd.concat([days[name] for name in loads], axis=1).sum(axis=1)
    if not len(energy):
        raise InputError("The profiles have time stamps, but no whole day from 00:00 to 24:00.")
    chosen = {n: d.loc[energy.idxmax()] if kind == "peak" else d.mean() for n, d in days.items()}
    return pd.DataFrame(chosen).reset_index(drop=True)


def users_day(
    profiles: pd.DataFrame | Path,
    stand_in: pd.DataFrame,
    loads: Sequence[str],
    kind: str,
    scale: bool,
) -> pd.DataFrame:
    """Return a day in kW with the stand-in's columns. Any but the `loads` may be borrowed from it.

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


def absent_columns(profiles: pd.DataFrame | Path, names: Sequence[str]) -> list[str]:
    present = hourly_table(profiles, (), "kW", names)
    return [name for name in names if name not in present]
