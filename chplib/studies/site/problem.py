"""A site as the models see it, with every default and tariff worked out."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from chplib.economics import capital_recovery_factor
from chplib.plant.flows import Extension
from chplib.plant.storage import Storage

# What a size counts: power of the CHP unit, heat of the boiler and heat pump, peak power of PV.
UNITS = {
    "chp": "kW",
    "boiler": "kW",
    "heat_pump": "kW",
    "heat_store": "kWh",
    "pv": "kW",
    "battery": "kWh",
}
STORES = ("heat_store", "battery")
Sizes = Mapping[str, float]  # of each unit, with what is already there, and any that were added


@dataclass(frozen=True)
class Offer:
    """A unit's size lies from `existing` to `most`. Prices are for each kW or kWh that is added."""

    existing: float
    most: float
    investment: float
    upkeep: float  # a year
    lifetime: float


@dataclass(frozen=True)
class Store:
    hours: float  # to fill or empty it at full rate
    efficiency: float  # each way
    loss: float  # an hour

    def sized(self, capacity: Any) -> Storage:
        rate = capacity / self.hours
        return Storage(0, capacity, rate, rate, self.efficiency, self.efficiency, 1 - self.loss)


@dataclass(frozen=True, eq=False)
class Problem:
    """Prices are for a kWh, and include the price of carbon.

    `hours` has a row for each hour, on its time stamp: the loads `electricity` and `heat`, the
    prices `buy` and `sell` (never above `buy`), `sun` in kW for a kW of PV, the heat pump's `cop`,
    the grid's `grid_co2` in kg/kWh, and the billing `month`, which counts from 0. With `surge`,
    the demand charge counts that many kW above the hour's mean.
    """

    hours: pd.DataFrame
    years: float  # that the hours stand for
    offers: Mapping[str, Offer]
    stores: Mapping[str, Store]
    interest_rate: float
    gas_price: float
    demand_charge: float  # for each kW of a month's highest purchase
    import_limit: float
    export_limit: float
    boiler_efficiency: float
    chp_electric_efficiency: float
    chp_heat_efficiency: float
    chp_running_cost: float  # for each kWh of power
    chp_min_load: float  # as a share of the size
    chp_start_cost: float  # for each kW of the size
    old_boiler_efficiency: float | None = None  # of the existing one, if that differs
    extend: Extension | None = None
    is_edited: bool = False  # by that, or in its source
    baseline_edits: float = 0.0  # what edits add to the yearly cost of grid and boiler alone

    @property
    def heat_ratio(self) -> float:
        return self.chp_heat_efficiency / self.chp_electric_efficiency

    @property
    def surge(self) -> np.ndarray:
        return np.asarray(self.hours.get("surge", np.zeros(len(self.hours))))

    @property
    def old_boiler(self) -> float:
        """The kW of boiler that have an efficiency of their own."""
        differs = self.old_boiler_efficiency not in (None, self.boiler_efficiency)
        return self.offers["boiler"].existing * differs

    def boiler_gas(self, heat: pd.Series, size: float) -> float:
        """Return the kWh of gas for the boilers' heat in all hours. The better one fires first."""
        old = self.old_boiler_efficiency or self.boiler_efficiency, self.old_boiler
        (worse, _), (better, most) = sorted([old, (self.boiler_efficiency, size - self.old_boiler)])
        first = heat.clip(upper=most).sum()
        return float(first / better + (heat.sum() - first) / worse)

    def yearly_price(self, unit: str) -> float:
        """Return the annuity and upkeep of one more kW or kWh."""
        offer = self.offers[unit]
        annuity = offer.investment * capital_recovery_factor(self.interest_rate, offer.lifetime)
        return annuity + offer.upkeep

    def plant_cost(self, sizes: Any) -> Any:
        """Return the yearly cost of what is added to the existing plant."""
        return sum(self.yearly_price(u) * (sizes[u] - self.offers[u].existing) for u in UNITS)
