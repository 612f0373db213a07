"""Change a programme's units, so that the solvers' absolute tolerances suit its numbers.

A row of size 1e9 cannot be met to 1e-7 in double precision, and one of size 1e-6 always is.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from chplib.solvers.matrix import Solved
from chplib.solvers.programme import Programme

_COLUMN, _ROW, _COST = 1e3, 1e3, 1e5  # the sizes to which each is brought


def magnitudes(programme: Programme) -> np.ndarray:
    """Estimate how large each column can be: by its bounds, or else by the rest of its rows."""
    bounded = np.isfinite(programme.box).all(axis=1)
    sizes = np.where(bounded, abs(programme.box).max(axis=1), 0)
    sides = np.nan_to_num(abs(programme.sides), posinf=0).max(axis=1)
    entries = sparse.coo_array(abs(programme.rows))
    entries.eliminate_zeros()
    terms = np.maximum(_largest_terms(programme, sizes), sides)
    implied = np.zeros(len(sizes))
    np.maximum.at(implied, entries.col, terms[entries.row] / entries.data)
    return np.where(bounded, sizes, implied)


def is_ordinary(programme: Programme, sizes: np.ndarray) -> bool:
    """Whether the largest column, and the largest term of the cost, need no other units."""
    dearest = abs(programme.cost * sizes).max(initial=0)
    return bool(1e3 <= sizes.max(initial=0) <= 1e7 and 10 <= dearest <= 1e7)


@dataclass(frozen=True)
class Scaled:
    """A programme in other units, with what one unit of each column and of the cost stands for."""

    programme: Programme
    columns: np.ndarray
    money: float

    @classmethod
    def of(cls, programme: Programme, sizes: np.ndarray) -> "Scaled":
        columns = np.where(programme.integer, 1.0, _unit(sizes / _COLUMN))
        rows = _unit(_largest_terms(programme, sizes) / _ROW)
        money = float(_unit(abs(programme.cost * sizes).max() / _COST))
        scaled = replace(
            programme,
            cost=programme.cost * columns / money,
            offset=programme.offset / money,
            cutoff=programme.cutoff / money,
            rows=sparse.diags_array(1 / rows) @ programme.rows @ sparse.diags_array(columns),
            sides=programme.sides / rows[:, None],
            box=programme.box / columns[:, None],
        )
        return cls(scaled, columns, money)

    def undone(self, solved: Solved) -> Solved:
        cost, bound = self.money * solved.cost, self.money * solved.bound
        return Solved(cost, bound, self.columns * solved.values, solved.basis)


def _largest_terms(programme: Programme, sizes: np.ndarray) -> np.ndarray:
    return (abs(programme.rows) @ sparse.diags_array(sizes)).max(axis=1).toarray().ravel()


def _unit(size: np.ndarray) -> np.ndarray:
    """Return the nearest power of 2, which adds no rounding."""
    return 2.0 ** np.log2(np.where(size > 0, size, 1)).round()
