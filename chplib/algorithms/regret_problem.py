"""A minimax regret problem: as its user writes it in Pyomo, and as the polygon method reads it."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

from chplib.algorithms.kkt_pieces import PatternRows

Values = dict[str, float]  # a design's variables by name


@dataclass(frozen=True)
class RegretModel:
    """`design(block)` and `operate(block, design_block, u)` each add variables and return a cost.

    `u` is keyed by (0 or 1, period). `box` is [low or high, period, 0 or 1], and `weights` says
    roughly how much each period counts.
    """

    design: Callable[[pyo.Block], Any]
    operate: Callable[[pyo.Block, pyo.Block, Mapping[tuple[int, int], Any]], Any]
    box: np.ndarray
    weights: np.ndarray

    def add_uncertain(self, model: pyo.Block) -> dict[tuple[int, int], Any]:
        """Add u as variables within the box, period by period."""
        keys = [(kind, t) for t in range(len(self.weights)) for kind in (0, 1)]
        model.uncertain = pyo.Var(keys, bounds=lambda _, k, t: tuple(self.box[:, t, k].tolist()))
        return dict(model.uncertain.items())

    def fixed(self, values: Values) -> tuple[pyo.ConcreteModel, float]:
        """Return a design that is fixed at some values, and its cost."""
        cost = self.design(block := pyo.ConcreteModel())
        for variable in block.component_data_objects(pyo.Var):
            variable.fix(values.get(variable.name, variable.value or 0), skip_validation=True)
        return block, pyo.value(cost)


def scenario_of(points: np.ndarray) -> dict[tuple[int, int], float]:
    return {(kind, t): float(value) for (t, kind), value in np.ndenumerate(points[:, :2])}


@dataclass(frozen=True, eq=False)
class Selection:
    """A choice of the design's integers: its cost, each period's patterns, its contracts' range.

    The periods' weighted tallies may add up to `limit` at most.
    """

    integers: Values
    cost: float
    patterns: Sequence[Sequence[PatternRows]]
    least: np.ndarray
    most: np.ndarray
    limit: float = math.inf


@dataclass(frozen=True, eq=False)
class Candidate:
    plant: Selection
    contracts: np.ndarray


@dataclass(frozen=True)
class RegretProblem:
    """The design's continuous variables are the `contracts`. Periods of one kind run alike."""

    plants: Sequence[Selection]
    contracts: Sequence[str]
    prices: np.ndarray
    weights: np.ndarray
    box: np.ndarray
    kinds: np.ndarray

    def fixed_cost(self, design: Candidate) -> float:
        return design.plant.cost + float(self.prices @ design.contracts)

    def values(self, design: Candidate) -> Values:
        return design.plant.integers | dict(
            zip(self.contracts, design.contracts.tolist(), strict=True)
        )

    def design(self, values: Values) -> Candidate | None:
        """Return the design with these values, of which some integers may be left out."""
        for plant in self.plants:
            if all(plant.integers.get(name, value) == value for name, value in values.items()):
                return Candidate(plant, np.array([values[name] for name in self.contracts]))
        return None
