"""How often a schedule fails on days that it has not seen."""

import numpy as np

from chplib.studies.storage_value.case import SOURCES, Case
from chplib.studies.storage_value.result import Result
from chplib.studies.storage_value.search.real_time import RealTime
from chplib.studies.storage_value.search.reserve import with_net_power_range


def days_in_the_set(case: Case, count: int = 1000, seed: int = 0) -> np.ndarray:
    """Return wind plus PV, a row per day, within the case's budgets."""
    scenarios = [list(scenario.values()) for scenario in case.uncertainty().sample(count, seed)]
    return np.reshape(scenarios, (count, len(SOURCES), -1)).sum(axis=1)


def days_in_the_ranges(case: Case, count: int = 1000, seed: int = 0) -> np.ndarray:
    """Return wind plus PV with each hour anywhere in its range, whatever the budgets."""
    day, rng = case.day_table(), np.random.default_rng(seed)
    draws = [rng.uniform(day[f"{s}_min"], day[f"{s}_max"], (count, len(day))) for s in SOURCES]
    return np.sum(draws, axis=0)


def failure_rate(result: Result, days: np.ndarray) -> float:
    """Return the share of days that no real-time adjustment can balance, ignoring any ramp."""
    schedule = with_net_power_range(result.case, result.dispatch, result.solver)
    return float(RealTime(result.case, schedule).fails(days).mean())
