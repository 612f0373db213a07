"""Assignment 3: riding through an outage, and relaxing a product or a quotient."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from chpbook.course import hints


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


def _least_in_whole_hours(day: pd.DataFrame, capacity: float, efficiency: float) -> float:
    """A dynamic programme that keeps the highest level for each total of load lost."""
    levels = {0.0: capacity}
    for load, available in zip(day.load, day.available, strict=True):
        before, levels = levels, {}
        for (lost, level), shed in itertools.product(before.items(), (0, load)):
            spare = available - load + shed
            after = min(level + min(spare * efficiency, spare / efficiency), capacity)
            if after >= levels.get(lost + shed, 0):
                levels[lost + shed] = after
    return min(levels)


def check_ride_through(operate: Callable[..., Any], seed: int, hidden: bool = False) -> None:
    """Check the first edition's part 1, which shed any share. Stored courses still call this."""
    check_whole_hours(operate, seed, hidden, whole=False)


def check_whole_hours(
    operate: Callable[..., Any], seed: int, hidden: bool = False, whole: bool = True
) -> None:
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
        least, advice = _least_unserved, "The cost is the kWh unserved."
        if whole:
            part = np.minimum(flows.unserved, day.load - flows.unserved).abs()
            hints.require(
                part.max() <= hints.TOLERANCE,
                f"In hour {part.argmax()} unserved is neither 0 nor the whole load. The line "
                "cannot be turned down: what kind of variable says whether it runs?",
            )
            least, advice = (
                _least_in_whole_hours,
                f"{advice} May a stopped hour charge the battery?",
            )
        hints.optimal(flows.unserved.sum(), least(day, capacity, efficiency), advice)


def check_envelope(envelope: Callable[..., Any], seed: int, hidden: bool = False) -> None:
    """Check the first edition's part 2, a plain product. Stored courses still call this."""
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


def _drawn_range(discharge: float, efficiency: float, corners: np.ndarray) -> tuple[float, float]:
    """The envelope is the hull of four (discharge, efficiency, drawn), so try its four faces."""
    found = []
    for face in map(np.transpose, itertools.combinations(corners, 3)):
        weights = np.linalg.solve([*face[:2], np.ones(3)], [discharge, efficiency, 1])
        if weights.min() >= -1e-9:
            found.append(face[2] @ weights)
    return min(found), max(found)


def check_quotient(envelope: Callable[..., Any], seed: int, hidden: bool = False) -> None:
    for rng in hints.generators(seed, 20, hidden):
        least, discharge, most = np.sort(rng.uniform(5, 100, 3)).tolist()
        worst, efficiency, best = np.sort(rng.uniform(0.5, 1, 3)).tolist()
        answer = envelope(discharge, efficiency, (least, most), (worst, best))
        lower, upper = hints.numbers(answer, (2,), "The pair")
        hints.require(
            lower - 1e-4 <= discharge / efficiency <= upper + 1e-4,
            f"{discharge:.2f} / {efficiency:.2f} is not between {lower:.2f} and {upper:.2f}. "
            "Which of the three variables is the product of the other two?",
        )
        corners = [(e * w, e, w) for e in (worst, best) for w in (least / best, most / worst)]
        expected = _drawn_range(discharge, efficiency, np.array(corners))
        advice = "The box is that of the efficiency and W. How low and how high can W be in it?"
        hints.close("The lower end", lower, expected[0], advice)
        hints.close("The upper end", upper, expected[1], advice)


def check_capacity(capacity: Any, seed: int) -> None:
    day = outage(np.random.default_rng(seed))
    least = next(kwh for kwh in range(0, 2000, 25) if _least_unserved(day, kwh, 0.9) < 1e-6)
    hints.close(
        "capacity", capacity, least, "It is the least multiple of 25 kWh that loses no load."
    )
