"""Write the stand-in year of the expansion study, or with --fit search for its four parameters.

The fit sees model A's published costs and nothing else. It prints values for inputs.toml.
"""

from functools import cache

import fitting
import numpy as np
import pandas as pd
import shapes

from chpbook.scoring.scorecard import fitting_targets, tolerance
from chplib.errors import InfeasibleError
from chplib.records.provenance import input_values
from chplib.studies import expansion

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


def misfit(shape: dict[str, float]) -> float:
    """Sum the squared errors of model A's costs, each in units of the scorecard's tolerance."""
    profiles = stand_in(shape)
    targets, total = fitting_targets("expansion"), 0.0
    for days in ("peak", "mean"):
        case = expansion.Case(profiles=profiles, chp_model="constant", days=days)
        try:
            costs = expansion.solve(case, solver="highs").cost_summary()
        except InfeasibleError:
            return np.inf
        for row, cost in costs.items():
            target = targets[f"{days}_a_{row}"]
            total += ((cost - target) / tolerance(target, targets[f"{days}_a_total"])) ** 2
    return total


if __name__ == "__main__":
    fitting.main("expansion", stand_in, misfit, RANGES, seed=2019, generations=18)
