"""Nested C&CG: the exact worst case of a second stage that has integer decisions.

    max over u of  gain(u) + min over integers δ and continuous z of  cost(u, δ, z)

Limit the stage to the patterns δ seen so far, and write each one's optimum by its KKT conditions.
That is one MILP and an upper bound. Solving the whole stage at its u gives a lower bound and a new
pattern. There are finitely many patterns, so the bounds meet, even where u is no vertex.

Where a pattern cannot serve u, its penalised cost may lie below the stage's true cost. So a pattern
that misses its rows is excused: it then puts no limit on the worst case.
"""

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo

from chplib import solvers
from chplib.algorithms.kkt import ROUNDING, Pattern, Stage, range_of
from chplib.errors import InputError, SolverError


@dataclass(frozen=True)
class MaxMinOutcome(solvers.Outcome):
    """Also each iteration's bounds, and the size of its MILP."""

    history: list[dict[str, float]]


def solve_max_min(
    model: pyo.ConcreteModel,
    recourse: Callable[[pyo.Block], Any],
    penalty: float,
    solver: str = "cbc",
    gap: float = 1e-6,
    time_limit: float | None = None,
    *,
    tolerance: float = 1e-5,
) -> MaxMinOutcome:
    """Find the worst values of `model`'s variables, and load them.

    `model` holds the bounded uncertain variables and a gain to maximise, which may be 0.
    `recourse(block)` adds the stage and returns its cost. If it returns None, the cost is the total
    by which its rows are missed, and `penalty` should be 1. Otherwise `penalty` must exceed every
    dual, or the search stalls with an error. The objective is infinite if the stage fails. Rows
    missed by under 0.0001 in all count as met. The search ends at a relative `gap`, or an absolute
    `tolerance`.
    """
    started, solver = time.monotonic(), solvers.available(solver)
    deadline, strict = solvers.deadline_after(time_limit), solvers.strict_integers(solver)
    [gain] = model.component_data_objects(pyo.Objective, active=True)
    if gain.sense != pyo.maximize:
        raise InputError("The outer objective must be maximised.")
    stage, outer = Stage(recourse), list(model.component_data_objects(pyo.Var))
    if penalty <= (dearest := max(map(abs, stage.cost.weights.values()), default=0)):
        raise InputError(f"The penalty {penalty:g} is not above the stage's price of {dearest:g}.")
    for variable in outer:  # the solver never sees one that only the stage uses
        variable.set_value(variable.value if variable.fixed else variable.ub)
    if not solvers.solve(model, solver).has_solution:
        raise InputError("The outer model has no solution, or no bounded one.")
    least_gain = _least(model, gain, solver) if stage.has_cost else 0.0
    lower, upper, best, history = -math.inf, math.inf, [None] * len(outer), []
    patterns: list[Pattern] = []
    floor = ceiling = math.inf
    model.max_min = master = pyo.Block()
    master.least, master.pattern = pyo.Var(), pyo.Block(pyo.NonNegativeIntegers)
    master.ceiling = pyo.Param(mutable=True, initialize=0)  # what an excused pattern allows
    master.total = pyo.Objective(expr=gain.expr + master.least, sense=pyo.maximize)
    gain.deactivate()
    try:
        while True:
            alone = stage.alone(penalty)
            reached = pyo.value(gain) + solvers.solve(alone, solver, options=strict).objective
            if reached > lower:
                lower, best = reached, [variable.value for variable in outer]
            allowed = max(gap * abs(lower), tolerance)
            upper = max(upper, lower)
            history.append({"lower": lower, "upper": upper, **size_of(model)})
            if lower == math.inf or upper - lower <= allowed or time.monotonic() > deadline:
                break
            pattern = {j: round(alone.x[j].value or 0) for j in stage.integers}
            if pattern not in patterns:
                _add_cap(master, master.pattern[len(patterns)], stage, pattern, penalty, least_gain)
                patterns.append(pattern)
            elif lower <= floor + allowed:  # else the ceiling was the limit, and now rises
                excused = master.pattern[patterns.index(pattern)].excused.value or 0
                fault = "low for the stage's duals" if excused > 0.5 else "high for the solver"
                raise SolverError(f"The penalty {penalty:g} is too {fault}: the search stalls.")
            floor, ceiling = lower, lower + 2 * max(abs(lower), 1, 10 * allowed)
            master.ceiling = ceiling
            left = deadline - time.monotonic()
            outcome = solvers.solve(model, solver, gap=gap / 2, time_limit=left, options=strict)
            if outcome.status == "infeasible" and solver == "highs":  # the big-Ms mislead presolve
                options = strict | {"presolve": "off"}
                outcome = solvers.solve(
                    model, solver, gap=gap / 2, time_limit=left, options=options
                )
            if outcome.status in ("infeasible", "unbounded"):
                raise SolverError(f"{solver} calls the KKT conditions {outcome.status}. Rescale.")
            if outcome.bound < ceiling - allowed or not stage.has_cost:
                upper = min(upper, outcome.bound)
            if not outcome.has_solution:
                break
    finally:
        model.del_component(master)
        gain.activate()
    solvers.set_values(outer, best)
    status: solvers.Status = "time_limit" if upper - lower > allowed else "optimal"
    return MaxMinOutcome(status, lower, upper, solver, time.monotonic() - started, history)


def _add_cap(
    master: pyo.Block, block: pyo.Block, stage: Stage, pattern: Pattern, penalty: float, gain: float
) -> None:
    """Hold the worst case to a pattern's optimum. Excused, it allows the ceiling at any `gain`."""
    cost = stage.add_optimum(block, pattern, penalty)
    block.excused = pyo.Var(within=pyo.Binary)
    if stage.has_cost:
        missed = sum(block.missed.values())
        block.only_if_missed = pyo.Constraint(expr=5 * ROUNDING * block.excused <= missed)
        cost += (master.ceiling - gain - range_of(cost)[0]) * block.excused
    block.cap = pyo.Constraint(expr=master.least <= cost)


def _least(model: pyo.ConcreteModel, gain: Any, solver: str) -> float:
    """Bound the gain from below, by its variables' bounds if they suffice."""
    with contextlib.suppress(InputError):
        return range_of(gain.expr)[0]
    gain.sense = pyo.minimize
    bound = solvers.solve(model, solver).bound
    gain.sense = pyo.maximize
    if not math.isfinite(bound):
        raise InputError("The gain needs a lower limit. Give its variables both bounds.")
    return bound


def size_of(model: pyo.Block) -> dict[str, float]:
    """Count a model's integer variables, continuous variables and constraints."""
    kinds = [v.is_continuous() for v in model.component_data_objects(pyo.Var) if not v.fixed]
    rows = sum(1 for _ in model.component_data_objects(pyo.Constraint, active=True))
    return {"integers": kinds.count(False), "continuous": kinds.count(True), "constraints": rows}
