"""The hotel that runs through the foundations, the synthesis and the course."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from chplib.plant import Storage, add_balance, add_generator, add_recovery, add_storage
from chplib.records.resources import data_folder

__all__ = ["Hotel", "day", "dispatch_model", "hourly_cost", "prices", "temperature", "year"]


@dataclass(frozen=True)
class Hotel:
    """Sizes in kW and prices in $/kWh. They are round figures for teaching, not quotations.

    For `hourly_cost`, any field may be an array.
    """

    chp_kw: Any = 80.0
    electric_efficiency: Any = 0.35
    heat_efficiency: Any = 0.50
    boiler_kw: Any = 300.0
    boiler_efficiency: Any = 0.90
    gas_price: Any = 0.04
    sell_price: Any = 0.06
    grid_kw: Any = 1000.0
    unserved_price: Any = 5.0

    @property
    def heat_ratio(self) -> Any:
        return self.heat_efficiency / self.electric_efficiency


def year() -> pd.DataFrame:
    """Return the hourly loads, and the price of electricity: dear from 07:00 to 22:00."""
    table = pd.read_csv(data_folder("example") / "profiles.csv", index_col="time", parse_dates=True)
    return table.assign(
        price=np.where((table.index.hour >= 7) & (table.index.hour < 22), 0.18, 0.10)
    )


def temperature() -> pd.Series:
    """Return the hourly outdoor temperature, in °C, that shapes the hotel's heat load."""
    path = data_folder("example") / "weather.csv"
    return pd.read_csv(path, index_col="time", parse_dates=True).temperature


def day(date: str) -> pd.DataFrame:
    """Return one day of 2019, such as "04-10", with its hours numbered from 0."""
    return year().loc[f"2019-{date}"].reset_index(drop=True).rename_axis("hour")


def prices() -> pd.DataFrame:
    """Return a synthetic year of day-ahead prices in $/kWh, and the residual load behind them."""
    table = pd.read_csv(data_folder("example") / "prices.csv", index_col="time", parse_dates=True)
    return table.assign(price=table.price_per_mwh / 1000).drop(columns="price_per_mwh")


def dispatch_model(
    hotel: Hotel, loads: pd.DataFrame, tank: Storage | None = None
) -> pyo.ConcreteModel:
    """Return the LP that meets the loads at least cost, with no limit on trade."""
    m = pyo.ConcreteModel()
    m.hours = hours = pyo.Set(initialize=range(len(loads)))
    m.chp, m.heat, m.boiler, m.tank = (pyo.Block() for _ in range(4))
    add_generator(m.chp, hours, 0, hotel.chp_kw, hotel.electric_efficiency)
    add_recovery(m.heat, hours, lambda t: hotel.heat_ratio * m.chp.output[t])
    add_generator(m.boiler, hours, 0, hotel.boiler_kw, hotel.boiler_efficiency)
    m.bought, m.sold = (pyo.Var(hours, within=pyo.NonNegativeReals) for _ in range(2))
    heat, stored = [m.heat.output, m.boiler.output], []
    if tank is not None:
        add_storage(m.tank, hours, tank)
        heat, stored = [*heat, m.tank.discharge], [m.tank.charge]
    power = [m.chp.output, m.bought]
    add_balance(m, hours, "electricity", list(loads.electricity), power, [m.sold])
    add_balance(m, hours, "heat", list(loads.heat), heat, stored)
    trade = sum(p * m.bought[t] - hotel.sell_price * m.sold[t] for t, p in enumerate(loads.price))
    gas = sum(m.chp.fuel.values()) + sum(m.boiler.fuel.values())
    m.cost = pyo.Objective(expr=hotel.gas_price * gas + trade)
    return m


def hourly_cost(hotel: Hotel, electricity: Any, heat: Any, price: Any) -> tuple[Any, Any]:
    """Return each hour's least cost and its unserved kWh, with no store and no minimum load.

    The cost is piecewise linear in the CHP unit's power, so one of its corners is best.
    """
    ratio, cost, unserved = hotel.heat_ratio, np.array(np.inf), np.array(0.0)
    corners = [0, electricity, electricity - hotel.grid_kw, heat / ratio]
    for corner in (*corners, (heat - hotel.boiler_kw) / ratio, hotel.chp_kw):
        power = np.clip(corner, 0, np.minimum(hotel.chp_kw, electricity + hotel.grid_kw))
        bought = np.clip(electricity - power, 0, hotel.grid_kw)
        boiler = np.clip(heat - ratio * power, 0, hotel.boiler_kw)
        short = np.maximum(electricity - power - bought, 0) + np.maximum(
            heat - ratio * power - boiler, 0
        )
        gas = power / hotel.electric_efficiency + boiler / hotel.boiler_efficiency
        trade = price * bought - hotel.sell_price * np.maximum(power - electricity, 0)
        total = hotel.gas_price * gas + trade + hotel.unserved_price * short
        cost, unserved = np.minimum(cost, total), np.where(total < cost, short, unserved)
    return cost, unserved
