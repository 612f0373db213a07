"""Read a file of gas bills or meter readings into the energy of each calendar month."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from meterfiles import selection
from meterfiles.bills.columns import GasColumn, gas_column, gas_rows, label_columns, number_columns
from meterfiles.bills.dates import text_of
from meterfiles.bills.metered import metered_months
from meterfiles.bills.months import FILL, monthly, whole_year
from meterfiles.bills.periods import DAY, Periods, read_periods, reading_days
from meterfiles.bills.readings import are_totals, between_readings, counted_by_meter
from meterfiles.bills.sheet import bills_sheet, lines_in_words
from meterfiles.bills.times import Times, with_times
from meterfiles.bills.units import kilowatt_hours_per, unit_assumed
from meterfiles.bills.words import says
from meterfiles.errors import InputError
from meterfiles.numbers import read_numbers
from meterfiles.options import Options
from meterfiles.series import Column
from meterfiles.sheet import Sheet


@dataclass(frozen=True)
class BilledYear:
    """The kWh of each month from January, and sentences that say how the file was read."""

    months: tuple[float, ...]
    notes: list[str]


def read_bills(path: str | Path, column: Column | None = None, **options: Any) -> BilledYear:
    """Read bills, or a meter's daily, weekly or hourly values, from a CSV, TSV or xlsx file.

    `column` and the `options` are those of `read_series`.
    """
    checked, path = Options.checked(**options), Path(path).expanduser()
    columns: list[Any] = list(column) if isinstance(column, list | tuple) else [column]
    if not columns or len(set(map(str, columns))) < len(columns):
        raise InputError(f"The option column must name each column once, and not {column!r}.")
    notes: list[str] = []
    if (metered := metered_months(path, columns, checked, notes)) is not None:
        months = whole_year(str(path), metered, checked.gaps, notes)
    else:
        sheet = gas_rows(bills_sheet(path, checked.sheet), checked)
        sheet, times = with_times(sheet, checked.dayfirst)
        chosen = [gas_column(sheet, times.taken, name, checked) for name in columns]
        used = {i for gas in chosen for i in (gas.column, gas.previous)}
        meters = _meters(sheet, times, chosen[0].column)
        years = [_year(meter, times, gas, checked, notes) for meter in meters for gas in chosen]
        months = tuple(map(sum, zip(*years, strict=True)))
        if len(years) > 1:
            notes.append(f"{len(years)} meters or columns are summed.")
        numeric = number_columns(sheet, times.taken)
        if unused := [repr(sheet.headers[i]) for i in numeric if i not in used]:
            notes.append(f"These columns are not used: {', '.join(unused)}.")
    return BilledYear(months, [f"{path.name}: {note}" for note in dict.fromkeys(notes)])


def _meters(sheet: Sheet, times: Times, gas: int) -> list[Sheet]:
    """Split a table whose dates repeat for each meter. Refuse any other such grouping."""
    when = sheet.cells[times.columns + [times.year] * (times.year is not None)]
    if not times.columns or not (repeats := when.duplicated().sum()):
        return [sheet]
    for column, labels in label_columns(sheet, {*times.taken, gas}).items():
        cells, name = sheet.cells[column].map(text_of), sheet.headers[column]
        left = when.assign(label=cells.to_numpy()).duplicated().sum()
        if left < repeats / 2 and 4 * repeats > len(when):
            if says(name, "meter") or all(says(label, "meter") for label in labels):
                wheres = (Options(where=((str(column + 1), label),)) for label in labels)
                return [replace(selection.picked(sheet, w), notes=sheet.notes) for w in wheres]
            if sheet.kind(column) != "number":
                raise InputError(
                    f"{sheet.source} has each date for {labels} in column {name!r}. Choose with "
                    f'the option where, as in "{name}={labels[0]}". To sum them, head it "meter".'
                )
    return [sheet]


def _year(
    sheet: Sheet, times: Times, gas: GasColumn, options: Options, notes: list[str]
) -> tuple[float, ...]:
    amounts, name = _numbers(sheet, gas.column, options), repr(sheet.headers[gas.column])
    remarks, totals, rows = list(sheet.notes), False, np.arange(len(amounts))
    if gas.previous is not None:
        amounts = amounts - _numbers(sheet, gas.previous, options)
        name += f" less {sheet.headers[gas.previous]!r}"
        if (amounts < 0).any():
            raise InputError(
                f"{sheet.where(int((amounts < 0).argmax()))}: {name} is negative. Correct the "
                "readings, or add a column with the gas used."
            )
    elif options.cumulative is not None:
        totals = options.cumulative
    else:
        order = reading_days(sheet, times, options)[0].argsort()
        if not times.kind and amounts[0] > amounts[-1]:  # with no dates, the newest may be first
            order = order[::-1]
        totals = are_totals(sheet, gas.column, amounts[order])
    if totals:
        days, how = reading_days(sheet, times, options)
        if blank := sheet.cells.index[np.isnan(amounts)].tolist():
            remarks.append(f"Left out, with no reading: {_listed(sheet, blank)}.")
        rows, starts, ends, amounts = between_readings(sheet, amounts, days, options.gaps, remarks)
        periods, name = (
            Periods(starts, ends, how, dated=bool(days.year.max() < 2090)),
            f"the rise of {name}",
        )
    else:
        periods = read_periods(sheet, times, options)
        _refuse_copies(sheet, amounts, periods)
        rows = _billed_rows(sheet, gas.column, amounts, periods, options, remarks)
        periods = replace(periods, starts=periods.starts[rows], ends=periods.ends[rows])
        amounts = amounts[rows]
    sheet = replace(sheet, cells=sheet.cells.iloc[rows])

    others = number_columns(sheet, {*times.taken, gas.column})
    counter = gas.previous
    if counter is None:
        counter = counted_by_meter(sheet, amounts, others)
    daily = bool((periods.ends - periods.starts == DAY).all())
    sizes, units = kilowatt_hours_per(sheet, gas.column, options.unit, daily, counter)
    if totals and len(set(sizes)) > 1:
        raise InputError(f"{sheet.source} has readings in {units}. Convert them to one unit.")
    if not units:
        counted = totals or counter is not None
        remarks.append(unit_assumed(sheet, gas.column, amounts, counted, not others))

    months = monthly(sheet, periods, amounts * sizes, options.gaps, remarks)
    cause = "The first reading only opens the count, so a year needs one before it. " * totals
    year = whole_year(sheet.source, months, options.gaps, remarks, cause)
    span = f", from {periods.starts.min():%Y-%m-%d} to {periods.ends.max() - DAY:%Y-%m-%d}"
    count = f"{len(amounts):,} amount{'s' * (len(amounts) > 1)}{span * periods.dated}"
    notes.append(f"The gas is {name}, in {' and '.join(units) or 'kWh'}: {count}. {periods.how}.")
    notes.extend(remarks)
    return year


def _numbers(sheet: Sheet, column: int, options: Options) -> np.ndarray:
    """Only a cell without digits, or #DIV/0!, is a gap. Any other may hold a number."""
    numbers = read_numbers(sheet, column, options.decimal)
    digits = sheet.cells[column].astype(str).str.match(r"(?!#).*\d").to_numpy(bool)
    garbled = np.isnan(numbers) & digits
    if garbled.any() or np.isnan(numbers).all():
        raise InputError(
            f"{sheet.quote(int(garbled.argmax()), column)} is not a number. Correct it, or set the "
            "option decimal or column."
        )
    return numbers


