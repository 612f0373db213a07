"""Write the reconstructed year of the expansion study, or with --fit search for its parameters.

The fixed costs of Tables 6 and 7 say what each run builds, and when. The search takes those plans
as given and runs them by simple rules, so it needs no solver. It fits the running costs, and keeps
the loads where those plans are needed and are enough. The chapter's runs are free to build
anything. The values in reconstructed.toml are what --fit prints.
"""

from functools import cache
from typing import Any

import fitting
import numpy as np
import pandas as pd
import shapes
from scipy.optimize import differential_evolution

from chpbook.chapters.expansion import claims
from chpbook.scoring.scorecard import read_published
from chplib.records.provenance import input_values
from chplib.studies import expansion
from chplib.studies.expansion import catalogue

STORED = input_values("expansion", "stand_in", "reconstructed")
RANGES = {
    "commercial_share": (0.2, 0.9),
    "electricity_exponent": (0.1, 0.7),
    "electricity_per_cold_degree": (0.0, 0.012),
    "electricity_per_warm_degree": (0.0, 0.025),
    "heat_exponent": (0.6, 1.4),
    "heat_evening_rise": (0.1, 1.0),
}
PUBLISHED = {name: entry.value for name, entry in read_published("expansion").items()}
CASE = expansion.Case()
YEAR = np.arange(1, CASE.years + 1)[:, None]
GROWTH = (1 + CASE.demand_growth) ** (YEAR - 1)
HOURS = shapes.hours_of(STORED["calendar_year"])
MONTHS = [np.flatnonzero(HOURS.month[::24] == month) for month in range(1, 13)]

# The units that the printed plans hold, in MW and in $ per MWh of output.
SIZE, RATIO = 1200, CASE.chp_heat_to_power
CHP = catalogue.chp(CASE, SIZE)
(POWER_A, _), (_, HEAT_B), (POWER_C, HEAT_C) = CHP.corners[:3]
POWER_LOST = (POWER_A - SIZE) / HEAT_B  # for each MW of heat, along the edge from A to B
UNITS = {n: catalogue.generator(CASE, n, mw) for n, mw in (("DG1", 600), ("DG2", 80), ("HOB", 250))}
PRICE = {n: catalogue.running_price(CASE, n) / unit.efficiency for n, unit in UNITS.items()}
FUEL = catalogue.running_price(CASE, "CHP")
PRICE["CHP"] = FUEL * (1 / CHP.power.efficiencies[-1] + RATIO / CHP.heat.efficiencies[-1])
BATTERY_MW = catalogue.store(CASE, "EES", 24).max_discharge
SMALL_STORES_MW, STORES_MW = (
    BATTERY_MW + POWER_LOST * catalogue.store(CASE, "TES", mw).max_discharge for mw in (20, 30)
)
STORES_MWH = 22  # a little less than both stores can give at the edge from A to B
MARGIN_MW = 2

Loads = tuple[np.ndarray, np.ndarray]  # electricity and heat


@cache
def base_shapes() -> dict[str, np.ndarray]:
    """Return the standard profiles and the temperature, each with a row per day."""
    year = STORED["calendar_year"]
    temperature = shapes.weather(STORED["weather"], year).temp_air
    heat = shapes.heat(temperature, STORED["building"])
    table = shapes.electricity(year).assign(heat=heat, temperature=temperature)
    return {name: column.to_numpy().reshape(-1, 24) for name, column in table.items()}


def hump(centre: float, width: float) -> np.ndarray:
    hours_away = (np.arange(24) - centre + 12) % 24 - 12
    return np.exp(-0.5 * (hours_away / width) ** 2)


def days_of_year(shape: dict[str, Any]) -> Loads:
    base, share = base_shapes(), shape["commercial_share"]
    outdoors = base["temperature"].mean(axis=1, keepdims=True)
    weather = (
        1
        + shape["electricity_per_cold_degree"] * np.maximum(shape["heating_below"] - outdoors, 0)
        + shape["electricity_per_warm_degree"] * np.maximum(outdoors - shape["cooling_above"], 0)
    )
    mix = (1 - share) * base["household"] + share * base["commercial"]
    electricity = mix ** shape["electricity_exponent"] * weather

    morning, evening = (hump(hour, shape["heat_peak_width"]) for hour in shape["heat_peak_hours"])
    day = 1 + shape["heat_evening_rise"] * (evening + shape["heat_morning_share"] * morning)
    heat = base["heat"].mean(axis=1, keepdims=True) ** shape["heat_exponent"] * day
    return (
        CASE.electricity_peak * electricity / electricity.max(),
        CASE.heat_peak * heat / heat.max(),
    )


def stand_in(shape: dict[str, Any]) -> pd.DataFrame:
    electricity, heat = days_of_year(shape)
    year = {"electricity": electricity.ravel(), "heat": heat.ravel()}
    return pd.DataFrame(year, index=HOURS).round(1)


def peak_days(load: np.ndarray) -> np.ndarray:
    return GROWTH * load[[days[load[days].max(axis=1).argmax()] for days in MONTHS]].ravel()


def mean_days(load: np.ndarray) -> np.ndarray:
    return GROWTH * np.concatenate([load[days].mean(axis=0) for days in MONTHS])


