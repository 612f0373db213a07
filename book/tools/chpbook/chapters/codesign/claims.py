"""Our value for each published result of Li et al. (2021)."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from chpbook.chapters.codesign.trends import trends
from chpbook.scoring.judging import changes_from_paper, judge
from chpbook.scoring.scorecard import NUMBERS, Claim, distinct, read_published
from chplib.records.settings import Settings
from chplib.studies.batch import side_by_side
from chplib.studies.codesign.case import COMPONENTS, DESIGN, Case
from chplib.studies.codesign.catalogue import installation_cost
from chplib.studies.codesign.result import Result
from chplib.studies.codesign.solve import solve

Runs = Mapping[str, Result]  # undisrupted, disrupted, mid_range and unprepared
OPTIMISED = ("undisrupted", "disrupted")
CLOSE_GAP = 1e-3
PRINTED_FUEL_PRICE = 0.49
PRINTED_PV_RANGE = (2000, 3000)


def closer(settings: Settings) -> Settings:
    return settings.replace(gap=min(settings.gap, CLOSE_GAP))


def solve_closely(case: Case, settings: Settings) -> Result:
    return solve(case, **dict(closer(settings)))


def operate(design: Mapping[str, float], case: Case, settings: Settings) -> Result:
    """Run a given design. It leaves no products in the model, so a close gap is cheap."""
    return solve_closely(case.replace(design=design), settings)


def paper_runs(case: Case, settings: Settings) -> dict[str, Result]:
    """Solve the paper's four runs."""
    calm = case.replace(disruptions="none")
    runs = side_by_side(
        {
            "undisrupted": partial(solve, calm, **dict(settings)),
            "disrupted": partial(solve, case, **dict(settings)),
            "mid_range": partial(operate, case.mid_range(), calm, settings),
        }
    )
    return runs | {"unprepared": operate(runs["undisrupted"].design, case, settings)}


def scorecard(case: Case, settings: Settings) -> list[Claim]:
    """Solve all of the paper's runs, and score them."""
    return claims(paper_runs(case, settings))


def claims(runs: Runs) -> list[Claim]:
    return judge(runs["disrupted"].case, arithmetic() | of_runs(runs))


def of_runs(runs: Runs) -> dict[str, Any]:
    """Return our value for each published number and trend that needs a solve."""
    found = values(runs) | trends(runs)
    return {name: found[name] for name in read_published("codesign") if name in found}


def numbers(scorecard: list[Claim]) -> list[Claim]:
    """Return the numbers that need a day. One that both designs share counts once."""
    return distinct(claim for claim in scorecard if claim.evidence in NUMBERS)


def printed_design(run: str) -> dict[str, float]:
    """Return Table 3 (undisrupted) or Table 4 (disrupted). Their prices are all at the low end."""
    printed, paper = read_published("codesign"), Case()
    return {
        name: paper.limits(name)[0] if name.endswith("price") else printed[f"{run}_{name}"].value
        for name in DESIGN
    }


def design_table(runs: Runs) -> pd.DataFrame:
    """Return Tables 3 and 4 from our runs, with the ranges and any printed designs beside them."""
    case = runs["disrupted"].case
    columns = {
        "Low": {name: getattr(case, name)[0] for name in DESIGN},
        "High": {name: getattr(case, name)[1] for name in DESIGN},
        **{run.capitalize(): runs[run].design for run in OPTIMISED},
    }
    if not changes_from_paper(case):
        columns |= {
            "Table 3": printed_design("undisrupted"),
            "Table 4": printed_design("disrupted"),
        }
    return pd.DataFrame(columns).rename_axis("Parameter")


def cost_table(runs: Runs) -> pd.DataFrame:
    """Return Table 5 from our runs, in $."""
    columns = {}
    for kind in ("installation", "operation"):
        before, after = (runs[run].costs[kind] for run in OPTIMISED)
        columns[f"{kind.capitalize()}, undisrupted"] = before
        columns[f"{kind.capitalize()}, disrupted"] = after
        columns[f"Extra {kind}"] = after - before
    table = pd.DataFrame(columns)
    table.loc["total"] = table.sum()
    return table


def design_ids() -> pd.DataFrame:
    """Lay out the claims of Tables 3 and 4, which leave out the twelve prices."""
    names = pd.Index([name for name in DESIGN if not name.endswith("price")], name="Parameter")
    return pd.DataFrame({run.capitalize(): f"{run}_" + names for run in OPTIMISED}, names)


