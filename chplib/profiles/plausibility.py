"""Doubts about what was read or typed. Each is a sentence for the user, and changes nothing."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from meterfiles.series import Reading

_SPIKE = 5  # times the next highest reading
_ERROR_CODES = (9999, 32767, 65535, 99999, 999999, 16777215, 2147483647, 4294967295)
_STILL = pd.Timedelta(days=7)
_DEAR, _CHEAP = 10, 400  # times the book's price; a m³ of gas holds 10 kWh, and a MWh 1000


def doubts_of_load(name: str, reading: Reading) -> Iterator[str]:
    """Point to readings that no site would give: a spike, an error code, or a meter that stuck."""
    values = reading.values
    if (odd := _spikes(values) | _codes(values)).any():
        count = int(odd.sum())
        yield (
            f"{reading.source}: {name} has {count:,} reading{'s' * (count > 1)} far above "
            f"the rest, up to {values[odd].max():,.6g} {_when(values[odd].idxmax())}. No other is "
            f"above {values[~odd].max():,.4g}. Peaks size the plant, so if that is a fault, "
            "empty the cell and set the option gaps."
        )
    runs = values.ne(values.shift()).cumsum()
    lengths = runs.groupby(runs).transform("size")
    if name != "electricity":  # heat and cooling may rightly rest for a season
        lengths = lengths.where(values != 0, 0)
    longest = int(lengths.max())
    if longest >= max(_STILL / reading.step, 24) and lengths.median() <= 2 < runs.iloc[-1]:
        first = lengths.idxmax()
        yield (
            f"{reading.source}: {name} stays at {values[first]:,.6g} for "
            f"{(longest * reading.step).days} days, beginning {_when(first)}. If the meter was "
            "out, empty those cells and set the option gaps."
        )


def _spikes(values: pd.Series) -> pd.Series:
    """Mark the readings above the lowest wide gap among the highest hundredth."""
    highest = np.sort(values[values > 0].to_numpy())[::-1]
    highest = highest[: max(len(highest) // 100, 1) + 1] if len(highest) > 10 else highest[:0]
    gaps = np.flatnonzero(highest[:-1] > _SPIKE * highest[1:])
    return values >= (highest[gaps[-1]] if len(gaps) else np.inf)


def _codes(values: pd.Series) -> pd.Series:
    coded = values.isin(_ERROR_CODES)
    return coded & (values > 2 * values[~coded].max())


def _when(label: object) -> str:
    return (
        f"at {label:%Y-%m-%d %H:%M}"
        if isinstance(label, pd.Timestamp)
        else f"in row {int(str(label)) + 1}"
    )


def doubts_of_price(name: str, price: float, usual: float, unit: str) -> Iterator[str]:
    """Question a price that is so far from the `usual` one that its unit may be another."""
    if price > _DEAR * usual > 0 or 0 < price < usual / _CHEAP:
        yield (
            f"{name} is {price:,.6g} {unit}, where the book has {usual:,.4g}. Is it in another "
            "unit, such as cents, or for a MWh in place of a kWh? It is used as it stands."
        )
