"""The paper's method: C&CG on the Pyomo model, with the worst case from its dual."""

import math
from functools import partial

import pandas as pd

from chplib.algorithms.ccg import RobustOutcome, solve_robust
from chplib.plant.extending import sizes_of
from chplib.plant.flows import Extension
from chplib.records.settings import Attempt
from chplib.studies.storage_value.case import Case
from chplib.studies.storage_value.model import add_real_time, day_ahead_model
from chplib.studies.storage_value.result import read_schedule

_PATIENCE_S = 60  # for the rest of the gap, once a schedule is proven robust


def from_the_model(
    case: Case, day: pd.DataFrame, settings: Attempt, extend: Extension | None
) -> tuple[RobustOutcome, pd.DataFrame | None, dict[str, float]]:
    """Return what was proven, the schedule if there is one, and the sizes that were added."""
    plan, shortcuts = day_ahead_model(case, day, extend), settings.method != "printed"
    outcome = solve_robust(
        plan,
        partial(add_real_time, plan=plan, case=case, day=day, extend=extend),
        case.uncertainty(),
        settings.solver,
        settings.gap,
        settings.left,
        shortcuts=shortcuts,
        patience=_PATIENCE_S if shortcuts and not settings.time_limit else math.inf,
    )
    schedule = read_schedule(plan, day) if outcome.has_solution else None
    return outcome, schedule, sizes_of(plan).values()