def cost_ids(kind: str) -> pd.DataFrame:
    """Lay out the claims of the `installation` or the `operation` half of Table 5."""
    columns: dict[str, Any] = {
        run.capitalize(): [*(f"{run}_{kind}_{name}" for name in COMPONENTS), f"{run}_{kind}"]
        for run in (*OPTIMISED, "extra")
    }
    return pd.DataFrame(columns, pd.Index([*COMPONENTS, "total"], name=f"{kind.capitalize()} ($)"))


def total_ids() -> pd.DataFrame:
    """Lay out what section 3 says of the four runs, penalties included."""
    rows = {
        "undisrupted": ("undisrupted_total", None),
        "mid-range": ("mid_range_total", "mid_range_unserved"),
        "disrupted": ("disrupted_total", None),
        "unprepared": (None, "unprepared_unserved"),
    }
    return pd.DataFrame(rows.values(), pd.Index(rows, name="Run"), ["Cost ($)", "Unserved (kWh)"])


def arithmetic() -> dict[str, float]:
    """Return the results that follow from printed numbers, with no solve."""
    paper, old_pv = Case(), Case(pv_installation=PRINTED_PV_RANGE)
    printed = {name: entry.value for name, entry in read_published("codesign").items()}
    computed = {}
    for run in OPTIMISED:
        for name in COMPONENTS:
            computed[f"equation_42_{run}_{name}"] = installation_cost(
                paper, name, printed_design(run)
            )
        for kind in ("installation", "operation"):
            computed[f"sum_{run}_{kind}"] = sum(printed[f"{run}_{kind}_{c}"] for c in COMPONENTS)
        computed[f"sum_{run}_total"] = printed[f"{run}_installation"] + printed[f"{run}_operation"]

    table_3, price = printed_design("undisrupted"), paper.heat_shortage_price
    # Eq. 42 is linear, so two points invert it.
    ends = paper.recovery_efficiency
    costs = [
        installation_cost(paper, "recovery", table_3 | {"recovery_efficiency": e}) for e in ends
    ]
    # The cheapest way to reach the rating is to start the day there and ramp down at once.
    least_energy = np.arange(table_3["chp_power"], 0, -table_3["chp_ramp_down"]).sum()
    example = {"pv_power": 1150, "pv_start_price": 18, "pv_om_price": 5}
    mid_range = printed["equation_42_mid_range"] + printed["mid_range_operation"]
    return computed | {
        "pv_example": installation_cost(old_pv, "pv", example),
        "pv_range": installation_cost(old_pv, "pv", table_3),
        "recovery_efficiency_implied": np.interp(
            printed["disrupted_installation_recovery"], costs, ends
        ),
        "sum_mid_range_total": mid_range + price * printed["mid_range_unserved"],
        "unprepared_penalty": price * printed["unprepared_unserved"],
        "fuel_price": PRINTED_FUEL_PRICE * least_energy / table_3["chp_efficiency"],
        "equation_42_mid_range": sum(
            installation_cost(paper, c, paper.mid_range()) for c in COMPONENTS
        ),
    }


def values(runs: Runs) -> dict[str, Any]:
    """Return the figures of the four runs by name."""
    found = {f"{run}_{n}": v for run, result in runs.items() for n, v in result.figures().items()}
    for kind in ("installation", "operation"):
        found[f"extra_{kind}"] = found[f"disrupted_{kind}"] - found[f"undisrupted_{kind}"]
        for part in (f"{kind}_{name}" for name in COMPONENTS):
            # Equal costs must give the printed zero, not a solver's last digits.
            extra = found[f"disrupted_{part}"] - found[f"undisrupted_{part}"]
            found[f"extra_{part}"] = round(extra, 6)
    return found


def headline(case: Case) -> dict[str, str]:
    """Name the values that the terminal shows after a run."""
    figures = {
        "total": "Total cost, $",
        "chp_power": "CHP unit, kW",
        "boiler_heat": "Boiler, kW",
        "battery_capacity": "Battery, kWh",
        "unserved": "Unserved, kWh",
    }
    return {f"{run}_{n}": f"{label} ({run})" for run in OPTIMISED for n, label in figures.items()}