def model_a(loads: Loads, dg2_year: int, dg1_and_boiler_year: float) -> tuple[float, ...]:
    """Return the running costs of the CHP unit, the generators and the boiler."""
    electricity, heat = loads
    dg1, dg2, boiler = UNITS.values()
    late = dg1_and_boiler_year <= YEAR
    # DG1 is cheaper than CHP power whose heat is dumped, and dearer than the rest.
    power_without_heat = electricity - dg2.low - (heat - boiler.low) / RATIO
    large = late * np.clip(power_without_heat, dg1.low, dg1.high)
    small = (dg2_year <= YEAR) * np.maximum(dg2.low, electricity - large - SIZE)
    power = electricity - large - small
    return (
        PRICE["CHP"] * power.sum(),
        PRICE["DG1"] * large.sum() + PRICE["DG2"] * small.sum(),
        PRICE["HOB"] * (late * np.maximum(boiler.low, heat - RATIO * power)).sum(),
    )


def model_b(loads: Loads, dg2_year: float) -> tuple[float, ...]:
    """Return the running costs of the CHP unit and DG2. The stores only shave the peaks."""
    electricity, heat = loads
    short = electricity + POWER_LOST * heat - POWER_A - STORES_MW
    small = (dg2_year <= YEAR) * np.maximum(UNITS["DG2"].low, short)
    fuel = 0.0
    for output, steps in ((electricity - small, CHP.power), (heat, CHP.heat)):
        step = np.searchsorted(steps.edges[1:-1], output, side="right")
        fuel += (output / np.take(steps.efficiencies, step)).sum()
    return FUEL * fuel, PRICE["DG2"] * small.sum()


def cost_errors(peak: Loads, mean: Loads) -> list[float]:
    """Return the errors of the running costs, the totals and the savings, in per cent."""
    running = {
        "peak_a": model_a(peak, dg2_year=1, dg1_and_boiler_year=4),
        "peak_b": model_b(peak, dg2_year=4),
        "mean_a": model_a(mean, dg2_year=5, dg1_and_boiler_year=np.inf),
        "mean_b": model_b(mean, dg2_year=np.inf),
    }
    groups, ours = ("chp", "electricity", "heat"), dict[str, float]()
    for run, costs in running.items():
        ours |= {f"{run}_{g}_variable": cost for g, cost in zip(groups, costs, strict=False)}
        ours[f"{run}_total"] = sum(costs) + sum(PUBLISHED[f"{run}_{g}_fixed"] for g in groups)
    for days in claims.DAYS:
        ours[f"{days}_saving"] = claims.saving(ours[f"{days}_a_total"], ours[f"{days}_b_total"])
    return [100 * (value / PUBLISHED[name] - 1) for name, value in ours.items() if PUBLISHED[name]]


def plan_errors(peak: Loads, mean: Loads) -> list[float]:
    """Return the MW, or MWh, by which the loads would call for other plans than the paper's."""
    (electricity, heat), (mean_electricity, mean_heat), least = peak, mean, UNITS["DG2"].low
    beyond_edge = (electricity + POWER_LOST * heat - POWER_A)[2]
    power = electricity - least * (YEAR >= 4)
    most_heat = HEAT_B - (SIZE - power) * (HEAT_B - HEAT_C) / (SIZE - POWER_C)
    excesses = [
        # B on peak days: the stores last through year 3, and no year needs a boiler.
        np.maximum(beyond_edge, 0).reshape(12, 24).sum(axis=1).max() - STORES_MWH,
        (heat - most_heat).max() + MARGIN_MW,
        # A on peak days: no boiler before year 4.
        (heat - RATIO * (electricity - least))[:3].max() + MARGIN_MW,
        # A on mean days: no help in year 4, more than a battery gives in year 5, and no boiler.
        mean_electricity[3].max() - SIZE + MARGIN_MW,
        SIZE + BATTERY_MW + MARGIN_MW - mean_electricity[4].max(),
        (mean_heat - RATIO * (mean_electricity - least)).max(),
    ]
    # B's year 3 needs the larger heat store, and nothing more.
    return [beyond_edge.max() - (SMALL_STORES_MW + STORES_MW) / 2, *np.maximum(excesses, 0)]


def misfit(values: np.ndarray) -> float:
    year = days_of_year(STORED | dict(zip(RANGES, values, strict=True)))
    peak, mean = ((reduce(year[0]), reduce(year[1])) for reduce in (peak_days, mean_days))
    return float(np.square([*cost_errors(peak, mean), *plan_errors(peak, mean)]).sum())


def search() -> str:
    best = differential_evolution(
        misfit,
        list(RANGES.values()),
        strategy="rand1bin",
        recombination=0.95,
        seed=2019,
        popsize=10,
        maxiter=400,
        tol=1e-3,
        polish=False,
    )
    shape = {name: float(f"{x:.4g}") for name, x in zip(RANGES, best.x, strict=True)}
    return f"{shape} misfit {misfit(np.array(list(shape.values()))):.2f}"


if __name__ == "__main__":
    fitting.command("expansion", stand_in, search, reconstructed=True)
