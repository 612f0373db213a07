"""A lower bound for a long table, from stretches of about a day that are solved apart.

The rows that join two stretches are dropped, and priced in the cost at the relaxation's duals.
This is a Lagrangian relaxation: whatever the prices, the stretches' optima add up to a bound.
"""

import math
from collections.abc import Sequence

import numpy as np
import pyomo.environ as pyo

from chplib.studies.storage_value.search.programme import HourlyRows

SHORTEST, LONGEST = 16, 32  # hours


def quiet_hours(programme: HourlyRows, duals: Sequence[float], states: np.ndarray) -> list[int]:
    """Return hours to cut before: few binding rows cross there, and the states near are whole."""
    ties = np.zeros(len(states))
    for (_, terms, _), dual in zip(programme.rows, duals, strict=True):
        if abs(dual) > 1e-9:
            hours = [programme.hours[j] for _, j in terms]
            ties[min(hours) + 1 : max(hours) + 1] += 1
    doubt = np.minimum(states, 1 - states)
    ties += np.convolve(doubt, [1, 2, 4, 8, 8, 4, 2, 1])[3 : 3 + len(states)]
    cuts = [0]
    while len(states) - cuts[-1] > LONGEST + SHORTEST // 2:
        first = cuts[-1] + SHORTEST
        end = min(cuts[-1] + LONGEST, len(states) - SHORTEST)
        cuts.append(first + int(ties[first : end + 1].argmin()))
    return cuts[1:]


class Stretches:
    """The programme, cut before some hours. Rows that are added later have no price."""

    def __init__(self, programme: HourlyRows, cuts: list[int], duals: Sequence[float]) -> None:
        self.programme, self.cuts = programme, cuts
        self.constant, self._costs = programme.constant, list(programme.costs)
        self._sizes = [-1] * (len(cuts) + 1)
        owner = self._owners()
        for (low, terms, high), dual in zip(programme.rows, duals, strict=False):
            end = low if dual > 0 else high
            if dual and math.isfinite(end) and len({owner[j] for _, j in terms}) > 1:
                self.constant += dual * end
                for a, j in terms:
                    self._costs[j] -= dual * a

    def changed(self, binary: Sequence[int], relaxed: np.ndarray) -> dict[int, pyo.ConcreteModel]:
        """Return a model for each stretch that has gained rows since the last call.

        The constant is shared out so that all cost the same at the `relaxed` solution. A relative
        gap on each is then that gap on their sum.
        """
        owner, count = self._owners(), len(self._sizes)
        costs = self._costs + self.programme.costs[len(self._costs) :]
        inside: list[list[int]] = [[] for _ in range(count)]
        for i, (_, terms, _) in enumerate(self.programme.rows):
            if len(owners := {owner[j] for _, j in terms}) == 1:
                inside[owners.pop()].append(i)
        known = len(relaxed)
        own = np.bincount(owner[:known], relaxed * costs[:known], count)
        constants = (self.constant + own.sum()) / count - own
        models = {}
        for part, rows in enumerate(inside):
            if len(rows) > self._sizes[part]:
                self._sizes[part] = len(rows)
                columns = [j for j, o in enumerate(owner) if o == part]
                models[part] = self.programme.part(columns, rows, costs, binary)
                models[part].cost.expr += float(constants[part])
        return models

    def _owners(self) -> list[int]:
        return np.searchsorted(self.cuts, self.programme.hours, side="right").tolist()
