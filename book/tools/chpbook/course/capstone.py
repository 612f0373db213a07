"""Assignment 7: a plant for a new site."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from chpbook.course import hints
from chplib import example
from chplib.economics import capital_recovery_factor
from chplib.example import Hotel

CHP_SIZES, BOILER_SIZES = range(0, 201, 20), range(0, 801, 40)


@dataclass(frozen=True, eq=False)
class Site:
    """A year of hours, equipment prices in $/kW, and the share by which both loads may rise."""

    year: pd.DataFrame
    gas_price: float
    grid_kw: float
    chp_price: float
    boiler_price: float
    rate: float
    life: int
    margin: float


def site(rng: np.random.Generator) -> Site:
    year = example.year()
    year = year * rng.uniform([0.9, 0.8, 0.8], [1.3, 1.6, 1.1])
    low, high = [0.035, 80, 1800, 80, 0.04, 0.15], [0.055, 130, 3000, 140, 0.1, 0.3]
    gas, grid, chp, boiler, rate, margin = rng.uniform(low, high).round(3).tolist()
    return Site(year.round(3), gas, round(grid), round(chp), round(boiler), rate, 15, margin)


def _hours(place: Site, chp_kw: float, boiler_kw: float, scale: float = 1) -> tuple[Any, Any]:
    hotel = Hotel(
        chp_kw=chp_kw, boiler_kw=boiler_kw, gas_price=place.gas_price, grid_kw=place.grid_kw
    )
    electricity, heat, price = place.year.to_numpy().T
    return example.hourly_cost(hotel, scale * electricity, scale * heat, price)


def _cost(place: Site, chp_kw: float, boiler_kw: float) -> float:
    investment = place.chp_price * chp_kw + place.boiler_price * boiler_kw
    return (
        capital_recovery_factor(place.rate, place.life) * investment
        + _hours(place, chp_kw, boiler_kw)[0].sum()
    )


def _least_cost(place: Site) -> float:
    def serves(chp: float, boiler: float) -> bool:
        return _hours(place, chp, boiler, 1 + place.margin)[1].max() < 1e-6

    return min(_cost(place, c, b) for c in CHP_SIZES for b in BOILER_SIZES if serves(c, b))


def check_yearly_cost(yearly_cost: Callable[..., Any], seed: int, hidden: bool = False) -> None:
    for rng in hints.generators(seed, 3, hidden):
        place, chp, boiler = site(rng), int(rng.choice([80, 120])), int(rng.choice([480, 600]))
        advice = "Add the annuity of both units to the cheapest operation of all 8760 hours."
        hints.close(
            "The yearly cost", yearly_cost(place, chp, boiler), _cost(place, chp, boiler), advice
        )


def check_design(design: Callable[..., Any], seed: int, hidden: bool = False) -> None:
    for place in map(site, hints.generators(seed, 2, hidden)):
        chp, boiler = hints.numbers(design(place), (2,), "The pair of sizes")
        hints.require(
            chp in CHP_SIZES and boiler in BOILER_SIZES, "Choose sizes from the catalogue"
        )
        hints.at_least(
            "with the margin, supply", 0, _hours(place, chp, boiler, 1 + place.margin)[1]
        )
        hints.optimal(
            _cost(place, chp, boiler), _least_cost(place), "Price the loads without the margin."
        )


def check_cost(cost: Any, seed: int) -> None:
    hints.close("cost", cost, _least_cost(site(np.random.default_rng(seed))), "Use your own site.")
