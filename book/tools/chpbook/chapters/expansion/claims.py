"""Our value for each published result of Ko & Kim (2019)."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from chpbook.scoring.judging import changes_from_paper, judge
from chpbook.scoring.scorecard import Claim, read_published
from chplib.records.settings import Settings
from chplib.studies.batch import Batch
from chplib.studies.expansion import catalogue
from chplib.studies.expansion.case import DAYS, MODELS, Case, four_cases
from chplib.studies.expansion.result import Result
from chplib.studies.expansion.solve import solve

Runs = Mapping[tuple[str, str], Result]  # (days, "A" or "B") -> result
ROWS = {
    "total": "Total",
    "chp_fixed": "CHP, fixed",
    "chp_variable": "CHP, variable",
    "electricity_fixed": "Electrical resources, fixed",
    "electricity_variable": "Electrical resources, variable",
    "heat_fixed": "Heat resources, fixed",
    "heat_variable": "Heat resources, variable",
}
TABLE_A1_CAPITAL = {"ees_capital_cost": 3_092_000, "tes_capital_cost": 3_184_000}


def four_runs(case: Case, settings: Settings) -> Runs:
    cases = four_cases(case)
    runs = Batch(solve, settings).each(dict(reversed(cases.items())))  # model B takes longest
    return {key: runs[key] for key in cases}


def claims(runs: Runs) -> list[Claim]:
    return judge(runs["peak", "B"].case, arithmetic() | values(runs) | trends(runs))


def scorecard(case: Case, settings: Settings) -> list[Claim]:
    """Solve the paper's four runs, and judge each of its results."""
    return claims(four_runs(case, settings))


def saving(a: float, b: float) -> float:
    """Return (A - B) / A in per cent."""
    return 100 * (a - b) / a if a else float("nan")


def cost_table(runs: Runs, days: str) -> pd.DataFrame:
    """Return Table 6 (peak days) or Table 7 (mean days) from our runs, in million $."""
    table = pd.DataFrame({label: runs[days, label].cost_summary() / 1e6 for label in MODELS})
    table["Saving, %"] = [saving(a, b) for a, b in zip(table.A, table.B, strict=True)]
    if not changes_from_paper(runs[days, "B"].case):
        printed = read_published("expansion")
        for label in MODELS:
            table[f"Paper's {label}"] = pd.Series(
                {row: printed[f"{days}_{label.lower()}_{row}"].value / 1e6 for row in ROWS}
            )
    return table.loc[list(ROWS)].rename(index=ROWS).rename_axis("Cost, million $")


def table_ids(days: str) -> pd.DataFrame:
    """Return the ids of the claims in Table 6 or 7, laid out as the paper prints them."""
    ids = {label: [f"{days}_{label.lower()}_{row}" for row in ROWS] for label in MODELS}
    return pd.DataFrame(ids, index=pd.Index(list(ROWS.values()), name="Cost, million $"))


def total_efficiency(result: Result) -> pd.Series:
    """Return the paper's measure for each hour: electric plus heat efficiency, in per cent."""
    return 100 * (result.dispatch.CHP_power_efficiency + result.dispatch.CHP_heat_efficiency)


def first_year(result: Result, resource: str) -> int | None:
    years = result.built.index[result.built[resource] > 0]
    return int(years[0]) if len(years) else None


def fixed_cost(case: Case, *purchases: tuple[str, float, int]) -> float:
    """Sum the fixed cost of (resource, MW, years standing)."""
    return sum(catalogue.yearly_cost_per_mw(case, n) * mw * years for n, mw, years in purchases)


def arithmetic() -> dict[str, float]:
    """Return the results that follow from printed numbers, with no solve."""
    paper, as_printed = Case(), Case().replace(**TABLE_A1_CAPITAL)
    _, _, (power_c, heat_c), (power_d, heat_d) = catalogue.chp(paper, 1200).corners
    slope_cd = (power_c - power_d) / (heat_c - heat_d)
    computed = {
        "chp_1200_for_5_years": fixed_cost(paper, ("CHP", 1200, 5)),
        "dg2_80_for_1_year": fixed_cost(paper, ("DG2", 80, 1)),
        "hob_250_for_2_years": fixed_cost(paper, ("HOB", 250, 2)),
        "tes_capital": fixed_cost(as_printed, ("TES", 30, 3)),
        "ees_capital": fixed_cost(as_printed, ("DG2", 80, 2), ("EES", 24, 3)),
        "hours_of_fuel": Case(years=1, whole_year_fuel=True).loads().weight.sum(),
        "point_c_heat": paper.chp_heat_to_power * power_c,
        "equation_17": power_c + slope_cd * (0 - heat_d),
        "dg1_from_year_3": fixed_cost(paper, ("DG1", min(paper.dg1_sizes), 3)),
    }
    printed = read_published("expansion")
    for days in DAYS:
        for row in ROWS:
            a, b = (printed[f"{days}_{label}_{row}"].value for label in "ab")
            computed[f"{days}_percent_{row}"] = saving(a, b)
    return computed


def values(runs: Runs) -> dict[str, Any]:
    """Return the figures of the four runs by name."""
    found: dict[str, Any] = {}
    for (days, label), result in runs.items():
        figures = {
            **result.cost_summary(),
            "objective": result.objective,
            "bound": result.bound,
            "gap": result.gap,
            "chp_size": result.built.CHP.max(),
            **{f"{name.lower()}_year": first_year(result, name) for name in result.built},
        }
        found |= {f"{days}_{label.lower()}_{name}": value for name, value in figures.items()}
    for days in DAYS:
        found[f"{days}_saving"] = saving(found[f"{days}_a_total"], found[f"{days}_b_total"])
    return found


def trends(runs: Runs) -> dict[str, bool]:
    ours = values(runs)
    built = {key: set(run.built.columns[run.built.max() > 0]) for key, run in runs.items()}
    efficiency = {key: total_efficiency(run) for key, run in runs.items()}
    month = runs["peak", "B"].dispatch.day
    winter, summer = (efficiency["peak", "B"][month.between(*span)] for span in ((1, 2), (6, 10)))
    return {
        "b_cheaper_on_peak_days": ours["peak_saving"] > 0,
        "b_cheaper_on_mean_days": ours["mean_saving"] > 0,
        "saving_larger_on_peak_days": ours["peak_saving"] > ours["mean_saving"],
        "b_builds_no_dg1": "DG1" not in built["peak", "B"],
        "b_builds_only_chp": built["mean", "B"] == {"CHP"},
        "tes_replaces_boiler": (
            "HOB" in built["peak", "A"] and built["peak", "B"] & {"HOB", "TES"} == {"TES"}
        ),
        "b_less_efficient": all(
            efficiency[d, "B"].mean() < efficiency[d, "A"].mean() for d in DAYS
        ),
        "b_efficient_in_winter": winter.mean() > summer.mean(),
        "b_efficiency_range": efficiency["mean", "B"].round(6).between(50, 80).all(),
        "b_burns_more_in_chp": ours["peak_b_chp_variable"] > ours["peak_a_chp_variable"],
    }


def headline(case: Case) -> dict[str, str]:
    """Name the values that the terminal shows after a run."""
    return {
        **{
            f"{d}_{m.lower()}_total": f"Total, model {m}, {d} days, $" for d in DAYS for m in MODELS
        },
        **{f"{days}_saving": f"B's saving on {days} days, %" for days in DAYS},
        **{f"{days}_b_chp_size": f"CHP unit of B on {days} days, MW" for days in DAYS},
    }
