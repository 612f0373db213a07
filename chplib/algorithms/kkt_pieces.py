"""The KKT conditions of one period, with two uncertain values, as a choice among few pieces.

An on/off pattern leaves a tiny linear programme. Its duals do not depend on the uncertain values,
and have few vertices. Each vertex is one way to meet the complementarity conditions: it holds on a
polygon, where the optimal cost is linear. Choosing a polygon then needs no big-M.
"""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

TINY = 1e-9
SHORT = 1e-6  # a pattern that needs more virtual supply than this is beyond any rounding
EXCUSED = 4e-6  # a pattern that needs this much puts no cap on the cost
Cap = tuple[np.ndarray, np.ndarray]
Piece = tuple[np.ndarray, np.ndarray]  # a polygon's corners, and a linear function, over (u, 1)


@dataclass(frozen=True, eq=False)
class PatternRows:
    """One period's operation with its integers fixed. Its matrices multiply (z, u₁, u₂, 1).

    spans: each continuous z lies between 0 and this.
    rows: each must be at least 0.
    needs: what is drawn on a contract. `drawn_on`, [need, contract], marks which.
    tally: what it adds to the one row that may link the periods.

    A unit of virtual supply relaxes every row and every contract by 1.
    """

    spans: np.ndarray
    rows: np.ndarray
    needs: np.ndarray
    cost: np.ndarray
    drawn_on: np.ndarray
    tally: np.ndarray

    @cached_property
    def for_least_tally(self) -> "PatternRows":
        return replace(self, cost=self.tally)

    def with_tally_below(self, most: np.ndarray) -> "PatternRows":
        """Return the pattern with its tally held to a linear function of (u, 1)."""
        row = np.r_[np.zeros(len(self.spans)), most] - self.tally
        return replace(self, rows=np.vstack([self.rows, row]))

    def costs(self, contracts: np.ndarray) -> np.ndarray:
        """Return linear functions of (u, 1). Where it can serve u, the largest is its cost."""
        return _given(self._vertices[0], contracts) + self.cost[-3:]

    def shortages(self, contracts: np.ndarray) -> np.ndarray:
        """Return linear functions of (u, 1). The largest, or 0, is the virtual supply it needs."""
        return _given(self._vertices[1], contracts)

    def least_contracts(self, point: np.ndarray, most: np.ndarray) -> np.ndarray:
        """Return the least of each contract that serves a point, with the others at their most."""
        short, relief = self.shortages(most) @ point, -self._vertices[1][:, 3:]
        if short.max() > SHORT:
            return np.full(len(most), np.inf)
        spare = np.where(relief > TINY, -short[:, None] / np.maximum(relief, TINY), np.inf)
        return (most - spare.min(axis=0)).clip(0, most)

    @cached_property
    def _vertices(self) -> tuple[np.ndarray, np.ndarray]:
        n = len(self.spans)
        limits = np.zeros((2 * n, n + 3))
        limits[:n, :n], limits[n:, :n], limits[n:, -1] = np.eye(n), -np.eye(n), self.spans
        rows = np.vstack([limits, self.rows, -self.needs])
        contracts = np.pad(self.drawn_on, ((len(rows) - len(self.needs), 0), (0, 0)))
        outer = np.hstack([rows[:, n:], contracts])
        virtual = np.arange(len(rows)) >= 2 * n
        return (
            -_dual_vertices(rows[:, :n], self.cost[:n]) @ outer,
            -_dual_vertices(np.column_stack([rows[:, :n], virtual]), np.eye(n + 1)[n]) @ outer,
        )


def _dual_vertices(rows: np.ndarray, cost: np.ndarray) -> np.ndarray:
    """Return the vertices of {λ >= 0 : rowsᵀ λ = cost}."""
    bases = np.array(list(itertools.combinations(range(len(rows)), len(cost))), dtype=int)
    bases = bases[abs(np.linalg.det(rows[bases])) > TINY]
    duals = np.zeros((len(bases), len(rows)))
    solved = np.linalg.solve(rows[bases].transpose(0, 2, 1), cost[None, :, None])
    np.put_along_axis(duals, bases, solved[:, :, 0], axis=1)
    found = {tuple(each > TINY): each for each in duals[duals.min(axis=1, initial=0) > -TINY]}
    return np.array(list(found.values())).reshape(len(found), len(rows))


