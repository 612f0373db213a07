"""Write the reconstructed day of the co-design study, or with --fit search around it.

Each load is a base with two smooth humps, so that any trial looks like a real day. The stored
shapes began as the best of a search on a linear model with the efficiencies fixed, and were
finished against the ordinary `solve`, as --fit does.
"""

from typing import Any

import fitting
import numpy as np
import pandas as pd

from chpbook.chapters.codesign import claims
from chpbook.scoring.scorecard import distinct, rescore
from chplib.records.provenance import input_values
from chplib.studies import codesign

HOURS = np.arange(24)
HUMPS = {
    "electricity": ("electricity_daytime", "electricity_evening"),
    "heat": ("heat_morning", "heat_evening"),
}
SEED, TRIALS = 2021, 20
STEPS = (40, 0.1, 0.05)  # of a hump's height in kW, its hour and its width
NARROWEST_H = 2.0  # a narrower hump is a spike, which buys matches with a day that nobody has


def hump(height: float, hour: float, width: float) -> np.ndarray:
    """Return a bell curve that wraps round midnight."""
    away = (HOURS - hour + 12) % 24 - 12
    return height * np.exp(-0.5 * (away / width) ** 2)


def stand_in(shape: dict[str, Any]) -> pd.DataFrame:
    day = {
        carrier: shape[f"{carrier}_base"] + sum(hump(*shape[name]) for name in humps)
        for carrier, humps in HUMPS.items()
    }
    height = np.cos(np.pi * np.clip((HOURS - shape["pv_noon"]) / shape["pv_daylight"], -0.5, 0.5))
    return pd.DataFrame(day).assign(pv=shape["pv_peak"] * height ** shape["pv_exponent"]).round(1)


def misfit(shape: dict[str, Any]) -> tuple[int, int, float]:
    """Rank a day by its missed trends, then its missed numbers, then the size of those misses."""
    runs = claims.paper_runs(codesign.Case(profiles=stand_in(shape)), codesign.Settings())
    missed = [c for c in distinct(rescore("codesign", claims.of_runs(runs))) if not c.matches]
    errors = [min(abs(c.error or 1), 1) for c in missed if c.evidence != "trend"]
    return len(missed) - len(errors), len(errors), sum(errors)


def search(trials: int = TRIALS) -> str:
    """Shake one hump at a time, and keep what ranks better."""
    rng = np.random.default_rng(SEED)
    best = input_values("codesign", "stand_in", "reconstructed")
    least = misfit(best)
    for name in rng.choice([*HUMPS["electricity"], *HUMPS["heat"]], trials):
        height, hour, width = rng.normal(best[name], STEPS).tolist()
        shaken = [round(height, -1), round(hour, 2), round(max(width, NARROWEST_H), 2)]
        trial = best | {str(name): shaken}
        if (found := misfit(trial)) < least:
            best, least = trial, found
    return f"{best} misses {least[0]} trends and {least[1]} numbers"


if __name__ == "__main__":
    fitting.command("codesign", stand_in, search, reconstructed=True)
