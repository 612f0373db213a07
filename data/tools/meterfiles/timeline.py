"""Turn the stamps that a clock showed into evenly spaced interval starts."""

import datetime as dt
from dataclasses import dataclass, replace
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from meterfiles import limits, typical_years
from meterfiles.errors import InputError
from meterfiles.options import Options
from meterfiles.sheet import Sheet
from meterfiles.stamps import Stamps
from meterfiles.units import HOUR

# In Europe all clocks change at one instant, so the local hour of the change gives the zone.
_EUROPE = {"Europe/Berlin": "central", "Europe/London": "western", "Europe/Helsinki": "eastern"}
_ELSEWHERE = {
    "America/New_York": "North America",
    "Australia/Sydney": "Australia",
    "Pacific/Auckland": "New Zealand",
}
# Among so many dates, a missing hour may fit one by chance. So these need a repeated hour.
_RARER = {
    "America/Santiago": "Chile",
    "Asia/Jerusalem": "Israel",
    "Africa/Cairo": "Egypt",
    "America/Havana": "Cuba",
    "America/Mexico_City": "Mexico",
    "America/Asuncion": "Paraguay",
    "America/Sao_Paulo": "Brazil",
    "Asia/Beirut": "Lebanon",
    "Asia/Amman": "Jordan",
    "Asia/Tehran": "Iran",
    "Atlantic/Azores": "the Azores",
    "America/Nuuk": "Greenland",
}


@dataclass(frozen=True)
class Timeline:
    """Row `rows[i]` of the sheet begins at `starts[i]`. They rise, in multiples of `step`."""

    starts: pd.DatetimeIndex
    rows: np.ndarray
    step: pd.Timedelta
    notes: list[str]
    summer_clock: bool  # stamps with no zone that keep summer time throughout
    ahead: pd.TimedeltaIndex | None = None  # of the wall clock, where `starts` do not follow it

    def clock(self, index: pd.DatetimeIndex) -> pd.DatetimeIndex | None:
        """Return the wall-clock times of an index, which may include missing rows."""
        if self.ahead is None:
            return None
        before = (self.starts.searchsorted(index, side="right") - 1).clip(0)
        return index.tz_localize(None) + self.ahead[before]


class _Placing(NamedTuple):
    starts: pd.DatetimeIndex
    rows: np.ndarray
    counted: bool
    fillers: tuple[int, ...] = ()  # rows with a value in an hour that the clocks skipped


