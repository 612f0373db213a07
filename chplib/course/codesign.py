"""Assignment 3: riding through an outage, and relaxing a product."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from chplib.course import hints


def outage(rng: np.random.Generator) -> pd.DataFrame:
    """Return a day's load and the power available, which fails twice."""
    load = rng.uniform(60, 100, 24).round()
    available = load + rng.uniform(5, 25, 24).round()
    for start in (rng.integers(3, 8), rng.integers(14, 19)):
        available[start : start + 4] = rng.uniform(0, 30)
    return pd.DataFrame({"load": load, "available": available.round()})


def _least_unserved(day: pd.DataFrame, capacity: float, efficiency: float) -> float:
    """With one price for all lost load and no self-discharge, greed is best."""
    level, lost = capacity, 0.0
    for spare in day.available - day.load:
        lost += max(-spare - level * efficiency, 0)
        level = min(
            max(level + (spare * efficiency if spare > 0 else spare / efficiency), 0), capacity
        )
    return lost


def check_ride_through(operate: Callable[..., Any], seed: int, hidden: bool = False) -> None:
    for rng in hints.generators(seed, 3, hidden):
        day, capacity, efficiency = outage(rng), rng.uniform(80, 200), rng.uniform(0.8, 0.92)
        columns = ["charge", "discharge", "level", "unserved"]
        flows = hints.table(operate(day.copy(), capacity, efficiency), columns, 24)
        hints.at_least("the smallest flow", flows.min(axis=1), 0)
        hints.between("level", 0, flows.level, capacity, "kWh")
        change = efficiency * flows.charge - flows.discharge / efficiency
        hints.equal(
            "the level, after losses both ways,",
            flows.level,
            flows.level.shift(fill_value=capacity) + change,
            "kWh",
        )
        hints.at_least(
            "power", day.available + flows.discharge - flows.charge + flows.unserved, day.load
        )
        hints.optimal(
            flows.unserved.sum(),
            _least_unserved(day, capacity, efficiency),
            "The cost is the kWh unserved.",
        )


def check_envelope(envelope: Callable[..., Any], seed: int, hidden: bool = False) -> None:
    for rng in hints.generators(seed, 20, hidden):
        (x_low, x, x_high), (y_low, y, y_high) = np.sort(rng.uniform(-2, 9, (2, 3))).tolist()
        lower, upper = hints.numbers(
            envelope(x, y, (x_low, x_high), (y_low, y_high)), (2,), "The pair"
        )
        hints.require(
            lower - 1e-6 <= x * y <= upper + 1e-6,
            f"At ({x:.2f}, {y:.2f}) the product is outside your range",
        )
        below = min((x - x_low) * (y - y_low), (x_high - x) * (y_high - y))
        above = min((x - x_low) * (y_high - y), (x_high - x) * (y - y_low))
        advice = "Take the tighter of two planes, each through three corners of the box."
        hints.close("The lower end", lower, x * y - below, advice)
        hints.close("The upper end", upper, x * y + above, advice)


def check_capacity(capacity: Any, seed: int) -> None:
    day = outage(np.random.default_rng(seed))
    least = next(kwh for kwh in range(0, 2000, 25) if _least_unserved(day, kwh, 0.9) < 1e-6)
    hints.close(
        "capacity", capacity, least, "It is the least multiple of 25 kWh that loses no load."
    )
