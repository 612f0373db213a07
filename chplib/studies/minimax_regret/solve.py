"""Find the design of least maximum regret by either method, or a given design's regret."""

import time
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from chplib import solvers
from chplib.errors import SolverError
from chplib.parameters import Settings, checked_settings
from chplib.proof import require_at_most
from chplib.studies.minimax_regret import equipment, paper_method, search, shortage
from chplib.studies.minimax_regret.case import Case
from chplib.studies.minimax_regret.contracts import Site
from chplib.studies.minimax_regret.dispatch import schedules
from chplib.studies.minimax_regret.equipment import Design
from chplib.studies.minimax_regret.periods import CARRIERS
from chplib.studies.minimax_regret.result import Result
from chplib.studies.minimax_regret.search import Plan, Worst


def solve(
    case: Case,
    solver: str = "cbc",
    gap: float = 1e-3,
    *,
    method: str = "default",
    time_limit: float | None = None,
) -> Result:
    """Find the flexible design of least maximum regret, to a relative `gap` in that regret.

    `method="paper"` nests MILPs with KKT conditions, and suits only a few periods. The default
    solves each period's worst demands in closed form, and branches on the contracts.
    """
    started, settings = time.monotonic(), checked_settings(solver, gap, method, time_limit)
    deadline, site = solvers.deadline_after(settings.time_limit), Site(case)
    shortage.require_some_plant(site)
    if method == "paper":
        plan, steps = _as_printed(site, settings)
    else:
        plan, steps = search.least_regret(site, settings.gap, deadline), []
    return _result(site, plan, plan.worst.upper, settings, started, steps)


def max_regret(
    case: Case, design: Design | Mapping[str, Any], solver: str = "cbc", gap: float = 1e-3
) -> Result:
    """Find a design's largest regret, with the demands and the rival that cause it."""
    started, settings = time.monotonic(), checked_settings(solver, gap, "default", None)
    site, checked = Site(case), equipment.check_on_offer(case, Design(**dict(design)))
    shortage.require_flexible(site, checked)
    worst = search.largest_regret(site, checked, settings.gap)
    return _result(site, Plan(worst, worst.upper), worst.lower, settings, started, [])


def _as_printed(site: Site, settings: Settings) -> tuple[Plan, list[dict[str, Any]]]:
    found, yen = paper_method.solve_as_printed(site, settings), paper_method.YEN
    if not found.design:
        raise SolverError(
            "The paper's method bounded no design's regret in the time allowed. "
            "Raise time_limit, or use fewer periods or the default method."
        )
    design, rival = (paper_method.design_of(site, values) for values in (found.design, found.rival))
    demands = np.array([[found.scenario[c, t] for c in CARRIERS] for t in range(len(site.hours))])

    def in_yen(row: dict[str, Any]) -> dict[str, Any]:
        factor = 1 if row.get("step") == "flexibility" else yen
        return row | {end: factor * row[end] for end in ("lower", "upper") if end in row}

    upper = yen * found.objective if found.objective > paper_method.NEGLIGIBLE else 0.0
    worst = Worst(design, demands.clip(*site.box), rival, -np.inf, upper)
    plan = Plan(worst, min(yen * found.bound, upper), [*map(in_yen, found.history)], found.seconds)
    return plan, [*map(in_yen, found.inner)]


def _result(
    site: Site, plan: Plan, objective: float, settings: Settings, started: float, steps: list[Any]
) -> Result:
    worst = plan.worst
    assert worst.rival is not None
    designs = {"design": worst.design, "rival": worst.rival}
    dispatch = schedules(site, designs, worst.demands, settings.solver)
    result = Result(
        objective=objective,
        bound=plan.bound,
        requested_gap=settings.gap,
        solver=settings.solver,
        method=settings.method,
        seconds=time.monotonic() - started,
        case=site.case,
        design=worst.design,
        rival=worst.rival,
        dispatch=dispatch,
        history=pd.DataFrame(plan.history, columns=["lower", "upper"]),
        steps=pd.DataFrame(steps),
        timings=pd.Series(plan.seconds, dtype=float),
    )
    ours, theirs = result.costs
    slack = 1e-5 * ours + 1
    require_at_most("the regret against its upper bound", ours - theirs, worst.upper, slack)
    require_at_most("the regret at the worst demands", worst.lower, ours - theirs, slack)
    return result