def timeline(sheet: Sheet, stamps: Stamps, blank: np.ndarray, options: Options) -> Timeline:
    """`blank` marks the rows with no value, which a file may keep for an hour that was skipped."""
    times, rows, notes = stamps.times, np.arange(len(stamps.times)), []
    if len(times) < 2:
        raise InputError(f"{sheet.source} needs at least two rows to show its step.")
    if stamps.since_midnight is not None:
        days = times - stamps.since_midnight
        if days[0] > days[-1] and days.is_monotonic_decreasing and _rises(stamps.since_midnight):
            rows = np.argsort(days, kind="stable")
            times = times[rows]
            notes.append("The days run backwards in time.")
    if _rises(times[::-1]):
        times, rows = times[::-1], rows[::-1]
        notes.append("The rows run backwards in time.")
    if times.tz and not times.is_monotonic_increasing:
        # Offsets place each row, even where the repeated hour is sorted by clock time.
        order = np.argsort(times, kind="stable")
        if abs(times[order] - times).max() <= HOUR:
            times, rows = times[order], rows[order]
    steps = pd.Series(times[1:] - times[:-1])
    step = min(steps[steps > pd.Timedelta(0)].mode(), default=HOUR)
    if times[0].second == 59 and step >= HOUR / 60:  # an end that is one second short
        times, stamps = times + HOUR / 3600, replace(stamps, marks="end", since_midnight=None)
    marks = options.stamps or stamps.marks
    if marks is None:
        last = times[-1] if stamps.shown is None else stamps.shown[rows[-1]]
        one_step_late = times[0] - step == times[0].normalize()
        whole_days = one_step_late and last == last.normalize()
        if one_step_late and not whole_days and step < HOUR and times[-1] - times[0] >= 24 * HOUR:
            raise InputError(
                f"{sheet.where(rows[0])}: does {times[0]} end the day's first interval, or start "
                "its second? Set the option stamps to 'end' or 'start'."
            )
        marks = "end" if whole_days and step <= HOUR else "start"
        notes.append(
            f"Stamps are taken as the {marks}s of their intervals"
            + (", since the days then come out whole." if marks == "end" else ".")
        )
    shift, summer_clock = step * int(marks == "end"), False

    def cost(placed: pd.DatetimeIndex, kept: np.ndarray) -> int:
        return _faults(placed, step) + int(blank[kept].sum())

    def placings(zone: ZoneInfo) -> list[_Placing]:
        found = _by_clock(times, rows, blank, zone, shift)
        if stamps.since_midnight is not None:
            found.append(_by_count(times, stamps.since_midnight[rows], rows, blank, zone, shift))
        return found

    starts, kept, ahead = times - shift, rows, None
    fillers: tuple[int, ...] = ()
    offset = sheet.standard.utc_offset if sheet.standard else None
    zone = _zone(options.timezone, sheet.source) if options.timezone else None
    if stamps.typical:
        notes.append(typical_years.note(starts[0]))
    if times.tz:
        if zone:
            starts = starts.tz_convert(zone)
        elif (ahead := _of_offsets(stamps, rows, marks)) is not None:
            notes.append("The offset from UTC changes. The first row's is kept throughout.")
    elif stamps.typical:
        pass  # it keeps standard time, and the clock changes of its made-up year mean nothing
    elif offset is not None:
        if zone:
            starts = starts.tz_localize(dt.timezone(offset * HOUR)).tz_convert(zone)
    elif zone:
        starts, kept, _, fillers = min(placings(zone), key=lambda p: _faults(p.starts, step))
    else:
        least, best = float(cost(starts, rows)), None
        repeats = times.has_duplicates
        for name in (*_EUROPE, *_ELSEWHERE, *(_RARER if repeats else ())):
            for placing in placings(ZoneInfo(name)) if least else []:
                faults = cost(*placing[:2]) + bool(placing.fillers) / 2
                if faults < least and not placing.starts.hasnans:
                    least, best = faults, (name, placing)
        if best:
            name, (starts, kept, counted, fillers) = best
            if name in _EUROPE and not counted:  # a count does not show the hour of the change
                notes.append(f"The clock changes show {_EUROPE[name]} European time.")
            else:
                summer_clock, wall = bool(starts[0].dst()), starts.tz_localize(None)
                starts = wall[0] + (starts - starts[0])
                ahead = wall - starts
                notes.append(
                    f"The clock changes as in {(_ELSEWHERE | _RARER).get(name, 'Europe')}. With no "
                    "option timezone, the first row's clock is kept throughout."
                )
    if fillers:
        notes.append(
            f"Values in an hour that the clocks skipped are left out: {len(fillers):,}, from "
            f"{sheet.where(fillers[0])} on."
        )
    _refuse_faults(sheet, starts, kept, step, options, stamps.typical or offset is not None)
    return Timeline(starts.rename("time"), kept, step, notes, summer_clock, ahead)


def _of_offsets(stamps: Stamps, rows: np.ndarray, marks: str) -> pd.TimedeltaIndex | None:
    """Return how far each row's own offset is ahead of the first row's, if any is."""
    if stamps.shown is None:
        return None
    ahead = (stamps.shown - stamps.times.tz_localize(None))[rows]
    if marks == "end":  # an interval begins on the clock on which the one before it ended
        ahead = ahead[:1].append(ahead[:-1])
    return ahead if ahead.nunique() > 1 else None


def _zone(name: str, source: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ValueError, OSError, ZoneInfoNotFoundError):
        raise InputError(
            f"{source}: the timezone {name!r} is not known. Use one like Europe/Berlin."
        ) from None


def _faults(starts: pd.DatetimeIndex, step: pd.Timedelta) -> int:
    return int((starts[1:] - starts[:-1] != step).sum())