def _given(functions: np.ndarray, contracts: np.ndarray) -> np.ndarray:
    return np.column_stack([functions[:, :2], functions[:, 2] + functions[:, 3:] @ contracts])


def cost_floors(
    patterns: Iterable[PatternRows], most: np.ndarray, pieces: list[Piece]
) -> np.ndarray:
    """Bound, on each piece, any pattern's cost less the piece's function. Each dual is a bound."""
    corners = np.vstack([own for own, _ in pieces])
    credit = np.concatenate([own @ function for own, function in pieces])
    starts = np.cumsum([0, *(len(own) for own, _ in pieces[:-1])])

    def floor(values: np.ndarray) -> np.ndarray:
        return np.minimum.reduceat(values, starts, axis=1).max(axis=0)

    floors = [
        np.where(
            floor(p.shortages(most) @ corners.T) > SHORT,
            np.inf,
            floor(p.costs(most) @ corners.T - credit),
        )
        for p in patterns
    ]
    return np.min(floors, axis=0)


def corners_of(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Return the distinct corners of a rectangle in turn, each as (u, 1)."""
    around = [(low[0], low[1]), (high[0], low[1]), (high[0], high[1]), (low[0], high[1])]
    return np.array([(*corner, 1.0) for corner in dict.fromkeys(around)])


def caps_of(patterns: Iterable[PatternRows], contracts: np.ndarray) -> list[Cap]:
    return [(p.costs(contracts), p.shortages(contracts) - [0, 0, EXCUSED]) for p in patterns]


def cheapest_of(corners: np.ndarray, caps: Iterable[Cap]) -> list[Piece]:
    """Return `least_of` with the cheapest cap first, so that the others cut fewer pieces."""
    return least_of(corners, sorted(caps, key=lambda cap: (cap[0] @ corners.mean(axis=0)).max()))


def least_of(corners: np.ndarray, caps: Iterable[Cap]) -> list[Piece]:
    """Cut a polygon into pieces, on each of which the least of some caps is linear.

    A cap is (values, excuses): the largest of its values, but none where an excuse is positive.
    Where no cap holds, the function is infinite.
    """
    pieces = [(corners, np.array([0, 0, np.inf]))]
    for values, excuses in caps:
        pieces = [part for piece in pieces for part in _capped(piece, values, excuses)]
    return pieces


def _capped(piece: Piece, values: np.ndarray, excuses: np.ndarray) -> list[Piece]:
    inside, old = piece
    parts = []
    for line in (*excuses, *(values - old if np.isfinite(old[2]) else ())):
        inside, outside = _split(inside, line)
        if not len(inside):
            return [piece]
        parts.append((outside, old))
    for value in values:
        region = inside
        for other in values:
            region = _split(region, other - value)[0]
        parts.append((region, value))
    return [part for part in parts if len(part[0])]


def _split(corners: np.ndarray, line: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the parts of a polygon where a linear function is at most 0, and at least 0."""
    heights = corners @ line
    if (heights <= TINY).all():
        return corners, corners[:0]
    if (heights >= -TINY).all():
        return corners[:0], corners
    below, above = [], []
    for i, (corner, height) in enumerate(zip(corners, heights, strict=True)):
        before = heights[i - 1]
        if min(height, before) < -TINY and max(height, before) > TINY and (i or len(corners) > 2):
            crossing = corner + (corners[i - 1] - corner) * height / (height - before)
            below.append(crossing)
            above.append(crossing)
        if height <= TINY:
            below.append(corner)
        if height >= -TINY:
            above.append(corner)
    return np.array(below), np.array(above)
