"""Build a MILP whose columns each belong to an hour, to be cut into stretches of time."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from chplib.solvers.programme import Programme, as_pyomo

Entries = list[tuple[float, int]]  # coefficients and columns


@dataclass
class HourlyRows:
    """Minimise constant + costs · x, subject to low <= Σ terms <= high in each row."""

    constant: float = 0.0
    costs: list[float] = field(default_factory=list)
    bounds: list[tuple[float, float]] = field(default_factory=list)
    hours: list[int] = field(default_factory=list)
    rows: list[tuple[float, Entries, float]] = field(default_factory=list)

    def column(self, hour: int, low: float, high: float, cost: float = 0.0) -> int:
        self.costs.append(float(cost))
        self.bounds.append((float(low), float(high)))
        self.hours.append(hour)
        return len(self.hours) - 1

    def row(self, terms: Entries, low: float = -math.inf, high: float = math.inf) -> None:
        self.rows.append((float(low), [(float(a), j) for a, j in terms if a], float(high)))

    def model(
        self, binary: Iterable[int] = (), held: Mapping[int, float] | None = None
    ) -> pyo.ConcreteModel:
        """Return the whole programme, with some columns binary and some held at a value."""
        model = self.part(range(len(self.costs)), range(len(self.rows)), self.costs, binary)
        model.cost.expr += self.constant
        for j, value in (held or {}).items():
            model.x[j].bounds = (value, value)
        return model

    def part(
        self,
        columns: Sequence[int],
        rows: Iterable[int],
        costs: Sequence[float],
        binary: Iterable[int],
    ) -> pyo.ConcreteModel:
        """Return some rows and the columns in them, under other costs."""
        chosen, place = [self.rows[i] for i in rows], {j: n for n, j in enumerate(columns)}
        entries = [(a, i, place[j]) for i, row in enumerate(chosen) for a, j in row[1]]
        weights, *places = zip(*entries, strict=True)
        programme = Programme(
            cost=np.array(costs)[columns],
            offset=0.0,
            rows=sparse.csr_array((weights, places), (len(chosen), len(columns))),
            sides=np.array([(low, high) for low, _, high in chosen]),
            box=np.array(self.bounds)[columns],
            integer=np.isin(columns, list(binary)),
        )
        return as_pyomo(programme, labels=columns)


def values(model: pyo.ConcreteModel) -> dict[int, float]:
    """Return a solved model's columns. One that is in no row and has no cost is at a bound."""
    return {j: x.lb if x.value is None else x.value for j, x in model.x.items()}
