"""Money over time."""


def capital_recovery_factor(rate: float, years: float) -> float:
    """Return the yearly payment that repays 1 over `years`: r / (1 - (1 + r)^-n)."""
    return rate / (1 - (1 + rate) ** -years) if rate else 1 / years


def annuity_factor(rate: float, years: float) -> float:
    """Return today's worth of 1 paid at the end of each of `years` years."""
    return 1 / capital_recovery_factor(rate, years)


def discount_factor(rate: float, year: int) -> float:
    """Return today's worth of 1 paid at the end of `year`: (1 + r)^-year."""
    return (1 + rate) ** -year
