"""Our value for each published result of Yokoyama, Tokunaga & Wakui (2018)."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import pandas as pd

from chplib.algorithms.max_min import size_of
from chplib.scorecard import Claim, read_published, score
from chplib.studies.minimax_regret import equipment
from chplib.studies.minimax_regret.case import Case
from chplib.studies.minimax_regret.comparison import ALPHAS
from chplib.studies.minimax_regret.equipment import KINDS, Design
from chplib.studies.minimax_regret.model import operation_model
from chplib.studies.minimax_regret.periods import CARRIERS
from chplib.studies.minimax_regret.result import Result

Results = Mapping[float, Result]  # by α
RECOVERY_EFFICIENCIES = (0.515, 0.511)  # Table 1; the model uses the rated outputs instead


def changes_from_paper(case: Case) -> list[str]:
    same_runs = {"scale_to_paper"} if case.profiles is None else set()
    return [name for name in case.changes() if name not in same_runs]


def claims(case: Case, results: Results) -> list[Claim]:
    computed = arithmetic() | values(results) | _trends(results)
    return score(
        read_published("minimax_regret"),
        defaultdict(lambda: None, computed),  # an α with no flexible design has no figures
        applies=not changes_from_paper(case),
    )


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
    return found


def last_third(table: pd.DataFrame) -> pd.DataFrame:
    """Return the winter periods."""
    return table.iloc[2 * len(table) // 3 :]


def inside(result: Result) -> pd.DataFrame:
    """Mark the worst demands that are further than 1% of their interval from both ends."""
    mean = result.case.period_table()[list(CARRIERS)]
    return (result.demands[list(CARRIERS)] - mean).abs() < 0.98 * result.case.alpha * mean


def _trends(results: Results) -> dict[str, bool]:
    if set(ALPHAS) - set(results):
        return {}
    designs, last = [results[alpha].design for alpha in ALPHAS], results[ALPHAS[-1]]
    steps = np.diff([results[alpha].objective for alpha in ALPHAS])
    grid, gas = np.diff([design.contracts for design in designs], axis=0).T
    winter = last_third(last.dispatch.loc["design"]).sort_values("heat")
    return {
        "same_equipment": len({design.plant for design in designs}) == 1,
        "grid_grows": (grid > 0).all(),
        "gas_grows": (gas > 0).all(),
        "regret_grows": (steps > 0).all(),
        "regret_slows": (np.diff(steps) < 0).all(),
        "interior_demands": inside(last).any(axis=None),
        "mostly_at_limits": inside(last).mean(axis=None) < 0.5,
        "follows_heat": (winter.engine.diff().dropna() > -1e-3).all(),
        "few_iterations": len(last.history) <= 4,
    }
