"""The least cost of a day, for many loads at once and without a solver.

Some cheapest schedule empties the tank after some hour, because lowering all levels costs nothing.
So cut the day there, and carry forward every pattern of modes that no other beats at all prices.
A second pass lets the tank buy its first level and sell its last. That gives a lower bound, which
mostly shows that no other cut needs trying.
"""

from dataclasses import dataclass

import numpy as np

from chplib.studies.adaptive_robust.heat_prices import Curves, Ladder, likely_empty, tank_rent
from chplib.studies.adaptive_robust.plant import Day, Plant

_ROUNDING = 1e-9


@dataclass(frozen=True)
class DayCosts:
    """For each case: a schedule's cost, a lower bound, its modes, and when its tank is empty."""

    cost: np.ndarray
    bound: np.ndarray
    modes: np.ndarray
    empty_after: np.ndarray


def day_costs(
    plant: Plant, day: Day, loads: np.ndarray, penalty: float, gap: float = 0.0
) -> DayCosts:
    """Solve the day for each of `loads`, [case, carrier, hour], to a relative `gap`."""
    curves, count = Curves(plant, day, loads, penalty), len(loads)
    cost, bound = np.full(count, np.inf), np.full(count, -np.inf)
    patterns, empty_after = np.zeros(count, dtype=int), np.zeros(count, dtype=int)
    cases, untried, judged = np.arange(count), np.ones(day.hours, dtype=bool), 0
    while len(cases) and untried.any():
        if judged != len(cases):
            promise, judged = likely_empty(curves, cases[:32]), len(cases)
        hour = int(np.where(untried, promise, -np.inf).argmax())
        untried[hour] = False
        ladder = Ladder.after(curves, hour)
        owner, totals, pattern = _sweep(
            ladder, cases, np.zeros((len(ladder.prices[0]), len(cases)))
        )
        best = _least(totals.max(axis=0), owner)
        found = totals[:, best].max(axis=0)
        better = found < cost[cases]
        won = cases[better]
        cost[won], patterns[won], empty_after[won] = found[better], pattern[best][better], hour

        # The dearest price at which the last hour would still leave nothing in the tank.
        last = len(totals) - 1 - (totals[::-1, best] >= found - _ROUNDING).argmax(axis=0)
        bought = -tank_rent(plant, ladder.prices[-1][last], ladder.prices[0][:, None])
        owner, totals, _ = _sweep(ladder, cases, bought)
        sold = totals[last[owner], np.arange(len(owner))]
        bound[cases] = np.maximum(bound[cases], sold[_least(sold, owner)])
        cases = cases[cost[cases] - bound[cases] > (gap + 1e-8) * np.abs(cost[cases]) + 1e-7]
    bound[cases] = cost[cases]
    modes = patterns[:, None] >> np.arange(day.hours) & 1
    return DayCosts(cost, np.minimum(bound, cost), modes, empty_after)


def _sweep(
    ladder: Ladder, cases: np.ndarray, totals: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the surviving patterns: whose each is, its totals by rung, and its modes as bits."""
    owner, pattern = np.arange(len(cases)), np.zeros(len(cases), dtype=int)
    for step, hour in enumerate(ladder.hours):
        values = ladder.curves.values[hour][:, :, cases]
        extra = values[1] - values[0]
        second = extra.min(axis=0) < -_ROUNDING
        useful = np.stack([~second | (extra.max(axis=0) > _ROUNDING), second], axis=1)
        parent, mode = np.nonzero(useful[owner])
        if len(parent) > len(owner):
            totals = totals.take(parent, axis=1)
        owner, pattern = owner[parent], pattern[parent] | mode << hour
        totals = totals + ladder.on_rungs(step, values[mode, :, owner].T)
        if step < len(ladder.hours) - 1:
            totals = ladder.carry(step, totals)
            if len(owner) > len(cases):
                kept = _unbeaten(totals, owner)
                owner, pattern, totals = owner[kept], pattern[kept], totals.take(kept, axis=1)
    return owner, totals, pattern


def _unbeaten(totals: np.ndarray, owner: np.ndarray) -> np.ndarray:
    """Return the columns that no other of the same owner beats on every rung."""
    alive, columns = np.ones(len(owner), dtype=bool), np.ascontiguousarray(totals.T)
    first = np.arange(len(owner))
    for distance in range(1, len(owner)):
        first = first[first + distance < len(owner)]
        first = first[(owner[first] == owner[first + distance]) & alive[first]]
        if not len(first):
            break
        pairs = first[alive[first + distance]]
        extra = columns[pairs + distance] - columns[pairs]
        later_loses = extra.min(axis=1) >= -_ROUNDING
        alive[pairs[later_loses] + distance] = False
        alive[pairs[~later_loses & (extra.max(axis=1) <= _ROUNDING)]] = False
    return np.flatnonzero(alive)


def _least(values: np.ndarray, owner: np.ndarray) -> np.ndarray:
    """Return the position of each owner's least value."""
    order = np.lexsort((values, owner))
    return order[np.diff(owner[order], prepend=-1) > 0]
