"""Find a column, its unit and its time stamps in a table, and check them."""

import re
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from chplib.errors import InputError, nearest
from chplib.profiles.files import read_cells

HOUR = pd.Timedelta(hours=1)
KILOWATTS = {"w": 1e-3, "kw": 1.0, "mw": 1e3, "gw": 1e6}
_UNIT_IN_HEADER = re.compile(r"[\s_]*(?:[(\[]([^)\]]*)[)\]]|[\s_]([kmg]?wh?))$", re.IGNORECASE)
_PRICE = re.compile(r"[$€£¥]|/ ?[kmg]?wh", re.IGNORECASE)
_DATE = r"\d{1,4}[-./]\d{1,2}[-./]\d{1,4}|.*\d.*\S[ T]\d{1,2}:\d\d(?! *- )"
_TIME_HEADERS = ("time", "date", "datetime", "timestamp")


def read_series(
    path: str | Path,
    column: str | None = None,
    *,
    unit: str | None = None,
    timezone: str | None = None,
    dayfirst: bool | None = None,
) -> pd.Series:
    """Read one column of a CSV file, on evenly spaced interval starts.

    Power and energy come back as mean power in kW. The unit is `unit`, or else the one in the
    header, as in `heat [MWh]`. A price, or a column with no unit, comes back as it stands.
    `timezone` places local stamps that cross a clock change. `dayfirst` settles 01/02/2024.
    """
    cells, source = read_cells(Path(path)), str(path)
    time_column = find_time_column(cells)
    if time_column is None:
        raise InputError(f"{source} has no column of time stamps, such as 2024-01-31 13:00.")
    if column is None:
        others = [name for name in cells.columns if name and name != time_column]
        if len(others) != 1:
            raise InputError(f"{source} has the columns {others}. Name one with column=.")
        column = others[0]
    header = find_column(cells, column, source)
    stamps = read_stamps(cells[time_column], source, timezone, dayfirst)
    values, unit = read_numbers(cells[header], source), unit or unit_in(header)
    if not unit or _PRICE.search(unit):
        return pd.Series(values, index=stamps, name=header)
    kilowatts = values * kilowatts_per(unit, stamps[1] - stamps[0], source)
    return pd.Series(kilowatts, index=stamps, name=f"{_UNIT_IN_HEADER.sub('', header)} [kW]")


def unit_in(header: str) -> str:
    found = _UNIT_IN_HEADER.search(header)
    return (found[1] or found[2] or "").strip() if found else ""


def kilowatts_per(unit: str, step: pd.Timedelta, source: str) -> float:
    """Return the mean kW that 1 of a unit of power, or of energy per step, stands for."""
    found = re.fullmatch(r"([kmg]?w)(h?)[ _]?(?:e|el|th)?", unit.lower())
    if not found:
        raise InputError(
            f"{source}: the unit {unit!r} is not known. Use W, kW, MW, GW, or one of those times h."
        )
    return KILOWATTS[found[1]] * (HOUR / step if found[2] else 1)


def kilowatt_hours_priced(unit: str, source: str) -> float:
    """Return the kWh that a price is for. One with no unit is per kWh."""
    found = re.fullmatch(r"(?:[$€£¥]|usd|eur|gbp|chf|cny) ?/ ?([kmg]?w)h", unit.lower())
    if unit and not found:
        raise InputError(
            f"{source}: the price unit {unit!r} is not known. Use one like $/kWh or EUR/MWh."
        )
    return KILOWATTS[found[1]] if found else 1.0


def matching_columns(table: pd.DataFrame, name: str) -> list[str]:
    """Return the headers that are `name`, in any case and with or without a unit."""
    headers = [str(header) for header in table.columns]
    return [header for header in headers if header == name] or [
        header
        for header in headers
        if name.lower() in (header.lower(), _UNIT_IN_HEADER.sub("", header).lower())
    ]


def find_column(table: pd.DataFrame, name: str, source: str) -> str:
    headers, matches = list(table.columns), matching_columns(table, name)
    if len(matches) > 1:
        raise InputError(f"{source} has more than one {name!r} column: {matches}.")
    if not matches:
        hint = f" The nearest is {nearest(name, headers)!r}." if headers else ""
        raise InputError(f"{source} has no {name!r} column.{hint}")
    return matches[0]


