"""Write the stand-in year of the adaptive robust study, or with --fit search for seven parameters.

The fit has three stages, each with its own targets:
the loads and two prices of equipment from Table II's first row and its investment,
the deviation from the cost at Γ = 48 and the robust plant's investment,
and the price of unserved energy from the deterministic plan's out-of-sample cost.
"""

from functools import cache
from typing import Any

import fitting
import numpy as np
import pandas as pd
import shapes

from chpbook.scoring.scorecard import fitting_targets, tolerance
from chplib.errors import InfeasibleError
from chplib.records.provenance import input_values
from chplib.studies.adaptive_robust import Case, Plant, out_of_sample
from chplib.studies.adaptive_robust.catalogue import Catalogue
from chplib.studies.adaptive_robust.search.criteria import Criterion
from chplib.studies.adaptive_robust.search.options import search

SEED = 2021
RANGES = {
    "electricity_peak": (70.0, 100.0),
    "electricity_load_factor": (0.1, 0.4),
    "heat_peak": (130.0, 230.0),
    "engine_cost": (3700.0, 4700.0),
    "heat_flo_cost": (40.0, 460.0),
}
DEVIATIONS = np.arange(2, 26) / 100


@cache
def base_shapes() -> pd.DataFrame:
    weather = shapes.weather(input_values("adaptive_robust", "stand_in")["weather"], 2019)
    heat = shapes.heat(weather.temp_air, "MFH")
    return pd.DataFrame({"electricity": shapes.electricity(2019).household, "heat": heat})


def stand_in(shape: dict[str, float]) -> pd.DataFrame:
    year = base_shapes()
    electricity = shapes.with_load_factor(year.electricity, shape["electricity_load_factor"])
    loads = {
        "electricity": shape["electricity_peak"] * electricity,
        "heat": shape["heat_peak"] * year.heat / year.heat.max(),
    }
    return pd.DataFrame(loads).round(2)


def case_of(shape: dict[str, float], **fields: Any) -> Case:
    tank = shape["heat_flo_cost"]
    fields |= {"engine_cost": shape["engine_cost"], "heat_flo_cost": tank}
    return Case(profiles=stand_in(shape), hydroflex_cost=1.25 * tank, **fields)


def planned(case: Case) -> tuple[Plant, float, float]:
    """Return the plant, its investment and its cost, without the schedules."""
    catalogue = Catalogue(case)
    plan = search(catalogue, Criterion(case), 1e-3, np.inf)
    return catalogue.plant(plan.option), float(catalogue.investment[plan.option]), plan.bound


def squared_errors(found: dict[str, float]) -> float:
    """Sum the squared errors, in units of the scorecard's tolerance."""
    targets = fitting_targets("adaptive_robust")
    return sum(((v - targets[n]) / tolerance(targets[n])) ** 2 for n, v in found.items())


def misfit(shape: dict[str, float]) -> float:
    try:
        plant, investment, cost = planned(case_of(shape, budget=0))
    except InfeasibleError:
        return np.inf
    sizes = {"chp_0": plant.chp_kw, "boiler_0": plant.boiler_kw, "tank_0": plant.tank_kwh}
    return squared_errors({**sizes, "cost_0": cost, "investment_deterministic": investment})


def later_stages(shape: dict[str, float]) -> dict[str, float]:
    def deviation_misfit(deviation: float) -> float:
        robust, highest = (planned(case_of(shape, deviation=deviation, budget=b)) for b in (12, 48))
        return squared_errors({"investment_robust": robust[1], "cost_48": highest[2]})

    # Above a few dollars, the out-of-sample cost is linear in the price of unserved energy.
    case = case_of(shape, budget=0, unserved_price=100)
    trial = out_of_sample(case, *planned(case)[:2])
    missing = fitting_targets("adaptive_robust")["tested_0"] - trial.cost
    return {
        "hydroflex_cost": case.hydroflex_cost,
        "deviation": float(min(DEVIATIONS, key=deviation_misfit)),
        "unserved_price": round(100 * (1 + missing / trial.mean("penalty")), 1),
    }


if __name__ == "__main__":
    fitting.main(
        "adaptive_robust", stand_in, misfit, RANGES, seed=SEED, generations=15, then=later_stages
    )
