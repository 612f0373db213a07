"""Fill the gaps of an evenly spaced series, and say what was done."""

import numpy as np
import pandas as pd

from meterfiles.units import HOUR

_DAY = 24 * HOUR
_LONG = 23 * HOUR  # a straight line across a whole day would lose its shape


def filled(values: pd.Series, step: pd.Timedelta, how: str | None, notes: list[str]) -> pd.Series:
    note = f"{values.isna().sum():,} missing values of {len(values):,} are filled ({how})."
    notes.append(f"{note} {longest(values, step)}")
    if how == "zero":
        return values.fillna(0)
    lengths = _lengths(values)
    long = (lengths > 1) & (lengths >= _LONG / step)
    result = values.interpolate(limit_direction="both")
    for name, period in (("weeks", 7 * _DAY), ("days", _DAY)):
        if long.any() and step < period and not period % step:
            alike = _from_other_periods(values, step, period)
            if (found := long & ~np.isnan(alike)).any():
                result, long = result.mask(found, alike), long & ~found
                notes.append(
                    f"{found.sum():,} values in gaps of a day or more come from the same hours of "
                    f"the {name} before and after, and not from a straight line."
                )
    return result


def longest(values: pd.Series, step: pd.Timedelta) -> str:
    """Return a sentence that gives the length and the place of the longest gap."""
    lengths = _lengths(values)
    at, count = int(lengths.argmax()), int(lengths.max())
    if not isinstance(values.index, pd.DatetimeIndex):
        return f"The longest gap is rows {at + 1:,} to {at + count:,} of the data."
    span, start = count * step, values.index[at]
    units = ((_DAY, "day"), (HOUR, "hour"), (HOUR / 60, "minute"))
    size, word = next((unit for unit in units if span >= unit[0]), units[-1])
    length = f"{round(span / size, 1):g} {word}{'s' * (span != size)}"
    return (
        f"The longest gap is {length}, from {start:%Y-%m-%d %H:%M} to "
        f"{start + span:%Y-%m-%d %H:%M}."
    )


def _lengths(values: pd.Series) -> np.ndarray:
    """Return the length of the gap in which each value lies, or 0."""
    missing = values.isna().to_numpy()
    gap = (~missing).cumsum()
    return np.bincount(gap, missing)[gap].astype(int) * missing


def _from_other_periods(values: pd.Series, step: pd.Timedelta, period: pd.Timedelta) -> np.ndarray:
    """Interpolate each time of the week, or of the day, between the periods that have it."""
    slots = np.arange(len(values))
    if isinstance(values.index, pd.DatetimeIndex):  # people follow the clock through its changes
        clock = values.index.tz_localize(None)
        slots = np.asarray((clock - clock.min()) // step)
    rows, columns = np.divmod(slots, period // step)
    table = np.full((rows.max() + 1, period // step), np.nan)
    table[rows, columns] = values
    return pd.DataFrame(table).interpolate(limit_direction="both").to_numpy()[rows, columns]
