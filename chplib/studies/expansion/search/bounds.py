"""Lower bounds on a portfolio's running cost that need no solver.

Only the stores link the hours of a day. Replace each store's level by a fixed price on the
energy it holds, and every hour is a problem in two variables, the CHP unit's power and heat.
A cyclic day takes out what it puts in, so any price gives a lower bound. Without stores the
bound is the true cost.
"""

import itertools
import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from chplib.plant.chp import Chp, Steps, half_planes
from chplib.studies.expansion import catalogue
from chplib.studies.expansion.case import CARRIERS, RESOURCES, Case
from chplib.studies.expansion.catalogue import GENERATORS, STORES, Portfolio, running_price

TOLERANCE_MW = 1e-6
_QUICK_HOURS = 400_000  # times portfolios, which take a second or two to bound
Supply = tuple[float, float, float]  # least MW, most MW, $ per MWh
_NO_CHP = Chp(((0, 0),), Steps((0, 0), (1,)), Steps((0, 0), (1,)))


class MeritOrder:
    """The least cost of a given total from offers with constant prices."""

    def __init__(self, offers: list[Supply]) -> None:
        low, high, price = np.array(sorted(offers, key=lambda o: o[2])).reshape(-1, 3).T
        self.kinks = low.sum() + np.append(0, np.cumsum(high - low))
        self._costs = low @ price + np.append(0, np.cumsum((high - low) * price))

    def cost(self, total: np.ndarray) -> np.ndarray:
        inside = (total >= self.kinks[0] - TOLERANCE_MW) & (total <= self.kinks[-1] + TOLERANCE_MW)
        return np.where(inside, np.interp(total, self.kinks, self._costs), np.inf)


def offers(case: Case, portfolio: Portfolio, carrier: str, stored_price: float) -> list[Supply]:
    """List all that can serve a carrier besides the CHP unit."""
    found: list[Supply] = []
    for name, size in portfolio.items():
        if size and GENERATORS.get(name) == carrier:
            unit = catalogue.generator(case, name, size)
            found.append((unit.low, unit.high, running_price(case, name) / unit.efficiency))
        if size and STORES.get(name) == carrier:
            store = catalogue.store(case, name, size)
            price = running_price(case, name) + stored_price / store.discharge_efficiency
            found.append((0, store.max_discharge, price))
            found.append((-store.max_charge, 0, stored_price * store.charge_efficiency))
    if carrier == "heat" and case.chp_model == "constant":
        most_heat = case.chp_heat_to_power * portfolio["CHP"] + sum(offer[1] for offer in found)
        found.append((-most_heat, 0, 0))  # the dump
    return found


def cheapest_hours(
    chp: Chp, fuel_price: float, others: Mapping[str, list[Supply]], loads: pd.DataFrame
) -> np.ndarray:
    """Return each hour's least cost, infinite if the loads cannot be met, and its power and heat.

    The cost is linear between the lines on which an efficiency steps or an offer runs out. So
    it is least where two such lines, or sides of the region, cross. All of those are tried.
    Shared fuel adds the lines on which both products need the same fuel.
    """
    electricity, heat = (loads[carrier].to_numpy()[:, None] for carrier in CARRIERS)
    other_power, other_heat = (MeritOrder(others[carrier]) for carrier in CARRIERS)
    each_hour = np.ones_like(heat)
    powers = np.hstack([electricity - other_power.kinks, each_hour * chp.power.edges])
    heats = np.hstack([heat - other_heat.kinks, each_hour * chp.heat.edges])
    sides = half_planes(chp.corners) if len(chp.corners) > 1 else []

    power_points = [np.repeat(powers, heats.shape[1], axis=1)]
    heat_points = [np.tile(heats, powers.shape[1])]
    even = _even_lines(chp)
    for a, b, c in [*sides, *even]:
        if a and b:  # a side along an axis is an efficiency edge, so it is in the grid already
            power_points += [powers, (c - b * heats) / a]
            heat_points += [(c - a * powers) / b, heats]
    for (a, b, c), (per_power, per_heat, _) in itertools.product(sides, even):
        if abs(slant := a * per_heat - b * per_power) > 1e-12:
            power_points.append(each_hour * c * per_heat / slant)
            heat_points.append(each_hour * -c * per_power / slant)
    power, chp_heat = np.hstack(power_points), np.hstack(heat_points)

    cost = other_power.cost(electricity - power) + other_heat.cost(heat - chp_heat)
    for a, b, c in sides:
        cost[a * power + b * chp_heat > c + TOLERANCE_MW] = np.inf
    usable = np.isfinite(cost)
    bills = []
    for steps, output in ((chp.power, power[usable]), (chp.heat, chp_heat[usable])):
        eta = efficiency_at(steps, output)
        bills.append(np.where(eta > 0, fuel_price * output / np.maximum(eta, 1e-9), np.inf))
    for bill in [np.maximum(*bills)] if chp.shared_fuel else bills:
        cost[usable] += bill
    best = np.arange(len(cost)), cost.argmin(axis=1)
    return np.array([cost[best], power[best], chp_heat[best]])


