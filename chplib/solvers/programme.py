"""A linear or mixed-integer programme as arrays, and its way from and to a Pyomo model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse


@dataclass(frozen=True)
class Programme:
    """Minimise cost·x + offset. `sides` bounds rows·x and `box` bounds x, as (low, high) pairs.

    `basis` is that of an LP of the same shape, from which CBC starts. A MILP need not look for
    solutions that cost more than `cutoff`, so its bound may be no higher than that.
    """

    cost: np.ndarray
    offset: float
    rows: Any
    sides: np.ndarray
    box: np.ndarray
    integer: np.ndarray
    basis: str = ""
    cutoff: float = math.inf

    def with_rows(self, rows: Any, sides: Any) -> "Programme":
        stacked = sparse.vstack([self.rows, sparse.csr_array(rows)], format="csr")
        return replace(self, rows=stacked, sides=np.vstack([self.sides, sides]))

    def continuous(self, basis: str = "") -> "Programme":
        return replace(self, integer=np.zeros_like(self.integer), basis=basis)

    def no_dearer_than(self, cost: float) -> "Programme":
        return self.with_rows([self.cost], [[-np.inf, cost - self.offset]])

    def pushing(self, column: int, sign: int) -> "Programme":
        """Return the programme that minimises sign × one column instead."""
        cost = np.zeros_like(self.cost)
        cost[column] = sign
        return replace(self, cost=cost, offset=0.0)

    def without_fixed(self) -> tuple["Programme", np.ndarray]:
        """Return the programme in the columns that are not fixed, and those columns."""
        is_free = self.box[:, 0] < self.box[:, 1]
        free, fixed = np.flatnonzero(is_free), np.where(is_free, 0, self.box[:, 0])
        rows, sides = self.rows[:, free], self.sides - (self.rows @ fixed)[:, None]
        used = np.flatnonzero(abs(rows).sum(axis=1))
        offset = self.offset + self.cost @ fixed
        return Programme(
            self.cost[free], offset, rows[used], sides[used], self.box[free], self.integer[free]
        ), free


def intervals(pairs: list[Any]) -> np.ndarray:
    """Return (low, high) pairs as an array, with infinity for None."""
    ends = np.array(pairs, dtype=float).reshape(-1, 2)
    return np.where(np.isnan(ends), [-np.inf, np.inf], ends)


def compiled(model: pyo.ConcreteModel) -> tuple[Programme, list[Any], list[Any]]:
    """Return a linear model as arrays, with each column's variable and each row's constraint.

    An objective to be maximised is negated.
    """
    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    box = intervals([variable.bounds for variable in form.columns])
    kind = np.array([row.bound_type for row in form.rows], dtype=int)  # -1 is ≥, 0 is =, 1 is ≤
    sides = np.c_[np.where(kind <= 0, form.rhs, -np.inf), np.where(kind >= 0, form.rhs, np.inf)]
    integer = np.array([variable.is_integer() for variable in form.columns], dtype=bool)
    rows = sparse.csr_array(form.A, dtype=float)
    programme = Programme(form.c.toarray()[0], float(form.c_offset[0]), rows, sides, box, integer)
    return programme, form.columns, [row.constraint for row in form.rows]


def as_pyomo(
    programme: Programme, scale: float = 1.0, labels: Sequence[int] | None = None
) -> pyo.ConcreteModel:
    """Return a model with the columns as `x`, under their `labels`, and the rows as `row`."""

    def ends(pairs: np.ndarray) -> list[list[float | None]]:
        return [[end if math.isfinite(end) else None for end in pair] for pair in pairs.tolist()]

    model, rows = pyo.ConcreteModel(), sparse.csr_array(programme.rows)
    model.x = pyo.Var(range(len(programme.cost)) if labels is None else labels)
    x, sides = list(model.x.values()), ends(programme.sides)
    for variable, box, whole in zip(x, ends(programme.box), programme.integer, strict=True):
        variable.bounds, variable.domain = box, pyo.Integers if whole else pyo.Reals
    model.zero = pyo.Var(bounds=(0, 0))  # so that no row and no cost is a bare number

    def total(columns: np.ndarray, weights: np.ndarray) -> Any:
        pairs = zip(columns.tolist(), weights.tolist(), strict=True)
        terms = [MonomialTermExpression((weight, x[j])) for j, weight in pairs if weight]
        return LinearExpression(terms) if terms else model.zero

    @model.Constraint(np.flatnonzero(np.isfinite(programme.sides).any(axis=1)).tolist())
    def row(_: pyo.Block, r: int) -> Any:
        own, (low, high) = slice(*rows.indptr[r : r + 2]), sides[r]
        body = total(rows.indices[own], rows.data[own])
        return (body, low) if low == high else (low, body, high)

    cost = total(np.arange(len(x)), scale * programme.cost)
    model.cost = pyo.Objective(expr=cost + scale * float(programme.offset))
    return model
