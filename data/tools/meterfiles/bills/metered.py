"""Take a meter's hourly or finer values as bills, through the reader of time series."""

from pathlib import Path

import pandas as pd

from meterfiles import selection, series, units
from meterfiles.bills.columns import gas_column, gas_rows
from meterfiles.bills.months import of_days
from meterfiles.bills.units import unit_assumed
from meterfiles.errors import InputError
from meterfiles.options import Options
from meterfiles.sheet import Sheet, sheet_of
from meterfiles.stamps import read_stamps

_FEWEST_ROWS = 400  # of a file that may be finer than days
_MORE_THAN_DAYS = 8000  # rows: twenty years of days, or nearly a year of hours


def metered_months(
    path: Path, columns: list[str | int | None], options: Options, notes: list[str]
) -> pd.Series | None:
    """Return the mean kWh of each calendar month, or None if the rows are days or longer."""
    if not (sheet := _finer_than_days(path, options)):
        return None
    sheet = gas_rows(sheet, options)
    taken = set(range(len(sheet.headers))) - set(series.value_columns(sheet, options))
    gas = [gas_column(sheet, taken, name, options).column for name in columns]
    reading = series.read_columns(sheet, gas, options, "gas")
    if not reading.unit:
        if reading.step != units.HOUR:  # only in an hour are kW and kWh the same
            raise InputError(
                f"{sheet.source}: {reading.header!r} has no unit. Set the option unit to kWh or kW."
            )
        notes.append(unit_assumed(sheet, gas[0], reading.values.to_numpy()))
    power = reading.kilowatts("kWh")
    energy = (power * (reading.step / units.HOUR)).tz_localize(None)
    days = energy.groupby(energy.index.normalize()).agg(["sum", "size"])
    # A day at either end may be cut short, and one with a clock change has 23 hours.
    whole = days["size"] * reading.step >= 23 * units.HOUR
    notes.insert(
        0,
        f"The gas is {reading.header!r}, in {reading.unit or 'kWh'}: {len(power):,} values, from "
        f"{days.index[0]:%Y-%m-%d} to {days.index[-1]:%Y-%m-%d}. Only each month's sum is used.",
    )
    notes.extend(reading.notes)
    if not whole.all():
        notes.append("A part day at the start or the end is left out.")
    return of_days(sheet.source, days["sum"][whole], notes)


def _finer_than_days(path: Path, options: Options) -> Sheet | None:
    sheet = None
    try:
        sheet = sheet_of(path, options.sheet)
        if len(sheet.cells) < _FEWEST_ROWS:
            return None
        stamps = read_stamps(selection.picked(sheet, options), options.dayfirst)
    except InputError:  # a fault of bills, or none, which their own reader will tell
        if sheet and len(sheet.cells) > _MORE_THAN_DAYS:
            raise
        return None
    if stamps is None:
        return None
    step = stamps.times.unique().sort_values().to_series().diff().median()
    return sheet if step <= 12 * units.HOUR else None
