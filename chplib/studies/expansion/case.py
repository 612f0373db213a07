"""The inputs of the expansion study. `Case()` is the paper's case."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from chplib.errors import InputError
from chplib.plant.chp import half_planes
from chplib.profiles.days import is_dated, monthly_days, scale_peaks
from chplib.profiles.field import Profiles, about_profiles
from chplib.records.parameters import Fraction, Positive, about
from chplib.studies.inputs import FROM_INPUTS, StudyCase

CARRIERS = ("electricity", "heat")
RESOURCES = ("CHP", "DG1", "DG2", "HOB", "EES", "TES")
DAYS = ("peak", "mean")
MODELS = {"A": "constant", "B": "region"}
MONTH_DAYS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
MAX_PORTFOLIOS = 100_000
_BURNT_TWICE = "With a datasheet's values set shared_fuel, or the fuel is burnt twice"

SizeList = Annotated[
    tuple[Positive, ...],
    about("MW", "Sizes on offer, of which one may be built", valid="a list of distinct sizes > 0"),
]
CapitalCost = Annotated[float, about("$/MW", "Overnight capital cost", ge=0)]
FixedOM = Annotated[float, about("$/MW a year", "Fixed operation and maintenance cost", ge=0)]
FuelCost = Annotated[float, about("$/MWh", "Price of fuel", ge=0)]
VariableOM = Annotated[float, about("$/MWh", "Operation and maintenance cost on fuel burnt", ge=0)]
DischargeCost = Annotated[float, about("$/MWh", "Cost of energy discharged", ge=0)]
Lifetime = Annotated[float, about("years", "Life over which the capital is repaid", ge=1, le=200)]
Efficiency = Annotated[float, about("", "Output over fuel", gt=0, le=1)]
MinOutput = Annotated[float, about("of size", "Least output in every hour once built", ge=0, le=1)]
MaxOutput = Annotated[float, about("of size", "Greatest output", gt=0, le=1)]
StoreEfficiency = Annotated[float, about("", "Efficiency of charge, and of discharge", gt=0, le=1)]
MinLevel = Annotated[float, about("h × size", "Lowest level of the store", ge=0, le=24)]
MaxLevel = Annotated[float, about("h × size", "Highest level of the store", gt=0, le=24)]
ChargeRate = Annotated[float, about("of size", "Fastest charge", gt=0, le=10)]
DischargeRate = Annotated[float, about("of size", "Fastest discharge", gt=0, le=10)]
HeatToPower = Annotated[float, about("", "Heat per unit of power in model A", gt=0, le=10)]
Region = Annotated[
    tuple[tuple[float, float], tuple[float, float], tuple[float, float], tuple[float, float]],
    about(
        "of size", "Corners A, B, C and D of model B, as (power, heat)", valid="4 convex corners"
    ),
]
PowerSteps = Annotated[
    tuple[tuple[Fraction, Fraction, Fraction], ...],
    about(
        "",
        "Electric efficiency from D to C, C to B and B to A; one row per size, or one for all. "
        + _BURNT_TWICE,
        valid="rows of 3, each > 0 and ≤ 1",
    ),
]
HeatSteps = Annotated[
    tuple[tuple[Fraction, Fraction], ...],
    about(
        "",
        "Heat efficiency from D to C and C to B; one row per size, or one for all. " + _BURNT_TWICE,
        valid="rows of 2, each > 0 and ≤ 1",
    ),
]


class Case(StudyCase):
    """A self-sufficient district that adds heat and power capacity year by year.

    DG1 and DG2 are generators, HOB is a heat-only boiler, EES a battery and TES a heat store.
    """

    study = "expansion"
    unit = "MW"
    varied = ("days", "chp_model")

    years: int = about("years", "Planning horizon", ge=1, le=50)
    chp_model: Literal["constant", "region"] = about(
        "", "Model A (constant heat-to-power ratio) or model B (operating region)"
    )
    days: Literal["peak", "mean"] = about(
        "", "The day that stands for each month of a dated series"
    )
    whole_year_fuel: bool = about(
        "", "Our variant: weight each day's running cost by the days it stands for"
    )
    shared_fuel: bool = about(
        "", "Our variant: the CHP unit's power and heat share their fuel, as on a datasheet"
    )
    interest_rate: float = about("a year", "Rate for annuities and discounting", ge=0, le=1)
    demand_growth: float = about("a year", "Growth of both loads from year 2", gt=-1, le=1)
    profiles: Profiles = about_profiles(
        "MW", "Columns electricity and heat: a dated year, or undated days of 24 rows"
    )
    scale_to_paper: bool = about("", "Scale your profiles to electricity_peak and heat_peak")
    electricity_peak: float = about(
        "MW", "First year's peak of the stand-in or scaled electricity load", gt=0
    )
    heat_peak: float = about("MW", "First year's peak of the stand-in or scaled heat load", gt=0)

    chp_sizes: SizeList = FROM_INPUTS
    chp_capital_cost: CapitalCost = FROM_INPUTS
    chp_fixed_om: FixedOM = FROM_INPUTS
    chp_fuel_cost: FuelCost = FROM_INPUTS
    chp_variable_om: VariableOM = FROM_INPUTS
    chp_lifetime: Lifetime = FROM_INPUTS
    chp_region: Region = FROM_INPUTS
    chp_power_efficiency: PowerSteps = FROM_INPUTS
    chp_heat_efficiency: HeatSteps = FROM_INPUTS
    chp_heat_to_power: HeatToPower = FROM_INPUTS

    dg1_sizes: SizeList = FROM_INPUTS
    dg1_capital_cost: CapitalCost = FROM_INPUTS
    dg1_fixed_om: FixedOM = FROM_INPUTS
    dg1_fuel_cost: FuelCost = FROM_INPUTS
    dg1_variable_om: VariableOM = FROM_INPUTS
    dg1_lifetime: Lifetime = FROM_INPUTS
    dg1_efficiency: Efficiency = FROM_INPUTS
    dg1_min_output: MinOutput = FROM_INPUTS
    dg1_max_output: MaxOutput = FROM_INPUTS

    dg2_sizes: SizeList = FROM_INPUTS
    dg2_capital_cost: CapitalCost = FROM_INPUTS
    dg2_fixed_om: FixedOM = FROM_INPUTS
    dg2_fuel_cost: FuelCost = FROM_INPUTS
    dg2_variable_om: VariableOM = FROM_INPUTS
    dg2_lifetime: Lifetime = FROM_INPUTS
    dg2_efficiency: Efficiency = FROM_INPUTS
    dg2_min_output: MinOutput = FROM_INPUTS
    dg2_max_output: MaxOutput = FROM_INPUTS

    hob_sizes: SizeList = FROM_INPUTS
    hob_capital_cost: CapitalCost = FROM_INPUTS
    hob_fixed_om: FixedOM = FROM_INPUTS
    hob_fuel_cost: FuelCost = FROM_INPUTS
    hob_variable_om: VariableOM = FROM_INPUTS
    hob_lifetime: Lifetime = FROM_INPUTS
    hob_efficiency: Efficiency = FROM_INPUTS
    hob_min_output: MinOutput = FROM_INPUTS
    hob_max_output: MaxOutput = FROM_INPUTS

    ees_sizes: SizeList = FROM_INPUTS
    ees_capital_cost: CapitalCost = FROM_INPUTS
    ees_fixed_om: FixedOM = FROM_INPUTS
    ees_variable_om: DischargeCost = FROM_INPUTS
    ees_lifetime: Lifetime = FROM_INPUTS
    ees_efficiency: StoreEfficiency = FROM_INPUTS
    ees_min_level: MinLevel = FROM_INPUTS
    ees_max_level: MaxLevel = FROM_INPUTS
    ees_charge_rate: ChargeRate = FROM_INPUTS
    ees_discharge_rate: DischargeRate = FROM_INPUTS

    tes_sizes: SizeList = FROM_INPUTS
    tes_capital_cost: CapitalCost = FROM_INPUTS
    tes_fixed_om: FixedOM = FROM_INPUTS
    tes_variable_om: DischargeCost = FROM_INPUTS
    tes_lifetime: Lifetime = FROM_INPUTS
    tes_efficiency: StoreEfficiency = FROM_INPUTS
    tes_min_level: MinLevel = FROM_INPUTS
    tes_max_level: MaxLevel = FROM_INPUTS
    tes_charge_rate: ChargeRate = FROM_INPUTS
    tes_discharge_rate: DischargeRate = FROM_INPUTS

    @model_validator(mode="after")
    def _check_sizes_and_limits(self) -> Self:
        portfolios = math.prod(len(self.sizes(name)) + 1 for name in RESOURCES)
        if portfolios > MAX_PORTFOLIOS:
            raise ValueError(
                f"The size lists make {portfolios:,} portfolios; the limit is {MAX_PORTFOLIOS:,}."
            )
        for name in RESOURCES:
            if len(set(self.sizes(name))) < len(self.sizes(name)):
                raise ValueError(f"{name.lower()}_sizes lists a size twice: {self.sizes(name)}.")
        return self

    @model_validator(mode="after")
    def _check_chp(self) -> Self:
        for name in ("chp_power_efficiency", "chp_heat_efficiency"):
            rows, sizes = len(getattr(self, name)), len(self.chp_sizes)
            if not self._as_printed(name) and rows not in (1, sizes):
                raise ValueError(
                    f"{name} has {rows} rows for {sizes} chp_sizes. "
                    "Give one row per size, or one row for all."
                )
        (power_a, heat_a), (power_b, heat_b), (power_c, heat_c), (power_d, heat_d) = self.chp_region
        if not (
            0 <= power_d < power_c < power_b < power_a and 0 == heat_a == heat_d < heat_c < heat_b
        ):
            raise ValueError(
                "chp_region needs power to rise through D, C, B and A, and heat to rise from 0 at "
                "A and D through C to B, because the efficiency steps change at the corners."
            )
        sides = np.array(half_planes(self.chp_region))
        if (np.array(self.chp_region) @ sides[:, :2].T > sides[:, 2] + 1e-9).any():
            raise ValueError("chp_region is not convex: C lies inside the triangle A, B, D.")
        return self

    def sizes(self, resource: str) -> tuple[float, ...]:
        """Return the sizes on offer for a resource, such as "DG1"."""
        return getattr(self, f"{resource.lower()}_sizes")

    def efficiency_row(self, name: str, size: float) -> tuple[float, ...]:
        """Return a size's steps. Table 2's rows go by the nearest size, a user's by position."""
        rows = getattr(self, name)
        if self._as_printed(name):
            return rows[np.abs(np.subtract(_printed("chp_sizes"), size)).argmin()]
        return rows[self.chp_sizes.index(size) % len(rows)]

    def _as_printed(self, name: str) -> bool:
        return np.array_equal(getattr(self, name), _printed(name))

    def reduce(self, hourly: pd.DataFrame) -> pd.DataFrame:
        """Return the first year's days in MW, 24 rows each."""
        table = monthly_days(hourly, self.days) if is_dated(hourly) else hourly
        if len(table) % 24:
            raise InputError(
                f"profiles has {len(table)} rows and no time stamps, so it must hold whole days "
                "of 24 rows."
            )
        return table[list(CARRIERS)]

    def _at_peaks(self, hourly: pd.DataFrame) -> pd.DataFrame:
        return scale_peaks(hourly, {"electricity": self.electricity_peak, "heat": self.heat_peak})

    def _stand_in_profiles(self) -> pd.DataFrame:
        return self._at_peaks(super()._stand_in_profiles())

    def _paper_peaks(self) -> Mapping[str, float]:
        """The paper's peaks are those of the year, which mean days do not reach."""
        return dict(self.reduce(self._at_peaks(self.hourly_loads())).max())

    def _weights(self, table: pd.DataFrame) -> Any:
        days = len(table) // 24
        return np.repeat(MONTH_DAYS if days == 12 else [365 / days] * days, 24)

    def days_of(self, day: int) -> float:
        """Return the days of a year for which a representative day, counted from 1, stands."""
        days = _days_of(self)
        return days[(day - 1) % len(days)]

    def loads(self) -> pd.DataFrame:
        """Return both loads in MW by year, day and hour, and the weight of each hour's cost."""
        table = self.profile_table()
        days = len(table) // 24
        index = pd.MultiIndex.from_product(
            [range(1, self.years + 1), range(1, days + 1), range(24)], names=["year", "day", "hour"]
        )
        growth = (1 + self.demand_growth) ** np.arange(self.years)
        loads = {carrier: np.outer(growth, table[carrier]).ravel() for carrier in CARRIERS}
        weight = np.tile(self._weights(table), self.years) if self.whole_year_fuel else 1
        return pd.DataFrame({**loads, "weight": weight}, index=index, dtype=float).reset_index()


def four_cases(case: Case) -> dict[tuple[str, str], Case]:
    """Return the paper's experiment: both models on both kinds of day."""
    return {
        (days, label): case.replace(days=days, chp_model=model)
        for days in DAYS
        for label, model in MODELS.items()
    }


@lru_cache(16)
def _days_of(case: Case) -> list[float]:
    return case._weights(case.profile_table())[::24].tolist()


def _printed(name: str) -> Any:
    return Case.model_fields[name].default
