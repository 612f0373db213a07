"""Tighten a MILP's relaxation from its own rows. No solution is cut off."""

from dataclasses import replace

import numpy as np

from chplib.solvers.programme import Programme

_ROUNDS = 8
_SAFETY = 1e-9


def implied_box(programme: Programme) -> np.ndarray:
    """Return the bounds that follow from each row, given the bounds of its other columns."""
    box, rows = programme.box.copy(), programme.rows.tocoo()
    # Each side of a row is written as a·x <= limit.
    row = np.r_[rows.row, rows.row + rows.shape[0]]
    column, weight = np.tile(rows.col, 2), np.r_[rows.data, -rows.data]
    limit = np.r_[programme.sides[:, 1], -programme.sides[:, 0]]
    kept = np.isfinite(limit[row]) & (weight != 0)
    row, column, weight = row[kept], column[kept], weight[kept]
    for _ in range(_ROUNDS):
        before = box.copy()
        rest = _rest(row, weight * box[column, (weight < 0).astype(int)], -np.inf)
        end = (limit[row] - rest) / weight
        np.minimum.at(box[:, 1], column[weight > 0], end[weight > 0])
        np.maximum.at(box[:, 0], column[weight < 0], end[weight < 0])
        whole = programme.integer
        box[whole] = np.c_[np.ceil(box[whole, 0] - 1e-6), np.floor(box[whole, 1] + 1e-6)]
        if (box[:, 0] > box[:, 1] + 1e-6).any() or np.allclose(box, before, rtol=1e-6):
            break
    crossed = (box[:, 0] > box[:, 1]) & (box[:, 0] <= box[:, 1] + 1e-6)  # by rounding alone
    box[crossed] = np.sort(box[crossed], axis=1)
    return box


def tightened(programme: Programme) -> Programme:
    """Shrink each big-M to what the rest of its row can reach, where it is the only integer."""
    box, rows, sides = implied_box(programme), programme.rows.tocoo(), programme.sides.copy()
    if (box[:, 0] > box[:, 1]).any():
        return programme  # it has no solution, which the solver will find
    binary = programme.integer & (programme.box == [0, 1]).all(axis=1)
    alone = np.bincount(rows.row, programme.integer[rows.col], len(sides)) == 1
    data = rows.data.copy()
    for sign, side in ((1, 1), (-1, 0)):
        weight, limit = sign * rows.data, sign * sides[rows.row, side]
        rest = _rest(rows.row, weight * box[rows.col, (weight > 0).astype(int)], np.inf)
        rest += _SAFETY * (1 + abs(rest))
        chosen = binary[rows.col] & alone[rows.row] & np.isinf(sides[rows.row, 1 - side])
        for k in np.flatnonzero(chosen & np.isfinite(rest) & np.isfinite(limit)):
            if weight[k] < 0 and limit[k] < rest[k] < limit[k] - weight[k]:
                data[k] = sign * (limit[k] - rest[k])
            elif weight[k] > 0 and limit[k] - weight[k] < rest[k] < limit[k]:
                data[k] = sign * (weight[k] - limit[k] + rest[k])
                sides[rows.row[k], side] = sign * rest[k]
    rows.data = data
    box = np.where(programme.integer[:, None], box, programme.box)
    return replace(programme, rows=rows.tocsr(), sides=sides, box=box)


def _rest(row: np.ndarray, terms: np.ndarray, infinity: float) -> np.ndarray:
    """Return, for each term, the sum of the other terms in its row."""
    endless = np.isinf(terms)
    finite = np.where(endless, 0, terms)
    others_endless = np.bincount(row, endless)[row] > endless
    return np.where(others_endless, infinity, np.bincount(row, finite)[row] - finite)
