"""Say where a case with no robust schedule breaks."""

import pandas as pd
import pyomo.environ as pyo

from chplib import solvers
from chplib.algorithms.uncertainty import Scenario
from chplib.errors import InfeasibleError
from chplib.plant.flows import Extension
from chplib.plant.shortfall import contradiction, loosen, under_edits, worst_miss
from chplib.studies.storage_value.case import CARRIERS, SOURCES, Case
from chplib.studies.storage_value.model import add_real_time, day_ahead_model


def explain(
    case: Case, day: pd.DataFrame, found: list[Scenario], solver: str, extend: Extension | None
) -> InfeasibleError:
    """Find the schedule that misses least, first for the forecast and then for deviations too."""
    for scenarios in ([], [*found[1:], *_extreme_hours(case, day)]):
        plan = day_ahead_model(case, day, extend)
        edits = under_edits(plan) if extend else ""
        plan.stage = pyo.Block(range(len(scenarios)))
        for stage, scenario in zip(plan.stage.values(), scenarios, strict=True):
            add_real_time(stage, scenario, plan, case, day, extend)
        stages = list(plan.stage.values()) or [plan]
        plan.cost.set_value(sum(sum(loosen(stage, CARRIERS).values()) for stage in stages))
        outcome = solvers.solve(plan, solver, gap=0.2)
        if not outcome.has_solution and extend:
            return contradiction(plan)
        if not outcome.has_solution:
            return InfeasibleError(
                "No schedule exists: battery_power is too low to make up for battery_loss and "
                "return to battery_start_level."
            )
        if worst := worst_miss(stages, CARRIERS):
            miss = worst.told("kW", f"hour {worst.hour}")
            if not scenarios:
                return InfeasibleError(
                    f"No schedule meets even the forecast{edits}. The closest has {miss}."
                )
            return InfeasibleError(
                f"No robust schedule exists {'with' if case.battery else 'without'} the battery"
                f"{edits}. The closest has {miss}, in the realisation with "
                f"{_describe(scenarios[worst.case], day)}. Lower the budgets or raise "
                "grid_adjustment."
            )
    return InfeasibleError(
        "No robust schedule exists: none survives all the ways to spend the budgets. Lower the "
        "budgets or raise grid_adjustment."
    )


def _extreme_hours(case: Case, day: pd.DataFrame) -> list[Scenario]:
    """Return realisations that between them put each hour at both ends of its range."""
    budgets = {source: getattr(case, f"{source}_budget") for source in SOURCES}
    width = max(int(min(filter(None, budgets.values()), default=24)), 1)
    return [
        {
            (s, t): day[s][t]
            + (t // width == window) * min(budgets[s], 1) * (day[f"{s}_{end}"][t] - day[s][t])
            for s in SOURCES
            for t in day.index
        }
        for window in range(-(-len(day) // width))
        for end in ("min", "max")
    ]


def _describe(scenario: Scenario, day: pd.DataFrame) -> str:
    changes = [
        f"{source} {kw:.4g} kW in hour {t}"
        for (source, t), kw in scenario.items()
        if abs(kw - day[source][t]) > 1e-9
    ]
    return ", ".join([*changes, "the rest as forecast"])
