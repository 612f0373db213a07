"""Write the reconstructed year of the minimax regret study, or with --fit search for its inputs.

Table 4 gives both peaks and the boiler's least load. The other eight parameters are drawn from
RANGES, and judged by the ordinary solve. Those ranges are narrow because they surround the best
point of an earlier, wider search on a coarse lattice of contracts and demands. That search is not
repeated here, as its regrets were too rough to judge the trends.
"""

from typing import Any

import fitting
import numpy as np
import pandas as pd
import shapes

from chpbook.chapters.minimax_regret import claims
from chpbook.chapters.minimax_regret.comparison import ALPHAS
from chpbook.scoring.scorecard import rescore
from chplib.records.provenance import input_values
from chplib.studies.minimax_regret import Case, solve
from chplib.studies.minimax_regret.periods import SEASONS

SEED, DRAWS = 2018, 30
STORED = input_values("minimax_regret", "stand_in", "reconstructed")
RANGES = {
    "electricity_night": (0.73, 0.76),
    "electricity_mid_season": (0.82, 0.84),
    "electricity_winter": (0.72, 0.77),
    "heat_morning": (0.57, 0.6),
    "heat_daytime": (0.19, 0.22),
    "heat_summer": (0.8, 0.83),
    "half_load_efficiency": (0.83, 0.85),
    "half_load_recovery": (1.02, 1.06),
}


def days(shape: dict[str, Any]) -> dict[str, np.ndarray]:
    """Return each carrier's kW, [season, hour]."""
    clock = np.arange(24) + 0.5

    def bell(hour: float, width: float) -> np.ndarray:
        return np.exp(-0.5 * (((clock - hour + 12) % 24 - 12) / width) ** 2)

    awake = np.interp(clock, shape["electricity_hours"], [0, 1, 1, 0], period=24)
    electricity = shape["electricity_night"] + (1 - shape["electricity_night"]) * awake
    heat = (
        shape["heat_base"]
        + shape["heat_daytime"] * np.interp(clock, shape["heat_daytime_hours"], [0, 1, 1, 0])
        + shape["heat_morning"] * bell(*shape["heat_morning_bell"])
        + bell(*shape["heat_evening_bell"])
    )
    seasons: dict[str, Any] = {
        "electricity": [1, shape["electricity_mid_season"], shape["electricity_winter"]],
        "heat": np.linspace(shape["heat_summer"], 1, 3),
    }
    return {
        name: np.outer(seasons[name], day * shape[f"{name}_peak"] / in_periods(day).max())
        for name, day in {"electricity": electricity, "heat": heat}.items()
    }


def in_periods(hourly: np.ndarray) -> np.ndarray:
    return hourly.reshape(-1, 4).mean(axis=1)


def stand_in(shape: dict[str, Any]) -> pd.DataFrame:
    time = shapes.hours_of(2019)
    season = time.month.map({m: s for s, months in enumerate(SEASONS.values()) for m in months})
    return pd.DataFrame({n: kw[season, time.hour] for n, kw in days(shape).items()}, time).round(2)


def misses(shape: dict[str, Any]) -> list[str]:
    """Solve Table 4 row by row, and give up as soon as one of the two main findings is lost."""
    half_load = (0.5, shape["half_load_efficiency"], shape["half_load_recovery"])
    case = Case(stand_in="reconstructed", profiles=stand_in(shape), engine_part_load=(half_load,))
    case, results = case.replace(profiles=case.profile_table()), {}
    for alpha in ALPHAS:
        results[alpha] = solve(case.replace(alpha=alpha))
        if results[alpha].design.plant != claims.printed_design(alpha).plant:
            return ["same_equipment", f"stopped at α = {alpha}"]
        if (np.diff([result.objective for result in results.values()], 2) >= 0).any():
            return ["regret_slows", f"stopped at α = {alpha}"]
    judged = rescore("minimax_regret", claims.values(results) | claims.trends(results))
    return [claim.id for claim in judged if not claim.matches]


def search() -> str:
    """Return the first draw that misses nothing but the regret's share of the cost."""
    rng = np.random.default_rng(SEED)
    for _ in range(DRAWS):
        drawn = {name: round(rng.uniform(*ends), 2) for name, ends in RANGES.items()}
        missed = misses(STORED | drawn)
        print(*drawn.values(), missed, flush=True)
        if set(missed) <= {"largest_share"}:
            return str(drawn)
    return "Every draw missed more than the regret's share."


if __name__ == "__main__":
    fitting.command("minimax_regret", stand_in, search, reconstructed=True)
