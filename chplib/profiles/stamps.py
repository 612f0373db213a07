"""Find the columns that give the time, and read them as the clock showed it."""

import datetime as dt
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from chplib.errors import InputError
from chplib.profiles import patterns
from chplib.profiles.sheet import Sheet

_START = re.compile(
    r"(?<![a-z])(start|begin|beginn|anfang|from|von|début|debut)|(start|beginn)\b", re.I
)
_END = re.compile(
    r"(?<![a-z])(end|ende|ending|ended|he|to|until|bis|fin)(?![a-z])|endtime|endzeit|enddat", re.I
)
_HOUR_NUMBER = re.compile(r"(hour|hr|he|stunde|heure|hora|zeit|time)([ _].*)?", re.I)
_NOT_THE_TIME = re.compile(r"revis|export|creat|updat|erstellt", re.I)
_TIME_HEADERS = ("time", "date", "datetime", "timestamp")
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


def time_columns(sheet: Sheet) -> list[int]:
    """Return the column of stamps, or those of the date and the time, or none."""
    if sheet.from_index:
        return [len(sheet.headers) - 1]
    by_kind: dict[str, list[int]] = {"stamp": [], "date": [], "time": [], "hour": []}
    for column, header in enumerate(sheet.headers):
        kind, cells = sheet.kind(column), sheet.cells[column].head(300)
        if kind == "stamp" and cells.astype(str).str.contains(r"[ T]00:00(?::00)?$|^[\d-]+$").all():
            kind = "date"  # a workbook stores a date as its midnight
        elif kind == "number" and _HOUR_NUMBER.fullmatch(_words(header)):
            kind = "hour"
        if kind in by_kind and (kind == "date" or len(cells) == 1 or cells.nunique() > 1):
            by_kind[kind].append(column)

    def first(kind: str) -> list[int]:
        def rank(column: int) -> tuple[bool, bool]:
            header = sheet.headers[column]
            return bool(_NOT_THE_TIME.search(header)), _marks(header) == "end"

        return sorted(by_kind[kind], key=rank)[:1]

    if by_kind["stamp"]:
        return first("stamp")
    if by_kind["date"]:
        return first("date") + (first("time") or first("hour"))
    # Unreadable stamps must be refused later, not taken for an undated table. Hours pass.
    for column, header in enumerate(sheet.headers):
        text = sheet.cells[column].astype(str)
        named = (
            header.lower() in _TIME_HEADERS and not text.str.fullmatch(r"\d{1,4}([:.]00?)*").all()
        )
        if named or text.head(20).str.contains(r"\d.*\S[ T]\d{1,2}:\d\d(?! *- )").any():
            return [column]
    return []


def _words(header: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)


def _stated_zone(sheet: Sheet, header: str) -> dt.timezone | None:
    """Return UTC, or an offset from it, if the header or a title on the time zone names one."""
    titles = (" ".join(map(str, row)) for row in sheet.titles)
    text = " ".join(
        [_words(header), *(t for t in titles if re.search(r"time ?zone|zeitzone", t, re.I))]
    )
    found = re.search(r"(?<![a-z])(?:utc|gmt)(?![a-z]) ?([+-][\d:]+)?", text, re.I)
    hours = _clock(f"0:00{found[1] or 'z'}")[1] if found else np.nan
    return None if np.isnan(hours) else dt.timezone(dt.timedelta(hours=hours))


def _marks(header: str) -> str | None:
    words = _words(header)
    return "start" if _START.search(words) else "end" if _END.search(words) else None


def read_stamps(sheet: Sheet, dayfirst: bool | None) -> Stamps | None:
    if not (columns := time_columns(sheet)):
        return None
    cells, header = sheet.cells[columns[0]], " ".join(sheet.headers[c] for c in columns[::-1])
    marks = "start" if sheet.from_index else _marks(sheet.headers[columns[-1]])
    if len(columns) == 1 and pd.api.types.is_datetime64_any_dtype(cells):
        times = pd.DatetimeIndex(cells)
    else:
        text = cells.astype(str)
        parts = text.str.extract(rf"^({patterns.DATE})(?:(?:T|,? +)(.+))?$", flags=re.I)
        clock = parts[1].fillna("00:00") if len(columns) == 1 else sheet.cells[columns[1]]
        if len(columns) == 2 and sheet.kind(columns[1]) == "number":
            hours = pd.to_numeric(clock, errors="coerce")
            clock = hours.map("{:g}:00".format)
        codes, distinct = pd.factorize(clock.astype(str), use_na_sentinel=False)
        starts = [_start_of(str(text)) for text in distinct]
        seconds, offsets = np.array([_clock(start) for start in starts]).T
        if starts != list(distinct):
            marks = "start"
        elif marks is None and (seconds == 86400).any():
            marks = "end"
        times = _dates(sheet, parts[0], dayfirst) + pd.to_timedelta(seconds[codes].round(), "s")
        if marks == "end" and len(columns) == 2:  # a day's last interval may end at "00:00"
            wrapped = (seconds[codes] == 0) & (parts[0] == parts[0].shift()).to_numpy()
            times += pd.to_timedelta(wrapped.astype(int), "D")
        # Where only the repeated hour names its zone, the order of the rows says as much.
        if not np.isnan(offsets[~np.isnan(seconds)]).any() and not np.isnan(seconds[codes[0]]):
            # The first row's offset keeps days local, and all of them 24 hours long.
            zone = dt.timezone(dt.timedelta(hours=offsets[codes[0]]))
            times = (
                (times - pd.to_timedelta(offsets[codes], "h")).tz_localize("UTC").tz_convert(zone)
            )
        elif stated := _stated_zone(sheet, header):
            times = times.tz_localize(stated)
    if times.hasnans:
        at = int(times.isna().argmax())
        written = " ".join(str(sheet.cells[column].iloc[at]) for column in columns)
        raise InputError(
            f"{sheet.where(at)}: {written!r} is not a time stamp like the others, such as "
            "2024-01-31 13:00. Correct or delete that row."
        )
    return Stamps(times, columns, marks)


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
    if numeric := re.search(
        r"([+-])(\d{1,2}?):?(\d\d)?$", re.sub(r"([+-]\d\d)$", r"\1:00", found["zone"] or "")
    ):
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
