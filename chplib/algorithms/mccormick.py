"""A linear stand-in for a Pyomo model whose only non-linear terms are products of two variables."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.repn import generate_standard_repn
from scipy import sparse

from chplib.errors import InputError
from chplib.solvers.programme import Programme, intervals
from chplib.solvers.scaling import magnitudes


class Relaxation:
    """Gives each product x·y a column w of its own, and linear rows that tie it to x and y.

    Each product has one of the `factors` as its x, and both are bounded. The columns are the
    `variables`, then the products. A box holds an interval for each column.
    """

    def __init__(self, model: pyo.Block, factors: Iterable[Any]) -> None:
        [objective] = model.component_data_objects(pyo.Objective, active=True)
        if objective.sense != pyo.minimize:
            raise InputError("The objective must be minimised.")
        self.variables = [v for v in model.component_data_objects(pyo.Var) if not v.fixed]
        self.column = ComponentMap((v, i) for i, v in enumerate(self.variables))
        self._candidates = ComponentSet(factors)
        self._products: dict[tuple[int, int], int] = {}
        rows = list(model.component_data_objects(pyo.Constraint, active=True))
        matrix, constants = self._linear([*(row.body for row in rows), objective.expr])
        self.x, self.y = np.array(list(self._products), dtype=int).reshape(-1, 2).T
        self.w = len(self.variables) + np.arange(len(self.x))
        self.factors = np.unique(self.x)
        self.box = intervals([v.bounds for v in self.variables] + [(None, None)] * len(self.w))
        self.linear = Programme(
            cost=matrix[[-1]].toarray()[0],
            offset=constants[-1],
            rows=matrix[:-1],
            sides=intervals([(row.lb, row.ub) for row in rows]) - constants[:-1, None],
            box=self.box,
            integer=np.array([v.is_integer() for v in self.variables] + [False] * len(self.w)),
        )

    def columns(self, variables: Iterable[Any]) -> np.ndarray:
        """Return the columns of those variables that are not fixed."""
        return np.array([self.column[v] for v in variables if not v.fixed], dtype=int)

    def magnitudes(self) -> np.ndarray:
        """Estimate how large each column can be."""
        box, reach = self.box.copy(), abs(self.box).max(axis=1)
        box[self.w] = np.outer(reach[self.x] * reach[self.y], [0, 1])
        return magnitudes(replace(self.linear, box=box))

    def _linear(self, expressions: list[Any]) -> tuple[Any, np.ndarray]:
        starts, columns, weights, constants = [0], [], [], []
        for expression in expressions:
            terms = generate_standard_repn(expression, quadratic=True)
            if terms.nonlinear_expr is not None:
                raise InputError(f"{terms.nonlinear_expr} is not a product of two variables.")
            columns += [self.column[variable] for variable in terms.linear_vars]
            columns += [self._product(*pair) for pair in terms.quadratic_vars]
            weights += [*terms.linear_coefs, *terms.quadratic_coefs]
            starts.append(len(columns))
            constants.append(terms.constant)
        shape = len(expressions), len(self.variables) + len(self._products)
        matrix = sparse.csr_array((weights, columns, starts), shape, dtype=float)
        return matrix, np.array(constants, dtype=float)

    def _product(self, x: Any, y: Any) -> int:
        if x not in self._candidates:
            x, y = y, x
        if x not in self._candidates or None in (*x.bounds, *y.bounds):
            raise InputError(f"{x.name} × {y.name} needs bounds on both, and one of the factors.")
        pair = self.column[x], self.column[y]
        return len(self.variables) + self._products.setdefault(pair, len(self._products))

    def _planes(self, a: np.ndarray, b: np.ndarray) -> Any:
        """Return the rows w - a·y - b·x. Each is (x - a)(y - b) - a·b, if w is true."""
        count = len(self.w)
        places = np.tile(np.arange(count), 3), np.concatenate([self.w, self.y, self.x])
        weights = np.concatenate([np.ones(count), -a, -b])
        return sparse.csr_array((weights, places), (count, len(self.box)))

    def over(self, box: np.ndarray) -> Programme:
        """Return the model with McCormick's envelopes. Its optimum is a lower bound in `box`.

        Inside the box, (x - a)(y - b) has a known sign for each corner (a, b). The envelope is
        exact at the ends of either interval, so its error shrinks with them.
        """
        rows, sides, far = [], [], np.full(len(self.w), np.inf)
        for x_end, y_end in np.ndindex(2, 2):
            a, b = box[self.x, x_end], box[self.y, y_end]
            rows.append(self._planes(a, b))
            sides.append(np.column_stack([-a * b, far] if x_end == y_end else [-far, -a * b]))
        return replace(self.linear, box=box).with_rows(sparse.vstack(rows), np.vstack(sides))

    def near(self, values: np.ndarray, box: np.ndarray) -> Programme:
        """Return the model in `box`, with each product replaced by its tangent at `values`."""
        a, b = values[self.x], values[self.y]
        sides = np.column_stack([-a * b, -a * b])
        return replace(self.linear, box=box).with_rows(self._planes(a, b), sides)

    def at(self, point: np.ndarray, box: np.ndarray) -> Programme:
        """Return the model with the factors fixed at `point`. Its solutions solve the original."""
        box, values = box.copy(), np.zeros(len(box))
        box[self.factors], values[self.factors] = point[:, None], point
        return self.near(values, box)

    def errors(self, values: np.ndarray) -> np.ndarray:
        """Return Σ|w - x·y| over the products of each column."""
        error = abs(values[self.w] - values[self.x] * values[self.y])
        return np.bincount(np.concatenate([self.x, self.y]), np.tile(error, 2), len(self.box))


def split_unless_halved(
    box: np.ndarray, old: np.ndarray, main: Any, axis: int, value: float
) -> list[np.ndarray]:
    """Split a shrunk box on an axis, unless one of its `main` intervals is under half the old."""
    if (np.ptp(box[main], axis=1) < 0.5 * np.ptp(old[main], axis=1)).any():
        return [box]
    low, high = box[axis]
    # Cutting at the solved value removes that solution. Staying off the ends ensures progress.
    cut = np.clip(value, low + 0.2 * (high - low), high - 0.2 * (high - low))
    left, right = box, box.copy()
    left[axis, 1] = right[axis, 0] = cut
    return [left, right]
