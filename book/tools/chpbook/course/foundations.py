"""Assignment 1's hotel, and the checks of its first edition, which stored courses still call."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from chpbook.course import hints
from chplib import example, solvers
from chplib.example import Hotel
from chplib.plant.storage import Storage

FLOWS = ["power", "boiler", "bought", "sold"]


def instance(rng: np.random.Generator) -> tuple[Hotel, pd.DataFrame]:
    """Return a hotel, and a day on which its unit is sometimes only just worth running."""
    hotel = Hotel(
        chp_kw=round(rng.uniform(60, 90)),
        electric_efficiency=round(rng.uniform(0.3, 0.36), 2),
        boiler_efficiency=round(rng.uniform(0.75, 0.85), 2),
        sell_price=0.03,
    )
    loads = example.day(f"03-{rng.integers(1, 29):02}")
    heat = loads.heat / loads.heat.mean() * rng.uniform(0.4, 1.6, 24) * 90
    price = rng.permutation(np.append(np.linspace(0.04, 0.08, 16), rng.uniform(0.13, 0.25, 8)))
    return hotel, loads.assign(heat=heat.round(1).clip(upper=280), price=price.round(4))


def checked_cost(hotel: Hotel, loads: pd.DataFrame, flows: pd.DataFrame, stored: Any = 0) -> float:
    hints.between("power", 0, flows.power, hotel.chp_kw)
    hints.between("boiler", 0, flows.boiler, hotel.boiler_kw)
    hints.at_least("trade", np.minimum(flows.bought, flows.sold), 0)
    hints.equal("electricity", flows.power + flows.bought - flows.sold, loads.electricity)
    hints.at_least("heat", hotel.heat_ratio * flows.power + flows.boiler - stored, loads.heat)
    gas = flows.power / hotel.electric_efficiency + flows.boiler / hotel.boiler_efficiency
    return (
        hotel.gas_price * gas + loads.price * flows.bought - hotel.sell_price * flows.sold
    ).sum()


def _least_cost(hotel: Hotel, loads: pd.DataFrame, capacity: float, loss: float) -> float:
    tank = Storage(0, capacity, capacity, capacity, 1, 1, 1 - loss)
    return solvers.solve(example.dispatch_model(hotel, loads, tank), "highs").objective


def check_dispatch(dispatch: Callable[..., Any], seed: int, hidden: bool = False) -> None:
    for hotel, loads in map(instance, hints.generators(seed, 3, hidden)):
        flows = hints.table(dispatch(hotel, loads.copy()), FLOWS, 24)
        best = example.hourly_cost(hotel, loads.electricity, loads.heat, loads.price)[0].sum()
        hints.optimal(
            checked_cost(hotel, loads, flows), best, "Does each unit burn output / efficiency?"
        )


def check_tank(dispatch: Callable[..., Any], seed: int, hidden: bool = False) -> None:
    for rng in hints.generators(seed, 3, hidden):
        (hotel, loads), capacity, loss = (
            instance(rng),
            rng.uniform(80, 300),
            rng.uniform(0.01, 0.04),
        )
        flows = hints.table(
            dispatch(hotel, loads.copy(), capacity, loss), [*FLOWS, "stored", "level"], 24
        )
        hints.between("level", 0, flows.level, capacity, "kWh")
        follows = (1 - loss) * np.roll(flows.level, 1) + flows.stored
        hints.equal(
            "the level, given the hour before (23 comes before 0),", flows.level, follows, "kWh"
        )
        best = _least_cost(hotel, loads, capacity, loss)
        hints.optimal(
            checked_cost(hotel, loads, flows, flows.stored),
            best,
            "Can the tank both fill and empty?",
        )


def check_saving(saving: Any, seed: int) -> None:
    hotel, loads = instance(np.random.default_rng(seed))
    expected = _least_cost(hotel, loads, 0, 0.02) - _least_cost(hotel, loads, 200, 0.02)
    hints.close(
        "saving", saving, expected, "It is the day's cost without the tank less that with it."
    )
