"""Our value for each published result of Yokoyama, Tokunaga & Wakui (2018)."""

from collections.abc import Mapping
from itertools import pairwise, product

import numpy as np
import pandas as pd

from chpbook.chapters.minimax_regret.comparison import (
    ALPHAS,
    inner_loops,
    solve_each_alpha,
    solve_nested,
)
from chpbook.chapters.minimax_regret.sizes import problem_sizes
from chpbook.scoring.judging import changes_from_paper as changes_from_paper
from chpbook.scoring.judging import judge
from chpbook.scoring.scorecard import Claim, read_published
from chplib.algorithms.max_min import size_of
from chplib.records.settings import Settings
from chplib.studies.minimax_regret import equipment
from chplib.studies.minimax_regret.case import Case
from chplib.studies.minimax_regret.equipment import KINDS, Design
from chplib.studies.minimax_regret.model import operation_model
from chplib.studies.minimax_regret.periods import CARRIERS
from chplib.studies.minimax_regret.result import Result
from chplib.studies.minimax_regret.search.contracts import Shared
from chplib.studies.minimax_regret.search.modes import Modes
from chplib.studies.minimax_regret.solve import max_regret

Results = Mapping[float, Result]  # by α
RECOVERY_EFFICIENCIES = (0.515, 0.511)  # Table 1; the model uses the rated outputs instead
_TIE = 0.01  # yen an hour


def scorecard(case: Case, settings: Settings) -> list[Claim]:
    """Solve every row of Table 4, and score the results."""
    results, _ = solve_each_alpha(case, settings)
    return claims(case, results, solve_nested(case, settings))


def claims(case: Case, results: Results, nested: Result | None = None) -> list[Claim]:
    """`nested` is the run of `solve_nested`, whose loops are compared with Figure 6."""
    found = arithmetic() | values(results) | trends(results)
    if not changes_from_paper(case):
        found |= problem_sizes(case.replace(alpha=ALPHAS[-1]), printed_design(ALPHAS[-1]))
    if nested is not None and nested.proven:
        found["outer_iterations"] = len(nested.history) == 4
        found["inner_iterations"] = set(inner_loops(nested)) <= {3, 4}
    return judge(case, found)


def table_4_ids() -> pd.DataFrame:
    """Lay the claims' ids out as the paper's Table 4."""
    parts = {"Engines": "engine", "Boilers": "boiler", "Electricity": "grid", "Gas": "gas"}
    ids = {title: [f"{part}_{100 * a:g}" for a in ALPHAS] for title, part in parts.items()}
    return pd.DataFrame(ids, pd.Index([f"{a:g}" for a in ALPHAS], name="α"))


def printed_design(alpha: float) -> Design:
    """Return the design in one row of Table 4."""
    published, row = read_published("minimax_regret"), f"{100 * alpha:g}"
    grid, gas = (published[f"{part}_{row}"].value for part in ("grid", "gas"))
    return Design(engine=(1, 1), boiler=(1, 1), grid_kw=grid, gas_m3_per_h=gas)


def price_printed_designs(results: Results, solver: str) -> pd.DataFrame:
    """Set the largest regret of each design in Table 4 beside ours, on the same inputs."""
    rows = {}
    for alpha in ALPHAS:
        ours, printed = results[alpha], printed_design(alpha)
        # Rounding may have left the printed contract a little short of flexible.
        [needed] = Shared(ours.case).least_grid(printed.plant, printed.contracts[1:])
        added = max(needed - printed.grid_kw, 0)
        theirs = max_regret(ours.case, printed.replace(grid_kw=printed.grid_kw + added), solver)
        excess = (theirs.objective - ours.objective) / ours.costs["design"]
        rows[f"{alpha:g}"] = (added, theirs.objective, ours.objective, excess)
    return pd.DataFrame.from_dict(rows, "index", columns=["added_kw", "theirs", "ours", "excess"])


def arithmetic() -> dict[str, float]:
    """Return the results that follow from printed numbers, with no solve."""
    paper = Case()
    table, (first, second) = paper.period_table(), RECOVERY_EFFICIENCIES
    power, heat, electric = paper.engine_power, paper.engine_heat, paper.engine_efficiency
    ends = [power[1] * (second + half) / (electric[1] - half) for half in (-5e-4, 5e-4)]
    design = Design(engine=(1, 1), boiler=(1, 1), grid_kw=100, gas_m3_per_h=10)
    operation = operation_model(paper, design, table[list(CARRIERS)].to_numpy(), table.hours)
    return {
        "periods": len(table),
        "hours": table.hours.sum(),
        "recovery_efficiency_1": heat[0] * electric[0] / power[0],
        "engine_heat_1": power[0] * first / electric[0],
        "engine_heat_2": min(max(heat[1], ends[0]), ends[1]),
        "operation_integers": size_of(operation)["integers"],
        "recovery_factor": equipment.recovery_factor(paper),
    }


