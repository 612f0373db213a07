"""Bring a site's files to whole years of hourly loads and weather."""

from dataclasses import dataclass, replace
from functools import cache

import pandas as pd

from chplib import example
from chplib.errors import InputError
from chplib.profiles.sources import Hourly, has_column, read_hourly
from chplib.studies.site.inputs import bills, weather
from chplib.studies.site.inputs.fields import Fields
from meterfiles.units import HOUR

_MOST_MISSING = pd.Timedelta(days=15)  # of a year that still counts as one
_LARGEST_KW = 1e8


@dataclass(frozen=True, eq=False)
class Year:
    """`table` is on a clock that never changes, and `clock` is the local time of its rows."""

    table: pd.DataFrame
    clock: pd.DatetimeIndex
    years: float
    read: Hourly | None  # the user's own columns
    assumed: dict[str, float]  # by the name of the field that would replace it
    notes: list[str]


@cache
def _hotel() -> pd.DataFrame:
    return example.year()[["electricity", "heat"]]


def read_year(case: Fields) -> Year:
    if case.profiles is None:
        for name in ("gas_bills", "start_date"):
            if getattr(case, name) is not None:
                raise InputError(f"{name} needs profiles, with a year of your electricity.")
        table, assumed = weather.with_weather(case, _hotel())
        return Year(table, table.index, 1.0, None, assumed, [])

    read = _read(case)
    notes = list(read.notes)
    table, years = _whole_years(_dated(case, read.table, notes), notes)
    clock, summer_clock = _local_clock(table.index, read, notes)
    table = table.tz_localize(None)
    for name in weather.COLUMNS:
        if name in table:
            table[name] = weather.converted(name, table[name], read.readings[name])
    read = replace(read, table=table)
    table, assumed = weather.with_weather(case, table, summer_clock)
    if "heat" not in table:
        assumed["old_boiler_efficiency"] = case.boiler_efficiency
        table = table.assign(heat=_heat_from_gas(case, table, notes))
    _check_loads(table)
    notes += _weather_notes(table, assumed)
    first = ["electricity", "heat"]
    order = [*first, *(name for name in table if name not in (*first, "gas"))]
    return Year(table[order], clock, years, read, assumed, notes)


def _read(case: Fields) -> Hourly:
    """Read electricity, the first of bills, heat and gas that is given, and the other columns."""
    if not has_column(case.profiles, "electricity"):
        raise InputError(
            "profiles has no column called electricity. To name another, set profiles to "
            "{file: FILE, electricity: {column: HEADER}}. `chplib inspect FILE` lists the columns."
        )
    metered = [name for name in ("heat", "gas") if has_column(case.profiles, name)]
    if not metered and case.gas_bills is None:
        raise InputError(
            "profiles has no column called heat or gas. To name another, set profiles to "
            "{file: FILE, heat: {column: HEADER}}, or the same with gas. With monthly bills "
            "alone, set gas_bills to twelve numbers in kWh or to a file of them."
        )
    used = metered[:1] if case.gas_bills is None else []
    read = read_hourly(
        case.profiles,
        ["electricity", *used],
        "kW",
        ["price", *weather.COLUMNS],
        as_given=list(weather.COLUMNS),
        ignored=[name for name in ("heat", "gas") if name not in used],
    )
    source = f"the {used[0]} column" if used else "gas_bills"
    unused = [
        f"The {n} column is not used: heat comes from {source}." for n in metered[len(used) :]
    ]
    return replace(read, notes=[*read.notes, *unused])


