"""Affine rules: let each second-stage variable be a linear function of every deviation.

That ties the operator's hands, so any solution is robust, and its cost is an upper bound. Each
uncertain value may move up or down by a share ξ >= 0 of its reach, and y = y₀ + Y ξ. A row must
then hold for the worst ξ. That is a small LP, and with its dual the whole problem is one LP:

    max g·ξ  =  min Σ Γ p + Σ q,   p(the budgets of k) + q(k) >= g(k, either way),   p, q >= 0
"""

import numpy as np
from scipy import sparse

from chplib.algorithms.robust_arrays import RobustArrays
from chplib.solvers.programme import Programme


def ruled(problem: RobustArrays, decisions: np.ndarray) -> Programme:
    """Return that LP, for the integers of `decisions`. Its first columns are the first stage."""
    stage, uncertainty = problem.stage, problem.stage.uncertainty
    lp = problem.with_integers(problem.master([dict(uncertainty.nominal)]), decisions)
    count, start = len(problem.first.sides), len(problem.decisions) + 1
    # The master's last rows are the stage's, and its cost. These say how each moves with a value.
    pushes = sparse.vstack([stage.programme.rows, stage.programme.cost[None]], format="csr")
    pushes = pushes[:, stage.values]
    reach = np.array([[uncertainty.up.get(k, 0), -uncertainty.down.get(k, 0)] for k in stage.keys])
    value, way = np.nonzero(reach)
    moves = pushes[:, value].toarray() * reach[value, way]

    rows, sides, box = lp.rows[count:], lp.sides[count:], lp.box.copy()
    kept = ~_make_bounds(rows, sides, box, start, ~moves.any(axis=1))
    ruled_columns = start + np.flatnonzero(box[start:, 0] < box[start:, 1])
    rows = sparse.vstack([rows[kept], sparse.eye_array(len(box), format="csr")[ruled_columns]])
    rows, sides = sparse.csr_array(rows), np.vstack([sides[kept], box[ruled_columns]])
    moves = np.vstack([moves[kept], np.zeros((len(ruled_columns), len(value)))])

    equal = sides[:, 0] == sides[:, 1]
    above, below = (~equal & np.isfinite(sides[:, end]) for end in (1, 0))
    limited, limits = (
        sparse.vstack([rows[above], -rows[below]], "csr"),
        np.r_[sides[above, 1], -sides[below, 0]],
    )
    groups = [[stage.keys[k] in keys for k in value] for keys, _ in uncertainty.budgets]
    covers = sparse.csr_array(
        np.vstack([*groups, np.unique(value)[:, None] == value]).T, dtype=float
    )
    sizes = np.ones(covers.shape[1])
    sizes[: len(groups)] = [size for _, size in uncertainty.budgets]
    each_move, each_limit = sparse.eye_array(len(value)), sparse.eye_array(len(limits))
    matrix = sparse.block_array(
        [
            [lp.rows[:count], None, None],
            [rows[equal], None, None],
            [None, sparse.kron(rows[equal][:, ruled_columns], each_move), None],
            [limited, None, sparse.kron(each_limit, sizes[None])],
            [
                None,
                sparse.kron(limited[:, ruled_columns], each_move),
                -sparse.kron(each_limit, covers),
            ],
        ],
        format="csr",
    )
    matrix.eliminate_zeros()
    highs = np.r_[limits, -moves[above].ravel(), moves[below].ravel()]
    balanced = -moves[equal].reshape(-1, 1).repeat(2, axis=1)
    ends = [lp.sides[:count], sides[equal], balanced, np.c_[np.full(len(highs), -np.inf), highs]]
    slopes = np.tile([-np.inf, np.inf], (len(ruled_columns) * len(value), 1))
    box = np.vstack([box, slopes, np.tile([0, np.inf], (len(limits) * len(sizes), 1))])
    cost = np.r_[lp.cost, np.zeros(len(box) - len(lp.cost))]
    return Programme(cost, lp.offset, matrix, np.vstack(ends), box, np.zeros(len(box), dtype=bool))


def _make_bounds(
    rows: sparse.csr_array, sides: np.ndarray, box: np.ndarray, start: int, is_certain: np.ndarray
) -> np.ndarray:
    """Write into `box` the certain rows that limit one second-stage column, and mark them."""
    used = np.zeros(len(sides), dtype=bool)
    for _ in range(3):  # a column that one round fixes may free a row for the next
        free = box[:, 0] < box[:, 1]
        rest = rows @ np.where(free, 0, box[:, 0])
        for r in np.flatnonzero(((rows != 0) @ free.astype(int) == 1) & is_certain & ~used):
            own = slice(*rows.indptr[r : r + 2])
            place = (free[rows.indices[own]] & (rows.data[own] != 0)).argmax()
            column = rows.indices[own][place]
            low, high = np.sort((sides[r] - rest[r]) / rows.data[own][place])
            low, high = max(box[column, 0], low), min(box[column, 1], high)
            if column >= start and low <= high:
                box[column], used[r] = (low, high), True
    return used
