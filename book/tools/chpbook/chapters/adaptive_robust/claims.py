"""Our value for each published result of Teymoori Hamzehkolaei et al. (2021)."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import pandas as pd

from chpbook.chapters.adaptive_robust.comparison import BUDGETS, Comparison, label, summaries
from chpbook.scoring.judging import changes_from_paper as changes_from_paper
from chpbook.scoring.judging import judge
from chpbook.scoring.scorecard import Claim, read_published
from chplib.records.settings import Settings
from chplib.studies.adaptive_robust.case import UNITS, Case
from chplib.studies.adaptive_robust.catalogue import Catalogue
from chplib.studies.adaptive_robust.result import Result

PLANS = ("deterministic", "stochastic", "robust")

# Each row of Tables II to IV that is judged by its change too, and the row above it.
STEPS = {str(row): str(above) for above, row in pairwise(BUDGETS)} | {"stochastic": "0"}
FLOWING_KW = 0.01

_BY_BUDGET = pd.Index(BUDGETS, name="Budget")
# The paper's tables, with a claim's id in each cell.
TABLE_2 = pd.DataFrame(
    [[f"{column}_{budget}" for column in ("cost", *UNITS)] for budget in BUDGETS],
    _BY_BUDGET,
    ["Cost ($)", "CHP (kW)", "Boiler (kW)", "Tank (kWh)"],
)
TABLE_3 = pd.DataFrame({"Out-of-sample cost ($)": [f"tested_{b}" for b in BUDGETS]}, _BY_BUDGET)
TABLE_4 = pd.DataFrame(
    [
        [f"cost_{key}", f"tested_{key}", f"investment_{plan}", f"operation_{plan}"]
        for plan, key in zip(PLANS, (0, "stochastic", 12), strict=True)
    ],
    pd.Index(PLANS, name="Plan"),
    ["Model cost", "Out of sample", "Investment", "Operation"],
)


def scorecard(case: Case, settings: Settings) -> list[Claim]:
    """Solve and test all of the paper's plans, and score them."""
    plans = Comparison.of(case, settings)
    return claims(plans, summaries(plans.trials()))


def claims(plans: Comparison, tested: pd.DataFrame) -> list[Claim]:
    return judge(plans.case, arithmetic() | computed(plans, tested))


def computed(plans: Comparison, tested: pd.DataFrame) -> dict[str, float]:
    """Return the results that need a solve."""
    found = values(plans, tested)
    return found | steps(found) | _trends(plans, tested)


def steps(costs: Mapping[str, float]) -> dict[str, float]:
    """Return the changes from row to row. The rows lie so close that one constant passes most."""
    return {
        f"{column}_step_{row}": costs[f"{column}_{row}"] - costs[f"{column}_{above}"]
        for column in ("cost", "tested")
        for row, above in STEPS.items()
        if {f"{column}_{row}", f"{column}_{above}"} <= costs.keys()
    }


def arithmetic() -> dict[str, float]:
    """Return the results that follow from printed numbers, with no solve."""
    paper, printed = Case(), read_published("adaptive_robust")
    return {
        "options": paper.options,
        "options_with_none": Catalogue(paper).investment.size,
        "largest_budget": paper.days()[0].loads.size,
        **{
            f"sum_{plan}": printed[f"investment_{plan}"].value + printed[f"operation_{plan}"].value
            for plan in PLANS
        },
    }


def values(plans: Comparison, tested: pd.DataFrame) -> dict[str, float]:
    found: dict[str, float] = {}
    for name, row in plans.sizes().iterrows():
        key = name.split()[-1]
        found |= {f"{column}_{key}": row[column] for column in ("cost", *UNITS)}
        found |= {f"tested_{key}": tested.cost[name], f"plan_{key}_gap": plans.results[name].gap}
    for plan, name in plans.labels.items():
        if name in plans.results:
            found |= {f"{c}_{plan}": tested[c][name] for c in ("investment", "operation")}
    return found


def first_year_day(result: Result, season: str) -> pd.DataFrame:
    """Return the schedule of the `winter` day, which is the last, or the `fall` day before it."""
    days = result.days.loc[1].index
    return result.dispatch.loc[1, days[-1] if season == "winter" else days[-2:][0], 0]


def _trends(plans: Comparison, tested: pd.DataFrame) -> dict[str, bool]:
    if plans.refused:
        return {}
    sizes, budgets = plans.sizes(), [label(budget) for budget in BUDGETS]
    rises = (sizes.loc[budgets].diff().dropna() > 0).all()
    three = [plans.labels[plan] for plan in PLANS]
    deterministic, stochastic, robust = tested.cost[three]
    winter, fall = (first_year_day(plans.results[three[2]], s) for s in ("winter", "fall"))
    return {
        "cost_rises": rises.cost,
        "investment_rises": rises.investment,
        **{f"{unit}_never_falls": rises[unit] for unit in UNITS},
        "interior_budget_is_best": tested.cost[label(12)]
        < tested.cost[budgets].drop(label(12)).min(),
        "robust_beats_deterministic": robust < deterministic,
        "robust_beats_stochastic": robust < stochastic,
        "stochastic_beats_deterministic": stochastic < deterministic,
        "robust_runs_cheapest": tested.operation[three[2]] < tested.operation[three[:2]].min(),
        "model_cost_order": (np.diff(sizes.cost[three]) > 0).all(),
        "investment_order": (np.diff(sizes.investment[three]) > 0).all(),
        "converged": (tested.convergence < 0.01).all(),
        **operation_trends(winter, fall),
    }


def operation_trends(winter: pd.DataFrame, fall: pd.DataFrame) -> dict[str, bool]:
    """Judge what the paper says of its Figures 4 and 5. It counts hours from 1."""

    def hours(flow: pd.Series) -> set[int]:
        return set((np.flatnonzero(flow > FLOWING_KW) + 1).tolist())

    by_day, dearest, morning, late = set(range(1, 18)), set(range(18, 22)), {10, 11}, {22, 23, 24}
    buys = hours(fall.bought)
    return {
        "both_heat_by_day": by_day <= hours(winter.chp_heat) & hours(winter.boiler),
        "winter_sells_by_day": by_day <= hours(winter.sold),
        "chp_supplies_evening": hours(winter.bought) <= by_day,
        "boiler_idle_in_evening": hours(winter.boiler) <= by_day,
        "buys_and_sells": late <= buys and bool(hours(fall.sold)),
        "buys_at_mid_peak": morning <= buys and fall.bought[9:11].max() < fall.bought[21:].min(),
        "buys_in_no_dearest_hour": not buys & dearest,
        "buys_in_no_other_hour": buys <= morning | late | dearest,
    }


def headline(case: Case) -> dict[str, str]:
    """Name the values that the terminal shows after a run."""
    figures = {
        "cost": "Model cost, $",
        "tested": "Out-of-sample cost, $",
        "chp": "CHP unit, kW",
        "boiler": "Boiler, kW",
        "tank": "Tank, kWh",
    }
    plans = [label(0), "stochastic" if case.plan == "stochastic" else label(case.budget)]
    return {f"{n}_{p.split()[-1]}": f"{text} ({p})" for p in plans for n, text in figures.items()}
