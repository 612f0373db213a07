"""Work out the days that each bill covers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from meterfiles import coded_times
from meterfiles.bills.dates import month_of, read_dates, read_months, text_of
from meterfiles.bills.times import Times
from meterfiles.bills.words import marks, says
from meterfiles.errors import InputError
from meterfiles.options import Options
from meterfiles.sheet import Sheet

DAY = pd.Timedelta(days=1)
_MONTH = pd.offsets.MonthBegin()


@dataclass(frozen=True)
class Periods:
    """Each row's first day and the day after its last, and in words `how` they were found."""

    starts: pd.DatetimeIndex
    ends: pd.DatetimeIndex
    how: str
    by_month: bool = False  # each row belongs to one calendar month, which it may share
    dated: bool = True  # the years are the file's own


def read_periods(sheet: Sheet, times: Times, options: Options) -> Periods:
    names = [repr(sheet.headers[column]) for column in times.columns]
    if times.kind == "period":
        return _from_and_to(sheet, times, options, f"Each runs from {' to '.join(names)}")
    if times.kind == "month":
        starts, ends, dated = read_months(sheet, times.columns[0], times.year)
        single = bool((ends == starts + _MONTH).all())
        return Periods(starts, ends, f"{names[0]} gives the months of use", single, dated)
    if times.kind == "date":
        return _from_one_date(sheet, times, options)
    if len(sheet.cells) != 12 or sum(sheet.kind(i) != "empty" for i in sheet.cells) > 1:
        raise InputError(
            f"{sheet.source} has {len(sheet.cells)} bills and no column of months or dates among "
            f"{sheet.headers}. Add one, as in 2024-01, Jan or 2024-01-31. Head numbers from 1 to "
            "12 with 'month'."
        )
    starts = pd.date_range("2101", periods=12, freq="MS")
    return Periods(starts, starts + _MONTH, "The rows are the months from January", True, False)


def _from_and_to(sheet: Sheet, times: Times, options: Options, how: str) -> Periods:
    first, last = times.columns
    if month_of(text_of(sheet.cells[first].iloc[0]), True):
        starts, _, dated = read_months(sheet, first, times.year)
        final = read_months(sheet, last)[0]
        lengths = (final.month - starts.month) % 12 + 1
        ends = pd.DatetimeIndex([day + n * _MONTH for day, n in zip(starts, lengths, strict=True)])
        return Periods(starts, ends, how, False, dated)
    starts, ends = read_dates(sheet, times.columns, options.dayfirst)
    # A period ends on the next one's first day, or on the day before.
    meets = ends.isin(starts) & (ends > starts)
    usual = meets.sum() > (~meets & (ends + DAY).isin(starts)).sum()
    last_day_counts = ~meets & ((ends + DAY).isin(starts) | (not usual))
    return Periods(starts, ends + pd.to_timedelta(last_day_counts.astype(int), "D"), how)


def reading_days(sheet: Sheet, times: Times, options: Options) -> tuple[pd.DatetimeIndex, str]:
    """Return the day at whose start each of a meter's totals was read."""
    if times.kind == "date":
        (dates,) = read_dates(sheet, times.columns, options.dayfirst)
        how = f"The meter was read on the days in {sheet.headers[times.columns[0]]!r}"
        return dates + DAY * int(dates.is_month_end.mean() > 0.5), how
    periods = read_periods(sheet, times, options)
    end = options.stamps or "end"
    how = f"Each reading is taken as that at the {end} of its {times.kind or 'month'}"
    return periods.starts if end == "start" else periods.ends, how


def _from_one_date(sheet: Sheet, times: Times, options: Options) -> Periods:
    (dates,) = read_dates(sheet, times.columns, options.dayfirst)
    header = sheet.headers[times.columns[0]]
    days = dates.unique().sort_values()
    if len(days) < 2:
        raise InputError(f"{sheet.source} has one date in {header!r}. Give each bill's period.")
    steps = pd.Series((days[1:] - days[:-1]).days)
    monthly, step = says(header, "month"), int(steps.median())
    said = options.stamps or marks(header)
    afterwards = not monthly and says(header, "read", "issued")
    if step == 1 and (steps == 1).mean() > 0.7:
        starts = dates - DAY * int(options.stamps == "end")
        return Periods(starts, starts + DAY, f"{header!r} gives the day of use")
    if times.days is not None and not (monthly and not said):
        return _with_lengths(sheet, times, dates, said)
    months = dates.to_period("M").to_timestamp()
    if dates.is_month_start.all() and step < 45:
        if said == "end" or (afterwards and not said):
            how = f"{header!r} gives the first day after the month of use"
            return Periods(months - _MONTH, months, how, True)
        if not (said or monthly) and (days[0].month, days[-1].month) == (2, 1):
            raise InputError(
                f"{sheet.source}: the dates run from 1 February to 1 January. Does each start its "
                "month, or is it the reading after the month before? Set the option stamps to "
                "'start' or 'end'."
            )
    if _are_within_months(dates, steps, said, header):
        return Periods(months, months + _MONTH, f"{header!r} gives the month of use", True)
    if afterwards and not said and not says(header, "read"):
        raise InputError(
            f"{sheet.quote(0, times.columns[0])} is not a month, and a bill may be dated long "
            "after its gas was used. Give the month of use, or the first and last day. If the "
            "meter was read on about that day, set the option stamps to 'end'."
        )
    starting = not afterwards and (step < 20 or dates.is_month_start.all())
    return _between(dates, steps, said or ("start" if starting else "end"), header)


