"""Put hourly columns side by side, on one clock and one calendar."""

from collections.abc import Collection
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from chplib.errors import InputError
from chplib.profiles.days import hour_of_year
from meterfiles.series import Reading
from meterfiles.units import HOUR

Columns = dict[str, pd.Series]
Readings = dict[str, Reading]
_CLOCK = "wall clock"  # a column that rides along with the others


@dataclass(frozen=True, eq=False)
class Joined:
    """The table, and what the local clock and standard time show in its rows, if it is dated."""

    table: pd.DataFrame
    clock: pd.DatetimeIndex | None = None
    standard: pd.DatetimeIndex | None = None


def joined(
    series: Columns,
    readings: Readings,
    notes: list[str],
    weather: Collection[str] = (),
    moved: Collection[str] = (),
    start: pd.Timestamp | None = None,
) -> Joined:
    """Join the columns over the hours that they share.

    A typical year and daily totals have no clock to keep, and are laid on the others' hours. So is
    a year of `weather` with no stamps. Undated rows begin at `start`, if that is needed.
    """

    def follows(name: str) -> bool:
        reading = readings[name]
        bare_year = name in weather and not reading.dated and len(series[name]) in (8760, 8784)
        return reading.typical or reading.step > HOUR or bare_year

    leaders = {name: r for name, r in readings.items() if not follows(name)} or readings
    columns = {name: series[name] for name in leaders}
    if not any(reading.dated for reading in readings.values()):
        return Joined(_undated(series))
    if not any(reading.dated for reading in leaders.values()) and start is not None:
        table = _undated(columns)
        hours = pd.date_range(start, periods=len(table), freq="h", name="time")
        found = Joined(table.set_axis(hours), hours, hours)
    else:
        found = _dated(columns, leaders, notes, moved)
    laid = {n: _laid(series[n], r, found, notes) for n, r in readings.items() if n not in leaders}
    table = found.table.assign(**laid)[list(series)]
    kept = table.notna().all(axis=1).to_numpy()
    if not kept.any():
        raise _nothing_shared(readings)
    if kept.sum() < max(len(series[name]) for name in leaders):
        notes.append(f"Only the {kept.sum():,} hours that all columns share are used.")
    assert found.clock is not None and found.standard is not None
    return Joined(table[kept], found.clock[kept], found.standard[kept])


def _undated(series: Columns) -> pd.DataFrame:
    sizes = {name: len(values) for name, values in series.items()}
    if len(set(sizes.values())) > 1:
        raise InputError(f"With no time stamps all columns need as many rows, not {sizes}.")
    return pd.DataFrame(series)


def _dated(series: Columns, readings: Readings, notes: list[str], moved: Collection[str]) -> Joined:
    if bare := [reading for reading in readings.values() if not reading.dated]:
        raise InputError(
            f"Some files of profiles have time stamps, and {bare[0].source} has none. Give it a "
            "column of them, such as 2024-01-31 13:00."
        )
    for name, reading in readings.items():
        if name not in moved and (clock := _wall_clock(series[name], reading)) is not None:
            series, readings = {**series, _CLOCK: clock}, {**readings, _CLOCK: reading}
            break
    table = pd.concat(_on_one_clock(series, readings, notes), axis=1, join="inner")
    if table.empty:
        raise _nothing_shared(readings)
    hours = table.index.tz_localize(None)
    if _CLOCK not in table:
        summer = all(reading.summer_clock for reading in readings.values())
        return Joined(table, hours, hours - HOUR * int(summer))
    clock = pd.DatetimeIndex(table.pop(_CLOCK)).rename("time")
    return Joined(table, clock, hours + (clock - hours).min())


def _wall_clock(hourly: pd.Series, reading: Reading) -> pd.Series | None:
    """Return what the local clock shows in each hour, if the file tells."""
    stamps, clock = reading.values.index, reading.clock
    if isinstance(stamps.tz, ZoneInfo) and not is_utc(reading):
        clock = stamps.tz_localize(None)
    if clock is None:
        return None
    stamps = stamps.tz_convert(hourly.index.tz) if stamps.tz else stamps
    ahead = pd.Series(clock - stamps.tz_localize(None), stamps).reindex(
        hourly.index, method="ffill"
    )
    return pd.Series(hourly.index.tz_localize(None) + ahead.to_numpy(), hourly.index)


