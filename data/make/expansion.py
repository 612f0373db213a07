"""Write the stand-in year of the expansion study, or with --fit search for its four parameters.

The fit sees model A's published costs and nothing else. It prints values for inputs.toml.
"""

import argparse
from functools import cache

import numpy as np
import pandas as pd
import shapes
from scipy.optimize import differential_evolution

from chplib.errors import InfeasibleError
from chplib.provenance import input_values
from chplib.resources import data_folder
from chplib.scorecard import RELATIVE_TOLERANCE, SMALL_PART_TOLERANCE, fitting_targets
from chplib.studies import expansion

SEED = 2019
STORED = input_values("expansion", "stand_in")
RANGES = {
    "commercial_share": (0.0, 1.0),
    "seasonal_swing": (-0.15, 0.15),
    "electricity_load_factor": (0.6, 0.85),
    "heat_load_factor": (0.2, 0.55),
}


@cache
def base_shapes() -> pd.DataFrame:
    year = STORED["calendar_year"]
    temperature = shapes.weather(STORED["weather"], year).temp_air
    return shapes.electricity(year).assign(heat=shapes.heat(temperature, STORED["building"]))


def stand_in(shape: dict[str, float]) -> pd.DataFrame:
    base, case = base_shapes(), expansion.Case()
    share = shape["commercial_share"]
    winter = np.cos(2 * np.pi * (base.index.day_of_year.to_numpy() - 15) / 365)
    mix = (1 - share) * base.household + share * base.commercial
    electricity = shapes.with_load_factor(
        mix * (1 + shape["seasonal_swing"] * winter), shape["electricity_load_factor"]
    )
    heat = shapes.with_load_factor(base.heat, shape["heat_load_factor"])
    year = {"electricity": case.electricity_peak * electricity, "heat": case.heat_peak * heat}
    return pd.DataFrame(year).round(1)


def misfit(values: np.ndarray) -> float:
    """Sum the squared errors of model A's costs, each in units of the scorecard's tolerance."""
    profiles = stand_in(dict(zip(RANGES, values.round(3), strict=True)))
    targets, total = fitting_targets("expansion"), 0.0
    for days in ("peak", "mean"):
        case = expansion.Case(profiles=profiles, chp_model="constant", days=days)
        try:
            costs = expansion.solve(case, solver="highs").cost_summary()
        except InfeasibleError:
            return np.inf
        for row, cost in costs.items():
            target = targets[f"{days}_a_{row}"]
            small_part = SMALL_PART_TOLERANCE * targets[f"{days}_a_total"]
            total += ((cost - target) / max(RELATIVE_TOLERANCE * target, small_part)) ** 2
    return total


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fit", action="store_true")
    parser.add_argument("--out", default=data_folder("expansion") / "profiles.csv")
    arguments = parser.parse_args()
    if arguments.fit:
        best = differential_evolution(
            misfit,
            list(RANGES.values()),
            seed=SEED,
            popsize=6,
            maxiter=18,
            polish=False,
            updating="deferred",
            workers=2,
            disp=True,
        )
        print(dict(zip(RANGES, best.x.round(3).tolist(), strict=True)), f"misfit {best.fun:.2f}")
    else:
        stand_in(STORED).to_csv(arguments.out, date_format="%Y-%m-%dT%H:%M", lineterminator="\n")


if __name__ == "__main__":
    main()
