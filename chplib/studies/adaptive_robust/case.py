"""The inputs of the adaptive robust study. `Case()` is the paper's proposed model at Γ = 12."""

from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import AfterValidator, Field, model_validator

from chplib.economics import discount_factor
from chplib.profiles.field import Profiles, about_profiles
from chplib.records.parameters import Positive, about
from chplib.studies.adaptive_robust.days import as_days
from chplib.studies.adaptive_robust.plant import CARRIERS, Day, require_no_free_energy
from chplib.studies.inputs import StudyCase

UNITS = ("chp", "boiler", "tank")
MOST_OPTIONS = 1_000_000
MOST_SAMPLED_DAYS = 2_000_000


def _in_twentieths(budget: float) -> float:
    if abs(20 * budget - round(20 * budget)) > 1e-9:
        raise ValueError(f"The nearest is {round(20 * budget) / 20:g}")
    return budget


def _rising(hours: tuple[int, int, int]) -> tuple[int, int, int]:
    if not 1 <= hours[0] <= hours[1] <= hours[2] <= 25:
        raise ValueError("They are out of order or out of range")
    return hours


Budget = Annotated[float, Field(ge=0, le=48), AfterValidator(_in_twentieths)]
Periods = Annotated[tuple[int, int, int], AfterValidator(_rising)]


