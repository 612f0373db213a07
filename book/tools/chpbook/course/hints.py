"""Checks whose failures say what is wrong with an answer."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

TOLERANCE = 1e-3


def generators(seed: int, count: int, hidden: bool) -> Iterator[np.random.Generator]:
    """Give the visible checks and the hidden ones different instances."""
    return (np.random.default_rng([seed, int(hidden), number]) for number in range(count))


def require(condition: Any, hint: str) -> None:
    if not condition:
        raise AssertionError(hint)


def numbers(answer: Any, shape: tuple[int, ...], what: str) -> np.ndarray:
    try:
        values = np.asarray(answer, dtype=float)
    except (TypeError, ValueError):
        raise AssertionError(f"{what} must be numbers, not {type(answer).__name__}") from None
    require(values.shape == shape, f"{what} has the shape {values.shape}, and should have {shape}")
    require(np.isfinite(values).all(), f"{what} has missing values. Was the model solved?")
    return values


def table(answer: Any, columns: Sequence[str], rows: int) -> pd.DataFrame:
    require(isinstance(answer, pd.DataFrame), f"Return a DataFrame with the columns {columns}")
    for name in columns:
        require(name in answer, f"The table has no column {name!r}")
    return pd.DataFrame({name: numbers(answer[name], (rows,), name) for name in columns})


def at_least(what: str, supply: Any, need: Any, unit: str = "kW", step: str = "hour") -> None:
    short = np.atleast_1d(np.asarray(need - supply, dtype=float))
    require(
        short.max() <= TOLERANCE,
        f"{what} is {short.max():.4g} {unit} short in {step} {short.argmax()}",
    )


def between(
    what: str, low: Any, value: Any, high: Any, unit: str = "kW", step: str = "hour"
) -> None:
    at_least(what, value, low, unit, step)
    over = np.atleast_1d(np.asarray(value - high, dtype=float))
    require(
        over.max() <= TOLERANCE,
        f"{what} is {over.max():.4g} {unit} too high in {step} {over.argmax()}",
    )


def equal(what: str, value: Any, target: Any, unit: str = "kW") -> None:
    between(what, target, value, target, unit)


def optimal(cost: float, best: float, advice: str) -> None:
    require(
        cost <= best + 1e-4 * abs(best) + TOLERANCE,
        f"Your answer is feasible, but costs {cost:,.2f} where {best:,.2f} is possible. {advice}",
    )


def close(what: str, answer: Any, expected: float, advice: str) -> None:
    value = float(numbers(answer, (), what))
    side = "high" if value > expected else "low"
    require(
        abs(value - expected) <= 2e-3 * abs(expected) + TOLERANCE, f"{what} is too {side}. {advice}"
    )