def _are_within_months(
    dates: pd.DatetimeIndex, steps: pd.Series, said: str | None, header: str
) -> bool:
    """Say whether each date stands for its calendar month, and not for the days up to it."""
    months = dates.to_period("M")
    counts = months.value_counts().sort_index()
    if steps.median() > 45 or (steps.median() < 20 and (steps % 7 == 0).all()):
        return False  # quarters, or weeks
    opened, closed = (months[m].nunique() for m in (dates.is_month_start, dates.is_month_end))
    if closed == len(counts) and said != "start":
        return True
    if said == "end" or says(header, "read"):
        return False
    if opened == len(counts) or (says(header, "month") and not said):
        return True
    # A first or last month with fewer bills than the others is not whole.
    return not said and counts.median() > 1 and counts.iloc[[0, -1]].min() >= counts.median()


def _between(dates: pd.DatetimeIndex, steps: pd.Series, end: str, header: str) -> Periods:
    """Let each bill reach to its neighbour. The outermost has none, and gets the usual length."""
    counts = dates.is_month_end.mean() > 0.5 or (steps.max() < 20 and marks(header) == "end")
    dates = dates + DAY * int(end == "end" and counts)
    days, sign, usual = dates.unique().sort_values(), 1 if end == "start" else -1, steps.median()
    days = days[::sign]
    outer = days[-1] + sign * DAY * round(usual)
    same_days = days + pd.DateOffset(years=sign)  # so that a year of bills makes a whole year
    if (miss := abs((same_days - outer).days)).min() < usual / 4 and usual > 20:
        outer = same_days[miss.argmin()]
    others = pd.Series([*days[1:], outer], days)
    # Among regular bills, one that is twice as far from its neighbour shows that one is missing.
    if (abs(steps / usual - 1) < 0.25).mean() > 0.75:
        others = others.mask(
            abs((others - days).dt.days) > 1.7 * usual, days + sign * DAY * round(usual)
        )
    far = pd.DatetimeIndex(others.loc[dates])
    length = abs((outer - days[-1]).days)
    how = (
        f"Each {end}s on its day in {header!r}, and the {'last' if sign > 0 else 'first'} is "
        f"taken to cover {length} days"
    )
    return Periods(dates, far, how) if sign > 0 else Periods(far, dates, how)


def _with_lengths(sheet: Sheet, times: Times, dates: pd.DatetimeIndex, said: str | None) -> Periods:
    assert times.days is not None
    lengths = coded_times.numbers_in(sheet.cells[times.days]).to_numpy()
    if (bad := ~((lengths >= 1) & (lengths < 4000))).any():
        raise InputError(f"{sheet.quote(int(bad.argmax()), times.days)} is not a number of days.")
    spans = pd.to_timedelta(lengths.round(), "D")
    forwards = (dates + spans).isin(dates).sum() > (dates - spans).isin(dates).sum() + 1
    end = said or ("start" if forwards else "end")
    dates = dates + DAY * int(end == "end" and dates.is_month_end.mean() > 0.5)
    far = dates + spans if end == "start" else dates - spans
    # Some count both the first and the last day, and a bill's date may be a few days late.
    days = dates.unique().sort_values()
    near = days[days.get_indexer(far, method="nearest")]
    far = far.where(abs((near - far).days) > np.minimum(lengths / 6, 5), near)
    names = [repr(sheet.headers[column]) for column in (times.columns[0], times.days)]
    how = f"Each {end}s on its day in {names[0]}, and is as long as {names[1]} says"
    return Periods(dates, far, how) if end == "start" else Periods(far, dates, how)