def _rises(times: pd.Index) -> bool:
    return bool(2 * (times[1:] > times[:-1]).sum() > len(times) - 1)


def _by_clock(
    times: pd.DatetimeIndex,
    rows: np.ndarray,
    blank: np.ndarray,
    zone: ZoneInfo,
    shift: pd.Timedelta,
) -> list[_Placing]:
    """Put local stamps in a zone. An end at a clock change may be on the old clock or the new."""
    found = []
    for before in dict.fromkeys([shift, 0 * shift]):
        local = times - before
        # A repeated hour is summer time until the clock has gone back.
        summer = ~pd.Series(local).cummax().duplicated().to_numpy()
        placed = local.tz_localize(zone, ambiguous=summer, nonexistent="NaT") - (shift - before)
        # Rows that are sorted by clock time take turns between the two passes of that hour.
        order, goes_back = np.arange(len(rows)), False
        if not summer.all():
            twice = local.tz_localize(zone, ambiguous="NaT", nonexistent="shift_forward").isna()
            order[twice] = order[twice][np.argsort(placed[twice], kind="stable")]
            goes_back = bool((twice & ~summer).any())
        # Only a repeated hour proves that the file follows the clock, and fills the skipped one.
        skipped = placed.isna() & (blank[rows] | goes_back)
        order, fillers = order[~skipped[order]], tuple(rows[skipped & ~blank[rows]])
        found.append(_Placing(placed[order], rows[order], False, fillers))
    return found


def _by_count(
    times: pd.DatetimeIndex,
    since_midnight: pd.TimedeltaIndex,
    rows: np.ndarray,
    blank: np.ndarray,
    zone: ZoneInfo,
    shift: pd.Timedelta,
) -> _Placing:
    """Count on from each local midnight, so that a day may have 23 or 25 hours."""
    days, summer = times - since_midnight, np.ones(len(times), dtype=bool)
    midnight, next_midnight = (
        day.tz_localize(zone, ambiguous=summer, nonexistent="shift_forward")
        for day in (days, days + 24 * HOUR)
    )
    placed = midnight + since_midnight - shift
    kept = ~((placed >= next_midnight) & blank[rows])
    return _Placing(placed[kept], rows[kept], counted=True)


def _refuse_faults(
    sheet: Sheet,
    starts: pd.DatetimeIndex,
    rows: np.ndarray,
    step: pd.Timedelta,
    options: Options,
    fixed_clock: bool,
) -> None:
    if starts.hasnans or len(starts) < 2:
        at = rows[starts.isna().argmax()] if len(rows) else 0
        raise InputError(
            f"{sheet.where(at)}: that time does not exist in {options.timezone!r}. If the file "
            "only fills the hour that the clocks skip, delete that line and any others of that "
            "hour. If it has no clock changes, leave out the option timezone, or give one like "
            "Etc/GMT-1 (UTC+1)."
        )
    steps = np.asarray((starts[1:] - starts[:-1]) / step)
    wrong = (steps < 1) | (steps % 1 != 0)
    # Equal "gaps" in a row are a longer step, and to fill them would multiply its energy.
    wrong[:-2] |= (steps[:-2] > 1) & (steps[:-2] == steps[1:-1]) & (steps[:-2] == steps[2:])
    if not (faulty := wrong if options.gaps or wrong.any() else steps > 1).any():
        limits.require_within(int(steps.sum()), limits.ROWS, "rows with its gaps", sheet.source)
        return
    at, change = int(faulty.argmax()), "For a clock change, set the option timezone"
    advice = (
        f"Rows must rise in steps of {step.total_seconds() / 60:g} minutes, with no repeats. "
        + ("Correct the file." if fixed_clock else f"{change}; otherwise correct the file.")
        if wrong.any()
        else f"That leaves a gap of {steps[at] - 1:g} rows. To fill gaps, set the option gaps to "
        "'interpolate' or 'zero'." + ("" if fixed_clock else f" {change}.")
    )
    raise InputError(
        f"{sheet.where(rows[at + 1])}: {starts[at + 1]} follows {starts[at]}. {advice}"
    )
