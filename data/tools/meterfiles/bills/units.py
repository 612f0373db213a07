"""Find the unit of each bill."""

import re

import numpy as np

from meterfiles import units
from meterfiles.bills.words import is_measure, says
from meterfiles.errors import InputError
from meterfiles.sheet import Sheet

_PER_BILL = re.compile(r" ?(?:/|\bper |\bpro |\bpar ) ?(?:month|mo|monat|mois|mes|bill)\b", re.I)
_PER_DAY = re.compile(r" ?(?:/|\bper |\bpro |\bpar ) ?(?:day|tag|jour|d)\b", re.I)


def unit_column(sheet: Sheet, column: int, adjoining: bool = False) -> int | None:
    """Return the nearest column of units that is not another quantity's."""
    if (own := f"unit of {sheet.headers[column]}") in sheet.headers:
        return sheet.headers.index(own)

    def holds_units(other: int) -> bool:
        header = sheet.headers[other]
        cells = [str(cell) for cell in sheet.cells[other].head(400).unique() if cell != ""]
        if not cells or says(header, "other", "money") or re.match("unit of (?!meas)", header):
            return False
        named = says(header, "unit") and sheet.kind(other) != "number"
        return named or all(map(is_measure, cells))

    nearest = sorted(range(len(sheet.headers)), key=lambda i: (abs(i - column), i < column))
    found = next(filter(holds_units, nearest[1:20]), None)
    if found is None:
        return None
    # A unit stands after its number, and only failing that before it.
    owner = found - 1 if found and sheet.kind(found - 1) == "number" else found + 1
    return None if adjoining and owner != column else found


def stated_unit(sheet: Sheet, column: int, daily: bool = False) -> str:
    """Return the unit in a column's header or in the titles, or nothing."""
    header = _PER_BILL.sub("", sheet.headers[column])
    header = _PER_DAY.sub("", header) if daily else header
    cells = [_PER_BILL.sub("", str(cell)) for row in sheet.titles for cell in row]
    above = [row[column] for row in sheet.titles if column < len(row)]
    unit = units.unit_of(header, [], [above, cells], sheet.source)
    return unit or next((cell for cell in cells if _names_a_volume(cell)), "")


def _names_a_volume(title: str) -> bool:
    words = re.sub(r"(?i)\b(kg|[lt])\b", "", title)  # as in the name of a German firm
    return bool(units.heat_content_advice(words))


def kilowatt_hours_per(
    sheet: Sheet, column: int, given: str | None, daily: bool, also: int | None = None
) -> tuple[np.ndarray, list[str]]:
    """Return the kWh that 1 stands for in each row, and the units. With none, it is a kWh.

    `given` is the option unit. The column `also` is in the same unit, and may be the one to say so.
    """
    header = sheet.headers[column]
    if says(header, "daily") and not daily:
        raise InputError(
            f"{sheet.source}: {header!r} is an amount a day, but the rows are not days. Give each "
            "bill's whole amount."
        )
    found = _units_by_row(sheet, column, given)
    if not found:
        columns = [column] if also is None else [column, also]
        unit = given or next(filter(None, (stated_unit(sheet, i, daily) for i in columns)), "")
        found = [unit] * len(sheet.cells)
    sizes = {}
    for unit in dict.fromkeys(found):
        place = sheet.source if len(set(found)) == 1 else sheet.where(found.index(unit))
        sizes[unit] = _size(unit or "kWh", place)
    return np.array([sizes[unit] for unit in found]), [unit for unit in sizes if unit]


def _units_by_row(sheet: Sheet, column: int, given: str | None) -> list[str]:
    own = units.units_in(sheet.headers[column])
    if (beside := unit_column(sheet, column, adjoining=bool(own))) is None:
        return []
    found = [str(cell).strip("[]() ") for cell in sheet.cells[beside]]
    distinct = list({unit.lower(): unit for unit in found if unit}.values())
    if len(distinct) == 1:
        if own and not given and _size(own[0], sheet.source) != _size(distinct[0], sheet.source):
            raise InputError(
                f"{sheet.source} names the units {[own[0], *distinct]} for "
                f"{sheet.headers[column]!r}. Choose with the option unit."
            )
        return [given or distinct[0]] * len(found)
    for row, (unit, amount) in enumerate(zip(found, sheet.cells[column], strict=True)):
        if not unit and amount != "":
            raise InputError(f"{sheet.where(row)} has no unit, and the others differ. Add it.")
    unknown = [unit for unit in distinct if not units.is_energy(unit)]
    if given and len(unknown) != 1:
        raise InputError(
            f"{sheet.source} has rows in {distinct}, so one unit cannot hold for all. Leave out "
            "the option unit, and convert any volumes to one unit."
        )
    # The option supplies the heat content that some rows lack. The others keep their own unit.
    return [unit if units.is_energy(unit) else given or unit or distinct[0] for unit in found]


def _size(unit: str, place: str) -> float:
    if units.is_price(unit) or says(unit, "money"):
        raise InputError(
            f"{place}: {unit!r} looks like money. Give the gas in kWh, or choose its rows with the "
            "option where."
        )
    size = units.kilowatts_per(unit, units.HOUR, place)
    if not units.is_energy(unit):
        raise InputError(
            f"{place}: a bill is an energy, and not {unit!r}. Set the option unit to one like kWh."
        )
    return size


def unit_assumed(
    sheet: Sheet, column: int, amounts: np.ndarray, counted: bool = False, alone: bool = False
) -> str:
    """Return the note for a column with no unit, or refuse it if kWh are unlikely.

    A column is `counted` if it holds a meter's readings, or their differences. If it is `alone`
    in holding numbers, whatever the file says of money is about it.
    """
    header, advice = sheet.headers[column], "Set the option unit, as in kWh or '10.5 x kWh' for m3."
    if counted:
        raise InputError(
            f"{sheet.source}: {header!r} is what the meter counted, and has no unit. {advice}"
        )
    known = amounts[~np.isnan(amounts)]
    cents = np.allclose(known, known.round(2), 0) and not np.allclose(known, known.round(1), 0)
    vague = says(header, "sum") and not says(header, "use")
    around = [cell for row in sheet.titles for cell in row]
    around += [cells.iloc[0] for _, cells in sheet.cells.items() if cells.nunique() == 1]
    priced = alone and any(says(cell, "money") for cell in around) and not says(header, "use")
    if (vague and cents) or priced:
        raise InputError(f"{sheet.source}: {header!r} has no unit, and looks like money. {advice}")
    doubt = " Check that it is not money." if vague else ""
    return f"{header!r} names no unit, so it is taken as kWh.{doubt}"
