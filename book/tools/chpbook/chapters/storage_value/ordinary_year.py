"""What the battery is worth when the prices are those of a whole year, and not of one day."""

import numpy as np
import pandas as pd

from chpbook.chapters.storage_value.valuation import Solve, Valuation, npv, prepare
from chplib import example
from chplib.studies.storage_value.case import Case

GROUPS = 6


def typical_prices(groups: int = GROUPS) -> np.ndarray:
    """Return a row of 24 prices for each of some equally large groups of the synthetic year's days.

    The days are ranked by their range of prices, and a group's middle day stands for it. A mean of
    the days would flatten the swings that a battery lives on.
    """
    days = example.prices().price.to_numpy().reshape(-1, 24)
    ranked = days[np.argsort(np.ptp(days, axis=1), kind="stable")]
    return ranked[((np.arange(groups) + 0.5) * len(days) / groups).astype(int)]


def worth(case: Case, solve: Solve, groups: int = GROUPS) -> pd.DataFrame:
    """Value the battery on the case's own prices, on the year's, and on the year's made as dear.

    The loads, wind and PV are those of the case, whose day must have 24 hours.
    """
    day, year = case.profile_table(), typical_prices(groups)

    def at(prices: np.ndarray) -> list[Case]:
        return [case.replace(profiles=day.assign(price=row)) for row in prices]

    markets = {
        "our day, all year": [case],
        "an ordinary year": at(year),
        "that year, as dear as our day": at(year * day.price.mean() / year.mean()),
    }
    prepare(solve, (each for days in markets.values() for each in days))
    rows = {}
    for name, days in markets.items():
        prices = np.array([each.day_table().price for each in days])
        value = float(np.mean([Valuation.of(each, solve).daily for each in days]))
        rows[name] = prices.mean(), np.ptp(prices, axis=1).mean(), value, npv(case, value)
    return pd.DataFrame(rows, index=["price", "swing", "value", "npv"]).T
