"""Bring the stand-in year, or a user's profiles, to representative days."""

import numpy as np
import pandas as pd

from chplib.errors import InputError
from chplib.profiles.clusters import cluster_days
from chplib.profiles.days import is_dated
from chplib.profiles.sources import Source, text_column
from chplib.studies.adaptive_robust.plant import CARRIERS

MOST_DAYS = 366
SEASONS = ("warm", "cold")


def _labels(profiles: Source, hourly: pd.DataFrame) -> dict[str, np.ndarray]:
    """Return the columns `days` and `season` of undated profiles, as far as they have them."""
    labels = {"days": hourly.days.to_numpy()} if "days" in hourly else {}
    if (seasons := text_column(profiles, "season")) is not None:
        labels["season"] = np.array([season.lower() for season in seasons], dtype=object)
        if odd := sorted(set(labels["season"]) - set(SEASONS)):
            raise InputError(f"The season {odd[0]!r} in profiles is neither 'warm' nor 'cold'.")
    for name, column in labels.items():
        if (changing := column != column[::24].repeat(24)).any():
            raise InputError(
                f"{name} changes within day {changing.argmax() // 24 + 1} of profiles."
            )
    return labels


def as_days(hourly: pd.DataFrame, count: int, profiles: Source) -> pd.DataFrame:
    """Clusters are ordered by their heat. The first half of the days are the warm ones."""
    loads, labels = hourly[list(CARRIERS)], {}
    if is_dated(hourly):
        days, shares = cluster_days(loads, count)
        order = days[:, 1].sum(axis=1).argsort(kind="stable")
        days, shares = days[order], shares[order]
    elif len(hourly) % 24 or len(hourly) > 24 * MOST_DAYS:
        raise InputError(
            f"profiles has {len(hourly)} rows and no time stamps. "
            f"Give 1 to {MOST_DAYS} days of 24 rows."
        )
    else:
        days = loads.to_numpy().reshape(-1, 24, 2).transpose(0, 2, 1)
        shares, labels = np.full(len(days), 1 / len(days)), _labels(profiles, hourly)
    table = pd.DataFrame(days.transpose(0, 2, 1).reshape(-1, 2), columns=list(CARRIERS))
    seasons = np.where(np.arange(len(days)) < len(days) / 2, "warm", "cold")
    return table.assign(season=seasons.repeat(24), days=365 * shares.repeat(24)).assign(**labels)
