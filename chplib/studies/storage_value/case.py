"""The inputs of the storage-value study. `Case()` is the paper's case 4."""

from typing import Annotated, Literal, Self

import pandas as pd
from pydantic import Field, model_validator

from chplib.algorithms.uncertainty import BudgetSet
from chplib.errors import InputError
from chplib.profiles.days import single_day
from chplib.profiles.field import Profiles, about_profiles
from chplib.records.parameters import Positive, about
from chplib.studies.inputs import StudyCase

CARRIERS = ("electricity", "heat", "cooling")
SOURCES = ("wind", "pv")

_Amount = Annotated[float, Field(ge=0)]
_Share = Annotated[float, Field(ge=0, le=1)]
Pollutants = tuple[_Amount, _Amount, _Amount]
ThreeShares = tuple[_Share, _Share, _Share]


class Case(StudyCase):
    """A microgrid for cooling, heat and power that declares its grid trade a day ahead."""

    study = "storage_value"
    carriers = CARRIERS
    varied = ("renewables", "battery")

    renewables: bool = about("", "Whether there are wind and PV")
    battery: bool = about("", "Whether there is a battery")
    wind_budget: float = about("h", "Hours' worth of full deviation of the wind, Γ", ge=0, le=24)
    pv_budget: float = about("h", "Hours' worth of full deviation of the PV, Λ", ge=0, le=24)
    grid_adjustment: float = about("kW", "Real-time change allowed in the declared trade", ge=0)
    count_arbitrage_twice: bool = about(
        "", "Price the battery's energy in Eq. 9 as well as in the grid trade"
    )
    count_residual_twice: bool = about("", "Add the residual value to the NPV twice")
    profiles: Profiles = about_profiles(
        "kW",
        "Columns electricity, heat and cooling; optionally wind_min, wind_max, pv_min, pv_max "
        "and price in $/kWh",
    )
    day: Literal["peak", "mean"] = about("", "The day that stands for a dated series")
    scale_to_paper: bool = about("", "Scale your day to the peaks of the stand-in day")
    renewable_scale: float = about("", "Factor on the wind and PV ranges", ge=0)
    price_spread: float = about("", "Factor on each price's distance from the day's mean", ge=0)
    gas_price: float = about("$/m³", "Price of gas", ge=0)
    gas_kwh_per_m3: float = about("kWh/m³", "Heating value of gas", gt=0)
    grid_limit: float = about("kW", "Greatest purchase or sale", ge=0)
    turbine_min_power: float = about("kW", "Least power of the turbine, which runs all day", ge=0)
    turbine_max_power: float = about("kW", "Greatest power of the turbine", ge=0)
    turbine_ramp: float = about("kW/min", "Fastest change of the turbine's power", ge=0)
    turbine_efficiency: float = about("", "Electric efficiency of the turbine", gt=0, le=1)
    turbine_loss: float = about("", "Share of the turbine's fuel that is lost outright", ge=0, le=1)
    turbine_heat_factor: float = about("", "Usable share of the turbine's waste heat", ge=0, le=1)
    recovery_efficiency: float = about("", "Efficiency of heat recovery", ge=0, le=1)
    recovery_limit: float = about("kW", "Greatest recovered heat", ge=0)
    boiler_efficiency: float = about("", "Efficiency of the boiler", gt=0, le=1)
    boiler_limit: float = about("kW", "Greatest boiler heat", ge=0)
    absorption_chiller_cop: float = about("", "Cooling per unit of heat", gt=0)
    absorption_chiller_limit: float = about("kW", "Greatest heat input", ge=0)
    electric_chiller_cop: float = about("", "Cooling per unit of electricity", gt=0)
    electric_chiller_limit: float = about("kW", "Greatest electric input", ge=0)
    battery_power: float = about("kW", "Fastest charge and discharge", ge=0)
    battery_min_level: float = about("kWh", "Lowest level", ge=0)
    battery_max_level: float = about("kWh", "Capacity", ge=0)
    battery_start_level: float = about(
        "kWh", "Level before the first hour and after the last", ge=0
    )
    battery_charge_efficiency: float = about("", "Charging efficiency", gt=0, le=1)
    battery_discharge_efficiency: float = about("", "Discharging efficiency", gt=0, le=1)
    battery_loss: float = about("an hour", "Loss as a share of the new level", ge=0, le=1)
    battery_wear_price: float = about("$/kWh", "Cost of charging or discharging", ge=0)
    wind_curtailment_price: float = about("$/kWh", "Penalty on curtailed wind", ge=0)
    pv_curtailment_price: float = about("$/kWh", "Penalty on curtailed PV", ge=0)
    wind_curtailment_limit: float = about(
        "", "Share of the forecast that may be curtailed", ge=0, le=1
    )
    pv_curtailment_limit: float = about(
        "", "Share of the forecast that may be curtailed", ge=0, le=1
    )
    turbine_pollutants: Pollutants = about(
        "kg/10⁴ m³", "SO₂, NOx and dust made by the turbine", valid="3 numbers ≥ 0"
    )
    turbine_treatment: ThreeShares = about(
        "",
        "Share of each pollutant removed from the turbine's exhaust",
        valid="3 numbers from 0 to 1",
    )
    boiler_pollutants: Pollutants = about(
        "kg/10⁴ m³", "SO₂, NOx and dust made by the boiler", valid="3 numbers ≥ 0"
    )
    boiler_treatment: ThreeShares = about(
        "",
        "Share of each pollutant removed from the boiler's exhaust",
        valid="3 numbers from 0 to 1",
    )
    pollutant_equivalents: tuple[Positive, Positive, Positive] = about(
        "kg", "Mass of SO₂, NOx and dust in one pollution equivalent", valid="3 numbers > 0"
    )
    emission_price: float = about("$", "Price of one pollution equivalent", ge=0)
    battery_power_cost: float = about("$/kW", "Capital cost of the converter", ge=0)
    battery_energy_cost: float = about("$/kWh", "Capital cost of the cells", ge=0)
    interest_rate: float = about("a year", "Discount rate", ge=0, le=1)
    battery_lifetime: int = about("years", "Life of the battery", ge=1, le=100)
    residual_share: float = about(
        "", "Share of the capital cost left at the end of its life", ge=0, le=1
    )
    operating_days: float = about("a year", "Days like this one", ge=0, le=366)
    carbon_price: float = about("$/t", "Price of CO₂", ge=0)
    gas_carbon: float = about("kg/m³", "CO₂ from burning gas", ge=0)
    grid_carbon: float = about("kg/kWh", "CO₂ of grid electricity", ge=0)

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if not self.battery_min_level <= self.battery_start_level <= self.battery_max_level:
            raise ValueError(
                "battery_start_level must lie between battery_min_level and battery_max_level."
            )
        if self.turbine_efficiency + self.turbine_loss > 1:
            raise ValueError("turbine_efficiency and turbine_loss together are above 1.")
        if self.profiles is not None:
            self.day_table()
        return self

    def reduce(self, hourly: pd.DataFrame) -> pd.DataFrame:
        return single_day(hourly, self.day, CARRIERS)

    def day_table(self) -> pd.DataFrame:
        """Return the hourly loads, the price, and each source's range and forecast."""
        day = self.profile_table()
        for source in SOURCES:
            ends = [f"{source}_min", f"{source}_max"]
            if (inverted := day[ends[0]] > day[ends[1]]).any():
                raise InputError(f"{ends[0]} is above {ends[1]} in hour {inverted.argmax()}.")
            day[ends] *= self.renewable_scale * self.renewables
            day[source] = day[ends].mean(axis=1)
        day["price"] += (self.price_spread - 1) * (day.price - day.price.mean())
        return day.rename_axis("hour")

    def uncertainty(self) -> BudgetSet:
        """Return the set of wind and PV outputs, keyed by (source, hour)."""
        day = self.day_table()
        forecast = {(s, t): float(day[s][t]) for s in SOURCES for t in day.index}
        reach = {(s, t): float(day[f"{s}_max"][t]) - kw for (s, t), kw in forecast.items()}
        budgets = [({(s, t) for t in day.index}, getattr(self, f"{s}_budget")) for s in SOURCES]
        return BudgetSet(forecast, reach, reach, budgets)