def _even_lines(chp: Chp) -> list[tuple[float, float, float]]:
    """Return power / η_e = heat / η_h for each pair of steps, in the form of `half_planes`."""
    if not chp.shared_fuel or len(chp.corners) < 3:  # a line meets them only at its end
        return []
    pairs = itertools.product(set(chp.power.efficiencies), set(chp.heat.efficiencies))
    return [(1 / electric, -1 / thermal, 0.0) for electric, thermal in pairs]


def efficiency_at(steps: Steps, output: np.ndarray) -> np.ndarray:
    """Return the best efficiency of the steps that hold each output, or 0 if none does."""
    best = np.zeros(output.shape)
    for (low, high), eta in zip(itertools.pairwise(steps.edges), steps.efficiencies, strict=True):
        on_step = (output >= low - TOLERANCE_MW) & (output <= high + TOLERANCE_MW)
        best = np.maximum(best, eta * on_step)
    return best


def chp_of(case: Case, portfolio: Portfolio) -> Chp:
    return catalogue.chp(case, portfolio["CHP"]) if portfolio["CHP"] else _NO_CHP


def daily_bounds(
    case: Case, loads: pd.DataFrame, portfolio: Portfolio, *, try_prices: bool
) -> np.ndarray:
    """Bound each day's running cost, at one price for stored energy or at the best of several."""
    chp, fuel_price = chp_of(case, portfolio), running_price(case, "CHP")
    weight = loads.weight.to_numpy()

    def at(prices: dict[str, float]) -> np.ndarray:
        others = {c: offers(case, portfolio, c, prices[c]) for c in CARRIERS}
        hourly, *_ = cheapest_hours(chp, fuel_price, others, loads)
        return (weight * hourly).reshape(-1, 24).sum(axis=1)

    # Stored energy is worth about what it displaces, so the marginal costs are the prices to try.
    marginal = {
        "electricity": [fuel_price / eta for eta in chp.power.efficiencies],
        "heat": [fuel_price / eta for eta in chp.heat.efficiencies],
    }
    prices = {carrier: marginal[carrier][len(marginal[carrier]) // 2] for carrier in CARRIERS}
    if chp.shared_fuel:  # heat mostly comes free with the power
        marginal["heat"].append(0.0)
        prices["heat"] = 0.0
    if case.chp_model == "constant":  # while heat is dumped, power pays for all the fuel
        prices["electricity"] += case.chp_heat_to_power * prices["heat"]
        prices["heat"] = 0.0
    best = at(prices)
    for name, carrier in STORES.items():
        if try_prices and portfolio[name] and np.isfinite(best).all():
            others = [offer[2] for offer in offers(case, {**portfolio, name: 0}, carrier, 0)]
            tried = {p: at({**prices, carrier: p}) for p in sorted({*marginal[carrier], *others})}
            best = np.max([best, *tried.values()], axis=0)
            prices[carrier] = max(tried, key=lambda price: tried[price].sum())
    return best


def state_shape(case: Case) -> tuple[int, ...]:
    return tuple(len(case.sizes(name)) + 1 for name in RESOURCES)


def is_quick(case: Case, loads: pd.DataFrame) -> bool:
    """Whether there is time to look at every hour of every portfolio, however short the limit."""
    return math.prod(state_shape(case)[: -len(STORES)]) * len(loads) <= _QUICK_HOURS


def portfolio_of(case: Case, state: tuple[int, ...]) -> Portfolio:
    """Return the sizes that a search state stands for; option 0 builds nothing."""
    return {name: (0.0, *case.sizes(name))[i] for name, i in zip(RESOURCES, state, strict=True)}


def with_largest_stores(case: Case) -> dict[tuple[int, ...], Portfolio]:
    """Map each choice of CHP, generators and boiler to its portfolio with the largest stores.

    A larger store can copy a smaller one, so a bound for this portfolio holds for any stores.
    """
    largest = {name: max(case.sizes(name), default=0.0) for name in STORES}
    return {
        state: portfolio_of(case, (*state, 0, 0)) | largest
        for state in np.ndindex(state_shape(case)[: -len(STORES)])
    }
