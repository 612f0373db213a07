"""Budgeted uncertainty sets."""

import itertools
import math
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from chplib.errors import InputError

Scenario = dict[Any, float]


@dataclass(frozen=True)
class BudgetSet:
    """Values that may leave their nominal ones, but not all at once.

    value[k] = nominal[k] + share[k] × up[k], or minus share[k] × down[k], with 0 <= share <= 1.
    Each budget (keys, Γ) holds the sum of those keys' shares to Γ. Any two budgets must be
    disjoint, or one must lie inside the other.
    """

    nominal: Mapping[Any, float]
    up: Mapping[Any, float] = field(default_factory=dict)
    down: Mapping[Any, float] = field(default_factory=dict)
    budgets: Sequence[tuple[Collection[Any], float]] = ()

    def __post_init__(self) -> None:
        groups = [set(keys) for keys, _ in self.budgets]
        if unknown := set().union(self.up, self.down, *groups) - set(self.nominal):
            raise InputError(f"These keys have no nominal value: {sorted(unknown, key=str)}.")
        amounts = [*self.up.values(), *self.down.values(), *(size for _, size in self.budgets)]
        if not all(0 <= amount < math.inf for amount in amounts):
            raise InputError("Deviations and budgets must be finite, and not negative.")
        for first, second in itertools.combinations(groups, 2):
            if first & second and not (first <= second or second <= first):
                raise InputError("Two budgets overlap, and neither lies inside the other.")

    def count_moving(self) -> int:
        """Return how many values can leave their nominal ones."""
        return sum(bool(self.up.get(key) or self.down.get(key)) for key in self.nominal)

    def moves(self, key: Hashable) -> list[tuple[float, float]]:
        """List the (share, change of value) that a key can have at a vertex, other than 0."""
        shares = {1.0}
        for keys, budget in self.budgets:
            if key in keys:
                # A fractional share is what is left of a budget once inner ones are spent.
                inner = [
                    g for k, g in self.budgets if set(k) < set(keys) and key not in k and g % 1
                ]
                for spent in itertools.product(*((0, size) for size in inner)):
                    shares.add(round((budget - sum(spent)) % 1, 9))
        reaches = filter(None, (self.up.get(key, 0), -self.down.get(key, 0)))
        return [(share, share * reach) for reach in reaches for share in sorted(shares) if share]

    def steepest(self, slopes: Mapping[Any, float]) -> Scenario:
        """Maximise Σ slope × value over the set. Greed is exact for budgets like these."""
        reach = {
            key: self.up.get(key, 0) if slope > 0 else -self.down.get(key, 0)
            for key, slope in slopes.items()
        }
        scenario, left = dict(self.nominal), [size for _, size in self.budgets]
        for key in sorted(slopes, key=lambda key: -slopes[key] * reach[key]):
            if slopes[key] * reach[key] > 0:
                groups = [i for i, (keys, _) in enumerate(self.budgets) if key in keys]
                share = min([1.0, *(left[i] for i in groups)])
                scenario[key] += share * reach[key]
                for i in groups:
                    left[i] -= share
        return scenario

    def contains(self, scenario: Mapping[Any, float], tolerance: float = 1e-7) -> bool:
        shares = {}
        for key, nominal in self.nominal.items():
            change = scenario[key] - nominal
            reach = (self.up if change > 0 else self.down).get(key, 0)
            if abs(change) > reach + tolerance:
                return False
            shares[key] = abs(change) / reach if reach else 0.0
        return all(sum(shares[k] for k in keys) <= size + tolerance for keys, size in self.budgets)

    def sample(self, count: int, seed: int = 0) -> Iterator[Scenario]:
        """Yield scenarios in the set. Most spend their whole budgets, where trouble lies."""
        rng, keys = np.random.default_rng(seed), list(self.nominal)
        groups = {key: [i for i, (ks, _) in enumerate(self.budgets) if key in ks] for key in keys}
        for _ in range(count):
            left, scenario = [size for _, size in self.budgets], dict(self.nominal)
            rising = rng.choice([0, 0.5, 1])
            for key in (keys[i] for i in rng.permutation(len(keys))):
                reach = self.up.get(key, 0) if rng.random() < rising else -self.down.get(key, 0)
                share = min([rng.uniform(0, 3), 1, *(left[i] for i in groups[key])]) * bool(reach)
                scenario[key] += share * reach
                for i in groups[key]:
                    left[i] -= share
            yield scenario
