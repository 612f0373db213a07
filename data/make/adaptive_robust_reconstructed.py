"""Write the reconstructed year of the adaptive robust study, or with --fit repeat its search.

The electric peak and its deviation are read off Table II. The search finds three more numbers: the
heat load's level and deviation, from two tanks of Table II, and then the price of unserved energy,
from Table IV. The other calibrated inputs were set by eye, in a few trial runs.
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
RANGES = {"heat_level": (95.0, 112.0), "heat_deviation_ratio": (2.5, 3.5)}
# The tank that each of the paper's first two plants should need. That lies between Table II's tank
# and the next smaller one on offer.
TANKS = {0: 9.5, 12: 15.5}
PLANS = {"deterministic": 0, "robust": 12}


def bump(shape: dict[str, float], name: str, squareness: int = 2) -> np.ndarray:
    """A bell of height 1 on the clock. A higher `squareness` gives it a flatter top."""
    distance = np.abs((HOURS - shape[f"{name}_hour"] + 12) % 24 - 12)
    return np.exp(-0.5 * (distance / shape[f"{name}_width"]) ** squareness)


def electricity(shape: dict[str, float], coldness: np.ndarray) -> np.ndarray:
    """A base that doubles by the afternoon, cooking, the evening, and cooling in the warm half."""
    base = shape["electricity_base"] * (1 + np.sin(np.pi * (HOURS - 2) / 24) ** 2)
    homes = shape["cooking_kw"] * bump(shape, "cooking")
    homes += shape["evening_kw"] * bump(shape, "evening", 4)
    return base + homes + shape["cooling_kw"] * (1 - 2 * coldness).clip(0) * bump(shape, "cooling")


def heat(shape: dict[str, float], coldness: np.ndarray) -> np.ndarray:
    """Space heat follows the outdoor air, less what people and appliances give in the evening."""
    season = (coldness - shape["heating_starts"]) / (1 - shape["heating_starts"])
    space = shape["heat_level"] * season + shape["heat_swing"] * np.cos(np.pi * (HOURS - 4) / 12)
    space -= shape["evening_gains"] * bump(shape, "evening", 4)
    return space.clip(0) + shape["hot_water"] + shape["showers_kw"] * bump(shape, "showers")


def stand_in(shape: dict[str, float]) -> pd.DataFrame:
    coldness = np.cos(np.pi * (np.arange(365)[:, None] - 14) / 365) ** 2  # 1 in mid-January
    loads = {"electricity": electricity(shape, coldness), "heat": heat(shape, coldness)}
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
    """Only the last winter day sizes the tank. Its heat is linear in `heat_level`."""
    case = Case(stand_in="reconstructed", profiles=stand_in(shape))
    last = case.days()[-1]
    higher = stand_in(shape | {"heat_level": shape["heat_level"] + 1})
    per_kw = case.replace(profiles=higher).days()[-1].loads - last.loads
    plants = {budget: printed_plant(case, budget)[0] for budget in TANKS}

    def misfit(values: np.ndarray) -> float:
        level, ratio = values
        day = replace(last, loads=last.loads + per_kw * (level - shape["heat_level"]))
        deviations = case.deviation * np.array([[1], [ratio]])
        return sum(
            (tank_needed(plants[budget], day, deviations, budget) - kwh) ** 2
            for budget, kwh in TANKS.items()
        )

    best = differential_evolution(
        misfit, list(RANGES.values()), seed=SEED, popsize=6, maxiter=20, atol=0.05, polish=False
    )
    return dict(zip(RANGES, best.x.round(4).tolist(), strict=True))


def fit_unserved_price(case: Case) -> int:
    """Make the larger error of two plans' operation least. Each is linear in the price."""
    printed, prices = read_published(STUDY), np.arange(1, 201)
    errors = []
    for plan, budget in PLANS.items():
        trial = out_of_sample(case, *printed_plant(case, budget))
        costs = trial.mean("operation") + trial.mean("penalty") * (prices / case.unserved_price - 1)
        errors.append(costs / printed[f"operation_{plan}"].value - 1)
    return int(prices[np.abs(errors).max(axis=0).argmin()])


def search() -> dict[str, float]:
    shape = input_values(STUDY, "stand_in", "reconstructed")
    found = fit_heat(shape)
    case = Case(stand_in="reconstructed", profiles=stand_in(shape | found))
    return found | {"unserved_price": fit_unserved_price(case)}


if __name__ == "__main__":
    fitting.command(STUDY, stand_in, search, reconstructed=True)
