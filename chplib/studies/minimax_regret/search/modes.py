"""A period's operation in closed form.

A mode says how many engines and boilers run, on which segment, and whether the boilers follow the
heat or sit at the segment's low end. That leaves one decision, the engines' power, between limits
that are linear in the demands and the contracts. The cheapest power is one of those limits.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from chplib.studies.minimax_regret import equipment
from chplib.studies.minimax_regret.case import Case
from chplib.studies.minimax_regret.equipment import KINDS, Equipment, Segment

# Every linear function here is a vector over these six terms.
POWER, ELECTRICITY, HEAT, ONE, GRID, GAS = np.eye(6)
ROUNDING = 1e-9
_OFF = Segment(0, 0, (0, 0), (0, 0))

Running = tuple[int, int, int]  # candidate, units on, segment


@dataclass(frozen=True, eq=False)
class Modes:
    """`rows`, [mode, row, term], must be >= 0. `costs`, [mode, term], are in yen an hour."""

    running: np.ndarray  # [mode, kind, the three parts of Running]
    rows: np.ndarray
    costs: np.ndarray

    @classmethod
    def all_of(cls, case: Case) -> "Modes":
        found = []
        for (on, engine), (firing, boiler) in itertools.product(*(_states(case, k) for k in KINDS)):
            engines, boilers = on[1], firing[1]
            lacking = HEAT - engines * engine.heat[0] * ONE - engine.heat[1] * POWER
            least, most = boilers * boiler.low * ONE, boilers * boiler.high * ONE
            ways = [(least, [least - lacking, ONE])] if not firing[2] else []
            ways += [(lacking, [lacking - least, most - lacking])] if boilers else []
            for output, limits in ways:
                gas = (engines * engine.gas[0] + boilers * boiler.gas[0]) * ONE
                gas = gas + engine.gas[1] * POWER + boiler.gas[1] * output
                bought = ELECTRICITY - POWER
                power = [POWER - engines * engine.low * ONE, engines * engine.high * ONE - POWER]
                cost = case.gas_price * gas + case.electricity_price * bought
                found.append(
                    ((on, firing), [*power, *limits, GAS - gas, bought, GRID - bought], cost)
                )
        running, rows, costs = (np.array(part) for part in zip(*found, strict=True))
        return cls(running, np.where(np.abs(rows) < 1e-13, 0, rows), costs)

    def open_to(self, plant: Equipment) -> np.ndarray:
        candidate, number = np.array(plant).T
        on = self.running[:, :, 1]
        return ((on == 0) | ((self.running[:, :, 0] == candidate) & (on <= number))).all(axis=1)

    def of(self, plant: Equipment) -> "Modes":
        kept = self.open_to(plant)
        return Modes(self.running[kept], self.rows[kept], self.costs[kept])

    def each_cost(self, demands: np.ndarray, contracts: np.ndarray) -> np.ndarray:
        """Return each mode's cost, or infinity. Both arguments have a last axis of 2."""
        terms, shape = _terms(demands, contracts)
        costs = np.empty((len(self.rows), terms.shape[1]))
        for cost, rows, price in zip(costs, self.rows, self.costs, strict=True):
            low, high = _power_range(rows, terms)
            power = np.where(low <= high + ROUNDING, low if price[0] > 0 else high, np.nan)
            cost[:] = price[0] * power + price[1:] @ terms
        return np.nan_to_num(costs, copy=False, nan=np.inf).reshape(-1, *shape)

    def cost(self, demands: np.ndarray, contracts: np.ndarray) -> np.ndarray:
        return self.each_cost(demands, contracts).min(axis=0)

    def power_ranges(self, heat: np.ndarray, gas: np.ndarray) -> np.ndarray:
        """Return the power that each mode can make while it meets the heat, as [end, mode, ...]."""
        terms, shape = _terms(heat[..., None] * [0, 1], gas[..., None] * [0, 1])
        low, high = np.transpose([_power_range(rows[:5], terms) for rows in self.rows], (1, 0, 2))
        ends = np.where(low <= high + ROUNDING, [low, high], [[[np.inf]], [[-np.inf]]])
        return ends.reshape(2, -1, *shape)

    def least_grid(self, box: np.ndarray, gas: np.ndarray) -> np.ndarray:
        """Return the least grid contract that meets a whole box, as [gas contract, period].

        Heat can be dumped, so only its highest demand matters. But power cannot, so the hardest
        electric demand is the highest, or one just too low for some mode to run.
        """
        low, high = self.power_ranges(box[1, :, 1], gas[:, None])
        lowest, highest = box[:, :, 0]
        needed = highest - np.where(low <= highest + ROUNDING, high, -np.inf).max(axis=0)
        for start in low:
            below = np.where(low < start - ROUNDING, high, -np.inf).max(axis=0)
            inside = (lowest + ROUNDING < start) & (start <= highest + ROUNDING)
            needed = np.maximum(needed, np.where(inside, start - below, 0))
        return needed.clip(min=0)


def _states(case: Case, kind: str) -> list[tuple[Running, Segment]]:
    return [((0, 0, 0), _OFF)] + [
        ((candidate, on, number), segment)
        for candidate, on in equipment.choices(case, kind)[1:]
        for number, segment in enumerate(equipment.segments(case, kind, candidate))
    ]


def _terms(demands: np.ndarray, contracts: np.ndarray) -> tuple[np.ndarray, tuple[int, ...]]:
    parts = np.broadcast_arrays(
        demands[..., 0], demands[..., 1], 1.0, contracts[..., 0], contracts[..., 1]
    )
    return np.reshape(parts, (5, -1)), parts[0].shape


def _power_range(rows: np.ndarray, terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    slope = rows[:, 0]
    ends = (rows[:, 1:] / np.where(slope == 0, 1, -slope)[:, None]) @ terms
    broken = (ends[slope == 0] < -ROUNDING).any(axis=0)
    return np.where(broken, np.inf, ends[slope > 0].max(axis=0)), ends[slope < 0].min(axis=0)
