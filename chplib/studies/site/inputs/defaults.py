"""Bring the book's defaults to a site's size and currency."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from chplib.errors import InputError
from chplib.records.parameters import unit_of
from chplib.records.provenance import input_values
from chplib.studies.site.inputs.fields import Fields
from chplib.studies.site.inputs.loads import Year
from chplib.studies.site.problem import UNITS

DOLLARS = ("usd", "us$", "$", "dollar", "dollars")
_HEAT_RATIO = 1.3  # of a middling engine, to guess the size at which to read the curves
_ENERGY = ("gas_price", "electricity_price", "peak_price", "export_price", "chp_running_cost")
_COP = 3  # to guess the power of a site that has little but heat


def check_currency(case: Fields) -> None:
    name = case.currency
    if not (name.strip() and len(name) <= 20 and name.isprintable()):
        raise InputError(f"currency = {name!r} is not valid (valid: 1 to 20 printable characters).")
    if case.exchange_rate is None and name.casefold() not in DOLLARS:
        raise InputError(
            f"currency is {name!r}, but the prices that you leave unset are in US dollars. Set "
            f"exchange_rate to the price of one dollar in {name!r}."
        )
    if name.casefold() == "usd" and case.exchange_rate not in (None, 1):
        raise InputError(f"exchange_rate is {case.exchange_rate:g}, so set currency to its name.")


@cache
def _book() -> dict[str, Any]:
    return input_values("site")


def _mean_powers(year: Year) -> list[float]:
    """Return the CHP power that meets the mean of electricity, and of heat, where there is any."""
    return [m for m in (year.table.electricity.mean(), year.table.heat.mean() / _HEAT_RATIO) if m]


def usual_prices(case: Fields) -> dict[str, float]:
    """Return the book's prices of energy in the site's currency, to judge the user's by."""
    book = {
        name: np.max(np.array(v, ndmin=2)[:, -1]) for name, v in _book().items() if name in _ENERGY
    }
    book["price_surcharge"] = book["electricity_price"]
    return {name: price * (case.exchange_rate or 1) for name, price in book.items()}


def notes(case: Fields, year: Year) -> Iterator[str]:
    smallest = _book()["chp_investment"][0][0]
    if case.chp_investment is None and case.chp_max != 0 and min(_mean_powers(year)) < smallest:
        yield (
            f"The site is small, and CHP is priced as an engine of {smallest} kW, the least in the "
            "source. A smaller one costs more for each kW: set chp_investment from a quotation."
        )
    if year.read is not None and (prices := list(_default_prices(case))):
        yield f"These prices are the book's defaults, and not yours: {'; '.join(prices)}."


def _default_prices(case: Fields) -> Iterator[str]:
    """Name each default price that bears on the answer."""
    idle = ["exchange_rate"]
    for name in UNITS:
        if case.value(f"{name}_max") <= (existing := case.value(f"{name}_existing")):
            idle += [f"{name}_investment", f"{name}_upkeep"] if existing else [name]
    for name, value in case.resolved().items():
        unit = unit_of(type(case).model_fields[name])
        if value and unit.startswith("currency") and not name.startswith(tuple(idle)):
            yield f"{name} {value:,.4g} {unit.replace('currency', case.currency)}"
    if not case.demand_charge:
        yield "no demand_charge"


def scaled(case: Fields, year: Year) -> dict[str, float]:
    """Return a value for each field that is None and has a bearing on the site."""
    loads = year.table
    heat = loads.heat.max()
    power = max(loads.electricity.max(), heat / _COP)
    means = _mean_powers(year)
    values = {
        "exchange_rate": 1,
        "export_limit": power,
        "chp_max": 2 * power,
        "boiler_existing": heat,
        "boiler_max": 2 * heat,
        "heat_pump_max": 2 * heat,
        "heat_store_max": 12 * heat,
        "pv_max": 2 * power,
        "battery_max": 4 * power,
        **year.assumed,
    }
    for name in [name for name in values if name.endswith("_max")]:
        values[name] = max(values[name], getattr(case, name.replace("_max", "_existing")) or 0)

    for name, value in _book().items():
        if value is None or getattr(case, name) is not None:
            continue
        if isinstance(value, list):
            size = min(means) if name.startswith("chp_") else means[0]
            value = float(f"{np.interp(size, *np.transpose(value)):.3g}")
        money = unit_of(type(case).model_fields[name]).startswith("currency")
        values[name] = value * (case.exchange_rate or 1) if money else value
    if "price" in loads:
        del values["electricity_price"]
    if "price" in loads or case.electricity_price is not None:
        values.pop("peak_price", None)
    if case.export_share:
        values["export_price"] = 0

    def most(unit: str) -> float:
        cap = getattr(case, f"{unit}_max")
        return max(values[f"{unit}_max"] if cap is None else cap, getattr(case, f"{unit}_existing"))

    draw = most("heat_pump") + most("battery") / case.battery_hours
    values["import_limit"] = 2 * loads.electricity.max() + draw
    fields = type(case).model_fields
    return {n: float(values[n]) for n in fields if n in values and getattr(case, n) is None}
