"""Benders decomposition of an LP that falls into blocks once a few linking columns are fixed.

    min  c·x + Σ_b f_b(x),    f_b(x) = the least cost of block b, given the linking columns x

Each f_b is convex, so the duals of one solve give a plane below it. A master LP minimises over the
planes, which proves a bound. The next x is the master's best within a box round the best x so far.

Blocks may miss some rows at a penalty, so that every x has a cost. That relaxes the LP, so the
bound stays valid. If the optimum still misses a row, the penalty rises.
"""

import math
import os
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from chplib.algorithms.tightening import implied_box
from chplib.solvers import relative_gap, warm
from chplib.solvers.programme import Programme
from chplib.solvers.progress import History

GAP = 1e-9
_MISS = 1e-7  # of a row, when the numbers are near 100
_ROUNDS = 1000
_LONG = 1000  # terms


@dataclass(frozen=True)
class Split:
    """How to take an LP apart."""

    linking: np.ndarray  # columns, which have finite bounds or are held by rows among themselves
    start: np.ndarray  # their first values
    reach: np.ndarray  # a fair first step in each
    soft: np.ndarray  # rows that some values of them leave short


@dataclass(frozen=True)
class Found:
    """`cost` is infinite if `values` leave rows short. So is `bound`, if all values would."""

    cost: float
    bound: float
    values: np.ndarray


def minimise(lp: Programme, split: Split, solver: str, deadline: float, history: History) -> Found:
    """Solve to optimality, or until the deadline. The start is tried however late it is."""
    # The solvers' tolerances are absolute, so bring amounts near 100 and usual costs near 1.
    amount = _power_of_two(abs(lp.sides[split.soft, 0]).max() / 100)
    price = _power_of_two(np.median(abs(lp.cost[lp.cost != 0])) if lp.cost.any() else 1)
    money = amount * price
    lp = replace(lp, cost=lp.cost / price, offset=lp.offset / money)
    lp = replace(lp, sides=lp.sides / amount, box=lp.box / amount)
    split = replace(split, start=split.start / amount, reach=split.reach / amount)
    best, penalty = Found(math.inf, -math.inf, np.empty(0)), 4 * max(abs(lp.cost).max(), 1)
    for attempt in range(5):
        for step in _steps(lp, split, penalty, solver, deadline):
            better = best if best.cost < step.cost else step
            best = replace(better, bound=min(max(best.bound, step.bound), better.cost))
            history.append({"lower": money * best.bound, "upper": money * best.cost})
        if relative_gap(best.cost, best.bound) <= 100 * GAP or time.monotonic() > deadline:
            break
        if not attempt and math.isinf(best.cost):
            free = replace(lp, cost=0 * lp.cost, offset=0.0)
            *_, closest = _steps(free, split, 1.0, solver, deadline)
            if closest.bound > 10 * _MISS:
                return Found(math.inf, math.inf, amount * closest.values)
        penalty, split = 30 * penalty, replace(split, start=step.values[split.linking])
    return Found(money * best.cost, money * best.bound, amount * best.values)


