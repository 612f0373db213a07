"""Find the columns that give the time, and read them as the clock showed it."""

import datetime as dt
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from meterfiles import coded_times, patterns, time_headers, typical_years
from meterfiles.errors import InputError
from meterfiles.sheet import Sheet, once_per_sheet
from meterfiles.time_columns import TimeColumns, require_hours, time_columns

_MONTHS = "jan|jän feb|fév mar|mär|mrz apr|avr may|mai jun jul aug|aoû sep oct|okt nov dec|dez|déc"
_OFFSETS = {  # in hours; CST and IST are left out, because several zones share them
    **dict.fromkeys(["z", "utc", "gmt", "wet"], 0),
    **{"bst": 1, "west": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3},
    **{"est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
}


@dataclass(frozen=True)
class Stamps:
    """`marks` is "start" or "end" if the file says which end of an interval the `times` are."""

    times: pd.DatetimeIndex
    columns: list[int]
    marks: str | None
    # A count of intervals may run on through a clock change, so it is also kept as it stands.
    since_midnight: pd.TimedeltaIndex | None = None
    shown: pd.DatetimeIndex | None = None  # each row on its own clock, whatever its offset
    typical: bool = False  # the dates were of no year in particular


def _stated_zone(sheet: Sheet, header: str) -> dt.timezone | None:
    """Return UTC, or an offset from it, if the header or a title on the time zone names one."""
    titles = (" ".join(map(str, row)) for row in sheet.titles)
    about_zone = (title for title in titles if re.search(r"time ?zone|zeitzone", title, re.I))
    text = " ".join([time_headers.words(header), *about_zone])
    found = re.search(r"(?<![a-z])(?:utc|gmt)(?![a-z]) ?([+-][\d:]+)?", text, re.I)
    hours = _clock(f"0:00{found[1] or 'z'}")[1] if found else np.nan
    return None if np.isnan(hours) else dt.timezone(dt.timedelta(hours=hours))


@once_per_sheet
def read_stamps(sheet: Sheet, dayfirst: bool | None) -> Stamps | None:
    """Return None for a table whose rows are hours with no date."""
    if not (found := time_columns(sheet)):
        require_hours(sheet)
        return None
    columns, cells = found.date + found.clock, sheet.cells[found.date[0]]
    marks = "start" if sheet.from_index else time_headers.marks(sheet.headers[columns[-1]])
    if len(columns) == 1 and pd.api.types.is_datetime64_any_dtype(cells):
        typical = bool(sheet.standard and sheet.standard.typical)
        stamps = Stamps(pd.DatetimeIndex(cells), columns, marks, typical=typical)
    else:
        stamps = _written_stamps(sheet, found, marks, dayfirst)
    if stamps.times.hasnans:
        at = int(stamps.times.isna().argmax())
        shown = found.date if sheet.day_rows else columns
        written = " ".join(str(sheet.cells[column].iloc[at]) for column in shown)
        advice = "Correct or delete that row."
        if found.code == "serial":
            advice += " A spreadsheet's serial needs at least four decimals."
        raise InputError(
            f"{sheet.where(at)}: {written!r} is not a time stamp like the others, such as "
            f"2024-01-31 13:00. {advice}"
        )
    return stamps


def _written_stamps(
    sheet: Sheet, found: TimeColumns, marks: str | None, dayfirst: bool | None
) -> Stamps:
    columns, cells = found.date + found.clock, sheet.cells[found.date[0]]
    if len(found.date) > 1:
        cells = coded_times.joined_dates(sheet, found.date)
    elif found.code:
        cells = coded_times.as_stamps(cells, found.code)
    parts = cells.astype(str).str.extract(rf"^({patterns.DATE})(?:(?:T|,? +)(.+))?$", flags=re.I)
    counted = bool(found.clock) and sheet.kind(found.clock[0]) != "time"
    if counted:
        seconds, implied = coded_times.seconds_of_day(sheet, found.clock)
        offsets, marks = np.full(len(seconds), np.nan), implied or marks
    else:
        clock = sheet.cells[found.clock[0]] if found.clock else parts[1].fillna("00:00")
        codes, distinct = pd.factorize(clock.astype(str), use_na_sentinel=False)
        starts = [_start_of(str(text)) for text in distinct]
        seconds, offsets = np.array([_clock(start) for start in starts])[codes].T
        marks = "start" if starts != list(distinct) else marks
    if marks is None and (seconds == 86400).any():
        marks = "end"
    if marks == "end" and found.clock:  # a day's last interval may end at "00:00"
        wrapped = (seconds == 0) & (parts[0] == parts[0].shift()).to_numpy()
        seconds = np.where(wrapped, 86400, seconds)
    since_midnight = pd.to_timedelta(seconds.round(), "s")
    dates = _dates(sheet, parts[0], dayfirst)
    if stitched := typical_years.is_stitched(dates):
        dates = typical_years.on_one_year(dates.month, dates.day)
    times = shown = dates + since_midnight
    # Where only the repeated hour names its zone, the order of the rows says as much.
    if not np.isnan(offsets[~np.isnan(seconds)]).any() and not np.isnan(seconds[0]):
        # The first row's offset keeps days local, and all of them 24 hours long.
        zone = dt.timezone(dt.timedelta(hours=offsets[0]))
        times = (times - pd.to_timedelta(offsets, "h")).tz_localize("UTC").tz_convert(zone)
    elif stated := _stated_zone(sheet, " ".join(sheet.headers[c] for c in columns[::-1])):
        times = times.tz_localize(stated)
    count, typical = since_midnight if counted else None, stitched or len(found.date) == 2
    return Stamps(times, columns + found.spare, marks, count, shown, typical)


def _start_of(time: str) -> str:
    """Take the start of "00:00 - 00:15". In 00:00:00-05:00 the second part is an offset."""
    if hours := re.fullmatch(r"(\d\d)\s*-\s*\d\d", time):
        return f"{hours[1]}:00"
    if re.fullmatch(r"\d{1,2}:\d\d-\d{1,2}:\d\d", time):
        start, end = (_clock(part)[0] for part in time.split("-"))
        return time.split("-")[0] if 0 < (end - start) % 86400 <= 3600 else time
    return re.split(patterns.UNTIL, time)[0]


def _clock(time: str) -> tuple[float, float]:
    """Return the seconds since midnight and the offset in hours, each NaN if there is none."""
    time = re.sub(r"^(\d\d?)(?:\.(\d\d))?$", lambda m: f"{m[1]}:{m[2] or '00'}", time.strip())
    found = re.fullmatch(patterns.CLOCK, time.lower())
    if not found:
        return np.nan, np.nan
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "p") if 0 < hour <= 12 else 99
    seconds = 3600 * hour + 60 * minute + float((found["second"] or "0").replace(",", "."))
    offset = _OFFSETS.get(found["zone"], np.nan)
    zone = re.sub(r"([+-]\d\d)$", r"\1:00", found["zone"] or "")
    if numeric := re.search(r"([+-])(\d{1,2}?):?(\d\d)?$", zone):
        offset = float(f"{numeric[1]}1") * (int(numeric[2]) + int(numeric[3] or 0) / 60)
    valid = minute < 60 and seconds <= 86400 and not abs(offset) > 14
    return (seconds, offset) if valid else (np.nan, np.nan)


