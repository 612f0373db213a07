"""The runs that the chapter compares: each α, three criteria, and the three methods."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from chpbook.scoring.judging import changes_from_paper
from chplib.errors import InfeasibleError, SolverError
from chplib.records.settings import Settings
from chplib.studies.batch import Batch
from chplib.studies.minimax_regret import equipment
from chplib.studies.minimax_regret.case import Case
from chplib.studies.minimax_regret.equipment import Design
from chplib.studies.minimax_regret.result import Result
from chplib.studies.minimax_regret.search import regret
from chplib.studies.minimax_regret.search.contracts import Shared
from chplib.studies.minimax_regret.solve import solve

ALPHAS = (0, 0.05, 0.1, 0.15, 0.2, 0.25)
COST_GAP = 1e-5  # costs are many times the regret, so they need a finer gap
METHODS = {"default": "Default (ours)", "paper": "Nested polygons (ours)", "printed": "As printed"}


def solve_each_alpha(
    case: Case, settings: Settings
) -> tuple[dict[float, Result], dict[float, InfeasibleError]]:
    """Solve Table 4's rows and the case's own α. Boxes wider than its own may have no design."""
    cases = {alpha: case.replace(alpha=alpha) for alpha in sorted({*ALPHAS, case.alpha})}
    results, refused = Batch(solve, settings).possible(cases)
    if refused and min(refused) <= case.alpha:
        raise refused[min(refused)]
    return results, refused


def solve_nested(case: Case, settings: Settings) -> Result | None:
    """Run the paper's loops, on our polygons, for its Figure 6. Only its own case is run."""
    if changes_from_paper(case):
        return None
    widest, limit = case.replace(alpha=ALPHAS[-1]), settings.time_limit or 300
    try:
        return solve(widest, settings.solver, gap=0.01, method="paper", time_limit=limit)
    except SolverError:
        return None


def inner_loops(result: Result) -> list[int]:
    """Return the iterations of each search for a largest regret. The default method has none."""
    if result.steps.empty:
        return []
    return result.steps[result.steps.step == "robustness"].groupby("call").size().tolist()


def side_by_side(runs: Iterable[tuple[str, Result]]) -> pd.DataFrame:
    """Lay out the bounds and the iterations of runs, each given with its method."""
    rows = [
        {
            "Method": METHODS[method],
            "Periods": len(result.demands),
            "α": f"{result.case.alpha:g}",
            "From (yen)": result.bound,
            "To": result.objective,
            "Outer": len(result.history),
            "Inner": ", ".join(map(str, inner_loops(result))) or "none",
        }
        for method, result in runs
    ]
    return pd.DataFrame(rows)


def described(case: Case, design: Design) -> dict[str, str | float]:
    units = {
        kind: f"{number} × {equipment.rating(case, kind, (candidate, 1)):g} kW"
        if number
        else "none"
        for kind, (candidate, number) in zip(equipment.KINDS, design.plant, strict=True)
    }
    return {**units, "grid_kw": design.grid_kw, "gas_m3_per_h": design.gas_m3_per_h}


def three_criteria(result: Result) -> pd.DataFrame:
    """Return the best flexible design by each criterion, measured by all three."""
    site = Shared(result.case)
    safest = regret.least_worst(site, lambda d: regret.largest_cost(site, d), COST_GAP, np.inf)
    designs = {
        "mean demand": regret.cheapest_design(site, site.mean),
        "worst cost": safest.worst.design,
        "minimax regret": result.design,
    }
    rows = {
        name: {
            **described(site.case, design),
            "mean_cost": site.annual_cost(design, site.mean),
            "worst_cost": regret.largest_cost(site, design).upper,
            "regret": regret.largest_regret(site, design, result.requested_gap / 20).lower,
        }
        for name, design in designs.items()
    }
    return pd.DataFrame.from_dict(rows, "index").rename_axis("criterion")


def two_periods(case: Case) -> Case:
    """Keep the periods of the highest electricity and heat demand, and let them share the year."""
    table = case.period_table()
    peaks = table.loc[sorted({table.electricity.idxmax(), table.heat.idxmax()})]
    shared = peaks.assign(hours=table.hours.sum() / len(peaks)).reset_index(drop=True)
    return case.replace(profiles=shared, scale_to_paper=False)


def is_the_books_run(case: Case, settings: Settings) -> bool:
    """Whether no parameter was changed. Only then are the slower methods compared in full."""
    return case.stand_in == "reconstructed" and not case.changes() and settings == Settings()
