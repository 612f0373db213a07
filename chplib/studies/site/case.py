"""The inputs of the site study. `Case()` is the book's hotel."""

from dataclasses import replace
from typing import Literal, Self

import pandas as pd
from pydantic import PrivateAttr, model_validator

from chplib.plant.heat_pump import cop
from chplib.profiles.plausibility import doubts_of_price
from chplib.profiles.reduction import Reduction
from chplib.records import settings
from chplib.records.parameters import about
from chplib.studies.site.inputs import defaults, tariff
from chplib.studies.site.inputs.fields import Fields
from chplib.studies.site.inputs.loads import Year, read_year
from chplib.studies.site.inputs.weather import COLUMNS
from chplib.studies.site.problem import STORES, UNITS, Offer, Problem, Store


class Case(Fields):
    """A site's loads and prices, the plant that it has, and the plant that it could add.

    A field that is None takes a default in the site's size and currency: see `resolved`.
    """

    _year: Year = PrivateAttr()

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        tariff.check_peak(self)
        defaults.check_currency(self)
        self._year = read_year(self)
        tariff.check_price_column(self, self._year)
        self._resolved = defaults.scaled(self, self._year)
        for unit in UNITS:
            existing, most = self.value(f"{unit}_existing"), self.value(f"{unit}_max")
            if 0 < most < existing:
                origin = ", the peak of heat," if f"{unit}_existing" in self._resolved else ""
                raise ValueError(
                    f"{unit}_existing = {existing:g}{origin} is above {unit}_max = {most:g}, "
                    "which counts what is already there."
                )
        power, heat = self.value("chp_electric_efficiency"), self.value("chp_heat_efficiency")
        if power + heat > 1:
            raise ValueError(
                f"chp_electric_efficiency = {power:g} and chp_heat_efficiency = {heat:g} together "
                "are above 1. They count gas at its higher heating value."
            )
        return self

    def notes(self) -> list[str]:
        """Say what was assumed, left unused or changed in making the hours, and what to check."""
        year = self._year
        usual = defaults.usual_prices(self)
        doubts = self.price_doubts(usual, self.currency)
        if "price" in year.table:
            mean, unit = year.table.price.mean(), f"{self.currency}/kWh"
            doubts += doubts_of_price("The mean of price", mean, usual["electricity_price"], unit)
        return [*doubts, *year.notes, *defaults.notes(self, year), *tariff.notes(self, year)]

    def profile_table(self) -> pd.DataFrame:
        """Return the hourly loads and weather, in the form that `profiles` takes."""
        return self._year.metered.copy()

    def reduction(self) -> Reduction | None:
        """Say how the user's profiles were read. Every hour is kept. The hotel gives None."""
        if (read := self._year.read) is None:
            return None
        return Reduction(replace(read, notes=self.notes()), "kW", read.table, None, [], COLUMNS)

    def problem(self) -> Problem:
        """Return the site as the models see it."""
        year, value = self._year, self.value
        hours = year.table[["electricity", "heat"]].join(tariff.prices(self, year)[0])
        hours = hours.assign(
            sun=year.table.sun,
            cop=cop(year.table.temperature, self.supply_temperature, self.carnot_share),
            grid_co2=year.table.get("grid_co2", self.grid_co2),
            month=tariff.billing_months(year.clock),
        )
        if self.demand_charge and "electricity_peak" in year.table:
            hours["surge"] = (year.table.electricity_peak - hours.electricity).clip(lower=0)
        offers = {}
        for unit in UNITS:
            parts = ("existing", "max", "investment", "upkeep", "lifetime")
            existing, most, *prices = (value(f"{unit}_{part}") for part in parts)
            offers[unit] = Offer(existing, max(existing, most), *prices)
        return Problem(
            hours=hours,
            years=year.years,
            offers=offers,
            stores={
                store: Store(*(value(f"{store}_{p}") for p in ("hours", "efficiency", "loss")))
                for store in STORES
            },
            interest_rate=self.interest_rate,
            gas_price=value("gas_price") + self.carbon_price * self.gas_co2 / 1000,
            # The bills are scaled up to whole years, but a short month has paid in full.
            demand_charge=self.demand_charge * year.years / round(year.years),
            import_limit=value("import_limit"),
            export_limit=value("export_limit"),
            boiler_efficiency=self.boiler_efficiency,
            chp_electric_efficiency=value("chp_electric_efficiency"),
            chp_heat_efficiency=value("chp_heat_efficiency"),
            chp_running_cost=value("chp_running_cost"),
            chp_min_load=self.chp_min_load,
            chp_start_cost=value("chp_start_cost"),
            old_boiler_efficiency=self.old_boiler_efficiency,
        )


class Settings(settings.Settings):
    """How to solve a site. None of these changes the site itself."""

    method: Literal["default", "paper", "printed"] = about(
        "", "The fast search for the sizes, or one linear programme as it stands", default="default"
    )
    gap: float = about(
        "", "Share of the cost that operation may add without resizing", ge=0, lt=1, default=1e-3
    )
