"""Write the reconstructed year of the minimax regret study, or with --fit search for its inputs.

Table 4 gives both peaks and the boiler's least load. The other twelve parameters come from a wide
search on a coarse lattice of contracts and demands, whose best points were judged and adjusted with
the ordinary solve. The lattice is too rough to judge the trends, and is not repeated here. --fit
goes on from the stored point, and keeps any seeded step that misses fewer results.
"""

from typing import Any

import fitting
import numpy as np
import pandas as pd
import shapes

from chpbook.chapters.minimax_regret import claims
from chpbook.chapters.minimax_regret.comparison import ALPHAS
from chpbook.scoring.scorecard import distinct, rescore
from chplib.records.provenance import input_values
from chplib.studies.minimax_regret import Case, solve
from chplib.studies.minimax_regret.periods import SEASONS

SEED, DRAWS = 2018, 30
STORED = input_values("minimax_regret", "stand_in", "reconstructed")
STEPS = {  # the most that one step changes each parameter
    "electricity_night": 0.02,
    "electricity_mid_season": 0.02,
    "electricity_winter": 0.02,
    "heat_morning": 0.02,
    "heat_daytime": 0.02,
    "heat_summer": 0.01,
    "heat_base": 0.01,
    "heat_morning_hour": 0.1,
    "heat_evening_hour": 0.1,
    "heat_evening_width": 0.1,
    "half_load_efficiency": 0.005,
    "half_load_recovery": 0.01,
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
        + shape["heat_morning"] * bell(shape["heat_morning_hour"], shape["heat_morning_width"])
        + bell(shape["heat_evening_hour"], shape["heat_evening_width"])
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


def misses(shape: dict[str, Any]) -> float:
    """Count the results that are missed. It is infinite as soon as a main finding is lost."""
    half_load = (0.5, shape["half_load_efficiency"], shape["half_load_recovery"])
    case = Case(stand_in="reconstructed", profiles=stand_in(shape), engine_part_load=(half_load,))
    case, results = case.replace(profiles=case.profile_table()), {}
    for alpha in ALPHAS:
        results[alpha] = solve(case.replace(alpha=alpha))
        if results[alpha].design.plant != claims.printed_design(alpha).plant:
            return np.inf
        if (np.diff([result.objective for result in results.values()], 2) >= 0).any():
            return np.inf
    judged = rescore("minimax_regret", claims.values(results) | claims.trends(results))
    missed = [claim.id for claim in distinct(judged) if not claim.matches]
    return np.inf if "largest_share" in missed else len(missed)


def search() -> str:
    """Return the parameters that miss least, after DRAWS steps from the stored ones."""
    rng = np.random.default_rng(SEED)
    [(_, efficiency, recovery)] = Case(stand_in="reconstructed").engine_part_load
    best = STORED | {"half_load_efficiency": efficiency, "half_load_recovery": recovery}
    least = misses(best)
    for _ in range(DRAWS):
        drawn = {name: round(best[name] + rng.uniform(-s, s), 3) for name, s in STEPS.items()}
        missed = misses(best | drawn)
        print(*drawn.values(), missed, flush=True)
        if missed < least:
            best, least = best | drawn, missed
    return f"{ {name: best[name] for name in STEPS} } misses {least}"


if __name__ == "__main__":
    fitting.command("minimax_regret", stand_in, search, reconstructed=True)