def _dated(case: Fields, table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    start = case.start_date
    if isinstance(table.index, pd.DatetimeIndex):
        if start is not None:
            raise InputError("start_date is for rows with no time stamps, and profiles has them.")
        return table
    if start is None and len(table) not in (8760, 8784):
        raise InputError(
            f"profiles has {len(table):,} rows and no time stamps. A year of hours has 8,760 or "
            "8,784. Add time stamps, or if each row is an hour, set start_date."
        )
    if start is not None and not 1700 < start.year < 2200:
        raise InputError(f"start_date = {start} is not between the years 1700 and 2200.")
    first = pd.Timestamp(start or ("2020" if len(table) == 8784 else "2019"))
    advice = "" if start else " For another day, set start_date."
    notes.append(f"The rows are taken as hours from {first:%A %Y-%m-%d}.{advice}")
    return table.set_axis(pd.date_range(first, periods=len(table), freq="h", name="time"))


def _local_clock(
    hours: pd.DatetimeIndex, read: Hourly, notes: list[str]
) -> tuple[pd.DatetimeIndex, bool]:
    """Return what the site's clocks show in each hour, and whether `hours` keep summer time."""
    if hours.tz is None:
        return hours, all(reading.summer_clock for reading in read.readings.values())
    zones = [reading.values.index.tz for reading in read.readings.values()]
    if not (local := [zone for zone in zones if str(zone) not in ("UTC", "UTC+00:00")]):
        notes.append(
            "The stamps are in UTC, and peak hours and the typical weather follow them. For local "
            "time, set profiles to one like {file: FILE, timezone: America/New_York}."
        )
    clock = hours.tz_convert((local or zones)[0])
    return clock.tz_localize(None), bool(clock[0].dst())


def _whole_years(table: pd.DataFrame, notes: list[str]) -> tuple[pd.DataFrame, float]:
    """Keep whole years, so that no season counts more than another."""
    first, end = table.index[0], table.index[-1] + HOUR
    years = 0
    while first + pd.DateOffset(years=years + 1) <= end + _MOST_MISSING:
        years += 1
    if not years:
        raise InputError(
            f"profiles covers {len(table) / 24:.4g} days from {first:%Y-%m-%d}. A site needs at "
            f"least {365 - _MOST_MISSING.days} days: a plant sized on one season is wrong for "
            "the others."
        )
    whole = (first + pd.DateOffset(years=years) - first) // HOUR
    span = "a year" if years == 1 else f"{years} years"
    if len(table) > whole:
        notes.append(
            f"Only the first {whole:,} of {len(table):,} hours are used. They make {span}, so "
            "that no season counts more than another."
        )
    elif len(table) < whole:
        notes.append(
            f"The hours are {whole - len(table):,} short of {span}. Yearly figures are scaled up "
            f"by {whole / len(table) - 1:.2%}."
        )
    return table.iloc[:whole], years * min(len(table) / whole, 1.0)


def _heat_from_gas(case: Fields, table: pd.DataFrame, notes: list[str]) -> pd.Series:
    efficiency = case.old_boiler_efficiency or case.boiler_efficiency
    notes.append(
        f"Heat is taken as {efficiency:g} of the gas (old_boiler_efficiency), all of which is "
        "taken to have gone to the boiler."
    )
    if case.gas_bills is None:
        return efficiency * table.gas
    gas, steady = bills.spread(case.gas_bills, table.temperature, case.heating_limit)
    notes.append(
        f"The bills come to {sum(case.gas_bills):,.0f} kWh a year. Each month's gas is spread over "
        f"its hours: {steady:.0%} of the year's evenly, and the rest by how far the air is below "
        f"{case.heating_limit:g} °C (heating_limit). Real heat has morning peaks and idle hours, "
        "so the saving is less sure than with a meter."
    )
    return efficiency * gas


def _check_loads(table: pd.DataFrame) -> None:
    peak = table[["electricity", "heat"]].max()
    if not peak.any():
        raise InputError("Electricity and heat are 0 in every hour, so there is nothing to supply.")
    if peak.max() > _LARGEST_KW:
        raise InputError(
            f"The peak of {peak.idxmax()} is {peak.max():.3g} kW, which is more than any site's. "
            "Check its unit."
        )


def _weather_notes(table: pd.DataFrame, assumed: dict[str, float]) -> list[str]:
    pairs = (("temperature", "mean_temperature"), ("sun", "pv_yield"))
    if not (typical := {column: name for column, name in pairs if name in assumed}):
        return []
    notes = [
        f"A typical year in North Carolina gives the {' and '.join(typical)}. Adjust it with "
        f"{' and '.join(typical.values())}, or add your own to profiles."
    ]
    months = table[["heat", "temperature"]].groupby(table.index.month).mean()
    seasonal = months.heat.max() > 1.5 * months.heat.min()
    if "temperature" in typical and seasonal and months.heat.corr(months.temperature) > 0.5:
        notes.append("Heat is highest in that year's warm months. Is southern_hemisphere right?")
    return notes
