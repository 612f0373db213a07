"""Our value for each published result of Teymoori Hamzehkolaei et al. (2021)."""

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
    return values(plans, tested) | _trends(plans, tested)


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
    steps, ends = sizes.loc[budgets].diff().dropna(), tested.cost[[budgets[0], budgets[-1]]]
    three = [plans.labels[plan] for plan in PLANS]
    deterministic, stochastic, robust = tested.cost[three]
    winter, fall = (first_year_day(plans.results[three[2]], s) for s in ("winter", "fall"))
    return {
        "cost_rises": (steps.cost > 0).all(),
        **{f"{unit}_never_falls": (steps[unit] >= 0).all() for unit in UNITS},
        "interior_budget_is_best": tested.cost[budgets[1:-1]].min() < ends.min(),
        "robust_beats_deterministic": robust < deterministic,
        "robust_beats_stochastic": robust < stochastic,
        "stochastic_beats_deterministic": stochastic < deterministic,
        "model_cost_order": (np.diff(sizes.cost[three]) > 0).all(),
        "investment_order": (np.diff(sizes.investment[three]) > 0).all(),
        "converged": (tested.convergence < 0.01).all(),
        "boiler_idle_in_evening": winter.boiler[17:].max() < 0.01,
        "buys_and_sells": fall.bought[21:].min() > 0.01 and fall.sold.max() > 0.01,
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
