"""Branch and bound over the two contracts of every plant.

Each problem here is a plant's fixed cost plus a part that can only fall as its contracts grow. So
over a rectangle of contracts, the fixed cost at the lower corner plus that part at the upper
corner is a lower bound.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from chplib.studies.minimax_regret import equipment
from chplib.studies.minimax_regret.case import Case
from chplib.studies.minimax_regret.equipment import Design, Equipment
from chplib.studies.minimax_regret.search.modes import Modes

Falling = Callable[[Equipment, np.ndarray], np.ndarray]
_MOST_RECTANGLES = 200_000  # only a wide plateau of equally good contracts needs more
_AT_ONCE = 256  # rectangles of one plant that are split in one round


class Shared:
    """What all searches of one case share."""

    def __init__(self, case: Case) -> None:
        table = case.period_table()
        self.case, self.hours = case, table.hours.to_numpy()
        self.mean = table[["electricity", "heat"]].to_numpy()
        self.box = np.array([(1 - case.alpha) * self.mean, (1 + case.alpha) * self.mean])
        self.prices, self.all_modes = equipment.contract_prices(case), Modes.all_of(case)
        self.modes = {plant: self.all_modes.of(plant) for plant in equipment.plants(case)}
        self.capital = {plant: equipment.capital_cost(case, plant) for plant in self.modes}
        ranges = {plant: self._useful_contracts(plant) for plant in self.modes}
        self.ranges = {plant: ends for plant, ends in ranges.items() if ends is not None}

    def least_grid(self, plant: Equipment, gas: np.ndarray) -> np.ndarray:
        distinct, place = np.unique(gas, return_inverse=True)
        return self.modes[plant].least_grid(self.box, distinct).max(axis=1)[place]

    def _useful_contracts(self, plant: Equipment) -> np.ndarray | None:
        """Return the least and the most of each contract, or None if the plant is not flexible."""
        low, most = 0.0, equipment.most_gas(self.case, plant)
        [grid] = self.least_grid(plant, np.array([most]))
        if np.isinf(grid):
            return None
        high = most
        for _ in range(8):
            gas = np.linspace(low, high, 33)
            first = np.isfinite(self.least_grid(plant, gas)).argmax()
            low, high = gas[max(first - 1, 0)], gas[first]
        return np.array([[grid, high], [self.box[1, :, 0].max(), most]])

    def operation(self, plant: Equipment, demands: np.ndarray, contracts: np.ndarray) -> np.ndarray:
        """Return the yearly cost of energy for each row of `contracts`."""
        return self.modes[plant].cost(demands, contracts[:, None]) @ self.hours

    def annual_cost(self, design: Design, demands: np.ndarray) -> float:
        [energy] = self.operation(design.plant, demands, design.contracts[None])
        return equipment.fixed_cost(self.case, design) + float(energy)


@dataclass(frozen=True)
class Least:
    """The best flexible design, or None if none beat the cutoff, and the bound on all."""

    design: Design | None
    value: float
    bound: float


def minimise(
    site: Shared,
    falling: Falling,
    allowed: Callable[[float], float],
    cutoff: float = np.inf,
    deadline: float = np.inf,
) -> Least:
    """Minimise fixed cost + `falling(plant, contracts)`, to within `allowed(value)`."""
    best, value, bound, seen = None, cutoff, np.inf, 0
    # Each plant has its open rectangles, [rectangle, corner, contract], and their bounds.
    live = {plant: (ends[None], np.array([-np.inf])) for plant, ends in site.ranges.items()}
    while live:
        plant = min(live, key=lambda plant: live[plant][1].min())
        boxes, bounds = live.pop(plant)
        late = value < np.inf and (time.monotonic() > deadline or seen > _MOST_RECTANGLES)
        done = bounds >= (value - allowed(value) if value < np.inf else np.inf)
        done |= late & (bounds > -np.inf)
        bound = min(bound, bounds[done].min(initial=np.inf))
        order = np.flatnonzero(~done)[np.argsort(bounds[~done])]
        if not len(order):
            continue
        now, later = order[:_AT_ONCE], order[_AT_ONCE:]
        new = _halved(boxes[now], site.prices) if bounds[now[0]] > -np.inf else boxes[now].copy()
        new[:, 0, 0] = np.maximum(new[:, 0, 0], site.least_grid(plant, new[:, 1, 1]))
        new = new[new[:, 0, 0] <= new[:, 1, 0] + 1e-12]
        # The best contracts are often the least that are flexible, so try those too.
        lean = np.stack([site.least_grid(plant, new[:, 0, 1]), new[:, 0, 1]], axis=1)
        lean = np.maximum(lean, new[:, 0])[np.isfinite(lean[:, 0])]
        points = np.vstack([new[:, 1], lean])
        rest = site.capital[plant] + falling(plant, points) if len(points) else np.zeros(0)
        values = rest + points @ site.prices
        if len(values) and values.min() < value:
            best, value = Design.of(plant, points[values.argmin()]), float(values.min())
        seen += len(new)
        new_bounds = rest[: len(new)] + new[:, 0] @ site.prices
        if len(new) + len(later):
            live[plant] = (
                np.vstack([boxes[later], new]),
                np.concatenate([bounds[later], new_bounds]),
            )
    return Least(best, value, min(float(bound), value))


def _halved(boxes: np.ndarray, prices: np.ndarray) -> np.ndarray:
    """Split each rectangle across its dearer side, twice over."""
    for _ in range(2):
        side = ((boxes[:, 1] - boxes[:, 0]) * prices).argmax(axis=1)
        rows, lower, upper = np.arange(len(boxes)), boxes.copy(), boxes.copy()
        lower[rows, 1, side] = upper[rows, 0, side] = boxes[rows, :, side].mean(axis=1)
        boxes = np.vstack([lower, upper])
    return boxes