def _refuse_copies(sheet: Sheet, amounts: np.ndarray, periods: Periods) -> None:
    rows = sheet.cells.astype(str).assign(start=periods.starts.to_numpy())
    if (copies := rows.duplicated().to_numpy() & (amounts > 0)).any():
        raise InputError(
            f"{sheet.where(int(copies.argmax()))} comes twice. Delete one if it is a copy, or else "
            "join the two bills in one row."
        )


def _billed_rows(
    sheet: Sheet,
    column: int,
    amounts: np.ndarray,
    periods: Periods,
    options: Options,
    notes: list[str],
) -> np.ndarray:
    """Leave out rows with no amount before and after a year of bills. Refuse any among them."""
    blank = np.isnan(amounts)
    first, last = periods.starts[~blank].min(), periods.ends[~blank].max()
    outside = ((periods.ends <= first) | (periods.starts >= last)) & ((last - first).days > 360)
    if (blank & ~outside).any() and not options.gaps:
        raise InputError(
            f"{sheet.quote(int((blank & ~outside).argmax()), column)} is not a number. Correct it, "
            f"or {FILL}."
        )
    if outside.any():
        notes.append(
            f"Left out, with no amount: {_listed(sheet, sheet.cells.index[outside].tolist())}."
        )
    return np.flatnonzero(~outside)


def _listed(sheet: Sheet, labels: list[Any]) -> str:
    return lines_in_words(labels) if sheet.cells.index.name else "; ".join(map(str, labels))
