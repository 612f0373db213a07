"""The prices of power in each hour, and the months by which it is billed."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from chplib.errors import InputError
from chplib.studies.site.inputs.defaults import DOLLARS
from chplib.studies.site.inputs.fields import DAYS, Fields
from chplib.studies.site.inputs.loads import Year
from meterfiles.unit_text import PRICE

_DEAREST_KWH = 5  # in dollars; a mean above this is more likely the price of a MWh
_SPELLINGS = [
    DOLLARS,
    ("eur", "€", "euro", "euros"),
    ("gbp", "£", "p", "pound", "pounds"),
    ("chf", "rp", "franc", "francs"),
    ("jpy", "yen"),
    *((code,) for code in ("cny", "dkk", "nok", "sek", "pln")),
]


def check_peak(case: Fields) -> None:
    if len(case.peak_hours) % 2:
        raise InputError("peak_hours needs a start and an end for each peak, as in [7, 22].")
    for start, end in _peaks(case):
        if start == end:
            raise InputError(f"peak_hours has a peak that starts and ends at {start}.")


def _peaks(case: Fields) -> list[tuple[int, int]]:
    return list(zip(case.peak_hours[::2], case.peak_hours[1::2], strict=True))


def check_price_column(case: Fields, year: Year) -> None:
    """Refuse hourly prices that clash with another price, or are in another unit or currency."""
    if year.read is None or (reading := year.read.readings.get("price")) is None:
        return
    for name in ("electricity_price", "peak_price"):
        if getattr(case, name) is not None:
            raise InputError(
                f"{reading.source} has a price column, and {name} is set too. To add fees to the "
                "column, set price_surcharge. To ignore the column, set profiles to "
                "{file: FILE, price: stand-in}."
            )
    mean = year.table.price.mean()
    if not reading.unit and mean > _DEAREST_KWH * (case.exchange_rate or 1):
        raise InputError(
            f"{reading.source}: is a mean price of {mean:.4g} for a kWh or a MWh? Give its unit, "
            "as in profiles = {file: FILE, price: {unit: EUR/MWh}}."
        )
    stated = re.fullmatch(PRICE, reading.unit.lower())
    theirs, ours = _currency(stated["money"] if stated else ""), _currency(case.currency)
    if theirs and ours and theirs != ours:
        raise InputError(
            f"{reading.source} has prices in {reading.unit}, but currency is {case.currency!r}. "
            f"Set currency to {theirs.upper()}, and exchange_rate to the price of a dollar in it."
        )


def _currency(name: str) -> str:
    return next((names[0] for names in _SPELLINGS if name.casefold() in names), "")


def prices(case: Fields, year: Year) -> tuple[pd.DataFrame, list[str]]:
    """Return each hour's `buy`, with its fees and carbon, and `sell`; and what to know of them."""
    table, notes = year.table, []
    if "price" in table:
        energy = table.price
    else:
        energy = pd.Series(case.value("electricity_price"), table.index)
        if (peak_price := case.value("peak_price")) is not None:
            energy = energy.mask(_in_peak(case, year.clock), peak_price)
        elif not (_is_default(case, "peak_hours") and _is_default(case, "peak_days")):
            notes.append("peak_hours and peak_days have no effect, as peak_price is not set.")
    carbon = case.carbon_price * table.get("grid_co2", case.grid_co2) / 1000
    buy = energy + case.price_surcharge + carbon
    sell = case.value("export_price") + case.export_share * energy
    if capped := int((sell > buy + 1e-12).sum()):
        notes.append(
            f"In {capped:,} hours the export price is above the buying price, and is lowered to "
            "it: one meter cannot buy and sell at once."
        )
    return pd.DataFrame({"buy": buy, "sell": np.minimum(sell, buy)}), notes


def notes(case: Fields, year: Year) -> Iterator[str]:
    if case.demand_charge and year.read is not None:
        minutes = year.read.readings["electricity"].step.total_seconds() / 60
        if "electricity_peak" in year.table:
            yield (
                "The demand charge is on your file's own peaks within each hour (demand_minutes). "
                "Plant is taken to hold its output through the hour."
            )
        elif minutes > case.demand_minutes:
            yield (
                "The demand charge is on hourly means, as the file has no shorter step. Peaks over "
                f"{case.demand_minutes} minutes (demand_minutes) are higher."
            )
    yield from prices(case, year)[1]


def _is_default(case: Fields, name: str) -> bool:
    return list(getattr(case, name)) == type(case).model_fields[name].default


def _in_peak(case: Fields, clock: pd.DatetimeIndex) -> np.ndarray:
    """Mark the peak hours. A peak such as [22, 6] runs past midnight."""
    hour, within = clock.hour, np.zeros(len(clock), dtype=bool)
    for start, end in _peaks(case):
        after, before = hour >= start, hour < end
        within |= after & before if start < end else after | before
    return within & clock.day_of_week.isin([DAYS.index(day) for day in case.peak_days])


def billing_months(hours: pd.DatetimeIndex) -> np.ndarray:
    """Number the months from the first day, so that a year has twelve whenever it starts."""
    count = round(len(hours) / 730.5)
    starts = [hours[0].normalize() + pd.DateOffset(months=month) for month in range(1, count)]
    return pd.DatetimeIndex(starts).searchsorted(hours, side="right")
