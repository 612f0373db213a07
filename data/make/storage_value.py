"""Write the stand-in day of the storage-value study, or with --fit search for its two parameters.

The fit sees the costs of cases 1, 2 and 3 and nothing else.
"""

from functools import cache

import fitting
import numpy as np
import pandas as pd
import shapes

from chpbook.scoring.scorecard import fitting_targets, tolerance
from chplib.records.provenance import input_values
from chplib.studies import storage_value
from chplib.studies.storage_value.catalogue import pv_power, wind_power

SEED = 2020
STORED = input_values("storage_value", "stand_in")
RANGES = {"electricity_peak": (800.0, 2500.0), "price_swing": (0.5, 6.0)}
PV_EFFICIENCY = 0.2


@cache
def base_shapes() -> pd.DataFrame:
    """Return the shapes of the loads, and the ranges of wind and PV."""
    weather = shapes.weather(STORED["weather"], 2019)
    year = pd.DataFrame(
        {
            "electricity": shapes.electricity(2019).mean(axis=1),
            "heat": shapes.heat(weather.temp_air, "GBH"),
            "cooling": (weather.temp_air - 10).clip(lower=0),
            "speed": weather.wind_speed,
        }
    )
    day = shapes.working_day(year, STORED["month"])
    rng, (shape, scale) = np.random.default_rng(SEED), STORED["weibull"]
    speeds = rng.weibull(shape, (2000, 24)) * scale * (day.speed / day.speed.mean()).to_numpy()
    # The weather's irradiance is on the horizontal, so the angle is in it already.
    sunshine = weather.ghi[weather.index.month == STORED["month"]].to_numpy().reshape(-1, 24) / 1e3
    samples = {
        "wind": wind_power(speeds, STORED["wind_rating"], *STORED["wind_speeds"]),
        "pv": pv_power(
            rng.choice(sunshine, 2000), 1, PV_EFFICIENCY, STORED["pv_rating"] / PV_EFFICIENCY
        ),
    }
    for name, kilowatts in samples.items():
        ends = np.percentile(kilowatts, STORED["range_percentiles"], axis=0)
        day[f"{name}_min"], day[f"{name}_max"] = ends
    return day.drop(columns="speed")


def stand_in(shape: dict[str, float]) -> pd.DataFrame:
    day, settings = base_shapes().copy(), STORED | shape
    price = day.electricity ** shape["price_swing"]
    for load in ("electricity", "heat", "cooling"):
        day[load] *= settings[f"{load}_peak"] / day[load].max()
    return day.round(1).assign(price=(STORED["mean_price"] * price / price.mean()).round(4))


def misfit(shape: dict[str, float]) -> float:
    """Sum the squared errors of the three costs, in units of the scorecard's tolerance."""
    targets, total = fitting_targets("storage_value"), 0.0
    for number, (renewables, battery) in enumerate(
        [(False, False), (False, True), (True, False)], 1
    ):
        case = storage_value.Case(profiles=stand_in(shape), renewables=renewables, battery=battery)
        target = targets[f"case_{number}_cost"]
        total += ((storage_value.solve(case, "highs").objective - target) / tolerance(target)) ** 2
    return total


if __name__ == "__main__":
    fitting.main("storage_value", stand_in, misfit, RANGES, seed=SEED, generations=10)
