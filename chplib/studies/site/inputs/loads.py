"""Bring a site's files to whole years of hourly loads and weather."""

from dataclasses import dataclass, replace
from functools import cache

import pandas as pd

from chplib import example
from chplib.errors import InputError
from chplib.profiles.joining import is_utc
from chplib.profiles.sources import Hourly, has_column, read_hourly
from chplib.studies.site.inputs import weather
from chplib.studies.site.inputs.fields import Fields
from chplib.studies.site.inputs.heat import heat_load
from chplib.studies.site.inputs.net_meter import may_be_net, own_use
from meterfiles.units import HOUR

_MOST_MISSING = pd.Timedelta(days=15)  # of a year that still counts as one
_LARGEST_KW = 1e8
_MOST_YEARS = 10


@dataclass(frozen=True, eq=False)
class Year:
    """`table` is on a clock that never changes, and `clock` is the local time of its rows."""

    table: pd.DataFrame
    clock: pd.DatetimeIndex
    years: float
    read: Hourly | None  # the user's own columns
    assumed: dict[str, float]  # by the name of the field that would replace it
    notes: list[str]
    metered: pd.DataFrame  # `table` with electricity as it was given, which may be net of PV


@cache
def _hotel() -> pd.DataFrame:
    return example.year()[["electricity", "heat"]]


def read_year(case: Fields) -> Year:
    if case.profiles is None:
        for name in ("gas_bills", "start_date"):
            if getattr(case, name) is not None:
                raise InputError(f"{name} needs profiles, with a year of your electricity.")
        table, assumed = weather.with_weather(case, _hotel())
        return Year(table, table.index, 1.0, None, assumed, [], table)

    read = _read(case)
    notes = list(read.notes)
    read = _dated(case, read, notes)
    table, years = _whole_years(read.table, notes)
    if table.index.tz and all(
        is_utc(r) for r in read.readings.values() if r.dated and r.values.index.tz
    ):
        notes.append(
            "The stamps are in UTC, and peak hours and the typical weather follow them. For local "
            "time, set profiles to one like {file: FILE, timezone: America/New_York}."
        )
    table = table.tz_localize(None)
    assert read.clock is not None and read.standard is not None
    clock, standard = read.clock[: len(table)], read.standard[: len(table)]
    for name in weather.COLUMNS:
        if name in table:
            table[name] = weather.converted(name, table[name], read.readings[name])
    read = replace(read, table=table)
    table, assumed = weather.with_weather(case, table, standard)
    table = table.assign(heat=heat_load(case, table, read.readings, notes))
    if "heat" not in read.table:
        assumed["old_boiler_efficiency"] = case.boiler_efficiency
    first = ["electricity", "heat"]
    table = table[[*first, *(name for name in table if name not in (*first, "gas"))]]
    gross = own_use(case, table, notes)
    _check_loads(gross)
    notes += _weather_notes(table, assumed)
    return Year(gross, clock, years, read, assumed, notes, table.assign(sun=gross.sun))


def _read(case: Fields) -> Hourly:
    """Read electricity, the first of bills, heat and gas that is given, and the other columns."""
    if not has_column(case.profiles, "electricity"):
        raise InputError(
            "profiles has no column called electricity. To name another, set profiles to "
            "{file: FILE, electricity: {column: HEADER}}. `chplib inspect FILE` lists the columns."
        )
    if (start := case.start_date) is not None and not 1700 < start.year < 2200:
        raise InputError(f"start_date = {start} is not between the years 1700 and 2200.")
    metered = [name for name in ("heat", "gas") if has_column(case.profiles, name)]
    if not metered and case.gas_bills is None:
        raise InputError(
            "profiles has no column called heat or gas. To name another, set profiles to "
            "{file: FILE, heat: {column: HEADER}}, or the same with gas. With monthly bills "
            "alone, set gas_bills to twelve numbers in kWh or to a file of them."
        )
    used = metered[:1] if case.gas_bills is None else []
    electric = ["electricity", "electricity_peak"]
    read = read_hourly(
        weather.spelt_out(case.profiles),
        ["electricity", *used],
        "kW",
        ["price", "electricity_peak", *weather.COLUMNS],
        as_given=list(weather.COLUMNS),
        ignored=[name for name in ("heat", "gas") if name not in used],
        signed=electric if may_be_net(case) else (),
        coarse=used,
        peaks={"electricity": case.demand_minutes} if case.demand_charge else {},
        start=pd.Timestamp(case.start_date or "2019"),
    )
    source = f"the {used[0]} column" if used else "gas_bills"
    unused = [
        f"The {n} column is not used: heat comes from {source}." for n in metered[len(used) :]
    ]
    return replace(read, notes=[*read.notes, *getattr(case.gas_bills, "notes", ()), *unused])


def _dated(case: Fields, read: Hourly, notes: list[str]) -> Hourly:
    """Give the rows a calendar, if no file has one."""
    start, table = case.start_date, read.table
    if any(r.dated and not r.typical and r.step <= HOUR for r in read.readings.values()):
        if start is not None:
            raise InputError("start_date is for rows with no time stamps, and profiles has them.")
        return read
    if start is None and len(table) not in (8760, 8784):
        raise InputError(
            f"profiles has {len(table):,} rows and no time stamps. A year of hours has 8,760 or "
            "8,784. Add time stamps, or if each row is an hour, set start_date."
        )
    first = pd.Timestamp(start or ("2020" if len(table) == 8784 else "2019"))
    advice = "" if start else " For another day, set start_date."
    notes.append(f"The rows are taken as hours from {first:%A %Y-%m-%d}.{advice}")
    hours = pd.date_range(first, periods=len(table), freq="h", name="time")
    return replace(read, table=table.set_axis(hours), clock=hours, standard=hours)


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
    if years > _MOST_YEARS:
        raise InputError(
            f"profiles covers {years} years, and the limit is {_MOST_YEARS}: each takes about "
            "0.27 GB of memory. Give the latest years alone."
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
