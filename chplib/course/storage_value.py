"""Assignment 4: the worst case in a budget, and the reserve that is best against it."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from chplib.course import hints


def instance(rng: np.random.Generator) -> tuple[pd.DataFrame, float]:
    """Return each hour's possible lull in kW and its penalty, and the price of a kW of reserve."""
    day = pd.DataFrame(
        {"lull": rng.uniform(20, 200, 24).round(), "penalty": rng.uniform(0.1, 1, 24).round(2)}
    )
    return day, round(rng.uniform(1.2, 1.8), 2)


def _worst_cost(day: pd.DataFrame, reserve: float, budget: int) -> float:
    return (day.penalty * (day.lull - reserve).clip(lower=0)).nlargest(budget).sum()


def _least_cost(day: pd.DataFrame, price: float, budget: int) -> float:
    """The cost is convex in the reserve, so narrow its range by thirds."""
    low, high = 0.0, day.lull.max()
    for _ in range(45):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        costs = [price * kw + _worst_cost(day, kw, budget) for kw in (left, right)]
        low, high = (low, right) if costs[0] < costs[1] else (left, high)
    return min(costs)


def check_worst_case(worst_case: Callable[..., Any], seed: int, hidden: bool = False) -> None:
    for rng in hints.generators(seed, 6, hidden):
        (day, _), reserve, budget = instance(rng), rng.uniform(60, 120), int(rng.integers(2, 9))
        shares = hints.numbers(worst_case(day.copy(), reserve, budget), (24,), "z")
        hints.between("z", 0, shares, 1, "")
        hints.require(
            shares.sum() <= budget + 1e-6, f"z spends {shares.sum():g} of a budget of {budget}"
        )
        found, worst = (
            day.penalty @ (shares * day.lull - reserve).clip(lower=0),
            _worst_cost(day, reserve, budget),
        )
        hints.require(
            found >= worst - 1e-3,
            f"Your day costs {found:.2f}, but one costs {worst:.2f}. Mind the reserve.",
        )


def check_reserve(choose: Callable[..., Any], seed: int, hidden: bool = False) -> None:
    for rng in hints.generators(seed, 4, hidden):
        (day, price), budget = instance(rng), int(rng.integers(2, 6))
        reserve = float(hints.numbers(choose(day.copy(), price, budget), (), "The reserve"))
        hints.require(reserve >= -1e-6, "The reserve cannot be negative")
        cost = price * reserve + _worst_cost(day, reserve, budget)
        hints.optimal(
            cost, _least_cost(day, price, budget), "Did the bounds meet before you stopped?"
        )


def check_premium(premium: Any, seed: int) -> None:
    day, price = instance(np.random.default_rng(seed))
    expected = _least_cost(day, price, 8) - _least_cost(day, price, 2)
    hints.close(
        "premium", premium, expected, "Count the reserve and the worst penalty at both budgets."
    )