def values(results: Results) -> dict[str, float]:
    found = {"largest_share": max(100 * r.objective / r.costs.rival for r in results.values())}
    for alpha, result in results.items():
        key, design = f"{100 * alpha:g}", result.design
        found |= {f"{k}_{key}": equipment.rating(result.case, k, getattr(design, k)) for k in KINDS}
        found |= {f"grid_{key}": design.grid_kw, f"gas_{key}": design.gas_m3_per_h}
        found |= {f"regret_{key}": result.objective, f"alpha_{key}_gap": result.gap}
    for before, alpha in pairwise(ALPHAS):
        if before in results and alpha in results:
            grid, gas = results[alpha].design.contracts - results[before].design.contracts
            found |= {f"grid_step_{100 * alpha:g}": grid, f"gas_step_{100 * alpha:g}": gas}
    return found


def last_third(table: pd.DataFrame) -> pd.DataFrame:
    """Return the winter periods."""
    return table.iloc[2 * len(table) // 3 :]


def inside(result: Result) -> pd.DataFrame:
    """Mark the worst demands that are further than 1% of their interval from both ends."""
    mean = result.case.period_table()[list(CARRIERS)]
    return (result.demands[list(CARRIERS)] - mean).abs() < 0.98 * result.case.alpha * mean


def beyond_corners(result: Result) -> pd.Series:
    """Return how much worse each period's worst demands are than its corners, in yen an hour."""
    case, modes = result.case, Modes.all_of(result.case)
    mean = case.period_table()[list(CARRIERS)].to_numpy(float)
    corners = [mean * ends for ends in product((1 - case.alpha, 1 + case.alpha), repeat=2)]
    # A contract that is only just enough must not fail by rounding.
    ours, theirs = (
        modes.of(d.plant).cost(np.array(corners), d.contracts + 1e-6)
        for d in (result.design, result.rival)
    )
    costs = result.dispatch.cost
    return (costs["design"] - costs["rival"]) / result.demands.hours - (ours - theirs).max(axis=0)


def strictly_inside(result: Result) -> pd.Series:
    """Mark the periods with a worst demand inside its interval that is no tie with a corner."""
    return inside(result).any(axis=1) & (beyond_corners(result) > _TIE)


def has_three_levels(result: Result) -> bool:
    """Whether winter's engines stop at the least heat, fill at the most, and modulate between."""
    power = last_third(result.dispatch.loc["design"]).sort_values("heat").engine
    full = equipment.rating(result.case, "engine", result.design.engine) - 0.01
    return bool(power.iloc[0] < 0.01 < full < power.iloc[-1] and power.between(0.01, full).any())


def follows_heat(result: Result) -> bool:
    winter = last_third(result.dispatch.loc["design"]).sort_values("heat")
    return bool((winter.engine.diff().dropna() > -1e-3).all())


def trends(results: Results) -> dict[str, bool]:
    if set(ALPHAS) - set(results):
        return {}
    designs, last = [results[alpha].design for alpha in ALPHAS], results[ALPHAS[-1]]
    steps = np.diff([results[alpha].objective for alpha in ALPHAS])
    grid, gas = np.diff([design.contracts for design in designs], axis=0).T
    return {
        "same_equipment": len({design.plant for design in designs}) == 1,
        "grid_grows": (grid > 0).all(),
        "gas_grows": (gas > 0).all(),
        "regret_grows": (steps > 0).all(),
        "regret_slows": (np.diff(steps) < 0).all(),
        "interior_demands": inside(last).any(axis=None),
        "interior_in_winter": last_third(strictly_inside(last).to_frame()).any(axis=None),
        "mostly_at_limits": inside(last).mean(axis=None) < 0.5,
        "follows_heat": follows_heat(last),
        "three_load_levels": has_three_levels(last),
        "few_iterations": len(last.history) <= 4,
    }


def headline(case: Case) -> dict[str, str]:
    """Name the values that the terminal shows after a run."""
    figures = {
        "regret": "Largest regret, yen a year",
        "engine": "Engines, kW",
        "boiler": "Boilers, kW",
        "grid": "Electricity contract, kW",
        "gas": "Gas contract, m³/h",
    }
    alphas = (0, case.alpha)
    return {
        f"{n}_{100 * a:g}": f"{text} (α = {a:g})" for a in alphas for n, text in figures.items()
    }
