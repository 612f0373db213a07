"""Choose the column and the rows of a table of bills that hold the gas."""

import itertools
from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from meterfiles import selection, unit_text, units
from meterfiles.bills.dates import text_of
from meterfiles.bills.units import stated_unit, unit_column
from meterfiles.bills.words import says
from meterfiles.errors import InputError
from meterfiles.numbers import read_numbers
from meterfiles.options import Options
from meterfiles.patterns import kind_of
from meterfiles.sheet import Sheet


@dataclass(frozen=True)
class GasColumn:
    """With a `previous` reading in another column, the gas is the difference between the two."""

    column: int
    previous: int | None = None


def number_columns(sheet: Sheet, taken: Collection[int]) -> list[int]:
    """A column counts even if it is half empty, so that its neighbour is not read in its place."""

    def holds_numbers(column: int) -> bool:
        kinds = [kind_of(cell) for cell in sheet.cells[column].head(2000) if cell != ""]
        return 3 * kinds.count("number") >= max(len(kinds), 1)

    return [i for i in range(len(sheet.headers)) if i not in taken and holds_numbers(i)]


def _measure(sheet: Sheet, column: int) -> str:
    """Return "energy" or "volume" if a column's own header or a column of units says so."""
    found = units.units_in(sheet.headers[column])
    if not found and (beside := unit_column(sheet, column, adjoining=True)) is not None:
        found = [str(cell) for cell in sheet.cells[beside].unique()]
    if any(map(units.is_energy, found)):
        return "energy"
    return "volume" if any(map(units.heat_content_advice, found)) else ""


def _not_gas(sheet: Sheet, column: int) -> str:
    """Return what a column holds, if its header shows that it is not the gas."""
    header = sheet.headers[column]
    measured = bool(units.units_in(header) and _measure(sheet, column))
    if says(header, "money"):
        return "money"
    if says(header, "other") and not says(header, "gas"):
        return "electricity or water"
    if not measured and says(header, "label") and not says(header, "use"):
        return "a number or a label"
    if not measured and says(header, "invoice") and not says(header, "use"):
        return "money"
    if says(header, "aside") or (not measured and says(header, "days", "content")):
        return "something else"
    return ""


def _may_be_gas(sheet: Sheet, column: int) -> bool:
    """Among several columns, it is not enough that nothing speaks against one."""
    header = sheet.headers[column]
    worded = says(header, "gas", "heat", "use", "unit", "register", "previous", "present")
    return worded or bool(_measure(sheet, column))


def gas_column(
    sheet: Sheet, taken: Collection[int], named: str | int | None, options: Options
) -> GasColumn:
    """Return the column that is `named`, or else the only one that can be the gas."""
    numeric = number_columns(sheet, taken)
    if named is not None:
        column = sheet.find(named)
        if column in taken:
            raise InputError(
                f"{sheet.source}: {sheet.headers[column]!r} holds the dates. Give the option "
                f"column one of {[sheet.headers[i] for i in numeric]}."
            )
        if _not_gas(sheet, column) == "money" and not options.unit:
            raise _no_gas(sheet, [column])
        return _with_previous(sheet, column, numeric, options)
    possible = [column for column in numeric if not _not_gas(sheet, column)]
    if len(numeric) == 1 and options.unit and _not_gas(sheet, numeric[0]) == "money":
        possible = numeric  # the option says how much gas the money bought
    if not possible:
        raise _no_gas(sheet, numeric)
    best = _best(sheet, possible, options)
    if len(best) > 1 or (len(numeric) > 1 and not _may_be_gas(sheet, best[0])):
        best = best if len(best) > 1 else numeric
        raise InputError(
            f"{sheet.source} has the columns {[sheet.headers[i] for i in best]}. Name the one "
            "with the gas in the option column, or give it a list of those to sum."
        )
    return _with_previous(sheet, best[0], numeric, options)


def _no_gas(sheet: Sheet, columns: list[int]) -> InputError:
    found = [f"{sheet.headers[i]!r} looks like {_not_gas(sheet, i)}" for i in columns]
    return InputError(
        f"{sheet.source}: {', '.join(found) or 'no column holds amounts'}. Add a column with the "
        "gas in kWh. If one holds the gas already, set the options column and unit."
    )


