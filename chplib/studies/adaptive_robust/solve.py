"""Plan a plant by either method, or find the worst day of a given one."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import pyomo.environ as pyo

from chplib.errors import InputError, SolverError, nearest
from chplib.plant.extending import sizes_of
from chplib.plant.flows import Extension, read_flows
from chplib.records.settings import Attempt
from chplib.solvers import Outcome
from chplib.studies.adaptive_robust import shortage
from chplib.studies.adaptive_robust.by_the_model import Planner
from chplib.studies.adaptive_robust.case import UNITS, Case
from chplib.studies.adaptive_robust.catalogue import SIZE, Catalogue
from chplib.studies.adaptive_robust.days import SEASONS
from chplib.studies.adaptive_robust.original import ORIGINAL
from chplib.studies.adaptive_robust.paper_method import solve_with_speed_ups
from chplib.studies.adaptive_robust.plant import CARRIERS, Day, Plant
from chplib.studies.adaptive_robust.result import Result, WorstDay
from chplib.studies.adaptive_robust.search.criteria import Criterion, upper_total
from chplib.studies.adaptive_robust.search.dispatch import check_choice, schedules
from chplib.studies.adaptive_robust.search.options import narrow, search
from chplib.studies.adaptive_robust.search.worst_case import WorstCase
from chplib.studies.deciding import checked
from chplib.studies.real_hours import with_real_hours

FINISH_S = 0.05  # of a time limit, kept for each day's last bound, its schedule and its check
# The fields of a Case that bear on one day of a given plant.
DAY_FIELDS = (
    *("stand_in", "deviation", "heat_deviation_ratio", "budget", "grid_limit"),
    *("gas_price", "gas_kwh_per_m3", "sell_price"),
    *("off_peak_price", "mid_peak_price", "on_peak_price", "warm_periods", "cold_periods"),
)


def solve(
    case: Case,
    solver: Any = "cbc",
    gap: float = 1e-3,
    *,
    method: str = "default",
    time_limit: float | None = None,
    extend: Extension | None = None,
) -> Result:
    """Find the cheapest plant that serves all loads of the case's `plan`, to a relative `gap`.

    The default method bounds all options at once, day by day. `method="paper"` is C&CG with BCD,
    and certifies the worst case too. "printed" does not, and nor does any method on an edited
    model. `extend(block)` changes each day under each set of loads.
    """
    attempt = Attempt.begin(solver, gap, method, time_limit)
    searches = method != "printed" and ORIGINAL.serves(extend)
    result = checked(
        partial(_certified, case, attempt) if searches else None,
        partial(_by_the_model, case, attempt, extend),
    )
    return with_real_hours(result, case, ORIGINAL, extend)


def _certified(case: Case, attempt: Attempt) -> Result:
    catalogue, criterion = Catalogue(case), Criterion(case)
    deadline = attempt.deadline - FINISH_S * len(criterion.days) * len(criterion.probabilities)
    if attempt.method == "paper":
        plan = solve_with_speed_ups(catalogue, criterion, attempt, deadline)
    else:
        plan = search(catalogue, criterion, attempt.gap, deadline)
    plant = catalogue.plant(plan.option)
    check_choice(catalogue, plan.option)
    dispatch = schedules(plant, plan.days, attempt.solver)
    cost = catalogue.investment.item(plan.option) + upper_total(plan.days)
    return Result(
        **attempt.proof(cost, plan.bound),
        case=case,
        plant=plant,
        design=catalogue.design(plan.option),
        days=_days_table((bounds.day, bounds.lower, bounds.upper) for bounds in plan.days),
        dispatch=dispatch,
        history=pd.DataFrame(plan.history),
    )


def _by_the_model(case: Case, attempt: Attempt, extend: Extension | None) -> Result:
    planner = Planner(case, attempt, extend)
    if attempt.method == "printed":
        return _read(planner, planner.as_printed())
    results: list[Result] = []
    try:
        results.extend(_read(planner, outcome) for outcome in planner.by_stages())
    except SolverError:
        if not results:
            raise
    return replace(results[-1], seconds=attempt.proof(0, 0)["seconds"])


def _read(planner: Planner, outcome: Outcome) -> Result:
    case, attempt = planner.case, planner.settings
    worst = [(day, *planner.worst_held(number)) for number, day in enumerate(planner.days)]
    tables = {
        (day.year, day.number, scenario): read_flows(block).rename_axis("hour")
        for day, _, blocks in worst
        for scenario, block in enumerate(blocks)
    }
    is_certain = not planner.criterion.budget
    plant, design = _chosen(planner)
    return Result(
        **attempt.proof(outcome.objective, min(outcome.bound, outcome.objective)),
        case=case,
        plant=plant,
        design=design,
        days=_days_table((day, cost, cost if is_certain else math.inf) for day, cost, _ in worst),
        dispatch=pd.concat(tables, names=["year", "day", "scenario"]),
        history=pd.DataFrame(planner.history),
        certified=is_certain,
        added_sizes=sizes_of(planner.model).values(),
    )


def _chosen(planner: Planner) -> tuple[Plant, pd.DataFrame]:
    """Read the solved model's plant. What it costs beyond the catalogue has the row "edits"."""
    catalogue, chosen = planner.catalogue, planner.model.chosen
    picks = {
        unit: [r for u, r in chosen if u == unit and chosen[u, r].value > 0.5] for unit in UNITS
    }
    chp, boiler, tank = (rows[-1] if rows else 0 for rows in picks.values())
    design = catalogue.design((chp, boiler, tank))
    for unit, rows in picks.items():
        for number, row in enumerate(rows[:-1], start=2):
            warnings.warn(f"`plant` has only one {unit}. See `design` for all.", stacklevel=2)
            offer = catalogue.tables[unit].loc[row, ["technology", SIZE[unit], "investment"]]
            design.loc[f"{unit}_{number}"] = offer.tolist()
    investment = pyo.value(planner.investment)
    if abs(rest := investment - design.investment.sum()) > 1e-5 * abs(investment) + 1e-6:
        design.loc["edits"] = ["edits", math.nan, rest]
    return catalogue.plant((chp, boiler, tank)), design