def _nothing_shared(readings: Readings) -> InputError:
    spans = [
        f"{name} {r.values.index[0]:%Y-%m-%d} to {r.values.index[-1]:%Y-%m-%d}"
        for name, r in readings.items()
        if r.dated and name != _CLOCK
    ]
    return InputError(
        f"The columns share no whole hour: {'; '.join(spans)}. To move a file to another year, "
        "give it the option year."
    )


def _laid(values: pd.Series, reading: Reading, onto: Joined, notes: list[str]) -> np.ndarray:
    """Return a follower's value in each hour of the others, or NaN where it has none."""
    hours, standard = onto.table.index, onto.standard
    assert standard is not None
    if reading.step > HOUR:
        return values.tz_localize(None).reindex(hours.tz_localize(None)).to_numpy()
    if not reading.dated:
        first = "2000" if len(values) == 8784 else "2001"
        values = values.set_axis(pd.date_range(first, periods=len(values), freq="h"))
        notes.append(f"{reading.source}: its rows are taken as the hours from 1 January.")
    elif values.index.tz and hours.tz:
        standard = hours.tz_convert(values.index.tz).tz_localize(None)
    elif values.index.tz and is_utc(reading):
        standard = standard - _zone_from_longitude(reading, notes)
    by_hour = pd.Series(values.to_numpy(), hour_of_year(values.index.tz_localize(None)))
    return by_hour.groupby(level=0).first().reindex(hour_of_year(standard)).to_numpy()


def _zone_from_longitude(reading: Reading, notes: list[str]) -> pd.Timedelta:
    advice = "set the option timezone, such as Europe/Berlin"
    if reading.longitude is None:
        raise InputError(f"{reading.source} is in UTC, and the loads name no zone: {advice}.")
    hours = round(reading.longitude / 15)
    notes.append(
        f"{reading.source} is in UTC. From its longitude, the loads' clock is taken as "
        f"UTC{hours:+}. If it is another, {advice}."
    )
    return hours * HOUR


def _on_one_clock(series: Columns, readings: Readings, notes: list[str]) -> Columns:
    zoned = [name for name, reading in readings.items() if reading.values.index.tz]
    plain = [reading for name, reading in readings.items() if name not in zoned]
    if not plain:
        # Days are local, so a file in UTC follows one that is not.
        leader = min(zoned, key=lambda name: is_utc(readings[name]))
        return {name: values.tz_convert(series[leader].index.tz) for name, values in series.items()}
    for name in zoned:
        for reading in plain:
            _require_shared_clock(readings[name], reading)
    if not zoned and len({reading.summer_clock for reading in plain}) == 1:
        return series
    notes.append("Not all files give their time zone, so all are read as local standard time.")
    return {name: _standard_time(values, readings[name]) for name, values in series.items()}


def is_utc(reading: Reading) -> bool:
    return reading.values.index[0].tzname() in ("UTC", "UTC+00:00")


def _require_shared_clock(zoned: Reading, plain: Reading) -> None:
    """An offset does not tell the local zone, nor does a file from summer alone tell its clock."""
    zone, days = zoned.values.index.tz, plain.values.index.normalize().unique()
    if isinstance(zone, ZoneInfo) and not is_utc(zoned):
        noons = (days + 12 * HOUR).to_pydatetime()
        if plain.summer_clock or not all(zone.dst(noon) for noon in noons):
            return
    raise InputError(
        f"The stamps of {zoned.source} are in {zone}, but those of {plain.source} name no zone, so "
        "the loads could be shifted against each other. Set the option timezone, such as "
        "Europe/Berlin. For a file that keeps UTC+1 all year, give it the timezone Etc/GMT-1."
    )


def _standard_time(values: pd.Series, reading: Reading) -> pd.Series:
    ahead = reading.values.index[0].dst() or HOUR * int(reading.summer_clock)
    return values.set_axis(values.index.tz_localize(None) - ahead)
