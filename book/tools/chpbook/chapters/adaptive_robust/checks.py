"""How much the reconstruction shows: what the printed tables imply, and what wrong models lose."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from chpbook.chapters.adaptive_robust import claims
from chpbook.chapters.adaptive_robust.comparison import BUDGETS, Comparison, label, summaries
from chpbook.scoring.scorecard import read_published
from chplib.records.settings import Settings
from chplib.studies.adaptive_robust.case import UNITS, Case
from chplib.studies.adaptive_robust.catalogue import Catalogue
from chplib.studies.adaptive_robust.model import as_array
from chplib.studies.adaptive_robust.paper_method import bcd_days
from chplib.studies.adaptive_robust.plant import (
    CARRIERS,
    Day,
    Deviation,
    Plant,
    boiler_price,
    chp_price,
    heat_ratio,
)
from chplib.studies.adaptive_robust.sampling import Trial
from chplib.studies.adaptive_robust.solve import solve


def printed_sizes(budget: int) -> list[float]:
    printed = read_published(Case.study)
    return [printed[f"{unit}_{budget}"].value for unit in UNITS]


def printed_offer(case: Case, budget: int) -> Case:
    """Return the case at `budget`, with only Table II's sizes on offer."""
    sizes = {f"{unit}_sizes": [kw] for unit, kw in zip(UNITS, printed_sizes(budget), strict=True)}
    return case.replace(plan="robust", budget=budget, **sizes)


def printed_plant(case: Case, budget: int) -> tuple[Plant, float]:
    """Return Table II's plant in the first technology of each kind, and its investment."""
    catalogue = Catalogue(printed_offer(case, budget))
    return catalogue.plant((1, 1, 1)), float(catalogue.investment[1, 1, 1])


def first_year(case: Case) -> Case:
    """Cut a case to one year and one technology of each kind, for the printed C&CG's sake."""
    kinds = {f"{u}_technologies": getattr(case, f"{u}_technologies")[:1] for u in UNITS}
    return case.replace(years=1, **kinds)


def printed_plants_priced(plans: Comparison, settings: Settings) -> pd.DataFrame:
    """Return the model cost of our plant and of the paper's, at each budget where they differ."""
    rows = {}
    for budget in BUDGETS:
        ours = plans.results[label(budget)]
        if ours.design["size"].tolist() != printed_sizes(budget):
            theirs = solve(printed_offer(plans.case, budget), **dict(settings))
            printed = read_published(Case.study)[f"cost_{budget}"].value
            rows[label(budget)] = (ours.objective, theirs.objective, printed)
    return pd.DataFrame.from_dict(rows, "index", columns=["ours", "theirs", "printed"])


def implied_chp_prices() -> list[float]:
    """Return the range of the CHP unit's price, in $/kW, that Table IV's investments allow.

    Two plants give two equations in three prices. The ends are a free tank and a free boiler.
    """
    printed, sizes = read_published(Case.study), np.array([printed_sizes(0), printed_sizes(12)])
    totals = [printed[f"investment_{plan}"].value for plan in ("deterministic", "robust")]
    return sorted(float(np.linalg.solve(sizes[:, [0, other]], totals)[0]) for other in (1, 2))


def most_a_kw_earns(case: Case, plant: Plant) -> float:
    """Return what a kW of CHP earns if it gets each hour's best price, and all its heat is used."""
    total = 0.0
    for day in case.days():
        net_cost = chp_price(plant, day) - heat_ratio(plant) * boiler_price(plant, day)
        total += day.weight * (np.maximum(day.buy, day.sell) - net_cost).clip(min=0).sum()
    return total


def with_rising_evening(day: Day, first_kw: float, last_kw: float) -> Day:
    """Return the day with an electric load that climbs steadily through hours 18 to 24."""
    loads = day.loads.copy()
    loads[0, 17:] = np.linspace(first_kw, last_kw, 7)
    return replace(day, loads=loads)


def chp_for(day: Day, loads: np.ndarray) -> int:
    """Return the whole kW that the electric peak needs beyond the grid."""
    return max(math.ceil(loads[0].max() - day.grid_limit - 1e-9), 0)


def chp_that_bcd_passes(
    plant: Plant, day: Day, deviation: Deviation, budget: float, solver: str
) -> int:
    """Size the unit for the forecast, and enlarge it until it serves the worst loads of BCD."""
    size, needed = -1, chp_for(day, day.loads)
    while needed > size:
        size = needed
        [worst] = bcd_days(plant.replace(chp_kw=size), [day], deviation, budget, solver)
        needed = chp_for(day, as_array(worst.scenario))
    return size


_GROWING = ("gas_price", "sell_price", "off_peak_price", "mid_peak_price", "on_peak_price")


def wrong_models(
    plans: Comparison, trials: dict[str, Trial], settings: Settings
) -> dict[str, dict[str, Any]]:
    case = plans.case
    weighted = {name: trial.by_equation_40() for name, trial in trials.items()}
    return {
        "No limit on the grid link": _first_row(case.replace(grid_limit=1000), settings),
        "Growth starts in year 1": _first_row(_a_year_on(case), settings),
        "No budget: all loads may rise": _without_budget(plans, trials),
        "Our draws weighted again, by Eq. 40": claims.computed(plans, summaries(weighted)),
    }


def _first_row(case: Case, settings: Settings) -> dict[str, float]:
    result = solve(case.replace(plan="deterministic"), **dict(settings))
    sizes = {f"{unit}_0": result.design["size"][unit] for unit in UNITS}
    return {"cost_0": result.objective, **sizes, "investment_deterministic": result.investment}


def _a_year_on(case: Case) -> Case:
    table = case.profile_table()
    table[list(CARRIERS)] *= 1 + case.load_growth
    prices = {name: getattr(case, name) * (1 + case.price_growth) for name in _GROWING}
    return case.replace(profiles=table, scale_to_paper=False, **prices)


def _without_budget(plans: Comparison, trials: dict[str, Trial]) -> dict[str, Any]:
    """Without Eq. 5, every robust plan is that of the largest budget."""
    robust = [label(budget) for budget in BUDGETS[1:]]
    results = plans.results | dict.fromkeys(robust, plans.results[robust[-1]])
    tested = summaries(trials | dict.fromkeys(robust, trials[robust[-1]]))
    return claims.computed(replace(plans, results=results), tested)
