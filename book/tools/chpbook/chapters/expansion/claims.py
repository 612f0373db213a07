"""Our value for each published result of Ko & Kim (2019)."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from chpbook.chapters.expansion import operation
from chpbook.chapters.expansion.operation import SUMMER, WINTER, total_efficiency
from chpbook.scoring.judging import changes_from_paper, judge
from chpbook.scoring.scorecard import RELATIVE_TOLERANCE, Claim, read_published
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
    return judge(runs["peak", "B"].case, arithmetic() | results(runs))


def has_papers_plans(scored: Sequence[Claim]) -> bool:
    """Say whether the four runs buy what the paper's do, for about the same total cost."""
    runs = tuple(f"{days}_{label}_" for days in DAYS for label in "ab")
    plans = [c for c in scored if c.id.startswith(runs) and not c.id.endswith("_variable")]
    return all(claim.matches for claim in plans)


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


def first_year(result: Result, resource: str) -> int | None:
    years = result.built.index[result.built[resource] > 0]
    return int(years[0]) if len(years) else None


def fixed_cost(case: Case, *purchases: tuple[str, float, int]) -> float:
    """Sum the fixed cost of (resource, MW, years standing)."""
    return sum(catalogue.yearly_cost_per_mw(case, n) * mw * years for n, mw, years in purchases)


def least_surplus_heat(case: Case) -> float:
    """Return the MW that model A must dump at year 1's electricity peak, if it has no DG1."""
    dg2 = catalogue.generator(case, "DG2", max(case.dg2_sizes))
    battery, tank = (catalogue.store(case, name, max(case.sizes(name))) for name in ("EES", "TES"))
    power = case.electricity_peak - dg2.high - battery.max_discharge
    return case.chp_heat_to_power * power - case.heat_peak - tank.max_charge