def _best(sheet: Sheet, possible: list[int], options: Options) -> list[int]:
    def worded(*meanings: str) -> Callable[[int], bool]:
        return lambda column: says(sheet.headers[column], *meanings)

    def narrowed(columns: list[int], test: Callable[[int], object]) -> list[int]:
        return list(filter(test, columns)) or columns

    def is_reading(column: int) -> bool:
        return worded("register", "previous", "present")(column) and not worded("use")(column)

    pool = narrowed(possible, lambda i: _may_be_gas(sheet, i))
    pool = narrowed(pool, lambda i: is_reading(i) == bool(options.cumulative))
    pool = narrowed(pool, lambda i: not worded("previous", "daily")(i))
    pool = narrowed(pool, lambda i: _measure(sheet, i) or not worded("sum")(i))
    best = narrowed(pool, worded("gas") if any(map(worded("gas"), pool)) else worded("heat"))
    if options.unit and "x" in unit_text.as_symbols(options.unit):  # a heat content is for a volume
        best = narrowed(best, lambda i: _measure(sheet, i) == "volume")
    elif not any(_measure(sheet, i) == "energy" for i in best):
        # The supplier's own kWh are better than a volume, if they are the same gas.
        billed = [i for i in pool if _measure(sheet, i) == "energy"]
        best = [i for i in billed if any(_in_step(sheet, i, j) for j in best)] or best
    volumes = [i for i in best if _measure(sheet, i) == "volume"]
    energies = [i for i in best if _measure(sheet, i) == "energy"]
    pairs = itertools.product(energies, volumes)
    if not any(map(worded("gas"), best)) and not all(_in_step(sheet, *pair) for pair in pairs):
        return best  # kWh beside m3 may be electricity beside gas
    best = energies or volumes or narrowed(best, worded("use"))
    best = narrowed(best, lambda column: column in sheet.matching("gas"))
    alike = {stated_unit(sheet, i).lower() for i in best} if energies else set()
    if len(alike) == len(best) and all(_in_step(sheet, best[0], i) for i in best):
        return best[:1]  # the same gas in several units
    return best


def _in_step(sheet: Sheet, first: int, second: int) -> bool:
    """Say whether one column is the other times a factor, as nearly as heat contents vary."""
    for marks in itertools.product(("point", "comma"), repeat=2):
        a, b = read_numbers(sheet, first, marks[0]), read_numbers(sheet, second, marks[1])
        both = (a > 0) & (b > 0)
        ratios = a[both] / b[both]
        if 2 * both.sum() > len(a) and np.quantile(abs(ratios / np.median(ratios) - 1), 0.8) < 0.08:
            return True
    return False


def _with_previous(sheet: Sheet, column: int, numeric: list[int], options: Options) -> GasColumn:
    header = sheet.headers[column]
    if (
        options.cumulative is False
        or says(header, "use")
        or not says(header, "present", "register")
    ):
        return GasColumn(column)
    earlier = [
        i
        for i in numeric
        if i != column and says(sheet.headers[i], "previous") and not _not_gas(sheet, i)
    ]
    return GasColumn(column, min(earlier, key=lambda i: abs(i - column), default=None))


def label_columns(sheet: Sheet, taken: Collection[int]) -> dict[int, list[str]]:
    """Return the columns that sort all the rows into a few groups, with the groups' labels."""
    labels = {i: sheet.cells[i].map(text_of).unique() for i in sheet.cells if i not in taken}
    return {i: list(found) for i, found in labels.items() if len(found) <= 8 and all(found)}


def gas_rows(sheet: Sheet, options: Options) -> Sheet:
    """Keep the rows that `where` asks for, and those of gas where a column names each fuel."""
    sheet = selection.picked(sheet, options)
    asked = [sheet.find(name) for name, _ in options.where or ()]
    for column, labels in label_columns(sheet, asked).items():
        gas = [label for label in labels if says(label, "gas")]
        others = [label for label in labels if label not in gas and says(label, "other")]
        if not others or (not gas and any(says(header, "gas") for header in sheet.headers)):
            continue  # beside a column of gas, "Acme Power" is only the supplier
        name = sheet.headers[column]
        if len(gas) == 1:
            key = name if len(sheet.matching(name)) == 1 else str(column + 1)
            return selection.picked(sheet, Options(where=((key, gas[0]),)))
        raise InputError(
            f"{sheet.source}: column {name!r} has rows of {others[0]!r}. Choose the rows of gas "
            f'with the option where, as in "{name}={(gas or labels)[0]}".'
        )
    return sheet
