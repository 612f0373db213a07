"""Assignment 6: on/off operation under a contract, and regret over independent periods."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from chpbook.course import hints


def _hour_cost(power: Any, electricity: float, heat: float) -> Any:
    return 16 * power + 6 * np.maximum(heat - 1.5 * power, 0) + 12 * (electricity - power)


def _checked_power(operate: Callable[..., Any], *demands: float) -> tuple[float, str]:
    """Return the power for (electricity, heat, contract) if it is feasible, and name the call."""
    electricity, heat, contract = demands
    power = float(hints.numbers(operate(electricity, heat, contract), (), "The power"))
    where = f"For best_power({electricity:.1f}, {heat:.1f}, {contract:.1f})"
    hints.require(
        abs(power) < 1e-4 or 12.5 - 1e-4 <= power <= 25 + 1e-4,
        f"{where}, {power:.1f} kW is neither off nor in the running range",
    )
    hints.require(
        -1e-4 <= electricity - power <= contract + 1e-4,
        f"{where}, you would buy {electricity - power:.1f} kW",
    )
    return power, where


def check_operation(operate: Callable[..., Any], seed: int, hidden: bool = False) -> None:
    """Check the first edition's part 1, with a simpler boiler. Stored courses still call this."""
    for rng in hints.generators(seed, 60, hidden):
        electricity, heat = rng.uniform(0, [60, 50]).tolist()
        contract = max(electricity - rng.uniform(-20, 20), 12.5)
        power, where = _checked_power(operate, electricity, heat, contract)
        low, high = max(12.5, electricity - contract), min(25, electricity)
        allowed = [0] * (electricity <= contract) + [min(max(heat / 1.5, low), high)] * (
            low <= high
        )
        best = min(_hour_cost(kw, electricity, heat) for kw in allowed)
        hints.optimal(_hour_cost(power, electricity, heat), best, f"{where}, compare off with on.")


def _cost_with_boiler(power: Any, electricity: float, heat: float) -> Any:
    lacking = heat - 1.5 * power
    boiler = np.where(lacking > hints.TOLERANCE, np.maximum(lacking, 15), 0)
    return _hour_cost(power, electricity, 1.5 * power + boiler)


def check_with_boiler(operate: Callable[..., Any], seed: int, hidden: bool = False) -> None:
    """Try every half kW, which is exact as these demands put every bend and jump on one."""
    powers = np.r_[0, 12.5:25.5:0.5]
    for rng in hints.generators(seed, 150, hidden):
        electricity, heat = (rng.integers(0, [60, 45]) * [1, 1.5]).tolist()
        contract = max(electricity - int(rng.integers(-20, 21)), 12.5)
        power, where = _checked_power(operate, electricity, heat, contract)
        allowed = powers[(electricity - contract <= powers) & (powers <= electricity)]
        hints.optimal(
            float(_cost_with_boiler(power, electricity, heat)),
            _cost_with_boiler(allowed, electricity, heat).min(),
            f"{where}, compare off with on. What does more power save if the boiler is at 15 kW?",
        )


def instance(rng: np.random.Generator, periods: int = 18) -> tuple[np.ndarray, np.ndarray]:
    """Return eight designs' fixed costs, and their costs as [design, period, demand level]."""
    size = np.linspace(0, 1, 8) + rng.uniform(-0.03, 0.03, 8)
    demand = rng.uniform(0.2, 0.8, (periods, 1)) * np.linspace(0.4, 1.6, 5)
    missed = (demand - size[:, None, None]).clip(min=0)
    running = 30 * demand + 90 * missed + rng.uniform(0, 8, (8, periods, 5))
    return (40 * periods * size).round(), running.round(1)


def _regrets(fixed: np.ndarray, running: np.ndarray) -> np.ndarray:
    pairs = itertools.product(range(len(fixed)), repeat=2)
    each = [fixed[a] - fixed[b] + (running[a] - running[b]).max(axis=1).sum() for a, b in pairs]
    return np.reshape(each, (len(fixed), -1)).max(axis=1)


def check_regrets(regrets: Callable[..., Any], seed: int, hidden: bool = False) -> None:
    for rng, periods in zip(hints.generators(seed, 3, hidden), (2, 18, 40), strict=True):
        fixed, running = instance(rng, periods)
        found = hints.numbers(regrets(fixed.copy(), running.copy()), (8,), "The regrets")
        for design, expected in enumerate(_regrets(fixed, running)):
            advice = "One rival serves all periods, and both designs meet the same demands."
            hints.close(f"The regret of design {design}", found[design], expected, advice)


def check_regret_of_caution(regret: Any, seed: int) -> None:
    fixed, running = instance(np.random.default_rng(seed))
    expected = _regrets(fixed, running)[(fixed + running.max(axis=2).sum(axis=1)).argmin()]
    hints.close("regret_of_caution", regret, expected, "First find the design of least worst cost.")