def _dates(sheet: Sheet, text: pd.Series, dayfirst: bool | None) -> pd.DatetimeIndex:
    """Read dates in the order that fits more of them, or else makes days follow each other."""
    codes, distinct = pd.factorize(text.fillna(""))
    orders = [True, False] if dayfirst is None else [dayfirst]
    read = [pd.DatetimeIndex([_date(date, order) for date in distinct]) for order in orders]
    faults = [
        (dates.isna().sum(), (abs(dates.diff()) > pd.Timedelta(days=1)).sum()) for dates in read
    ]
    if len(read) == 2 and faults[0] == faults[1] and not read[0].equals(read[1]):
        at = int((read[0] != read[1])[codes].argmax())
        raise InputError(
            f"{sheet.where(at)}: is {text.iloc[at]!r} day or month first? "
            "Set the option dayfirst to True or False."
        )
    return read[faults.index(min(faults))][codes]


def _date(text: str, dayfirst: bool) -> dt.datetime | None:
    numbers = re.findall(r"\d+", text)
    if len(numbers) == 2:
        word = re.findall(r"[^\W\d_]+", text.lower())[-1]
        months = [i for i, names in enumerate(_MONTHS.split(), 1) if re.match(names, word)]
        numbers, dayfirst = [numbers[0], str(sum(months)), numbers[1]], True
    if len(numbers) != 3:
        return None
    if len(numbers[0]) == 4:
        year, month, day = map(int, numbers)
    else:
        day, month, year = (int(numbers[i]) for i in ((0, 1, 2) if dayfirst else (1, 0, 2)))
        year += 0 if year > 99 else 2000 if year < 70 else 1900
    try:
        return dt.datetime(year, month, day) if 1700 < year < 2250 else None
    except ValueError:
        return None
