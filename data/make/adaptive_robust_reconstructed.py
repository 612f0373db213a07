"""Write the reconstructed year of the adaptive robust study, or with --fit repeat its search.

The electric peak and its deviation are read off Table II. The search finds four more numbers: two
of the heat load and its deviation, from three tanks of Table II, and then the price of unserved
energy, from Tables III and IV. The other calibrated inputs were set by eye, in a few trial runs.
"""

from dataclasses import replace

import fitting
import numpy as np
import pandas as pd
import shapes
from scipy.optimize import differential_evolution

from chpbook.chapters.adaptive_robust.checks import printed_plant
from chpbook.scoring.scorecard import read_published
from chplib.records.provenance import input_values
from chplib.studies.adaptive_robust import Case, Plant, out_of_sample, shortage
from chplib.studies.adaptive_robust.plant import Day

STUDY = "adaptive_robust"
SEED = 2021
HOURS = np.arange(1, 25)
LAST_HEATED_HOUR = 17  # Section V-C: heat is high in hours 1 to 17, and lower after them
RANGES = {
    "heat_level": (120.0, 130.0),
    "heat_shoulder": (0.05, 0.1),
    "heat_deviation_ratio": (2.5, 3.5),
}
# For each budget, the paper's row whose CHP unit and boiler serve it, and the tank that they should
# need. That lies between Table II's tank and the next smaller one on offer.
TANKS = {0: (0, 9.0), 12: (12, 15.0), 48: (12, 20.0)}
PLANS = {"deterministic": [0], "robust": [12, 24, 36, 48]}  # robust plants test nearly alike


def electric_day(shape: dict[str, float]) -> np.ndarray:
    """A low day, and an evening peak that lasts for `evening_hours` and has ramps on both sides."""
    distance = np.abs((HOURS - shape["evening_hour"] + 12) % 24 - 12)
    beyond = distance - (shape["evening_hours"] - 1) / 2
    evening = np.clip(1 - beyond / shape["evening_ramp"], 0, 1)
    base = shape["electricity_base"] * (1 + np.sin(np.pi * (HOURS - 2) / 24) ** 2)
    return shape["electricity_peak"] * (base + (1 - base) * evening)


def heat_day(shape: dict[str, float]) -> np.ndarray:
    """The flats warm up when the heating comes on, and need more again as the sun sets."""
    heated = 1 + shape["heat_shoulder"] * (np.exp(1 - HOURS) + np.exp(HOURS - LAST_HEATED_HOUR))
    return shape["heat_level"] * np.where(HOURS <= LAST_HEATED_HOUR, heated, shape["heat_setback"])


def stand_in(shape: dict[str, float]) -> pd.DataFrame:
    coldness = np.cos(np.pi * (np.arange(365) - 14) / 365) ** 4  # 1 in the middle of January
    loads = {
        "electricity": np.outer(
            1 - shape["electricity_swing"] * (1 - coldness), electric_day(shape)
        ),
        "heat": np.outer(1 - (1 - shape["heat_summer"]) * (1 - coldness), heat_day(shape)),
    }
    return pd.DataFrame({n: kw.ravel() for n, kw in loads.items()}, shapes.hours_of(2019)).round(2)


def tank_needed(plant: Plant, day: Day, deviations: np.ndarray, budget: int) -> float:
    """Bisect for the least tank with which the plant serves all of a day's set."""
    low, high = 0.0, 128.0
    while high - low > 0.1:
        kwh = (low + high) / 2
        sized = plant.replace(tank_kwh=kwh, tank_kw=kwh)
        serves = shortage.breaking_loads(sized, day, deviations, budget) is None
        low, high = (low, kwh) if serves else (kwh, high)
    return high


def fit_heat(shape: dict[str, float]) -> dict[str, float]:
    """Only the last winter day sizes the tank, and it is a fixed multiple of `heat_day`."""
    case = Case(stand_in="reconstructed", profiles=stand_in(shape))
    last = case.days()[-1]
    multiple = last.loads[1].sum() / heat_day(shape).sum()
    plants = {budget: printed_plant(case, row)[0] for budget, (row, _) in TANKS.items()}

    def misfit(values: np.ndarray) -> float:
        trial = shape | dict(zip(RANGES, values, strict=True))
        day = replace(last, loads=np.array([last.loads[0], multiple * heat_day(trial)]))
        deviations = case.deviation * np.array([[1], [trial["heat_deviation_ratio"]]])
        return sum(
            (tank_needed(plants[budget], day, deviations, budget) - kwh) ** 2
            for budget, (_, kwh) in TANKS.items()
        )

    best = differential_evolution(
        misfit, list(RANGES.values()), seed=SEED, popsize=6, maxiter=40, atol=0.1, polish=False
    )
    return dict(zip(RANGES, best.x.round(4).tolist(), strict=True))


def fit_unserved_price(case: Case) -> int:
    """Make the largest error of the out-of-sample costs least. Each is linear in the price."""
    printed, prices = read_published(STUDY), np.arange(1, 201)
    errors = []
    for plan, budgets in PLANS.items():
        trial = out_of_sample(case, *printed_plant(case, budgets[0]))
        costs = trial.cost + trial.mean("penalty") * (prices / case.unserved_price - 1)
        errors += [costs / printed[f"tested_{budget}"].value - 1 for budget in budgets]
        errors.append((costs - trial.investment) / printed[f"operation_{plan}"].value - 1)
    return int(prices[np.abs(errors).max(axis=0).argmin()])


def search() -> dict[str, float]:
    shape = input_values(STUDY, "stand_in", "reconstructed")
    heat = fit_heat(shape)
    case = Case(stand_in="reconstructed", profiles=stand_in(shape | heat))
    return heat | {"unserved_price": fit_unserved_price(case)}


if __name__ == "__main__":
    fitting.command(STUDY, stand_in, search, reconstructed=True)
