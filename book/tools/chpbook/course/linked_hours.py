"""Assignment 1: a ramp, a charge on the peak, and a building that is its own store."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from chpbook.course import hints
from chpbook.course.foundations import FLOWS, checked_cost, instance
from chplib import solvers
from chplib.example import Hotel, dispatch_model
from chplib.plant.storage import Storage


@dataclass(frozen=True)
class Rooms:
    """The kWh that warm the building by 1 K, the kW that 1 K more loses, and the K allowed."""

    mass: float = 90.0
    leak: float = 4.0
    band: float = 2.0


def _least_with_ramp(hotel: Hotel, loads: pd.DataFrame, ramp: float, charge: float) -> float:
    m = dispatch_model(hotel, loads)
    m.peak = pyo.Var()
    m.below_peak = pyo.Constraint(m.hours, rule=lambda m, t: m.bought[t] <= m.peak)
    m.ramp = pyo.Constraint(
        range(1, 24), rule=lambda m, t: (-ramp, m.chp.output[t] - m.chp.output[t - 1], ramp)
    )
    m.cost.expr += charge * m.peak
    return solvers.solve(m, "highs").objective


def _least_with_rooms(hotel: Hotel, loads: pd.DataFrame, rooms: Rooms) -> float:
    """The rooms are a tank that can give back no more than the hour's load."""
    kwh = rooms.mass * rooms.band
    m = dispatch_model(hotel, loads, Storage(0, kwh, kwh, kwh, 1, 1, 1 - rooms.leak / rooms.mass))
    m.no_cooling = pyo.Constraint(
        m.hours, rule=lambda m, t: m.tank.discharge[t] - m.tank.charge[t] <= loads.heat[t]
    )
    return solvers.solve(m, "highs").objective


def check_dispatch(dispatch: Callable[..., Any], seed: int, hidden: bool = False) -> None:
    for rng in hints.generators(seed, 3, hidden):
        (hotel, loads), ramp, charge = instance(rng), rng.uniform(15, 25), rng.uniform(0.3, 0.6)
        flows = hints.table(dispatch(hotel, loads.copy(), ramp, charge), FLOWS, 24)
        hints.between("the change in power", -ramp, flows.power.diff().fillna(0), ramp)
        hints.optimal(
            checked_cost(hotel, loads, flows) + charge * flows.bought.max(),
            _least_with_ramp(hotel, loads, ramp, charge),
            "Is the charge paid once, on the highest purchase? Is hour 0 free of hour 23?",
        )


def check_rooms(dispatch: Callable[..., Any], seed: int, hidden: bool = False) -> None:
    for rng in hints.generators(seed, 3, hidden):
        (hotel, loads), rooms = instance(rng), Rooms(*rng.uniform([60, 3, 1], [120, 5, 3]))
        answer = dispatch(hotel, loads.copy(), rooms)
        flows = hints.table(answer, [*FLOWS, "radiators", "warmer"], 24)
        hints.at_least("the radiators' heat", flows.radiators, 0)
        hints.between("warmer", 0, flows.warmer, rooms.band, "K")
        before, spare = np.roll(flows.warmer, 1), flows.radiators - loads.heat
        follows = before + (spare - rooms.leak * before) / rooms.mass
        what = "warmer, given the hour before (23 comes before 0),"
        hints.equal(what, flows.warmer, follows, "K")
        cost, best = (
            checked_cost(hotel, loads, flows, spare),
            _least_with_rooms(hotel, loads, rooms),
        )
        hints.optimal(cost, best, "May the radiators give both more and less than the load?")


def check_saving(saving: Any, seed: int) -> None:
    hotel, loads = instance(np.random.default_rng(seed))
    rigid, free = (_least_with_rooms(hotel, loads, Rooms(band=band)) for band in (0, 2))
    hints.close("saving", saving, rigid - free, "It is the cost with no band less that with 2 K.")
