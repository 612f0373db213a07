"""Solve a case by any method, and let the model check the answer."""

import itertools
from collections.abc import Iterator
from typing import Any

import pandas as pd
import pyomo.environ as pyo

from chplib.algorithms.checking import require_satisfied
from chplib.errors import SolverError
from chplib.plant.extending import sizes_of
from chplib.plant.flows import Extension
from chplib.plant.shortfall import contradiction
from chplib.records.settings import Attempt
from chplib.studies.codesign import cuts
from chplib.studies.codesign.case import CARRIERS, Case
from chplib.studies.codesign.model import codesign_model, largest_flows
from chplib.studies.codesign.paper_method import solve_whole
from chplib.studies.codesign.result import Result, read_dispatch
from chplib.studies.codesign.search.branching import branch, days
from chplib.studies.deciding import Original
from chplib.studies.real_hours import with_real_hours


def _small_builds() -> Iterator[pyo.Block]:
    yield codesign_model(case := Case(), case.day_table())


ORIGINAL = Original(_small_builds, -32.4825131794)


def solve(
    case: Case,
    solver: Any = "cbc",
    gap: float = 0.01,
    *,
    method: str = "default",
    time_limit: float | None = None,
    extend: Extension | None = None,
) -> Result:
    """Find the design and operation of least cost, to a proven relative `gap`.

    The default method relaxes the products and branches. `method="printed"` gives the non-convex
    model to a global solver, which is SCIP unless `solver` takes products. "paper" adds our cuts
    first. `extend(block)` changes the whole model.
    """
    attempt, day = Attempt.begin(solver, gap, method, time_limit), case.day_table()
    # An edit may give energy another source or outlet, and the tighter bounds assume none.
    is_closed = method != "printed" and ORIGINAL.serves(extend)
    model = codesign_model(case, day, extend, is_closed)
    totals = [] if method == "printed" else cuts.add_totals(model)
    if is_closed:
        cuts.add_shortages(model, case, day, largest_flows(case, day))
    if method == "default":
        is_free = not all(parameter.fixed for parameter in model.design.values())
        if is_closed and (is_free or len(days(model)) > 1):
            cuts.add_one_way_rows(model)
        outcome, history = branch(model, totals, attempt)
    else:
        outcome, history = solve_whole(model, attempt)
    if outcome.status == "infeasible":  # without an edit, serving nothing is always feasible
        raise contradiction(model)
    if not outcome.has_solution:
        raise SolverError("No design was found in time. Raise time_limit.")

    # A binary may be off by 1e-6, and it multiplies a rating.
    require_satisfied(model, 1e-5 * max(day[list(CARRIERS)].max(axis=None), 1000))
    _drop_idle_starts(model)
    cost = pyo.value(model.cost)
    result = Result(
        **attempt.proof(cost, min(outcome.bound, cost), outcome.solver),
        case=case,
        design={name: float(min(max(v.value, v.lb), v.ub)) for name, v in model.design.items()},
        dispatch=read_dispatch(model, day),
        history=pd.DataFrame(history),
        added_sizes=sizes_of(model).values(),
    )
    return with_real_hours(result, case, ORIGINAL, extend)


def _drop_idle_starts(model: pyo.ConcreteModel) -> None:
    """A solution within a gap may pay for a start that it does not make."""
    for unit in model.unit.values():
        states = [round(on.value) for on in unit.on.values()]
        unit.starts.value = sum(now > before for before, now in itertools.pairwise(states))
