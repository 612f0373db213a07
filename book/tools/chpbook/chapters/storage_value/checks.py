"""Other readings of the paper, run on the same day to see which of its results they lose."""

from chpbook.chapters.storage_value import claims
from chpbook.chapters.storage_value.valuation import Solve, prepare
from chplib.studies.storage_value.case import Case


def wrong_models(case: Case, solve: Solve) -> dict[str, dict[str, float | bool]]:
    """Return each reading's value for the claims that rest on the four cases."""
    readings = {
        "Arbitrage is counted once": case.replace(count_arbitrage_twice=False),
        "The residual value is counted once": case.replace(count_residual_twice=False),
        "The trade is free in real time (Eq. 50)": case.replace(
            grid_adjustment=2 * case.grid_limit
        ),
        "The budgets are dropped (Eqs. 14 and 16)": case.replace(wind_budget=24, pv_budget=24),
        "The battery's loss is per day, not per hour": case.replace(
            battery_loss=case.battery_loss / 24
        ),
    }
    prepare(solve, (c.replace(renewables=r) for c in readings.values() for r in (True, False)))
    return {title: _computed(reading, solve) for title, reading in readings.items()}


def _computed(reading: Case, solve: Solve) -> dict[str, float | bool]:
    groups = claims.solve_groups(reading, solve)
    # Some readings make the two values equal, and the solver's gap must not break that tie.
    doubt = sum(run.objective - run.bound for run in claims.four_cases(groups).values())
    more = groups["with"].daily > groups["without"].daily + doubt + 0.01
    return claims.of_four_cases(groups) | {"worth_more_with_renewables": more}
