"""Add bills up to the twelve months of a year."""

import calendar

import numpy as np
import pandas as pd

from meterfiles.bills.periods import DAY, Periods
from meterfiles.errors import InputError
from meterfiles.sheet import Sheet

FILL = "set the option gaps to 'interpolate' or 'zero'"
_FEWEST_DAYS = 350


def monthly(
    sheet: Sheet, periods: Periods, energy: np.ndarray, gaps: str | None, notes: list[str]
) -> pd.Series:
    """Return the mean energy of each calendar month that has any. A NaN bill is a gap."""
    if (periods.ends <= periods.starts).any():
        at = int((periods.ends <= periods.starts).argmax())
        raise InputError(f"{sheet.where(at)}: a period must end after it starts. Correct it.")
    bills = pd.DataFrame({"start": periods.starts, "end": periods.ends, "energy": energy})
    bills["row"] = range(len(bills))
    groups = bills.groupby(["start", "end"])
    joined = groups.agg(energy=("energy", lambda e: e.sum(skipna=False)), row=("row", "last"))
    joined = joined.reset_index()
    if len(joined) < len(bills):
        if not periods.dated and groups.size().min() > 1:
            raise InputError(
                f"{sheet.source} names each month more than once. Add the years, so that bills "
                "of one month can be told from those of several years."
            )
        notes.append(f"Bills for the same {'month' if periods.by_month else 'days'} are summed.")
    if (joined.energy < 0).any():
        at = joined.row[(joined.energy < 0).idxmax()]
        raise InputError(
            f"{sheet.where(at)}: the gas is negative. Take a credit off the bill that it corrects."
        )
    if not periods.by_month:
        return of_days(sheet.source, _days(sheet, joined, gaps, notes), notes)
    months = joined.set_index("start").energy.asfreq("MS")
    absent = months.index[months.isna()]
    if gaps and len(absent):
        months = _filled(months, gaps, "months", notes)
    elif len(absent) and periods.dated:
        listed = ", ".join(absent.strftime("%Y-%m")[:12]) + ", ..." * (len(absent) > 12)
        notes.append(f"There is no bill for {listed}, so the other years stand for those months.")
    if months.count() > 12:
        notes.append(f"The {months.count()} months are averaged by calendar month.")
    return months.groupby(months.index.month).mean().dropna()


def _days(sheet: Sheet, bills: pd.DataFrame, gaps: str | None, notes: list[str]) -> pd.Series:
    """Share each bill evenly among its days."""
    before = bills.end.shift()
    wrong = (bills.start < before) | ((bills.start > before) & (not gaps))
    if wrong.any():
        at = wrong.idxmax()
        start, end = bills.start[at], before[at]
        fault = (
            f"Nothing covers {end:%Y-%m-%d} to {start - DAY:%Y-%m-%d}. Add that bill, or {FILL}."
            if start > end
            else f"Two bills cover {start:%Y-%m-%d}. Correct one, or choose with the option where."
        )
        raise InputError(
            f"{sheet.where(bills.row[at])}: a period must start where the one before it ends. "
            + fault
        )
    first = bills.start.iloc[0]
    index = pd.date_range(first, bills.end.iloc[-1], inclusive="left")
    values = np.full(len(index), np.nan)
    for start, end, energy in zip(bills.start, bills.end, bills.energy, strict=True):
        values[(start - first).days : (end - first).days] = energy / (end - start).days
    days = pd.Series(values, index)
    return _filled(days, gaps, "days", notes) if gaps and days.hasnans else days


def _filled(values: pd.Series, gaps: str, what: str, notes: list[str]) -> pd.Series:
    notes.append(f"{values.isna().sum():,} missing {what} of {len(values):,} are filled ({gaps}).")
    return values.fillna(0) if gaps == "zero" else values.interpolate(limit_direction="both")


def of_days(source: str, days: pd.Series, notes: list[str]) -> pd.Series:
    """Scale each calendar month's mean day up to the month."""
    days = days.dropna()
    months = (days * days.index.days_in_month).groupby(days.index.month).mean()
    if len(months) == 12 and len(days) < _FEWEST_DAYS:
        raise InputError(
            f"{source} covers {len(days)} days, and needs a year. Add the other bills."
        )
    if len(days) > 366:
        notes.append(f"The {len(days):,} days are averaged by calendar month.")
    elif len(days) < 365:
        notes.append(f"Only {len(days)} days are covered. The rest are like others of their month.")
    return months


def whole_year(
    source: str, months: pd.Series, gaps: str | None, notes: list[str], cause: str = ""
) -> tuple[float, ...]:
    """Refuse a year that lacks a month, or fill up to three of them if `gaps` says how."""
    missing = [calendar.month_name[month] for month in range(1, 13) if month not in months.index]
    if missing and (not gaps or len(missing) > 3):
        advice = f"Add what is missing, or {FILL}." if len(missing) <= 3 else "It needs a year."
        raise InputError(f"{source} has no bill for {', '.join(missing)}. {cause}{advice}")
    year = months.reindex(range(1, 13))
    if missing:
        notes.append(f"With no bill, {', '.join(missing)} is filled ({gaps}).")
        around = pd.Series(np.tile(year, 3)).interpolate()[12:24]  # December adjoins January
        year = year.fillna(0) if gaps == "zero" else around
    return tuple(round(float(month), 8) for month in year)
