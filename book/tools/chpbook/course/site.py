"""Assignment 8: from a client's letter to an answer, and a second opinion on that answer."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from chpbook.course import hints
from chplib import example
from chplib.economics import annuity_factor, capital_recovery_factor


@dataclass(frozen=True)
class Tariff:
    """Prices in euros per kWh, and the demand charge in euros per kW and month."""

    price: float
    peak_price: float
    peak_from: int
    peak_until: int
    export_price: float
    demand_charge: float


@dataclass(frozen=True, eq=False)
class Client:
    year: pd.DataFrame
    tariff: Tariff
    gas_price: float
    roof_kw: int
    boiler_kw: int

    @property
    def letter(self) -> str:
        terms = self.tariff
        return (
            "We count in euros, and a dollar is worth 0.90 of them.\n"
            f"Gas costs us {1000 * self.gas_price:.0f} euros per MWh.\n"
            f"Power costs {100 * terms.peak_price:.1f} cents per kWh from {terms.peak_from}:00 to "
            f"{terms.peak_until}:00, Monday to Friday, and {100 * terms.price:.1f} cents "
            "at other times.\n"
            f"We also pay {terms.demand_charge:.0f} euros for each kW of a month's highest hour.\n"
            f"Power that we sell earns {100 * terms.export_price:.1f} cents per kWh.\n"
            f"Our boiler of {self.boiler_kw} kW is new, and the roof has room for "
            f"{self.roof_kw} kW of PV.\n"
            "The insurer allows no battery, and the cellar has no room for a heat store."
        )


def client(rng: np.random.Generator) -> Client:
    year = (example.year()[["electricity", "heat"]] * rng.uniform([1.2, 1], [2, 1.8])).round(1)
    price, peak, export, gas = rng.uniform([0.1, 0.19, 0.03, 0.04], [0.14, 0.26, 0.06, 0.055])
    start, end, charge, roof = rng.integers([6, 18, 8, 30], [10, 23, 16, 70]).tolist()
    tariff = Tariff(round(price, 3), round(peak, 3), start, end, round(export, 3), charge)
    return Client(year, tariff, round(gas, 3), roof, round(1.1 * year.heat.max()))


def _bill(grid: pd.Series, tariff: Tariff) -> float:
    time, bought = grid.index, grid.clip(lower=0)
    peak = (
        (time.day_of_week < 5) & (time.hour >= tariff.peak_from) & (time.hour < tariff.peak_until)
    )
    energy = (bought * np.where(peak, tariff.peak_price, tariff.price)).sum()
    peaks = bought.resample("MS").max().sum()
    return energy + tariff.export_price * grid.clip(upper=0).sum() + tariff.demand_charge * peaks


def check_bill(bill: Callable[..., Any], seed: int, hidden: bool = False) -> None:
    for rng in hints.generators(seed, 3, hidden):
        place = client(rng)
        grid = place.year.electricity - rng.uniform(0.2, 0.4) * place.year.heat
        grid = grid.where(grid.index.month != 8, -20)  # a month of sales has no demand charge
        advice = "Each month has a peak of its own, only purchases count, and weekends are cheap."
        answer = bill(grid.copy(), place.tariff)
        hints.close("The bill", answer, _bill(grid, place.tariff), advice)


def check_npv(npv: Callable[..., Any], seed: int, hidden: bool = False) -> None:
    for rng in hints.generators(seed, 4, hidden):
        units = [(rng.uniform(2e4, 2e5), int(life)) for life in rng.integers([7, 12, 25], 31)]
        saving, rate, years = rng.uniform(6e4, 9e4), rng.uniform(0.03, 0.1), 20
        rent = sum(price * capital_recovery_factor(rate, life) for price, life in units)
        expected = (saving - rent) * annuity_factor(rate, years)
        advice = "A unit is bought again when it wears out, and has a value left at the end."
        hints.close("The NPV", npv(list(units), saving, rate, years), expected, advice)


def check_answer(result: Any, avoided: Any, seed: int) -> None:
    place = client(np.random.default_rng(seed))
    hints.require(hasattr(result, "dispatch"), "result must be what site.solve returns")
    case, terms = result.case, place.tariff
    letter = {
        "exchange_rate": 0.9,
        "gas_price": place.gas_price,
        "electricity_price": terms.price,
        "peak_price": terms.peak_price,
        "export_price": terms.export_price,
        "demand_charge": terms.demand_charge,
        "boiler_existing": place.boiler_kw,
        "pv_max": place.roof_kw,
        "battery_max": 0,
        "heat_store_max": 0,
    }
    for name, value in letter.items():
        hints.require(np.isclose(case.value(name), value), f"{name} is not what the letter says")
    hints.require(
        case.peak_hours == (terms.peak_from, terms.peak_until)
        and set(case.peak_days) == {"mon", "tue", "wed", "thu", "fri"},
        "peak_hours or peak_days is not what the letter says",
    )
    flows = hints.table(result.dispatch, ["electricity", "bought", "sold"], len(place.year))
    hints.equal("the electric load", flows.electricity, place.year.electricity.to_numpy())
    grid = (flows.bought - flows.sold).set_axis(place.year.index)
    expected = _bill(place.year.electricity, terms) - _bill(grid, terms)
    hints.close("avoided", avoided, expected, "It is the bill for the load, less the new bill.")
