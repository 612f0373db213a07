"""Money over time."""

import numpy as np

__all__ = ["annuity_factor", "capital_recovery_factor"]


def capital_recovery_factor(rate: float, years: float) -> float:
    """Return the yearly payment that repays 1 over `years`: r / (1 - (1 + r)^-n)."""
    # Written so, a rate near 0 loses no digits.
    return rate / -np.expm1(-years * np.log1p(rate)) if abs(rate) > 1e-100 else 1 / years


def annuity_factor(rate: float, years: float) -> float:
    """Return today's worth of 1 paid at the end of each of `years` years."""
    return 1 / capital_recovery_factor(rate, years)


def discount_factor(rate: float, year: int) -> float:
    """Return today's worth of 1 paid at the end of `year`: (1 + r)^-year."""
    return (1 + rate) ** -year
