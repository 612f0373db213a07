"""Give the days of a typical year, which belong to no year in particular, one calendar."""

import numpy as np
import pandas as pd

FEWEST_DAYS = 330  # fewer days with no year are rather a choice of representative ones


def is_stitched(dates: pd.DatetimeIndex) -> bool:
    """Say whether the months follow each other, but come from different years."""
    if dates.hasnans:
        return False
    months, years = np.diff(dates.month), np.diff(dates.year)
    jumps = (years != 0) & (abs(months) != 11)
    within_a_year = (months != 0).sum() <= 12 and np.isin(months, (0, 1, -11)).all()
    # One jump is as likely a meter's missing year, and a mistyped year jumps within a month.
    at_seams = (months != 0) | (dates.day[1:] == 1) | (dates.day[1:] >= 28)
    seams = len(set(dates.month[:-1][jumps]))
    return bool(seams >= 2 and within_a_year and at_seams[jumps].all())


def on_one_year(months: np.ndarray, days: np.ndarray) -> pd.DatetimeIndex:
    """Return the dates in 2001, or in 2000 if there is a 29 February. NaT marks what is no date."""
    months, days = np.asarray(months, dtype=float), np.asarray(days, dtype=float)
    new_years = np.append(0, np.diff(months) == -11).cumsum()
    leap_day = (months == 2) & (days == 29)
    if leap_day.sum() == 1:  # the midnight that ends 28 February
        months, days = np.where(leap_day, 3, months), np.where(leap_day, 1, days)
    first = 2000 - new_years[leap_day][0] if leap_day.sum() > 1 else 2001
    parts = pd.DataFrame({"year": first + new_years, "month": months, "day": days})
    return pd.DatetimeIndex(pd.to_datetime(parts, errors="coerce"))


def note(first: pd.Timestamp) -> str:
    return f"This is a typical year, of no year in particular. Its days are dated {first.year}."
