"""Write the reconstructed day of the storage-value study, or with --fit search around it.

The stored values came from seeded random searches on a quicker approximation of the model, which
moved wind and PV together and chose the battery's states by local search. Two other forms of the
price curve were tried, and did no better. The best point was rounded on a small grid. The
heat peak is set so that the boiler runs, and the cooling, wind and highest price are adjusted to it
in a few trials with the ordinary `solve`.

That approximation is not kept. --fit runs a seeded search on the ordinary `solve`, from the stored
values, and prints the best point that it meets. Each step solves all of the paper's runs.
"""

from functools import cache, partial

import fitting
import numpy as np
import pandas as pd
import shapes
from storage_value import base_shapes

from chpbook.chapters.storage_value import claims
from chpbook.scoring.scorecard import NUMBERS, tolerance
from chplib.errors import InfeasibleError
from chplib.records.provenance import input_values
from chplib.studies import storage_value
from chplib.studies.storage_value.catalogue import wind_power

SEED = 2020
STEPS = 20
STEP_SHARE = 0.02  # of each parameter's range
STORED = input_values("storage_value", "stand_in", "reconstructed")
RANGES = {
    "electricity_peak": (1000.0, 1800.0),
    "household_share": (0.2, 0.8),
    "heat_peak": (100.0, 700.0),
    "cooling_peak": (100.0, 600.0),
    "weibull_scale": (3.5, 7.0),
    "lowest_price": (0.008, 0.04),
    "highest_price": (0.05, 0.23),
    "price_exponent": (0.6, 2.5),
}


@cache
def working_day() -> pd.DataFrame:
    """Return the two electricity profiles, and the wind speed as a share of its mean."""
    speed = shapes.weather(STORED["weather"], 2019).wind_speed
    day = shapes.working_day(shapes.electricity(2019).assign(speed=speed), STORED["month"])
    return day.assign(speed=day.speed / day.speed.mean())


def stand_in(shape: fitting.Shape) -> pd.DataFrame:
    day, usual, share = base_shapes().copy(), working_day(), shape["household_share"]
    day["electricity"] = share * usual.household + (1 - share) * usual.commercial
    for load in ("electricity", "heat", "cooling"):
        day[load] *= shape[f"{load}_peak"] / day[load].max()
    for end, percentile in zip(("min", "max"), STORED["range_percentiles"], strict=True):
        quantile = (-np.log(1 - percentile / 100)) ** (1 / STORED["weibull_shape"])
        speed = shape["weibull_scale"] * quantile * usual.speed
        day[f"wind_{end}"] = wind_power(speed, STORED["wind_rating"], *STORED["wind_speeds"])
    demand = (day.electricity - day.electricity.min()) / np.ptp(day.electricity)
    low, high = shape["lowest_price"], shape["highest_price"]
    price = low + (high - low) * demand ** shape["price_exponent"]
    return day.round(1).assign(price=price.round(4)).reset_index(drop=True)


def misfit(shape: fitting.Shape) -> float:
    """Count the misses, and add the errors of the matches in units of their tolerance."""
    case = storage_value.Case(profiles=stand_in(shape))
    solve = cache(partial(storage_value.solve, solver="cbc"))
    try:
        groups, sensitivities = claims.paper_runs(case, solve)
    except InfeasibleError:
        return np.inf
    if sensitivities.npv.isna().any():
        return np.inf
    judged = claims.judged(groups, sensitivities)
    errors = [
        abs(claim.computed - claim.published) / tolerance(claim.published)
        for claim in judged
        if claim.matches and claim.evidence in NUMBERS and claim.computed is not None
    ]
    misses = sum(not claim.matches for claim in judged if claim.evidence in (*NUMBERS, "trend"))
    return misses + sum(errors) / (len(errors) + 1)  # below 1, so no miss can buy a closer fit


def search() -> str:
    rng, (low, high) = np.random.default_rng(SEED), np.array(list(RANGES.values())).T
    best = {name: STORED[name] for name in RANGES}
    least = misfit(best)
    for _ in range(STEPS):
        moved = rng.normal(list(best.values()), STEP_SHARE * (high - low)).clip(low, high)
        trial = dict(zip(RANGES, moved.round(4).tolist(), strict=True))
        if (error := misfit(trial)) < least:
            best, least = trial, error
    return f"{best} misfit {least:.2f}"


if __name__ == "__main__":
    fitting.command("storage_value", stand_in, search, reconstructed=True)
