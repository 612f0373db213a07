"""Solve a case by the search that the model checks, or by the model itself."""

import warnings
from collections.abc import Iterator
from typing import Any

import pandas as pd
import pyomo.environ as pyo

from chplib.errors import InfeasibleError
from chplib.plant.flows import Extension
from chplib.records.settings import Attempt
from chplib.studies.deciding import Original, checked
from chplib.studies.expansion import shortage
from chplib.studies.expansion.case import Case
from chplib.studies.expansion.model import build
from chplib.studies.expansion.paper_method import from_the_model
from chplib.studies.expansion.result import Result
from chplib.studies.expansion.search.check import check
from chplib.studies.expansion.search.decomposition import decomposed
from chplib.studies.expansion.widening import may_widen, widened
from chplib.studies.real_hours import with_real_hours


def _small_builds() -> Iterator[pyo.Block]:
    day = pd.DataFrame({"electricity": range(900, 924), "heat": range(500, 524)})
    yield build(Case(profiles=day, years=2, chp_model="region"))
    yield build(
        Case(profiles=day, years=1, chp_model="constant", whole_year_fuel=True, shared_fuel=True)
    )


ORIGINAL = Original(_small_builds, -63.8243673817)


def solve(
    case: Case,
    solver: Any = "cbc",
    gap: float = 1e-3,
    *,
    method: str = "default",
    time_limit: float | None = None,
    extend: Extension | None = None,
) -> Result:
    """Find the plan with the least discounted cost, to a proven relative `gap`.

    The default method searches portfolios and solves days apart. `method="paper"` and "printed"
    solve the single MILP. `extend(block)` changes each day of each year.
    """
    attempt = Attempt.begin(solver, gap, method, time_limit)
    try:
        return _solve(case, attempt, extend)
    except InfeasibleError:
        if not may_widen(case):
            raise
    case = widened(case)
    warnings.warn(
        f"The paper's sizes cannot serve these loads, so DG1 is offered at {case.dg1_sizes} "
        f"MW and the boiler at {case.hob_sizes} MW. See result.case.",
        stacklevel=2,
    )
    return _solve(case, attempt, extend)


def _solve(case: Case, attempt: Attempt, extend: Extension | None) -> Result:
    def by_search() -> Result:
        found = decomposed(case, case.loads(), attempt)
        check(_result(case, attempt, found))
        return _result(case, attempt, found)  # again, so that its time counts the check

    def by_the_model() -> Result:
        try:
            return _result(case, attempt, from_the_model(case, attempt, extend))
        except InfeasibleError:
            if extend or ORIGINAL.is_edited():
                raise shortage.explain_edited(case, extend, attempt.solver) from None
            raise shortage.explain(case, case.loads(), attempt.solver) from None

    searches = attempt.method == "default" and ORIGINAL.serves(extend)
    result = checked(by_search if searches else None, by_the_model)
    return with_real_hours(result, case, ORIGINAL, extend)


def _result(case: Case, attempt: Attempt, found: dict[str, Any]) -> Result:
    years = pd.RangeIndex(1, case.years + 1, name="year")
    found = found | {"built": pd.DataFrame(found["built"], years, dtype=float).fillna(0)}
    return Result(**attempt.proof(found.pop("objective"), found.pop("bound")), **found, case=case)
