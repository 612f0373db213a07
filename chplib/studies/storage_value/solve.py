"""Solve a case by the search that the model checks, or by the model itself."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd
import pyomo.environ as pyo

from chplib.algorithms.ccg import RobustOutcome
from chplib.errors import SolverError
from chplib.plant.flows import Extension
from chplib.records.settings import Attempt
from chplib.studies.deciding import Original, checked
from chplib.studies.storage_value import catalogue
from chplib.studies.storage_value.case import Case
from chplib.studies.storage_value.model import add_real_time, build
from chplib.studies.storage_value.paper_method import from_the_model
from chplib.studies.storage_value.result import Result
from chplib.studies.storage_value.search.check import check
from chplib.studies.storage_value.search.rounds import through_spells
from chplib.studies.storage_value.shortage import explain


def _small_builds() -> Iterator[pyo.Block]:
    plan = build(case := Case(grid_adjustment=10))
    plan.real_time = pyo.Block()
    add_real_time(plan.real_time, case.uncertainty().up, plan, case, case.day_table())
    yield plan


ORIGINAL = Original(_small_builds, 4.8633367082)


def solve(
    case: Case,
    solver: Any = "cbc",
    gap: float = 1e-3,
    *,
    method: str = "default",
    time_limit: float | None = None,
    extend: Extension | None = None,
) -> Result:
    """Find the cheapest schedule that survives every realisation, to a proven relative `gap`.

    All methods are C&CG. `method="printed"` finds the worst case through the dual of the real-time
    model, and "paper" first tries affine rules. The default finds it by dynamic programming, unless
    the turbine's ramp can bind. `extend(block)` changes the plan and each real-time stage.
    """
    attempt, day = Attempt.begin(solver, gap, method, time_limit), case.day_table()

    def result_of(outcome: RobustOutcome, dispatch: pd.DataFrame | None, sizes: Any) -> Result:
        if outcome.status == "infeasible":
            raise explain(case, day, outcome.scenarios, attempt.solver, extend)
        if dispatch is None:
            raise SolverError(
                f"No robust schedule was proven in {outcome.seconds:.0f} s "
                f"(bound {outcome.bound:,.2f} $). Raise time_limit."
            )
        scenarios = pd.DataFrame(
            {"scenario": number, "hour": t, "wind": scenario["wind", t], "pv": scenario["pv", t]}
            for number, scenario in enumerate(outcome.scenarios)
            for t in day.index
        )
        return Result(
            **attempt.proof(outcome.objective, outcome.bound),
            case=case,
            dispatch=dispatch,
            scenarios=scenarios,
            history=pd.DataFrame(outcome.history),
            added_sizes=sizes,
        )

    def by_search() -> Result:
        check(result := result_of(*through_spells(case, day, attempt), {}))
        return replace(result, **attempt.proof(result.objective, result.bound))

    searches = method == "default" and not catalogue.ramp_can_bind(case) and ORIGINAL.serves(extend)
    return checked(
        by_search if searches else None,
        lambda: result_of(*from_the_model(case, day, attempt, extend)),
    )