def share_out(lp: Programme, split: Split) -> tuple[Programme, Split]:
    """Give each block a share of every limit on a long sum, which would otherwise join them.

    The shares are new linking columns, at the end. Each is a mean over its block's terms.
    """
    is_own = ~np.isin(np.arange(len(lp.cost)), split.linking)
    own = sparse.csr_array(lp.rows * is_own)
    own.eliminate_zeros()
    is_long = (np.diff(own.indptr) > _LONG) & np.isinf(lp.sides).any(axis=1)
    short = own[~is_long]
    _, labels = connected_components(sparse.block_array([[None, short], [short.T, None]]))
    labels, box = labels[short.shape[0] :], implied_box(lp) if is_long.any() else lp.box
    for r in np.flatnonzero(is_long):
        sign = 1 if np.isfinite(lp.sides[r, 1]) else -1
        row, limit = sign * lp.rows[[r]].toarray()[0], sign * lp.sides[r, int(sign > 0)]
        count, terms = len(lp.cost), np.flatnonzero(row[: len(is_own)] * is_own)
        _, block, sizes = np.unique(labels[terms], return_inverse=True, return_counts=True)
        scales = sizes * abs(row[terms]).max()
        parts = sparse.csr_array((row[terms] / scales[block], (block, terms)), (len(sizes), count))
        ends = np.sort(parts.data[:, None] * box[parts.indices], axis=1)
        low, high = np.add.reduceat(ends, parts.indptr[:-1]).T
        row[terms] = 0
        whole = np.r_[row, scales] / scales.sum()
        start = (limit - row[split.linking] @ split.start) / scales.sum()
        rows = sparse.block_array(
            [[lp.rows, None], [parts, -sparse.eye_array(len(sizes))]], format="lil"
        )
        rows[[r]] = whole
        sides = np.vstack([lp.sides, np.tile([-np.inf, 0], (len(sizes), 1))])
        sides[r] = -np.inf, limit / scales.sum()
        lp = Programme(
            np.r_[lp.cost, 0 * scales],
            lp.offset,
            rows.tocsr(),
            sides,
            np.vstack([lp.box, np.c_[low, high]]),
            np.zeros(count + len(sizes), bool),
        )
        steps = np.full(len(sizes), max(abs(start), np.median(split.reach)) / 4)
        shares = count + np.arange(len(sizes))
        split = Split(
            np.r_[split.linking, shares],
            np.r_[split.start, np.clip(start, low, high)],
            np.r_[split.reach, steps],
            split.soft,
        )
    return lp, split


def _steps(
    lp: Programme, split: Split, penalty: float, solver: str, deadline: float
) -> Iterator[Found]:
    """Yield each round's trial with the bound so far, and last the best trial."""
    blocks, own_rows = _blocks(lp, split, penalty, solver)
    cost, box, count = lp.cost[split.linking], lp.box[split.linking], len(blocks)
    free = np.tile([-np.inf, np.inf], (count, 1))
    rows = sparse.hstack([lp.rows[own_rows][:, split.linking], np.zeros((len(own_rows), count))])
    costs, whole = np.r_[cost, np.ones(count)], np.vstack([box, free])
    outline = Programme(costs, 0, rows, lp.sides[own_rows], whole, np.zeros(len(costs), bool))
    # Two copies, as the bases of the best point anywhere and the best nearby lie far apart.
    master, nearby = warm.keep(outline, solver), warm.keep(outline, solver)
    x = centre = split.start
    least, promised, radius, estimates = math.inf, 0.0, 1.0, np.full(count, -np.inf)
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        for _ in range(_ROUNDS):
            values = np.zeros(len(lp.cost))
            values[split.linking] = x
            tried = pool.map(_Block.solve, blocks, [x] * count, [values] * count)
            heights, slopes, misses = map(np.array, zip(*tried, strict=True))
            total = lp.offset + cost @ x + heights.sum()
            new = heights > estimates + 1e-12 * abs(heights)
            cuts = sparse.hstack([sparse.csr_array(-slopes), sparse.eye_array(count)], "csr")[new]
            for each in (master, nearby):
                each.add_rows(cuts, np.c_[heights - slopes @ x, free[:, 1]][new])
            bound = lp.offset + costs @ master.solve(whole).values
            trial = Found(total if misses.max() <= _MISS else math.inf, bound, values)
            yield trial
            if total < least:
                at_edge = (abs(x - centre) >= 0.99 * radius * split.reach).any()
                radius *= 2 if at_edge and least - total > 0.5 * promised else 1
                best, least, centre = trial, total, x
            elif total - least > promised:
                radius = max(radius / 2, 1e-3)
            if least - bound <= GAP * max(abs(least), 1) or time.monotonic() > deadline:
                break
            radius *= 1 if new.any() else 4
            if radius > 1e9:  # only rounding is left
                break
            near = centre[:, None] + radius * np.outer(split.reach, [-1, 1])
            point = nearby.solve(np.vstack([near.clip(box[:, :1], box[:, 1:]), free])).values
            x, estimates = point[:-count].clip(*box.T), point[-count:]
            promised = least - lp.offset - costs @ point
    yield replace(best, bound=bound)


