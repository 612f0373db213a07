"""The methods that read only the model: the paper's single MILP, whole or a day at a time."""

from typing import Any

import pandas as pd
import pyomo.environ as pyo

from chplib import solvers
from chplib.algorithms.two_stage import minimise_by_stages
from chplib.errors import InfeasibleError, SolverError
from chplib.plant.extending import sizes_of
from chplib.plant.flows import Extension
from chplib.records.settings import Attempt
from chplib.studies.expansion.case import RESOURCES, Case
from chplib.studies.expansion.model import planning_model
from chplib.studies.expansion.result import read_day


def from_the_model(case: Case, settings: Attempt, extend: Extension | None) -> dict[str, Any]:
    """Solve the MILP in one piece, or by the default method with each day as a second stage."""
    loads = case.loads()
    model = planning_model(case, loads, extend)
    if settings.method == "default":
        days = [(day, day.running_cost) for day in model.day.values()]
        outcome, history = minimise_by_stages(
            model, days, settings.solver, settings.gap, settings.deadline
        )
    else:
        outcome = solvers.solve(model, settings.solver, gap=settings.gap, time_limit=settings.left)
        history = [{"lower": outcome.bound, "upper": outcome.objective}]
    if outcome.status == "infeasible":
        raise InfeasibleError("No portfolio can meet the demand.")
    if outcome.status == "unbounded":
        raise SolverError("The cost is unbounded below. Check the limits of what was added.")
    if not outcome.has_solution:
        advice = "" if settings.method == "default" else ", or use the default method"
        raise SolverError(
            f"The single MILP found no plan in {outcome.seconds:.0f} s "
            f"(bound {outcome.bound:,.0f} $). Raise time_limit{advice}."
        )

    def standing(name: str, year: int) -> float:
        # A size that costs nothing and does nothing never reaches the solver, and has no value.
        return sum(mw * round(model.stands[name, mw, year].value or 0) for mw in case.sizes(name))

    added = {year: sizes_of(plant).values() for year, plant in model.plant.items()}
    for stands in model.stands.values():
        stands.set_value(round(stands.value or 0))
    fixed = pd.Series({year: pyo.value(cost) for year, cost in model.fixed_cost.items()})
    yearly = pd.Series({year: pyo.value(cost) for year, cost in model.yearly_cost.items()})
    return {
        "objective": outcome.objective,
        "bound": outcome.bound,
        "built": [{n: standing(n, year) for n in RESOURCES} | added[year] for year in model.years],
        "dispatch": pd.concat(
            read_day(model.day[key], rows) for key, rows in loads.groupby(["year", "day"])
        ),
        "history": pd.DataFrame(history),
        "added_sizes": added[case.years],
        "yearly_costs": pd.DataFrame({"fixed": fixed, "variable": yearly - fixed}),
    }
