"""Assignment 2: an operating region, and a plan over the years."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from chpbook.course import hints


def region_instance(rng: np.random.Generator) -> tuple[np.ndarray, pd.DataFrame]:
    """Return a region's corners, anticlockwise, and what a MWh of each output earns net of fuel."""
    corners = np.array([[100, 0], [250, 0], [210, 180], [80, 100]]) * rng.uniform(0.9, 1.1, 2)
    margins = {"power": rng.uniform(-20, 30, 24), "heat": rng.uniform(-15, 25, 24)}
    return corners.round(), pd.DataFrame(margins).round(1).assign(
        running_cost=round(rng.uniform(800, 1500))
    )


def plan_instance(rng: np.random.Generator) -> tuple[np.ndarray, pd.DataFrame]:
    """Return six years' peaks, and five units that can always cover them."""
    sizes = np.array([60, 110, 190, 320, 520]) * rng.uniform(0.9, 1.1, 5)
    units = pd.DataFrame({"size": sizes, "yearly_cost": sizes**0.85 * rng.uniform(0.9, 1.1, 5)})
    growth = np.linspace(0.12, 0.9, 6) * rng.uniform(0.95, 1.05, 6)
    return (growth * sizes.sum()).round(), units.round()


def _earned(corners: np.ndarray, margins: pd.DataFrame, flows: pd.DataFrame) -> float:
    on, points = flows.on.round(), flows[["power", "heat"]].to_numpy()
    hints.require(
        on.isin([0, 1]).all() and np.allclose(on, flows.on, atol=1e-4), "on must be 0 or 1"
    )
    hints.equal("the output of a unit that is off", np.abs(points).sum(axis=1) * (1 - on), 0, "MW")
    for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        inwards = np.array([start[1] - end[1], end[0] - start[0]]) / np.hypot(*(end - start))
        hints.at_least(
            f"the side from {start} to {end}", on * ((points - start) @ inwards), 0, "MW"
        )
    return (margins[["power", "heat"]].to_numpy() * points).sum() - on @ margins.running_cost


def _most_earned(corners: np.ndarray, margins: pd.DataFrame, ramp: float) -> float:
    """A dynamic programme over whole MW, which is exact as the corners and the ramp are whole."""
    power = np.arange(corners[:, 0].min(), corners[:, 0].max() + 1)
    heat = np.full((len(corners), len(power)), np.nan)  # where each side crosses each power
    for side, ends in enumerate(zip(corners, np.roll(corners, -1, axis=0), strict=True)):
        powers, heats = np.transpose(sorted(map(tuple, ends)))
        heat[side] = np.interp(power, powers, heats, left=np.nan, right=np.nan)
    near, on, off = np.abs(power[:, None] - power) <= ramp, np.full(len(power), -np.inf), 0.0
    for hour in margins.itertuples():
        gain = hour.power * power + np.nanmax(hour.heat * heat, axis=0) - hour.running_cost
        before = np.maximum(np.where(near, on, -np.inf).max(axis=1), off)
        on, off = before + gain, max(off, on.max())
    return max(off, on.max())


def check_region(operate: Callable[..., Any], seed: int, hidden: bool = False) -> None:
    """Check the first edition's part 1, which had no ramp. Stored courses still call this."""
    check_ramp(lambda corners, margins, _: operate(corners, margins), seed, hidden, ramp=np.inf)


def check_ramp(
    operate: Callable[..., Any], seed: int, hidden: bool = False, ramp: float = 30
) -> None:
    for corners, margins in map(region_instance, hints.generators(seed, 3, hidden)):
        answer = operate(corners.copy(), margins.copy(), ramp)
        flows = hints.table(answer, ["on", "power", "heat"], 24)
        earned, stays_on = _earned(corners, margins, flows), flows.on.rolling(2).min() > 0.5
        change = flows.power.diff().where(stays_on, 0)
        hints.between("the change in power", -ramp, change, ramp, "MW")
        advice = "Costs are earnings below zero. May the unit start and stop at any power?"
        hints.optimal(-earned, -_most_earned(corners, margins, ramp), advice)


def firm_instance(rng: np.random.Generator) -> tuple[np.ndarray, pd.DataFrame]:
    """Return six years' peaks, and five units of which any four can cover them."""
    peaks, units = plan_instance(rng)
    return (peaks * (1 - units["size"].max() / units["size"].sum())).round(), units


def _capacity(units: pd.DataFrame, plans: np.ndarray, firm: bool) -> np.ndarray:
    sizes = plans * units["size"].to_numpy()
    return sizes.sum(axis=-1) - firm * sizes.max(axis=-1)


def _costs(units: pd.DataFrame, rate: float, plans: np.ndarray) -> np.ndarray:
    discount = (1 + rate) ** -np.arange(1.0, plans.shape[-2] + 1)
    return plans @ units.yearly_cost.to_numpy() @ discount


def _least_cost(peaks: np.ndarray, units: pd.DataFrame, rate: float, firm: bool) -> float:
    years = np.array(list(itertools.product(range(len(peaks) + 1), repeat=len(units))))
    plans = np.arange(len(peaks))[:, None] >= years[:, None]
    return _costs(units, rate, plans[(_capacity(units, plans, firm) >= peaks).all(axis=1)]).min()


def check_plan(plan: Callable[..., Any], seed: int, hidden: bool = False) -> None:
    """Check the first edition's part 2, in which no unit failed. Stored courses still call this."""
    check_firm_plan(plan, seed, hidden, firm=False)


def check_firm_plan(
    plan: Callable[..., Any], seed: int, hidden: bool = False, firm: bool = True
) -> None:
    what, advice = "capacity", "Is each year discounted?"
    if firm:
        what = "capacity, once the year's largest unit has failed,"
        advice += " Can only a unit that stands fail?"
    for rng in hints.generators(seed, 8, hidden):
        peaks, units = firm_instance(rng) if firm else plan_instance(rng)
        rate = rng.choice([0.03, 0.1, 0.6])
        stands = hints.numbers(plan(peaks.copy(), units.copy(), rate), (6, 5), "The plan").round()
        hints.require(np.isin(stands, [0, 1]).all(), "Each entry must be 0 or 1")
        hints.require((np.diff(stands, axis=0) >= 0).all(), "A unit that is built must stay")
        hints.at_least(what, _capacity(units, stands, firm), peaks, "MW", "row")
        cost = float(_costs(units, rate, stands))
        hints.optimal(cost, _least_cost(peaks, units, rate, firm), advice)


def check_extra(extra: Any, seed: int) -> None:
    """Check the first edition's part 3. Stored courses still call this."""
    check_firm_extra(extra, seed, firm=False)


def check_firm_extra(extra: Any, seed: int, firm: bool = True) -> None:
    peaks, units = (firm_instance if firm else plan_instance)(np.random.default_rng(seed))
    early, best = (_least_cost(mw, units, 0.08, firm) for mw in (np.full(6, peaks.max()), peaks))
    advice = "Plan for the highest peak in every year, and subtract."
    hints.close("extra", extra, early - best, advice)
