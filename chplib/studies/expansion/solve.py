"""Solve a case by either method, and audit the answer."""

import time
import warnings
from typing import Any

import pandas as pd

from chplib import solvers
from chplib.errors import InfeasibleError, SolverError
from chplib.parameters import Settings, checked_settings
from chplib.studies.expansion.audit import audit
from chplib.studies.expansion.bounds import portfolio_of
from chplib.studies.expansion.case import RESOURCES, Case
from chplib.studies.expansion.decomposition import Decomposition
from chplib.studies.expansion.infeasibility import explain
from chplib.studies.expansion.model import planning_model, read_day
from chplib.studies.expansion.result import Result
from chplib.studies.expansion.widening import may_widen, widened


def solve(
    case: Case,
    solver: str = "cbc",
    gap: float = 1e-3,
    *,
    method: str = "default",
    time_limit: float | None = None,
) -> Result:
    """Find the plan with the least discounted cost, to a proven relative `gap`.

    The default method searches portfolios and solves days apart. It overruns `time_limit` until
    it has a first plan. `method="paper"` solves the single MILP.
    """
    started = time.monotonic()
    settings = checked_settings(solver, gap, method, time_limit)
    plan = _single_milp if method == "paper" else _decomposed
    try:
        found = plan(case, case.loads(), settings)
    except InfeasibleError:
        if not may_widen(case):
            raise
        case = widened(case)
        warnings.warn(
            f"The paper's sizes cannot serve these loads, so DG1 is offered at {case.dg1_sizes} "
            f"MW and the boiler at {case.hob_sizes} MW. See result.case.",
            stacklevel=2,
        )
        found = plan(case, case.loads(), settings)
    found["built"] = pd.DataFrame(
        found["built"], index=pd.RangeIndex(1, case.years + 1, name="year"), dtype=float
    )
    result = Result(
        **found,
        case=case,
        requested_gap=settings.gap,
        solver=settings.solver,
        method=method,
        seconds=time.monotonic() - started,
    )
    audit(result)
    return result


def _decomposed(case: Case, loads: pd.DataFrame, settings: Settings) -> dict[str, Any]:
    decomposition = Decomposition(case, loads, settings)
    search = decomposition.run()
    if not search.path:
        raise explain(case, loads, settings.solver)
    return {
        "objective": search.cost,
        "bound": search.bound,
        "built": [portfolio_of(case, state) for state in search.path],
        "dispatch": pd.concat(decomposition.dispatch[node] for node in enumerate(search.path)),
        "history": pd.DataFrame(search.history),
    }


def _single_milp(case: Case, loads: pd.DataFrame, settings: Settings) -> dict[str, Any]:
    model = planning_model(case, loads)
    outcome = solvers.solve(
        model, settings.solver, gap=settings.gap, time_limit=settings.time_limit
    )
    if outcome.status == "infeasible":
        raise explain(case, loads, settings.solver)
    if not outcome.has_solution:
        raise SolverError(
            f"The single MILP found no plan in {outcome.seconds:.0f} s "
            f"(bound {outcome.bound:,.0f} $). Raise time_limit, or use the default method."
        )

    def standing(name: str, year: int) -> float:
        # A size that costs nothing and does nothing never reaches the solver, and has no value.
        return sum(mw * round(model.stands[name, mw, year].value or 0) for mw in case.sizes(name))

    return {
        "objective": outcome.objective,
        "bound": outcome.bound,
        "built": [{name: standing(name, year) for name in RESOURCES} for year in model.years],
        "dispatch": pd.concat(
            read_day(model.day[key], case, rows) for key, rows in loads.groupby(["year", "day"])
        ),
        "history": pd.DataFrame([{"lower": outcome.bound, "upper": outcome.objective}]),
    }
