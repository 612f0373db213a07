"""Minimax regret as in section 3 of Yokoyama, Tokunaga & Wakui (2018), on any linear Pyomo model.

Each inner problem is one MILP over all periods, with the KKT conditions of every on/off pattern of
the whole year that it has met. That is general, and suits a few periods.
"""

import math
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo

from chplib import solvers
from chplib.algorithms.max_min import size_of, solve_max_min
from chplib.algorithms.regret import RegretOutcome
from chplib.algorithms.regret_problem import RegretModel, Values, scenario_of
from chplib.algorithms.regret_steps import ROUNDING, OutOfTime
from chplib.algorithms.tightening import implied_box
from chplib.errors import SolverError
from chplib.solvers.linear import linear, rows_of

_INFLEXIBLE = 1e-5  # the total by which rows must be missed to count


@dataclass(frozen=True, eq=False)
class Assessed:
    """A design regrets `lower` against `rival` at each period's u, and `upper` at most."""

    design: Values
    rival: Values
    points: np.ndarray
    rival_cost: float
    lower: float
    upper: float


class PrintedSearch:
    def __init__(
        self, model: RegretModel, solver: str, gap: float, deadline: float, tolerance: float
    ) -> None:
        self.model, self.solver, self.deadline = model, solvers.available(solver), deadline
        self.gap, self.tolerance, self.outcome = gap, tolerance, RegretOutcome()
        self.hard, self.penalty = [model.box[1]], self._penalty()

    def _penalty(self) -> float:
        """Price the virtual supply, so that missing a row is dearer than any way to meet it.

        It blurs each jump in cost over jump / penalty, for which a contract pays 0.2% of the jump.
        """
        design = linear([], self.model.design(block := pyo.ConcreteModel())).programme
        operation = self.model.operate(pyo.ConcreteModel(), block, scenario_of(self.model.box[1]))
        prices = abs(design.cost[~design.integer]), abs(linear([], operation).programme.cost)
        return float(max(500 * prices[0].max(initial=0), 200 * prices[1].max(initial=0), 1))

    def run(self) -> RegretOutcome:
        """Alternate between the lower bound of Eq. 21 and the upper bound of Eq. 6."""
        found, middle = self.outcome, self.model.box.mean(axis=0)
        with suppress(OutOfTime):
            if (start := self.master([(middle, 0.0)])) is None:
                found.bound = math.inf
                return found
            design, cuts, seen = start[0], [(middle, start[2])], list[Values]()
            while not any(_is_same(design, other) for other in seen):
                seen.append(design)
                worst = self.robustness(design)
                if found.best is None or worst.upper < found.best.upper:
                    found.best = worst
                upper = found.best.upper
                found.history.append({"lower": found.bound, "upper": upper})
                if upper - found.bound > max(self.gap * upper, self.tolerance):
                    cuts.append((worst.points, worst.rival_cost))
                    if (step := self.master(cuts)) is None:
                        raise SolverError("The master problem has lost a flexible design. Rescale.")
                    design, found.bound = step[0], min(max(found.bound, step[1]), upper)
                    found.history[-1]["lower"] = found.bound
                if upper - found.bound <= max(self.gap * upper, self.tolerance):
                    break
        return found

    @property
    def left(self) -> float:
        if (seconds := self.deadline - time.monotonic()) <= 0:
            raise OutOfTime
        return seconds

    def master(self, cuts: list[tuple[np.ndarray, float]]) -> tuple[Values, float, float] | None:
        """Eq. 21: the flexible design of least regret over the cuts, a bound, and that regret."""
        while True:
            model = pyo.ConcreteModel()
            fixed_cost = self._add_flexible_design(model)
            model.regret, model.cut = pyo.Var(), pyo.Block(range(len(cuts)))
            for block, (points, rival_cost) in zip(model.cut.values(), cuts, strict=True):
                cost = fixed_cost + self.model.operate(block, model.design, scenario_of(points))
                block.at_least = pyo.Constraint(expr=model.regret >= cost - rival_cost)
            model.objective = pyo.Objective(expr=model.regret)
            gap, options = self.gap / 4 * (len(cuts) > 1), solvers.strict_integers(self.solver)
            outcome = solvers.solve(
                model, self.solver, gap=gap, time_limit=self.left, options=options
            )
            self._log("master", outcome, [size_of(model)])
            if outcome.status == "infeasible":
                return None
            if outcome.status != "optimal":
                raise OutOfTime
            if self.is_flexible(design := _values(model.design)):
                return design, outcome.bound, outcome.objective

    def robustness(self, design: Values) -> Assessed:
        """Eqs. 12 to 16: a design's largest regret, and the demands and the rival behind it."""
        ours, fixed_cost = self.model.fixed(design)
        while True:
            model = pyo.ConcreteModel()
            u, model.operation = self.model.add_uncertain(model), pyo.Block()
            rival_cost = self._add_flexible_design(model)
            rival_cost += self._operate(model.operation, model.design, u)
            model.gain = pyo.Objective(expr=fixed_cost - rival_cost, sense=pyo.maximize)
            worst = solve_max_min(
                model,
                partial(self._operate, design=ours, u=u),
                self.penalty,
                self.solver,
                self.gap / 2,
                self.left,
                tolerance=self.tolerance,
            )
            self._log("robustness", worst, worst.history)
            if worst.status != "optimal":
                raise OutOfTime
            if self.is_flexible(rival := _values(model.design)):
                bounds = worst.objective, worst.bound
                return Assessed(design, rival, _points(u), pyo.value(rival_cost), *bounds)

    def is_flexible(self, design: Values) -> bool:
        """Eqs. 7 to 11. If a design fails, every later one must meet the demands that broke it."""
        model, (fixed, _) = pyo.ConcreteModel(), self.model.fixed(design)
        u = self.model.add_uncertain(model)
        model.gain = pyo.Objective(expr=0, sense=pyo.maximize)

        def operate(block: pyo.Block) -> None:
            self._operate(block, fixed, u)

        worst = solve_max_min(model, operate, 1, self.solver, 0, self.left, tolerance=_INFLEXIBLE)
        self._log("flexibility", worst, worst.history)
        if worst.objective > _INFLEXIBLE:
            if any(np.array_equal(_points(u), known) for known in self.hard[1:]):
                raise SolverError(f"{self.solver} ignores a demand that it must meet. Rescale.")
            self.hard.append(_points(u))
        elif worst.status != "optimal":
            raise OutOfTime
        return worst.objective <= _INFLEXIBLE

    def _operate(self, block: pyo.Block, design: pyo.Block, u: Mapping[Any, Any]) -> Any:
        """Add the operation, and the bounds that its rows imply where a big-M would lack one."""
        cost, form = self.model.operate(block, design, u), linear(rows_of(block))
        for variable, (low, high) in zip(form.variables, implied_box(form.programme), strict=True):
            if variable.lb is None and math.isfinite(low):
                variable.setlb(min(float(low), variable.ub or 0))
            if variable.ub is None and math.isfinite(high):
                variable.setub(max(float(high), variable.lb or 0))
        return cost

    def _add_flexible_design(self, model: pyo.ConcreteModel) -> Any:
        model.design, model.hard = pyo.Block(), pyo.Block(range(len(self.hard)))
        cost = self.model.design(model.design)
        for block, points in zip(model.hard.values(), self.hard, strict=True):
            self.model.operate(block, model.design, scenario_of(points))
        return cost

    def _log(self, step: str, outcome: solvers.Outcome, rows: list[dict[str, float]]) -> None:
        found = self.outcome
        found.seconds[step] = found.seconds.get(step, 0) + outcome.seconds
        call = found.inner[-1]["call"] + 1 if found.inner else 1
        found.inner += [
            {"step": step, "call": call, "outer": len(found.history) + 1} | r for r in rows
        ]


def _values(design: pyo.Block) -> Values:
    """Read a design, with its contracts raised past the solver's rounding."""
    return {
        v.getname(fully_qualified=True, relative_to=design): (
            (v.value or 0) + ROUNDING * (not v.fixed) if v.is_continuous() else round(v.value or 0)
        )
        for v in design.component_data_objects(pyo.Var)
    }


def _points(u: Mapping[tuple[int, int], Any]) -> np.ndarray:
    return np.array([variable.value for variable in u.values()]).reshape(-1, 2)


def _is_same(design: Values, other: Values) -> bool:
    return all(abs(value - other[name]) < 1e-9 for name, value in design.items())
