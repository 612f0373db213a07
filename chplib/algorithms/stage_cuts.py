"""One second stage of a MILP, and planes that lie below its cost as the first stage varies."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from chplib.algorithms.tightening import implied_box, tightened
from chplib.solvers import warm
from chplib.solvers.linear import linear, rows_of
from chplib.solvers.matrix import Solved
from chplib.solvers.programme import Programme

_MISS = 1e-6  # of a link's range
_SCALE = 1e6  # the cost of straying by a whole range, so that a small miss is no rounding


@dataclass(frozen=True)
class Plane:
    """height + slope·links is at most the stage's cost. If `is_limit`, it is at most 0."""

    height: float
    slope: np.ndarray
    is_limit: bool = False

    def at(self, links: np.ndarray) -> float:
        return float(self.height + self.slope @ links)


class SecondStage:
    """A block as arrays. Its first columns are the `links`: the variables of other blocks."""

    def __init__(self, block: pyo.Block, cost: Any) -> None:
        form = linear(rows_of(block), cost)
        own = {id(variable) for variable in block.component_data_objects(pyo.Var)}
        is_own = np.array([id(variable) in own for variable in form.variables], dtype=bool)
        order, self.count = np.argsort(is_own, kind="stable"), int((~is_own).sum())
        variables, whole = [form.variables[j] for j in order], form.programme
        self.links, self.own = variables[: self.count], variables[self.count :]
        self.programme = replace(
            whole,
            cost=whole.cost[order],
            rows=whole.rows[:, order],
            box=whole.box[order],
            integer=whole.integer[order],
        )
        self.solved: dict[bytes, Solved] = {}
        self.is_ready = False
        self._priced: _Elastic | None = None
        self._distance: _Elastic | None = None

    def link_box(self) -> np.ndarray:
        """Return the bounds that the stage's own rows put on its links."""
        return implied_box(self.programme)[: self.count]

    def prepare(self, box: np.ndarray, rows: Any, sides: np.ndarray, solver: str) -> None:
        """Take in the first stage's bounds on the links, and its rows among them."""
        programme = self.programme
        padding = sparse.csr_array((len(sides), len(self.own)))
        programme = programme.with_rows(sparse.hstack([rows, padding]), sides)
        whole_box = np.vstack([box, programme.box[self.count :]])
        self.programme, self.solver = tightened(replace(programme, box=whole_box)), solver
        span = box[:, 1] - box[:, 0]
        self.span = np.where(np.isfinite(span) & (span > 0), span, 1.0)
        self.is_ready = True

    def at(self, links: np.ndarray) -> Programme:
        box = self.programme.box.copy()
        box[: self.count] = links[:, None]
        return replace(self.programme, box=box)

    def plane(self, links: np.ndarray, penalty: float) -> tuple[Plane, Plane | None]:
        """Return the relaxation's tangent, and a limit if the stage has no solution at `links`.

        The stage runs with a copy of the links, which may stray from them at a penalty. That
        penalty rises until the copy strays only where it must.
        """
        while True:
            self._priced = self._priced or _Elastic(self, penalty)
            tangent, strayed = self._priced.tangent(links)
            if strayed <= _MISS:
                return tangent, None
            self._distance = self._distance or _Elastic(self, None)
            limit, _ = self._distance.tangent(links)
            if limit.at(links) > _MISS / 2:
                return tangent, replace(limit, is_limit=True)
            if self._priced.penalty > 1e6 * penalty:
                return tangent, None
            self._priced = _Elastic(self, 8 * self._priced.penalty)

    def tilted(self, plane: Plane) -> Programme:
        """Return the MILP whose bound is the greatest height that this plane may have."""
        cost = self.programme.cost.copy()
        cost[: self.count] -= plane.slope
        return replace(self.programme, cost=cost)


class _Elastic:
    """The stage's LP with links that may stray. With no penalty, its cost is how far they do."""

    def __init__(self, stage: SecondStage, penalty: Any) -> None:
        whole, count = stage.programme, stage.count
        self.penalty, self.span = penalty, stage.span
        self.unit = penalty or 1.0
        strays = sparse.hstack([sparse.diags_array(stage.span), -sparse.diags_array(stage.span)])
        rows = sparse.block_array(
            [[whole.rows, None], [sparse.eye_array(count, len(whole.cost)), strays]], format="csr"
        )
        counts = 0.0 if penalty is None else _SCALE / self.unit
        self.cost = np.r_[counts * whole.cost, np.full(2 * count, _SCALE)]
        self.offset = counts * whole.offset
        self.sides = np.vstack([whole.sides, np.zeros((count, 2))])
        self.box = np.vstack([whole.box, np.tile([0, np.inf], (2 * count, 1))])
        lp = Programme(self.cost, 0, rows, self.sides, self.box, np.zeros(len(self.cost), bool))
        self.lp = warm.keep(lp, stage.solver)

    def tangent(self, links: np.ndarray) -> tuple[Plane, float]:
        first = len(self.sides) - len(links)
        self.sides[first:] = links[:, None]
        vertex, unit = self.lp.solve(self.box, self.sides), self.unit / _SCALE
        slope, cost = unit * vertex.duals[first:], unit * (self.cost @ vertex.values + self.offset)
        strayed = vertex.values[len(self.cost) - 2 * len(links) :].sum()
        return Plane(cost - slope @ links, slope), strayed
