"""Write the reconstructed day of the co-design study, or with --fit search around it.

The stored levels did not come from this search. They began as the loads that Tables 3 to 5 imply,
were moved by searches on a linear model with the efficiencies fixed, and were finished by trial and
error against the ordinary `solve`, as --fit does. Each trial solves the paper's four runs at two
gaps, so that no match hangs on which of several tied designs the search returns.
"""

from typing import Any

import fitting
import numpy as np
import pandas as pd

from chpbook.chapters.codesign import claims
from chpbook.scoring.scorecard import rescore
from chplib.records.provenance import input_values
from chplib.studies import codesign

HOURS = np.arange(24)
LEVELS = {
    "electricity": [f"electricity_{part}" for part in ("morning", "noon", "peak", "evening")],
    "heat": ["heat_morning", "heat_afternoon"],
}
SEED, TRIALS, STEP_KW = 2021, 40, 100
GAPS = (0.01, 0.003)


def stand_in(shape: dict[str, Any]) -> pd.DataFrame:
    day = {}
    for carrier, parts in LEVELS.items():
        hours = set(HOURS[:: -shape[f"{carrier}_step"]])
        if span := shape.get(f"{carrier}_hourly"):
            hours |= set(range(span[0], span[1] + 1))
        levels = np.concatenate([shape[part] for part in parts])
        day[carrier] = np.interp(HOURS, sorted(hours), levels, period=24)
    height = np.cos(np.pi * np.clip((HOURS - shape["pv_noon"]) / shape["pv_daylight"], -0.5, 0.5))
    return pd.DataFrame(day).assign(pv=shape["pv_peak"] * height ** shape["pv_exponent"]).round(1)


def misfit(shape: dict[str, Any]) -> tuple[int, int, float]:
    """Rank a day by its missed trends, then its missed numbers, then the size of those misses."""
    case, missed = codesign.Case(profiles=stand_in(shape)), []
    for gap in GAPS:
        found = claims.of_runs(claims.paper_runs(case, codesign.Settings(gap=gap)))
        missed += [claim for claim in rescore("codesign", found) if not claim.matches]
    errors = [abs(claim.error) for claim in missed if claim.error is not None]
    return len(missed) - len(errors), len(errors), sum(errors)


def search(trials: int = TRIALS) -> str:
    """Shake the levels of one part of the day at a time, and keep what ranks better."""
    rng = np.random.default_rng(SEED)
    best = input_values("codesign", "stand_in", "reconstructed")
    least = misfit(best)
    for part in rng.choice([*LEVELS["electricity"], *LEVELS["heat"]], trials):
        shaken = rng.normal(best[part], STEP_KW).round(-1)
        trial = best | {str(part): shaken.tolist()}
        if (found := misfit(trial)) < least:
            best, least = trial, found
    return f"{best} misses {least[0]} trends and {least[1]} numbers over both gaps"


if __name__ == "__main__":
    fitting.command("codesign", stand_in, search, reconstructed=True)
