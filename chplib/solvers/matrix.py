"""Programmes given as arrays, for a search that solves hundreds which differ in a few numbers."""

import math
import os
import tempfile
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse

from chplib.solvers import cbc, foreign, highs, scip
from chplib.solvers.exchange import Answer, Request, scale_for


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


@dataclass(frozen=True)
class Solved:
    """Without a solution `cost` is infinite. So is `bound`, if there can be none at any cost."""

    cost: float
    bound: float
    values: np.ndarray
    basis: str = ""

    @property
    def found(self) -> bool:
        return math.isfinite(self.cost)


def intervals(pairs: list[Any]) -> np.ndarray:
    """Return (low, high) pairs as an array, with infinity for None."""
    ends = np.array(pairs, dtype=float).reshape(-1, 2)
    return np.where(np.isnan(ends), [-np.inf, np.inf], ends)


def compiled(model: pyo.ConcreteModel) -> tuple[Programme, list[Any], list[Any]]:
    """Return a linear model as arrays, with each column's variable and each row's constraint."""
    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    box = intervals([variable.bounds for variable in form.columns])
    kind = np.array([row.bound_type for row in form.rows])  # -1 is ≥, 0 is =, 1 is ≤
    sides = np.c_[np.where(kind <= 0, form.rhs, -np.inf), np.where(kind >= 0, form.rhs, np.inf)]
    integer = np.array([variable.is_integer() for variable in form.columns])
    rows = sparse.csr_array(form.A, dtype=float)
    programme = Programme(form.c.toarray()[0], float(form.c_offset[0]), rows, sides, box, integer)
    return programme, form.columns, [row.constraint for row in form.rows]


def solve_all(
    programmes: Iterable[Programme],
    solver: str,
    deadline: float,
    gap: float = 0.0,
    options: Mapping[str, Any] | None = None,
) -> list[Solved]:
    """Solve programmes side by side."""
    request = Request(gap, deadline, options or {})
    if isinstance(solver, foreign.Foreign):  # Pyomo is not thread-safe
        return [_solve(each, solver, request) for each in programmes]
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        return list(pool.map(lambda each: _solve(each, solver, request), programmes))


def _solve(programme: Programme, solver: str, request: Request) -> Solved:
    scale, basis = scale_for(programme.cost), ""
    if solver == "cbc":
        cutoff = {"cutoff": scale * programme.cutoff} if programme.cutoff < math.inf else {}
        request = replace(request, options={**_lean_cbc(), **cutoff, **request.options})
    elif programme.cutoff < math.inf:
        programme = programme.no_dearer_than(programme.cutoff)
    lp = as_highs(programme, scale)
    if solver == "highs":
        answer = highs.run(lp, request)
    elif isinstance(solver, foreign.Foreign):
        model = _as_pyomo(programme, scale)
        answer = foreign.run(model, solver, request)
        if answer.objective is not None:
            idle = np.zeros(len(programme.cost)).clip(*programme.box.T)
            answer.values = {j: idle[j] if x.value is None else x.value for j, x in model.x.items()}
    else:
        with tempfile.TemporaryDirectory() as folder:
            path = _write(lp, Path(folder) / "model.mps")
            if solver == "cbc" and not programme.integer.any():
                answer, basis = _simplex(path, programme.basis, request)
            else:
                answer = (cbc if solver == "cbc" else scip).run(path, request)
        answer.values = {int(name[1:]): value for name, value in answer.values.items()}
    values = np.zeros(len(programme.cost))
    values[list(answer.values)] = list(answer.values.values())
    cost = math.inf if answer.objective is None else answer.objective / scale
    bound = -math.inf if answer.bound is None else min(answer.bound / scale, cost)
    bound = math.inf if answer.status == "infeasible" else bound
    return Solved(cost, min(bound, programme.cutoff), values, basis)


def few_nodes(solver: str) -> dict[str, Any]:
    """Return options under which CBC soon settles for the best solution that it has."""
    return {"maxNodes": 50} if solver == "cbc" else {}


def _lean_cbc() -> dict[str, Any]:
    """On a MILP of some hundred binaries, CBC's preparations cost more than its search."""
    options = {"preprocess": "off", "heuristicsOnOff": "off", "DivingCoefficient": "on"}
    options |= {"liftAndProjectCuts": "off", "trustPseudocosts": "1", "strongBranching": "3"}
    if cbc._knows_bound_propagation(str(cbc.cbc_path())):  # as new as these options
        options |= {"lpMethod": "dual", "strongBoostRows": "0", "strongBoostSize": "0"}
    return options


def _simplex(path: Path, start: str, request: Request) -> tuple[Answer, str]:
    basis = path.with_suffix(".bas")
    basis.write_text(start, encoding="utf-8")
    actions = ("-basisIn", basis.name) * bool(start) + ("-dualSimplex", "-basisOut", basis.name)
    answer = cbc.run(path, replace(request, gap=0, options={}, actions=actions))
    return answer, basis.read_text(encoding="utf-8")


def as_highs(programme: Programme, scale: float) -> highspy.HighsLp:
    lp, rows = highspy.HighsLp(), programme.rows.tocsc()
    lp.num_row_, lp.num_col_ = rows.shape
    lp.col_cost_, lp.offset_ = scale * programme.cost, scale * programme.offset
    lp.col_lower_, lp.col_upper_ = programme.box.T.tolist()
    lp.row_lower_, lp.row_upper_ = programme.sides.T.tolist()
    matrix = lp.a_matrix_
    matrix.start_, matrix.index_ = rows.indptr.tolist(), rows.indices.tolist()
    matrix.value_ = rows.data.tolist()
    if programme.integer.any():
        lp.integrality_ = [highspy.HighsVarType(int(whole)) for whole in programme.integer]
    return lp


def _as_pyomo(programme: Programme, scale: float) -> pyo.ConcreteModel:
    def ends(pair: np.ndarray) -> list[float | None]:
        return [float(end) if math.isfinite(end) else None for end in pair]

    model, rows = pyo.ConcreteModel(), sparse.csr_array(programme.rows)
    model.x = pyo.Var(
        range(len(programme.cost)),
        within=lambda _, j: pyo.Integers if programme.integer[j] else pyo.Reals,
        bounds=lambda _, j: tuple(ends(programme.box[j])),
    )
    model.zero = pyo.Var(bounds=(0, 0))  # so that no row and no cost is a bare number

    def total(columns: np.ndarray, weights: np.ndarray) -> Any:
        terms = zip(columns.tolist(), weights.tolist(), strict=True)
        return model.zero + sum(weight * model.x[j] for j, weight in terms)

    @model.Constraint(np.flatnonzero(np.isfinite(programme.sides).any(axis=1)).tolist())
    def row(_: pyo.Block, r: int) -> Any:
        own, (low, high) = slice(*rows.indptr[r : r + 2]), ends(programme.sides[r])
        body = total(rows.indices[own], rows.data[own])
        return body == low if low == high else (low, body, high)

    priced = np.flatnonzero(programme.cost)
    cost = total(priced, scale * programme.cost[priced]) + scale * float(programme.offset)
    model.cost = pyo.Objective(expr=cost)
    return model


def _write(lp: highspy.HighsLp, path: Path) -> Path:
    """HiGHS only writes the file, some ten times as fast as Python would."""
    writer = highspy.Highs()
    writer.setOptionValue("output_flag", False)
    writer.passModel(lp)
    writer.writeModel(str(path))
    return path