def arithmetic() -> dict[str, float]:
    """Return the results that follow from printed numbers, with no solve."""
    paper, as_printed = Case(), Case().replace(**TABLE_A1_CAPITAL)
    unit = catalogue.chp(paper, 1200)
    _, _, (power_c, heat_c), (power_d, heat_d) = unit.corners
    slope_cd = (power_c - power_d) / (heat_c - heat_d)
    ratio, eta_e, eta_h = paper.chp_heat_to_power, unit.power.efficiencies, unit.heat.efficiencies
    computed = {
        "chp_1200_for_5_years": fixed_cost(paper, ("CHP", 1200, 5)),
        "dg2_80_for_1_year": fixed_cost(paper, ("DG2", 80, 1)),
        "hob_250_for_2_years": fixed_cost(paper, ("HOB", 250, 2)),
        "tes_capital": fixed_cost(as_printed, ("TES", 30, 3)),
        "ees_capital": fixed_cost(as_printed, ("DG2", 80, 2), ("EES", 24, 3)),
        "hours_of_fuel": Case(years=1, whole_year_fuel=True).loads().weight.sum(),
        "point_c_heat": ratio * power_c,
        "equation_17": power_c + slope_cd * (0 - heat_d),
        "dg1_from_year_3": fixed_cost(paper, ("DG1", min(paper.dg1_sizes), 3)),
        "surplus_heat": least_surplus_heat(paper),
        "fuel_for_each_product": 100 * (1 + ratio) / (1 / eta_e[-1] + ratio / eta_h[-1]),
        "hours_of_storage": 24,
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


def results(runs: Runs) -> dict[str, Any]:
    """Return our value for each published number and statement that needs the loads."""
    ours = values(runs)
    fuel = {
        f"{d}_chp_fuel_saving": saving(ours[f"{d}_a_chp_variable"], ours[f"{d}_b_chp_variable"])
        for d in DAYS
    }
    return ours | fuel | trends(runs)


def trends(runs: Runs) -> dict[str, bool]:
    return _cost_trends(runs) | _plan_trends(runs) | _operation_trends(runs)


def _cost_trends(runs: Runs) -> dict[str, bool]:
    costs = {key: run.cost_summary()[list(ROWS)].round() for key, run in runs.items()}
    peak, mean = (costs[days, "A"].combine(costs[days, "B"], saving) for days in DAYS)
    chp = {key: cost.chp_fixed + cost.chp_variable for key, cost in costs.items()}
    alike = {d: abs(saving(chp[d, "A"], chp[d, "B"])) <= 100 * RELATIVE_TOLERANCE for d in DAYS}
    electrical, heat = (
        [f"{group}_fixed", f"{group}_variable"] for group in ("electricity", "heat")
    )
    return {
        "b_cheaper_on_peak_days": peak.total > 0,
        "b_cheaper_on_mean_days": mean.total > 0,
        "saving_larger_on_peak_days": peak.total > mean.total,
        "b_burns_more_in_chp": costs["peak", "B"].chp_variable > costs["peak", "A"].chp_variable,
        "a_dearer_in_most_rows": (peak > 0).mean() > 0.5,
        "a_cheaper_in_no_row": (costs["mean", "A"] >= costs["mean", "B"]).all(),
        "chp_costs_alike": all(alike.values()),
        # The paper's 78 is its 77.96, rounded.
        "b_saves_78_percent": (peak[electrical + heat].round() >= 78).all(),
        "b_saves_all_electrical_cost": (mean[electrical].round() == 100).all(),
    }


def _plan_trends(runs: Runs) -> dict[str, bool]:
    built = {key: set(run.built.columns[run.built.max() > 0]) for key, run in runs.items()}
    a, b = runs["peak", "A"].built, runs["peak", "B"].built
    electrical_a, electrical_b = (plan[["DG1", "DG2", "EES"]].sum(axis=1) for plan in (a, b))
    peak_load = runs["peak", "B"].dispatch.groupby("year").electricity.max()
    mean_flows = [runs["mean", label].dispatch.sum() for label in MODELS]
    return {
        "b_builds_no_dg1": "DG1" not in built["peak", "B"],
        "b_builds_only_chp": built["mean", "B"] == {"CHP"},
        "tes_replaces_boiler": (
            "HOB" in built["peak", "A"] and built["peak", "B"] & {"HOB", "TES"} == {"TES"}
        ),
        "a_builds_more_units": len(built["peak", "A"]) > len(built["peak", "B"]),
        "a_builds_far_more_capacity": electrical_a.max() > 2 * electrical_b.max(),
        "b_capacity_within_15_percent": (electrical_b <= 0.15 * peak_load).all(),
        "a_has_both_generators_in_year_3": 3 in a.index[(a.DG1 > 0) & (a.DG2 > 0)],
        "chp_heat_lasts_two_years": not any(
            plan.loc[:2, ["HOB", "TES"]].any(axis=None) for plan in (a, b)
        ),
        "chp_heat_alone_on_mean_days": not any(built["mean", m] & {"HOB", "TES"} for m in MODELS),
        "chp_serves_most_on_mean_days": all(
            2 * f.CHP_power > f.electricity and 2 * (f.CHP_heat - f.dumped_heat) > f.heat
            for f in mean_flows
        ),
    }


def _operation_trends(runs: Runs) -> dict[str, bool]:
    efficiency = {key: total_efficiency(run) for key, run in runs.items()}
    a, b = runs["peak", "A"], runs["peak", "B"]
    return {
        "b_less_efficient": all(
            efficiency[d, "B"].mean() < efficiency[d, "A"].mean() for d in DAYS
        ),
        "b_efficient_in_winter": operation.season_stands_out(b, WINTER, +1),
        "b_inefficient_in_summer": operation.season_stands_out(b, SUMMER, -1),
        "b_efficiency_range": efficiency["mean", "B"].round(6).between(50, 80).all(),
        "b_steadier_on_mean_days": efficiency["mean", "B"].std() < efficiency["peak", "B"].std(),
        "b_efficiency_sinks_from_year_3": operation.efficiency_sinks_in_later_summers(b),
        "tes_replaces_summer_heat": operation.store_replaces_summer_heat(b),
        "low_heat_holds_a_down": operation.heat_holds_power_down(a),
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
