"""Say what was understood of a file."""

from collections.abc import Iterator
from pathlib import Path

from meterfiles import units
from meterfiles.errors import InputError
from meterfiles.options import Options
from meterfiles.selection import picked
from meterfiles.series import Reading, holds_weather, named, read_columns, value_columns
from meterfiles.sheet import sheet_of
from meterfiles.stamps import read_stamps


def describe(path: Path, column: str | list[str] | None, options: Options) -> Iterator[str]:
    """Yield lines of text. A column that cannot be read is an error only if none can."""
    sheet = picked(sheet_of(path, options.sheet), options)
    stamps, lines = read_stamps(sheet, options.dayfirst), sheet.cells.index
    layout = f", separated by {sheet.separator!r}" if sheet.separator else ""
    kind = f"{sheet.standard.name}, " if sheet.standard else ""
    span = f"{lines.name or 'row'}s {lines.min()} to {lines.max()}"
    yield f"{str(path)!r}: {kind}{sheet.encoding}{layout}, data on {span}"
    names = " and ".join(repr(sheet.headers[i]) for i in stamps.columns) if stamps else ""
    yield f"Time: {names}" if stamps else "No time stamps: each row counts as one hour"
    columns = (
        [named(sheet, column, options)] if column else [[i] for i in value_columns(sheet, options)]
    )
    if sheet.standard and sheet.standard.weather and not column:
        # A weather file has dozens of columns, of which the studies use two.
        used = [found for name in ("temperature", "sun") if (found := sheet.matching(name))]
        if others := [sheet.headers[found[0]] for found in columns if used and found not in used]:
            yield f"Other columns, which the option column shows: {', '.join(others)}"
        columns = used or columns
    errors, said = [], set()
    for summed in columns:
        label = "Column " + " + ".join(str(number + 1) for number in summed)
        try:
            reading = read_columns(sheet, summed, options)
            figures = _figures(reading, holds_weather(sheet, reading))
        except InputError as error:
            errors.append(error)
            if len(columns) > 1:
                yield f"{label}, {sheet.headers[summed[0]]!r}: not readable. {error}"
            continue
        for line in (*_span(reading), *reading.notes):
            if line not in said:
                said.add(line)
                yield line
        yield f"{label}, {reading.header!r}: {figures}"
    if len(errors) == len(columns):
        raise errors[0] if errors else InputError(f"{path} has no column of numbers.")


def _span(reading: Reading) -> list[str]:
    if not reading.dated:
        return [f"Rows: {len(reading.values):,}"]
    starts = reading.values.index
    return [
        f"Step: {reading.step.total_seconds() / 60:g} minutes",
        f"Span: {starts[0]} to {starts[-1] + reading.step}, {len(starts):,} intervals",
    ]


def _figures(reading: Reading, weather: bool) -> str:
    values = reading.values
    plain = f"least {values.min():,.6g}, mean {values.mean():,.6g}, peak {values.max():,.6g}"
    if not reading.unit:
        return f"no unit; total {values.sum():,.10g}, {plain}"
    if weather:
        return f"weather in {reading.unit!r}; {plain}"
    if units.is_price(reading.unit):
        return f"a price in {reading.unit!r}; {plain}"
    kilowatts, kind = reading.kilowatts(), "energy" if units.is_energy(reading.unit) else "power"
    when = f" at {kilowatts.idxmax()}" if reading.dated else ""
    energy = kilowatts.sum() * (reading.step / units.HOUR)
    return (
        f"{kind} in {reading.unit}; total {energy:,.3f} kWh, "
        f"mean {kilowatts.mean():,.3f} kW, peak {kilowatts.max():,.3f} kW{when}"
    )