def find_time_column(table: pd.DataFrame) -> str | None:
    for header, column in table.items():
        dates = column.head(20).astype(str).str.match(_DATE)
        named = str(header).lower() in _TIME_HEADERS
        # Unreadable stamps must be refused later, not taken for an undated table. Hours pass.
        if dates.any() or (named and not column.astype(str).str.fullmatch(r"\d{1,4}(:00)?").all()):
            return header
    return None


def read_numbers(column: pd.Series, source: str) -> np.ndarray:
    numbers = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    if (bad := ~np.isfinite(numbers)).any():
        raise InputError(
            f"{where(column, bad, source)}: {str(column.iloc[bad.argmax()])!r} in column "
            f"{column.name!r} is not a number. Write 1234.5, and leave no cell empty."
        )
    return numbers


def read_stamps(
    column: pd.Series, source: str, timezone: str | None = None, dayfirst: bool | None = None
) -> pd.DatetimeIndex:
    """Parse stamps, and refuse gaps, repeats and uneven steps."""
    stamps = _parse_stamps(column, source, dayfirst)
    if stamps.hasnans:
        raise InputError(
            f"{where(column, stamps.isna(), source)}: {column.iloc[stamps.isna().argmax()]!r} "
            "is not a time stamp, such as 2024-01-31 13:00."
        )
    if timezone:
        try:
            zone = ZoneInfo(timezone)
            stamps = stamps.tz_convert(zone) if stamps.tz else stamps.tz_localize(zone, "infer")
        except (ValueError, ZoneInfoNotFoundError) as error:
            raise InputError(f"{source}: the stamps do not fit {timezone!r}: {error}") from None
    if len(stamps) < 2:
        raise InputError(f"{source} needs at least two rows to show its step.")
    steps = pd.Series(stamps[1:] - stamps[:-1])
    uneven = np.append(False, (steps != steps.mode()[0]) | (steps <= pd.Timedelta(0)))
    if uneven.any():
        at = uneven.argmax()
        raise InputError(
            f"{where(column, uneven, source)}: {stamps[at]} follows {stamps[at - 1]}. Stamps must "
            "rise in even steps. For a clock change, add offsets or use read_series(timezone=)."
        )
    return stamps.rename("time")


def _parse_stamps(column: pd.Series, source: str, dayfirst: bool | None) -> pd.DatetimeIndex:
    if pd.api.types.is_datetime64_any_dtype(column):
        return pd.DatetimeIndex(column)
    text = column.astype(str)
    parts = text.str.extract(r"^(\d{1,2})[-./](\d{1,2})[-./](\d{4})(.*)")
    if parts[0].notna().all():
        day_leads, month_leads = (parts[i].astype(int).max() > 12 for i in (0, 1))
        if dayfirst is None and day_leads == month_leads:
            raise InputError(
                f"{source}: is {text.iloc[0]!r} day or month first? "
                "Write dates as 2024-01-31, or use read_series(dayfirst=)."
            )
        day, month = (0, 1) if (day_leads if dayfirst is None else dayfirst) else (1, 0)
        text = parts[2] + "-" + parts[month] + "-" + parts[day] + parts[3]
    offset = re.search(r":\d\d(?:\.\d+)? ?(Z|[+-]\d\d:?\d\d)$", text.iloc[0])
    stamps = pd.DatetimeIndex(
        pd.to_datetime(text, format="ISO8601", errors="coerce", utc=bool(offset))
    )
    # The first row's offset keeps days local, and all of them 24 hours long.
    return stamps.tz_convert(pd.Timestamp(f"2000-01-01 00:00{offset[1]}").tz) if offset else stamps


def where(column: pd.Series, bad: np.ndarray, source: str) -> str:
    """Name the first bad row: by its line in a file, or by its label in a DataFrame."""
    return (
        f"{source}, {'line' if column.index.name == 'line' else 'row'} {column.index[bad.argmax()]}"
    )
