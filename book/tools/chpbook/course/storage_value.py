"""Assignment 4: the worst case in a budget, and the reserve that is best against it."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from chpbook.course import hints


def instance(rng: np.random.Generator) -> tuple[pd.DataFrame, float]:
    """Return each hour's possible lull in kW and its penalty, and the price of a kW of reserve."""
    day = pd.DataFrame(
        {"lull": rng.uniform(20, 200, 24).round(), "penalty": rng.uniform(0.1, 1, 24).round(2)}
    )
    return day, round(rng.uniform(1.2, 1.8), 2)


def _worst_cost(day: pd.DataFrame, reserve: float, budget: int) -> float:
    return (day.penalty * (day.lull - reserve).clip(lower=0)).nlargest(budget).sum()


def _least_cost(day: pd.DataFrame, price: float, budget: int, limit: float = np.inf) -> float:
    """The cost is convex in the reserve, so narrow its range by thirds."""
    # For every k up to the budget, the k deepest lulls less k reserves must be within the limit.
    deepest = day.lull.nlargest(budget).cumsum().to_numpy()
    low, high = np.max((deepest - limit) / np.arange(1, budget + 1), initial=0), day.lull.max()
    for _ in range(45):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        costs = [price * kw + _worst_cost(day, kw, budget) for kw in (left, right)]
        low, high = (low, right) if costs[0] < costs[1] else (left, high)
    return min(costs)


def check_worst_case(worst_case: Callable[..., Any], seed: int, hidden: bool = False) -> None:
    for rng in hints.generators(seed, 6, hidden):
        (day, _), reserve, budget = instance(rng), rng.uniform(60, 120), int(rng.integers(2, 9))
        shares = hints.numbers(worst_case(day.copy(), reserve, budget), (24,), "ξ")
        hints.between("ξ", 0, shares, 1, "")
        hints.require(
            shares.sum() <= budget + 1e-6, f"ξ spends {shares.sum():g} of a budget of {budget}"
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
    """Check the first edition's part 2, which had no limit. Stored courses still call this."""
    for rng in hints.generators(seed, 4, hidden):
        (day, price), budget = instance(rng), int(rng.integers(2, 6))
        reserve = float(hints.numbers(choose(day.copy(), price, budget), (), "The reserve"))
        hints.require(reserve >= -1e-6, "The reserve cannot be negative")
        cost = price * reserve + _worst_cost(day, reserve, budget)
        hints.optimal(
            cost, _least_cost(day, price, budget), "Did the bounds meet before you stopped?"
        )


def check_limited_reserve(choose: Callable[..., Any], seed: int, hidden: bool = False) -> None:
    # The limit tends to bind at the small budgets, and the price at the large ones.
    for rng, budget in zip(hints.generators(seed, 6, hidden), (2, 1, 6, 2, 3, 5), strict=True):
        (day, price), limit = instance(rng), round(rng.uniform(60, 120))
        reserve = float(hints.numbers(choose(day.copy(), price, budget, limit), (), "The reserve"))
        hints.require(reserve >= -1e-6, "The reserve cannot be negative")
        short = _worst_cost(day.assign(penalty=1), reserve, budget)
        hints.require(
            short <= limit + 0.01,
            f"With {reserve:.1f} kW of reserve, some day leaves {short:.2f} kWh uncovered, and the "
            f"limit is {limit}. Is the dearest day also the one that leaves most uncovered?",
        )
        cost = price * reserve + _worst_cost(day, reserve, budget)
        advice = "Did the bounds meet before you stopped? Is the limit on the whole day's kWh?"
        hints.optimal(cost, _least_cost(day, price, budget, limit), advice)


def check_premium(premium: Any, seed: int) -> None:
    """Check the first edition's part 3. Stored courses still call this."""
    check_limited_premium(premium, seed, limit=np.inf, low=2)


def check_limited_premium(premium: Any, seed: int, limit: float = 80, low: int = 1) -> None:
    day, price = instance(np.random.default_rng(seed))
    expected = _least_cost(day, price, 8, limit) - _least_cost(day, price, low, limit)
    hints.close(
        "premium", premium, expected, "Count the reserve and the worst penalty at both budgets."
    )
