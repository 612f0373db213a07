"""How much the reconstruction shows: what the printed tables imply, and what wrong models lose."""

from functools import partial
from typing import Any

import pandas as pd

from chpbook.chapters.expansion import claims
from chpbook.chapters.expansion.claims import ROWS, Runs, fixed_cost
from chpbook.scoring.scorecard import NUMBERS, read_published
from chplib.errors import InfeasibleError
from chplib.records.settings import Settings
from chplib.studies.batch import Batch, side_by_side
from chplib.studies.expansion import catalogue
from chplib.studies.expansion.case import MODELS, Case, four_cases
from chplib.studies.expansion.solve import solve

# The (resource, MW, years standing) that add up to each printed fixed cost besides the CHP unit's.
PURCHASES = {
    ("peak", "A", "electricity"): [("DG2", 80, 5), ("EES", 20, 3), ("DG1", 600, 2)],
    ("peak", "A", "heat"): [("HOB", 250, 2)],
    ("peak", "B", "electricity"): [("EES", 24, 3), ("DG2", 80, 2)],
    ("peak", "B", "heat"): [("TES", 30, 3)],
    ("mean", "A", "electricity"): [("DG2", 80, 1)],
}


def purchase_table() -> pd.DataFrame:
    """Set each printed fixed cost beside the purchases that explain it, in million $."""
    paper, printed = Case(), read_published("expansion")
    rows = [
        (
            f"{label}, {days} days",
            ROWS[f"{group}_fixed"].removesuffix(", fixed"),
            ", ".join(f"{n} {mw} MW from year {paper.years + 1 - years}" for n, mw, years in units),
            f"{fixed_cost(paper, *units) / 1e6:#.3g}".rstrip("."),
            f"{printed[f'{days}_{label.lower()}_{group}_fixed'].value / 1e6:#.3g}".rstrip("."),
        )
        for (days, label, group), units in PURCHASES.items()
    ]
    return pd.DataFrame(rows, columns=["Run", "Row", "Purchases", "Their cost (M$)", "Printed"])


def power_lost_to_heat(case: Case) -> float:
    """Return the MW of power that each MW of heat costs, along the edge from A to B."""
    (power_a, _), (power_b, heat_b), *_ = case.chp_region
    return (power_a - power_b) / heat_b


def equivalent_load(case: Case) -> pd.DataFrame:
    """Return electricity plus the power lost to heat on the hardest day, by hour and year."""
    loads = case.loads()
    loads["equivalent"] = loads.electricity + power_lost_to_heat(case) * loads.heat
    hardest = loads.day[loads.equivalent.idxmax()]
    return loads[loads.day == hardest].pivot_table("equivalent", index="hour", columns="year")


def reach(case: Case, portfolio: catalogue.Portfolio) -> float:
    """Return the greatest equivalent load that the CHP unit, DG2 and the stores can serve."""
    size = dict.fromkeys(["DG2", "EES", "TES"], 0.0) | portfolio
    return (
        case.chp_region[0][0] * size["CHP"]
        + catalogue.generator(case, "DG2", size["DG2"]).high
        + catalogue.store(case, "EES", size["EES"]).max_discharge
        + catalogue.store(case, "TES", size["TES"]).max_discharge * power_lost_to_heat(case)
    )


_STEPS = ("chp_power_efficiency", "chp_heat_efficiency")
_PEAK_TRENDS = (
    "b_cheaper_on_peak_days",
    "b_builds_no_dg1",
    "tes_replaces_boiler",
    "b_efficient_in_winter",
    "b_burns_more_in_chp",
)


def readings(case: Case) -> dict[str, dict[str, Any]]:
    """Return the fields that each wrong model changes."""
    growth = 1 + case.demand_growth
    return {
        "Stores at Table A1's capital cost": dict(claims.TABLE_A1_CAPITAL),
        "No minimum output for generators and boiler": dict.fromkeys(
            ["dg1_min_output", "dg2_min_output", "hob_min_output"], 0
        ),
        "Loads grow in year 1 already": {
            "electricity_peak": growth * case.electricity_peak,
            "heat_peak": growth * case.heat_peak,
        },
        "The CHP unit always has its best efficiencies": {
            name: [[max(row)] * len(row) for row in getattr(case, name)] for name in _STEPS
        },
        "A store's 90% is for the round trip": {
            name: getattr(case, name) ** 0.5 for name in ("ees_efficiency", "tes_efficiency")
        },
    }


def _same_problem(case: Case, other: Case) -> bool:
    """Say whether two cases differ at most in efficiency steps that their CHP model never uses."""
    steps = {name: getattr(other, name) for name in _STEPS}
    return case.replace(**steps) == other and all(
        catalogue.chp(case, mw) == catalogue.chp(other, mw) for mw in case.chp_sizes
    )


def peak_day_results(runs: Runs, changes: dict[str, Any], settings: Settings) -> dict[str, Any]:
    """Solve the two runs on peak days with some fields changed, and return their claims' values."""
    published = read_published("expansion")
    ids = [n for n, p in published.items() if n.startswith("peak_") and p.evidence in NUMBERS]
    ids += _PEAK_TRENDS
    changed = dict(runs)
    try:
        for label in MODELS:
            case = runs["peak", label].case.replace(**changes)
            if not _same_problem(case, runs["peak", label].case):
                changed["peak", label] = solve(case, **dict(settings))
    except InfeasibleError:
        return dict.fromkeys(ids)
    computed = claims.results(changed)
    return {name: computed[name] for name in ids}


def wrong_models(runs: Runs, settings: Settings) -> dict[str, dict[str, Any]]:
    """Return each wrong model's results on peak days, where every kind of unit is built."""
    changes = readings(runs["peak", "B"].case).items()
    return side_by_side(
        {title: partial(peak_day_results, runs, c, settings) for title, c in changes}
    )


def with_shared_fuel(case: Case, settings: Settings) -> Runs:
    """Solve both models on mean days, with the CHP unit's fuel bought once."""
    cases = four_cases(case.replace(shared_fuel=True))
    return Batch(solve, settings).each({key: c for key, c in cases.items() if key[0] == "mean"})
