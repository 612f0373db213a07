"""Find numbers that are no readings: codes such as -9999, and glitches below zero in a load."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from meterfiles.errors import InputError
from meterfiles.options import Options

_CODE = re.compile(r"-99+(\.9+)?|-9900|-3276[78]|-214748364[78]|-.*e\+[23]\d|9999+(\.9+)?")
_NET_METER = (
    "For a site's grid meter that is net of its own generation, set the parameter net_meter."
)
_LOWEST_PRICE = -1000  # for a MWh; markets do clear at -999.99


def without_bad_readings(
    values: pd.Series,
    load: str,
    price: bool,
    options: Options,
    where: Callable[[int], str],
    notes: list[str],
) -> pd.Series:
    """Return the values with NaN for each bad one. `where` names the line of a position."""
    coded = _codes(values, price)
    if options.cumulative:  # a running total has its own way with readings that leap
        coded = coded & (values < 0).to_numpy()
    negative = (values < 0).to_numpy() & ~coded & bool(load)
    if negative.any() and _look_real(values.mask(coded), negative):
        at = int(negative.argmax())
        raise InputError(
            f"{where(at)}: {load} is negative ({values.iloc[at]:g}). {negative.sum():,} of "
            f"{len(values):,} values are, which looks real, so they cannot count as gaps. "
            f"{_NET_METER} Otherwise give the load itself, with 0 for none."
        )
    if not (bad := coded | negative).any():
        return values
    at, count = int(bad.argmax()), int(bad.sum())
    first, counted = values.iloc[at], f"The column has {count:,} bad reading{'s' * (count > 1)}"
    if not options.gaps or (bad | values.isna()).all():
        fault = (
            f"{load} is negative ({first:g})"
            if load and first < 0
            else f"{first:g} looks like a code for a missing value"
        )
        raise InputError(
            f"{where(at)}: {fault}. {counted}. Correct each, or take each as missing: set the "
            "option gaps to 'interpolate' or 'zero', which also fills empty cells."
            + f" {_NET_METER}"
            * bool(negative.any())
        )
    notes.append(f"{counted}, taken as missing. The first is {first:g} ({where(at)}).")
    return values.mask(bad)


def _codes(values: pd.Series, price: bool) -> np.ndarray:
    """Mark the usual codes, where they lie far from all other values."""
    large = values[(values <= -99) | (values >= 9999)].unique()
    suspects = [value for value in large if _CODE.fullmatch(f"{value:.12g}")]
    others = values[~values.isin(suspects)].dropna()
    low, high = (min(others.min(), 0), others.max()) if len(others) else (0, np.inf)
    floor = min(2 * low, _LOWEST_PRICE if price else 0)
    codes = [v for v in suspects if v < floor or (not price and v > 10 * max(high, -low) > 0)]
    return values.isin(codes).to_numpy()


def _look_real(values: pd.Series, negative: np.ndarray) -> bool:
    """A glitch is rare and sudden. A net meter sinks below zero by degrees, and mostly by day."""
    count, distinct = int(negative.sum()), values[negative].nunique()
    dated = isinstance(values.index, pd.DatetimeIndex)
    by_day = dated and count > 4 and np.isin(values.index.hour[negative], range(8, 18)).mean() > 0.9
    if by_day or count > max(len(values) / 2, 1):
        return True
    if distinct == 1:  # a code of the meter's own, such as -1
        return False
    if count > max(3, len(values) / 100):
        return True
    rest = values.mask(negative)
    beside = pd.concat([rest.shift(1)[negative], rest.shift(-1)[negative]])
    slight = -values[negative].median() < rest.median()
    return bool(slight and beside.median() < rest.median() / 2)
