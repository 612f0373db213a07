"""Write the stand-in year of the minimax regret study, or with --fit search for three parameters.

The fit sees the row α = 0 of Table 4 and nothing else.
"""

from functools import cache

import fitting
import pandas as pd
import shapes

from chpbook.scoring.scorecard import fitting_targets, tolerance
from chplib.records.provenance import input_values
from chplib.studies.minimax_regret import Case
from chplib.studies.minimax_regret.equipment import rating
from chplib.studies.minimax_regret.periods import seasonal_periods
from chplib.studies.minimax_regret.search.contracts import Shared
from chplib.studies.minimax_regret.search.regret import cheapest_design

SEED = 2018
STORED = input_values("minimax_regret", "stand_in")
RANGES = {
    "electricity_peak": (90.0, 115.0),
    "heat_peak": (55.0, 95.0),
    "electricity_load_factor": (0.5, 0.95),
}


@cache
def base_shapes() -> pd.DataFrame:
    power, share = shapes.electricity(2019), STORED["commercial_share"]
    heat = shapes.heat(shapes.weather(STORED["weather"], 2019).temp_air, "GBH")
    electricity = share * power.commercial + (1 - share) * power.household
    return pd.DataFrame({"electricity": electricity, "heat": heat})


def stand_in(shape: dict[str, float]) -> pd.DataFrame:
    year = base_shapes()
    flatter = shapes.with_load_factor(year.electricity, shape["electricity_load_factor"])
    year = year.assign(electricity=flatter)
    peaks = seasonal_periods(year, 4).max()
    return pd.DataFrame({n: kw * shape[f"{n}_peak"] / peaks[n] for n, kw in year.items()}).round(2)


def misfit(shape: dict[str, float]) -> float:
    """Sum the squared errors of the four figures, in units of the scorecard's tolerance."""
    site = Shared(Case(profiles=stand_in(shape), alpha=0))
    design, targets = cheapest_design(site, site.mean), fitting_targets("minimax_regret")
    found = {
        "engine_0": rating(site.case, "engine", design.engine),
        "boiler_0": rating(site.case, "boiler", design.boiler),
        "grid_0": design.grid_kw,
        "gas_0": design.gas_m3_per_h,
    }
    return sum(((v - targets[n]) / tolerance(targets[n])) ** 2 for n, v in found.items())


if __name__ == "__main__":
    fitting.main("minimax_regret", stand_in, misfit, RANGES, seed=SEED, generations=20)
