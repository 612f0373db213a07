"""Recognise a meter's running total, and turn it into the energy of each interval."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from meterfiles.errors import InputError

_NAMED = re.compile(
    r"reading|register|counter|[ck]umul|running|today|to.date|index|stand\b|heute|lifetime", re.I
)
_DAY = pd.Timedelta(days=1)


def looks_like_register(values: pd.Series, header: str) -> bool:
    """A load falls about as often as it rises. A register falls only when something is reset."""
    rises = values.diff().iloc[1:]
    ups, downs = int((rises > 0).sum()), int((rises < 0).sum())
    if _NAMED.search(header) and ups >= 3 and ups >= 5 * downs:
        return True
    if ups < 5 or ups < 3 * downs:
        return False
    high = values.median() > 20 * rises[rises > 0].quantile(0.9)
    if len(values) < 24:
        return bool(high and not downs)
    record = (values == values.cummax()).mean() > 0.7
    after_falls = values.iloc[1:][(rises < 0).to_numpy()].median()
    if downs >= 2 and 5 * rises.max() < after_falls <= values.quantile(0.1) and not record:
        return False  # it keeps falling back to a base load, where a counter falls to 0
    return bool(
        (ups >= 10 * downs or record) and (high or rises[rises >= 0].round(9).nunique() > 3)
    )


def energy_used(
    readings: pd.Series, gaps: str | None, where: Callable[[object], str], notes: list[str]
) -> pd.Series:
    """Return what each interval adds to evenly spaced `readings`, which may have gaps.

    `where` names the line of an index label. What had to be mended is added to `notes`.
    """
    known = _without_placeholders(readings.dropna(), where, notes)
    rises = known.diff()
    if len(known) < 3 or (rises < 0).sum() > max((rises > 0).sum() / 3, 1):
        raise InputError(
            f"{where((rises < 0).idxmax())}: the column falls too often, or is too short, for a "
            "running total. Leave out the option cumulative, or set it to False."
        )
    readings = readings.loc[known.index[0] : known.index[-1]]
    usual = float(rises[rises > 0].quantile(0.95)) if (rises > 0).any() else 0.0
    if (used := _of_restarting_counter(readings, usual)) is not None:
        notes.append("The counter starts again from 0 each day or month.")
        return used
    levels, unknown = _mended(known, usual, gaps, where, notes)
    if missing := len(readings) - int(levels.count()):
        notes.append(f"{missing:,} missing readings of {len(readings):,} are interpolated.")
    levels = levels.reindex(readings.index).interpolate(limit_area="inside").dropna()
    used = levels.diff()
    used[unknown] = np.nan
    used = used.shift(-1).iloc[:-1]  # a register is read at an instant, between two intervals
    return used.fillna(0) if gaps == "zero" else used.interpolate(limit_direction="both")


def _without_placeholders(
    known: pd.Series, where: Callable[[object], str], notes: list[str]
) -> pd.Series:
    """Leave out zeros that come before a first reading which no interval could have added."""
    real = known.iloc[int((known != 0).argmax()) :]
    rises = real.diff()
    rises = rises[(rises > 0) & (real.shift() != 0)]
    if len(real) < len(known) and len(rises) and real.iloc[0] > 5 * rises.quantile(0.99):
        notes.append(f"The 0 before the first reading is left out ({where(known.index[0])}).")
        return real
    return known


def _of_restarting_counter(readings: pd.Series, usual: float) -> pd.Series | None:
    """Read a counter such as "energy today", if no interval is lost when it restarts."""
    stamps, rises = readings.index, readings.diff()
    falls = (rises < 0).to_numpy()
    if not isinstance(stamps, pd.DatetimeIndex) or not falls.any() or readings.hasnans:
        return None
    # It falls at midnight if a row counts its own interval, and else one step later.
    for lag in (0 * _DAY, stamps[1] - stamps[0]):
        starts = stamps - lag
        midnight = (starts.hour == 0) & (starts.minute == 0) & (starts.second == 0)
        for restarts, days in ((midnight, 1), (midnight & (starts.day == 1), 31)):
            due = restarts & (readings.shift() > 3 * usual).to_numpy()
            possible = readings.max() <= 2 * usual * days * _DAY / (stamps[1] - stamps[0])
            fresh = readings[restarts]
            if (falls & ~restarts).any() or (due & ~falls).any() or not possible:
                continue
            # A 0 at midnight, between busy intervals, hides the last interval of the day.
            hidden = not lag and fresh.median() < 0.2 * rises.shift(-1)[restarts].median()
            if fresh.max() <= 5 * usual and not hidden:
                return rises.mask(restarts, readings).set_axis(starts).dropna()
    return None


def _mended(
    known: pd.Series,
    usual: float,
    gaps: str | None,
    where: Callable[[object], str],
    notes: list[str],
) -> tuple[pd.Series, list[object]]:
    """Return readings that never fall, and those before which an unknown amount was used."""
    values, rises = known.to_numpy(copy=True), known.diff().to_numpy()
    added, unknown, mended = np.zeros(len(values)), [], []
    ups = np.sort(rises[rises > 0])
    leap = max(50 * np.median(ups), ups[:-1].sum() / 2, 20 * ups[-2]) if len(ups) > 5 else np.inf
    for at in np.flatnonzero((rises < 0) | (rises > leap)):
        before, now = values[at - 1], values[at]
        if np.isnan(before) or np.isnan(now):
            continue
        full = 10 ** np.ceil(np.log10(max(before, 1)))
        if now < before and full > 200 * usual and now >= 0 and full - before + now <= 3 * usual:
            added[at] = full
            notes.append(f"The register rolls over at {full:,.0f} ({where(known.index[at])}).")
            continue
        if not gaps:
            raise InputError(
                f"{where(known.index[at])}: the reading {'falls' if now < before else 'leaps'} "
                f"from {before:.10g} to {now:.10g}. Correct it, or set the option gaps to "
                "'interpolate' to bridge dips and resets."
            )
        mended.append(known.index[at])
        if wrong := _stray_readings(values, int(at), usual):
            values[wrong] = np.nan
        elif 0 < now <= 2 * usual:  # counted since the reset
            added[at] = before
        else:
            added[at] = before - now
            unknown.append(known.index[at])
    if mended:
        notes.append(
            f"{len(mended):,} dips, leaps or resets of the register are bridged, and the energy "
            f"there is an estimate. The first is in {where(mended[0])}."
        )
    return pd.Series(values + added.cumsum(), known.index), unknown


def _stray_readings(values: np.ndarray, at: int, usual: float) -> slice | None:
    """Return the readings around a fall or a leap after which the old count goes on."""
    before, now, later = values[at - 1], values[at], values[at:]
    if now > before:
        back = int(((later >= before) & (later < (before + now) / 2)).argmax())
        return slice(at, at + back) if back else None
    back = int((later >= before).argmax())
    if back != 1 and at > 1 and values[at - 2] <= now and before - now > 3 * usual:
        return slice(at - 1, at)  # it was the reading before that was too high
    slight = before - now <= 3 * usual and now > before / 2
    if back and (slight or later[back] - later[back - 1] > (before - now) / 2):
        return slice(at, at + back)
    return slice(at, None) if not back and (slight or not later.any()) else None