class _Block:
    """One block's LP. A row that caps one of its columns becomes that column's bound."""

    def __init__(
        self,
        lp: Programme,
        columns: np.ndarray,
        links: sparse.csr_array,
        soft: np.ndarray,
        penalty: float,
        solver: str,
    ) -> None:
        rows, (low, high) = lp.rows, lp.sides.T
        caps = np.flatnonzero((np.diff(rows.indptr) == 1) & np.isinf(low))
        caps = caps[rows.data[rows.indptr[caps]] > 0]
        caps = caps[np.isinf(lp.box[rows.indices[rows.indptr[caps]], 1])]
        self.capped, first = np.unique(rows.indices[rows.indptr[caps]], return_index=True)
        caps = caps[first]
        factor = rows.data[rows.indptr[caps]]
        self.cap, self.cap_slope = (
            high[caps] / factor,
            sparse.diags_array(-1 / factor) @ links[caps],
        )
        kept = np.setdiff1d(np.arange(len(low)), caps)
        self.columns, self.sides, self.side_slope = columns, lp.sides[kept], -links[kept]
        # A row with a linking column in it may be missed either way.
        linked, unit = (
            np.diff(self.side_slope.indptr) > 0,
            sparse.eye_array(len(kept), format="csc"),
        )
        rows = sparse.hstack([rows[kept], unit[:, soft[kept] | linked], -unit[:, linked]])
        slacks = rows.shape[1] - len(columns)
        self.cost = np.r_[lp.cost, np.full(slacks, penalty)]
        self.box = np.vstack([lp.box, np.tile([0, np.inf], (slacks, 1))])
        whole = np.zeros(len(self.cost), bool)
        self.lp = warm.keep(Programme(self.cost, 0, rows, self.sides, self.box, whole), solver)

    def solve(self, x: np.ndarray, values: np.ndarray) -> tuple[float, np.ndarray, float]:
        """Fill in the block's `values`, and return its cost, that cost's slope, and its miss."""
        least = self.box[self.capped, 0]
        self.box[self.capped, 1] = np.maximum(self.cap + self.cap_slope @ x, least)
        found = self.lp.solve(self.box, self.sides + (self.side_slope @ x)[:, None])
        values[self.columns], missed = np.split(found.values, [len(self.columns)])
        worth = np.minimum(found.reduced_costs[self.capped], 0)
        slope = found.duals @ self.side_slope + worth @ self.cap_slope
        return (self.cost * found.values).sum(), slope, missed.max(initial=0)


def _blocks(
    lp: Programme, split: Split, penalty: float, solver: str
) -> tuple[list[_Block], np.ndarray]:
    """Return the blocks, and the rows that hold only linking columns."""
    others = np.setdiff1d(np.arange(len(lp.cost)), split.linking)
    rows, links = lp.rows[:, others], lp.rows[:, split.linking]
    _, labels = connected_components(sparse.block_array([[None, rows], [rows.T, None]]))
    of_row, of_column = np.split(labels, [rows.shape[0]])
    is_used, soft = np.diff(rows.indptr) > 0, np.isin(np.arange(len(of_row)), split.soft)
    blocks = []
    for label in np.unique(of_column):
        r, c = np.flatnonzero(of_row == label), np.flatnonzero(of_column == label)
        columns = others[c]
        part = Programme(
            lp.cost[columns], 0, rows[r][:, c], lp.sides[r], lp.box[columns], lp.integer[columns]
        )
        blocks.append(_Block(part, columns, links[r], soft[r], penalty, solver))
    return blocks, np.flatnonzero(~is_used)


def _power_of_two(value: float) -> float:
    return 2.0 ** round(math.log2(value)) if value else 1.0