def _days_table(rows: Iterable[tuple[Day, float, float]]) -> pd.DataFrame:
    table = pd.DataFrame(
        [(day.year, day.number, day.weight, lower, upper) for day, lower, upper in rows],
        columns=["year", "day", "weight", "lower", "upper"],
    )
    return table.set_index(["year", "day"])


def worst_day(
    plant: Plant,
    profiles: pd.DataFrame | Path | str,
    *,
    season: str = "warm",
    solver: Any = "cbc",
    gap: float = 1e-3,
    **fields: Any,
) -> WorstDay:
    """Find a plant's worst operating cost on one day of 24 rows, at the first year's prices.

    `fields` are the deviations, the `budget`, the `grid_limit` and the prices of a `Case`,
    and the `stand_in` that supplies those left out.
    """
    attempt = Attempt.begin(solver, gap)
    if ORIGINAL.is_edited():
        raise InputError(
            "The model has been edited, and the certificate of worst_day is for the original. "
            "paper_method.bcd_days searches the edited one."
        )
    if season not in SEASONS:
        raise InputError(f"Unknown season {season!r}. Did you mean {nearest(season, SEASONS)!r}?")
    if idle := sorted(fields.keys() - DAY_FIELDS):
        raise InputError(
            f"worst_day does not take {idle[0]!r}. The equipment belongs in the Plant, and the "
            f"other keywords are {', '.join(DAY_FIELDS)}."
        )
    case = Case(**fields, profiles=profiles, representative_days=1)
    if (rows := len(case.hourly_loads())) != 24:
        raise InputError(f"profiles has {rows} rows of an hour, and one day has 24.")
    table = case.day_table()
    day = case.day(table[list(CARRIERS)].to_numpy().T, season)
    if (loads := shortage.breaking_loads(plant, day, case.deviations, case.budget)) is not None:
        raise shortage.explain("The plant", plant, [(day, loads)])
    worst = WorstCase(plant, day, case.deviations, case.budget)
    narrow([worst], attempt.gap, 0, attempt.deadline)
    dispatch = schedules(plant, [worst], attempt.solver).droplevel(["year", "day", "scenario"])
    return WorstDay(**attempt.proof(worst.lower, max(worst.upper, worst.lower)), dispatch=dispatch)
