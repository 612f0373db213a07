"""Let the model check a schedule that the search has found."""

import pyomo.environ as pyo

from chplib.algorithms.checking import Check
from chplib.studies.deciding import cells_of, outputs_of
from chplib.studies.storage_value.case import SOURCES
from chplib.studies.storage_value.model import UNITS, add_real_time, day_ahead_model
from chplib.studies.storage_value.result import Result

_SCENARIOS_TRIED = 3  # of the latest, which are the likeliest to bind


def check(result: Result) -> None:
    """Raise `RejectedError` unless the model accepts the schedule, its cost and some scenarios."""
    case, flows = result.case, result.dispatch
    plan = day_ahead_model(case, day := case.day_table())
    plan.output, plan.real_time = pyo.Var(SOURCES, plan.hours), pyo.Block()
    add_real_time(plan.real_time, plan.output, plan, case, day)
    model = Check(plan, plan.cost.expr, outputs_of(plan) | dict(plan.output.items()))
    names = list(plan.flow.decided)
    for _, came in list(result.scenarios.groupby("scenario"))[-_SCENARIOS_TRIED:]:
        held = cells_of(flows, names) | cells_of(came, SOURCES)
        model.require_cost(held, result.objective, "the schedule")
    # The trade and the battery also make the schedule robust, so they move only if all is certain.
    kept = [name for name in names if name not in UNITS] if case.renewables else ["charging"]
    model.require_none_cheaper(cells_of(flows, [*kept, *SOURCES]), result.bound, "the day")