class Case(StudyCase):
    """A block of flats that buys at most one CHP unit, one boiler and one tank."""

    study = "adaptive_robust"
    counts = ("days",)
    varied = ("plan",)

    plan: Literal["robust", "deterministic", "stochastic"] = about(
        "", "The model that chooses the plant"
    )
    budget: Budget = about(
        "loads a day",
        "Hourly loads that may be at their highest at once, Γ",
        valid="0 to 48, in steps of 0.05",
    )
    deviation: float = about("", "Share by which a load may exceed its forecast", ge=0, le=2)
    heat_deviation_ratio: float = about(
        "", "The heat load's deviation, as a multiple of `deviation`", ge=0, le=20
    )
    profiles: Profiles = about_profiles(
        "kW", "Columns electricity and heat in the first year; undated, also days and season"
    )
    scale_to_paper: bool = about(
        "", "Scale your representative days to the peaks of the stand-in's"
    )
    representative_days: int = about(
        "", "Days to which k-means reduces a dated series", ge=1, le=366
    )
    years: int = about("years", "Planning horizon", ge=1, le=50)
    interest_rate: float = about("a year", "Discount rate", ge=0, le=1)
    load_growth: float = about("a year", "Growth of both loads from year 2", gt=-1, le=1)
    price_growth: float = about(
        "a year", "Growth of gas and electricity prices from year 2", gt=-1, le=1
    )
    gas_price: float = about("$/m³", "Price of gas", ge=0)
    gas_kwh_per_m3: float = about("kWh/m³", "Heating value of gas", gt=0)
    sell_price: float = about("$/kWh", "Price of electricity sold", ge=0)
    off_peak_price: float = about("$/kWh", "Price of electricity bought off peak", ge=0)
    mid_peak_price: float = about(
        "$/kWh", "Price of electricity bought in the mid-peak hours", ge=0
    )
    on_peak_price: float = about("$/kWh", "Price of electricity bought in the on-peak hours", ge=0)
    warm_periods: Periods = about(
        "h",
        "First mid-peak, on-peak and off-peak hour of a warm day",
        valid="3 rising hours from 1 to 25",
    )
    cold_periods: Periods = about(
        "h",
        "First mid-peak, on-peak and off-peak hour of a cold day",
        valid="3 rising hours from 1 to 25",
    )
    grid_limit: float = about("kW", "Greatest purchase or sale", ge=0)
    chp_technologies: tuple[Literal["engine", "stirling", "fuel_cell", "rankine"], ...] = about(
        "", "CHP units on offer", valid="any of engine, stirling, fuel_cell and rankine"
    )
    boiler_technologies: tuple[Literal["conventional", "system"], ...] = about(
        "", "Boilers on offer", valid="any of conventional and system"
    )
    tank_technologies: tuple[Literal["heat_flo", "hydroflex"], ...] = about(
        "", "Tanks on offer", valid="any of heat_flo and hydroflex"
    )
    chp_sizes: tuple[Positive, ...] = about(
        "kW", "Electric ratings of each CHP technology", valid="numbers > 0"
    )
    boiler_sizes: tuple[Positive, ...] = about(
        "kW", "Ratings of each boiler technology", valid="numbers > 0"
    )
    tank_sizes: tuple[Positive, ...] = about(
        "kWh", "Capacities of each tank technology", valid="numbers > 0"
    )
    engine_cost: float = about("$/kW", "Investment of the engine", ge=0)
    engine_electric_efficiency: float = about("", "Electric efficiency of the engine", gt=0, le=1)
    engine_heat_efficiency: float = about("", "Heat efficiency of the engine", gt=0, le=1)
    engine_maintenance: float = about("$/kWh", "Maintenance of the engine", ge=0)
    stirling_cost: float = about("$/kW", "Investment of the Stirling engine", ge=0)
    stirling_electric_efficiency: float = about(
        "", "Electric efficiency of the Stirling engine", gt=0, le=1
    )
    stirling_heat_efficiency: float = about(
        "", "Heat efficiency of the Stirling engine", gt=0, le=1
    )
    stirling_maintenance: float = about("$/kWh", "Maintenance of the Stirling engine", ge=0)
    fuel_cell_cost: float = about("$/kW", "Investment of the fuel cell", ge=0)
    fuel_cell_electric_efficiency: float = about(
        "", "Electric efficiency of the fuel cell", gt=0, le=1
    )
    fuel_cell_heat_efficiency: float = about("", "Heat efficiency of the fuel cell", gt=0, le=1)
    fuel_cell_maintenance: float = about("$/kWh", "Maintenance of the fuel cell", ge=0)
    rankine_cost: float = about("$/kW", "Investment of the Rankine engine", ge=0)
    rankine_electric_efficiency: float = about(
        "", "Electric efficiency of the Rankine engine", gt=0, le=1
    )
    rankine_heat_efficiency: float = about("", "Heat efficiency of the Rankine engine", gt=0, le=1)
    rankine_maintenance: float = about("$/kWh", "Maintenance of the Rankine engine", ge=0)
    conventional_cost: float = about("$/kW", "Investment of the conventional boiler", ge=0)
    conventional_efficiency: float = about(
        "", "Efficiency of the conventional boiler", gt=0, le=1.1
    )
    conventional_maintenance: float = about("$/kWh", "Maintenance of the conventional boiler", ge=0)
    system_cost: float = about("$/kW", "Investment of the system boiler", ge=0)
    system_efficiency: float = about("", "Efficiency of the system boiler", gt=0, le=1.1)
    system_maintenance: float = about("$/kWh", "Maintenance of the system boiler", ge=0)
    heat_flo_cost: float = about("$/kWh", "Investment of the Heat-Flo tank", ge=0)
    heat_flo_loss: float = about("an hour", "Loss of the Heat-Flo tank", ge=0, le=0.25)
    hydroflex_cost: float = about("$/kWh", "Investment of the Hydroflex tank", ge=0)
    hydroflex_loss: float = about("an hour", "Loss of the Hydroflex tank", ge=0, le=0.25)
    tank_maintenance: float = about(
        "$/kWh", "Maintenance of a tank, per kWh held for an hour", ge=0
    )
    tank_rate: float = about(
        "an hour", "Share of a tank's capacity that can flow in or out", ge=0, le=1
    )
    resistor_kw: float = about("kW", "Electric rating of the resistor", ge=0)
    resistor_efficiency: float = about("", "Efficiency of the resistor", gt=0, le=1)
    spread: float = about(
        "", "Standard deviation of each sampled load, as a share of its forecast", ge=0, le=0.33
    )
    heat_spread_ratio: float = about(
        "", "The heat load's spread, as a multiple of `spread`", ge=0, le=20
    )
    unserved_price: float = about(
        "$/kWh", "Price of unserved energy out of sample, the same in all years", gt=0, le=1e6
    )
    test_scenarios: int = about("", "Unseen scenarios in the out-of-sample test", ge=2, le=100_000)
    sampled_scenarios: int = about("", "Scenarios drawn for the stochastic plan", ge=1, le=5000)
    kept_scenarios: int = about(
        "", "Scenarios that the stochastic plan keeps of those", ge=1, le=200
    )
    scenario_weights: Literal["equal", "paper"] = about(
        "", "Weights of sampled scenarios: equal, or by Eq. 40"
    )
    seed: int = about("", "Seed of both sets of scenarios", ge=0)

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        for unit in self.chp_technologies:
            require_no_free_energy(self, f"{unit}_electric_efficiency", f"{unit}_heat_efficiency")
        if self.options > MOST_OPTIONS:
            raise ValueError(
                f"The sizes and technologies make {self.options:,} options. "
                f"The limit is {MOST_OPTIONS:,}."
            )
        if self.kept_scenarios > self.sampled_scenarios:
            raise ValueError("kept_scenarios is above sampled_scenarios.")
        if self.spreads.max() > 1 / 3:
            raise ValueError(
                f"spread times heat_spread_ratio is {self.spreads.max():.3g}. Above a third, "
                "sampled heat loads would be negative."
            )
        dearest_sale = self.sell_price * max(1 + self.price_growth, 1) ** (self.years - 1)
        if self.unserved_price < dearest_sale:
            raise ValueError(
                f"unserved_price is below the selling price, which reaches {dearest_sale:.4g} "
                "$/kWh. Leaving load unserved would then earn money."
            )
        days = self.representative_days if self.profiles is None else len(self.day_table()) // 24
        if (sampled := self.years * days * self.sampled_scenarios) > MOST_SAMPLED_DAYS:
            raise ValueError(
                f"The years, days and sampled_scenarios make {sampled:,} days. "
                f"The limit is {MOST_SAMPLED_DAYS:,}."
            )
        return self

    @property
    def options(self) -> int:
        """The number of plants with one unit of each kind. Eq. 7 also lets a unit be left out."""
        lists = [getattr(self, f"{u}_{of}") for u in UNITS for of in ("technologies", "sizes")]
        return int(np.prod([max(len(set(items)), 1) for items in lists], dtype=float))

    @property
    def deviations(self) -> np.ndarray:
        """Each carrier's deviation, in a column that broadcasts over [carrier, hour]."""
        return self.deviation * np.array([[1.0], [self.heat_deviation_ratio]])

    @property
    def spreads(self) -> np.ndarray:
        """Each carrier's spread, in the same form."""
        return self.spread * np.array([[1.0], [self.heat_spread_ratio]])

    def reduce(self, hourly: pd.DataFrame) -> pd.DataFrame:
        return as_days(hourly, self.representative_days, self.profiles)

    def day_table(self) -> pd.DataFrame:
        """Return the first year's loads by day and hour, with each day's season and count."""
        table = self.profile_table()
        labels = [range(1, len(table) // 24 + 1), range(24)]
        return table.set_axis(pd.MultiIndex.from_product(labels, names=["day", "hour"]))

    def tariff(self, season: str) -> np.ndarray:
        """Return the first year's buying price in each hour of a warm or a cold day."""
        period = np.searchsorted(getattr(self, f"{season}_periods"), np.arange(1, 25), "right")
        return np.array([self.off_peak_price, self.mid_peak_price, self.on_peak_price])[period % 3]

    def day(self, forecast: np.ndarray, season: str, year: int = 1, **place: float) -> Day:
        """Return a day whose first-year `forecast` and prices have grown until `year`."""
        prices = (1 + self.price_growth) ** (year - 1)
        return Day(
            loads=forecast * (1 + self.load_growth) ** (year - 1),
            buy=prices * self.tariff(season),
            sell=np.full(24, prices * self.sell_price),
            gas=prices * self.gas_price / self.gas_kwh_per_m3,
            grid_limit=self.grid_limit,
            year=year,
            number=int(place.get("number", 1)),
            weight=place.get("count", 1) * discount_factor(self.interest_rate, year),
            count=place.get("count", 1),
        )

    def days(self) -> list[Day]:
        """Return every representative day of every year."""
        days = list(self.day_table().groupby("day"))
        return [
            self.day(
                rows[list(CARRIERS)].to_numpy().T,
                rows.season.iloc[0],
                year,
                number=number,
                count=rows.days.iloc[0],
            )
            for year in range(1, self.years + 1)
            for number, rows in days
        ]
