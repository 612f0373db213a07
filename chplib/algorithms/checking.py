"""Ask a Pyomo model whether it accepts an answer, and name the row if it does not."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from chplib.errors import RejectedError, SolverError
from chplib.solvers import quick_start
from chplib.solvers.linear import linear, rows_of
from chplib.solvers.matrix import Solved, solve_all
from chplib.solvers.programme import Programme
from chplib.solvers.warm import Highs

_TOLERANCES = (1e-7, 1e-5)  # of the largest value; a binary off by 1e-6 may multiply it


class Check:
    """A linear model, and expressions of it by name. HiGHS answers, as it needs no process."""

    def __init__(self, model: pyo.Block, cost: Any, outputs: Mapping[Any, Any]) -> None:
        self.form = linear(rows_of(model), cost, outputs=outputs.values())
        self.places = {key: place for place, key in enumerate(outputs)}

    def least_cost(self, held: Mapping[Any, float], gap: float = 0.0) -> tuple[float, float]:
        """Return the least cost with some expressions held at values, and its rounding."""
        form, places = self.form, [self.places[key] for key in held]
        values = np.array(list(held.values()), dtype=float)
        if np.isnan(values).any():
            raise RejectedError(f"{list(held)[np.isnan(values).argmax()]} has no value.")
        scale, targets = max(abs(values).max(initial=0), 1), values - form.constants[places]
        for tolerance in _TOLERANCES:
            sides = targets[:, None] + [-tolerance * scale, tolerance * scale]
            programme = form.programme.with_rows(form.outputs[places], sides)
            if (solved := _solve(programme, gap)).found:
                return solved.cost, _rounding(programme, solved.values, tolerance)
        raise RejectedError(self._fault(programme, list(held)))

    def require_cost(self, held: Mapping[Any, float], claimed: float, what: str) -> None:
        require_equal(what, claimed, *self.least_cost(held))

    def require_none_cheaper(self, held: Mapping[Any, float], bound: float, what: str) -> None:
        cost, rounding = self.least_cost(held, gap=1e-4)
        if cost < bound - rounding:
            raise RejectedError(f"the model can run {what} for {cost:,.7g}, not {bound:,.7g}.")

    def _fault(self, programme: Programme, keys: list[Any]) -> str:
        """Miss the model's rows and bounds by as little as can be, and name the worst."""
        form, count = self.form, len(self.form.constraints)
        columns, free = len(programme.cost), ~programme.integer
        bounds = sparse.eye_array(columns, format="csr")[free]
        whole = programme.with_rows(bounds, programme.box[free])
        size = len(whole.sides)
        weights = np.r_[np.ones(count), np.full(len(keys), 1e3), np.ones(free.sum())]
        unit, box = sparse.eye_array(size), np.where(free[:, None], [-np.inf, np.inf], whole.box)
        elastic = Programme(
            np.r_[np.zeros(columns), weights, weights],
            0.0,
            sparse.hstack([whole.rows, unit, -unit], format="csr"),
            whole.sides,
            np.vstack([box, np.tile([0, np.inf], (2 * size, 1))]),
            np.r_[whole.integer, np.zeros(2 * size, dtype=bool)],
        )
        missed = _solve(elastic, 0.01).values[columns:].reshape(2, -1).sum(axis=0)
        bounded = (f"the bound on {v.name}" for v, f in zip(form.variables, free, strict=True) if f)
        names = [*form.constraints, *(f"the model's value of {key}" for key in keys), *bounded]
        return f"it misses {names[missed.argmax()]} by {missed.max():.4g}."


class RepeatedCheck(Check):
    """A check of many answers that also give the `integers`, on an LP that stays in memory."""

    def __init__(
        self, model: pyo.Block, cost: Any, outputs: Mapping[Any, Any], integers: Sequence[Any]
    ) -> None:
        super().__init__(model, cost, outputs)
        column = {id(variable): j for j, variable in enumerate(self.form.variables)}
        self._given = [column[id(variable)] for variable in integers]
        free = np.tile([-np.inf, np.inf], (len(outputs), 1))
        self._lp = Highs(self.form.programme.with_rows(self.form.outputs, free).continuous())

    def cost_with(self, held: Mapping[Any, float], integers: np.ndarray) -> tuple[float, float]:
        """Return `least_cost` with all outputs held. If these integers fail, others are sought."""
        programme, tolerance = self.form.programme, _TOLERANCES[0]
        values = np.array([held[key] for key in self.places], dtype=float)
        room = tolerance * max(abs(values).max(), 1) * np.array([-1, 1])
        sides = np.vstack([programme.sides, (values - self.form.constants)[:, None] + room])
        box = programme.box.copy()
        box[self._given] = integers[:, None]
        if np.isfinite(values).all():
            with suppress(SolverError):
                found = self._lp.solve(box, sides).values
                if not (found[programme.integer] % 1).any():
                    cost = float(programme.cost @ found + programme.offset)
                    return cost, _rounding(programme, found, tolerance)
        return self.least_cost(held)


def _rounding(programme: Programme, values: np.ndarray, tolerance: float) -> float:
    gross = float(abs(programme.cost) @ abs(values))
    return 20 * tolerance * gross + 1e-5 * gross + 1e-6


def _solve(programme: Programme, gap: float) -> Solved:
    return solve_all([programme], "highs", math.inf, gap, quick_start("highs"))[0]


def require_equal(what: str, claimed: float, cost: float, rounding: float) -> None:
    if not abs(cost - claimed) <= rounding:
        raise RejectedError(f"the model prices {what} at {cost:,.9g}, not {claimed:,.9g}.")


def require_satisfied(model: pyo.Block, tolerance: float) -> None:
    """Refuse the values that a model holds, linear or not, if they break a row or a bound."""
    variables = list(model.component_data_objects(pyo.Var))
    for idle in (v for v in variables if v.value is None):  # the solver never saw it
        idle.set_value(min(max(0, idle.lb or 0), idle.ub if idle.has_ub() else math.inf))
    limits = [(v, v.lb, v.value, v.ub) for v in variables]
    limits += [(v, round(v.value), v.value, round(v.value)) for v in variables if v.is_integer()]
    for row in rows_of(model):
        low, body, high = row.to_bounded_expression(evaluate_bounds=True)
        limits.append((row, low, pyo.value(body), high))
    for part, low, value, high in limits:
        for miss in (0 if low is None else low - value, 0 if high is None else value - high):
            if not miss <= tolerance:
                raise RejectedError(f"it misses {part.name} by {miss:.4g}.")


def signature(models: Iterable[pyo.Block]) -> float:
    """Return a number that changes with any row, bound, domain or cost. It sets all variables.

    It is a weighted sum of how far each row is from its limits at an arbitrary point.
    """
    numbers: list[Any] = []
    for model in models:
        for j, variable in enumerate(model.component_data_objects(pyo.Var)):
            if not variable.fixed:
                variable.set_value(1.5 + math.sin(j), skip_validation=True)
            numbers += [*variable.bounds, variable.value, variable.is_integer()]
        for row in rows_of(model):
            low, body, high = row.to_bounded_expression(evaluate_bounds=True)
            value = pyo.value(body)
            numbers += [None if end is None else end - value for end in (low, high)]
        objectives = model.component_data_objects(pyo.Objective, active=True)
        numbers += [int(objective.sense) * pyo.value(objective) for objective in objectives]
    terms = np.arcsinh(np.nan_to_num(np.array(numbers, dtype=float), nan=1e3))
    return math.fsum(terms * np.cos(np.arange(len(terms))))
