"""Solve a case by either method, and audit the answer."""

import itertools
import time

import pandas as pd
import pyomo.environ as pyo

from chplib import solvers
from chplib.algorithms.spatial_branching import minimise
from chplib.errors import SolverError
from chplib.parameters import checked_settings
from chplib.studies.codesign.audit import audit
from chplib.studies.codesign.case import Case
from chplib.studies.codesign.model import codesign_model, read_dispatch
from chplib.studies.codesign.result import Result


def solve(
    case: Case,
    solver: str = "cbc",
    gap: float = 0.01,
    *,
    method: str = "default",
    time_limit: float | None = None,
) -> Result:
    """Find the design and operation of least cost, to a proven relative `gap`.

    The default method relaxes the products and branches. `method="paper"` gives the non-convex
    model to SCIP, whatever `solver` is.
    """
    started = time.monotonic()
    settings = checked_settings(solver, gap, method, time_limit)
    solver = solvers.available("scip") if method == "paper" else settings.solver
    day = case.day_table()
    model = codesign_model(case, day)
    if method == "paper":
        outcome = solvers.solve(model, solver, gap=settings.gap, time_limit=settings.time_limit)
        history = [{"lower": outcome.bound, "upper": outcome.objective}]
    else:
        chp, boiler = model.unit["chp"], model.unit["boiler"]
        outcome, history = minimise(
            model,
            model.design.values(),
            solver,
            settings.gap,
            settings.time_limit,
            narrow=[chp.total_fuel, chp.total_waste, boiler.total_fuel],
            options=solvers.quick_start(solver),
        )
    if not outcome.has_solution:  # serving nothing is always feasible
        raise SolverError(f"No design was found in {outcome.seconds:.0f} s. Raise time_limit.")

    _drop_idle_starts(model)
    result = Result(
        objective=pyo.value(model.cost),
        bound=min(outcome.bound, pyo.value(model.cost)),
        requested_gap=settings.gap,
        solver=solver,
        method=method,
        seconds=time.monotonic() - started,
        case=case,
        design={name: float(min(max(v.value, v.lb), v.ub)) for name, v in model.design.items()},
        dispatch=read_dispatch(model, day),
        history=pd.DataFrame(history),
    )
    audit(result)
    return result


def _drop_idle_starts(model: pyo.ConcreteModel) -> None:
    """A solution within a gap may pay for a start that it does not make."""
    for unit in model.unit.values():
        states = [round(on.value) for on in unit.on.values()]
        unit.starts.value = sum(now > before for before, now in itertools.pairwise(states))
