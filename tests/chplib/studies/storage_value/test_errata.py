"""The errata against the rounding of the printed inputs, and the arithmetic of the remarks."""

from itertools import product

import pytest

from chpbook.chapters.storage_value import claims
from chpbook.chapters.storage_value.valuation import npv
from chpbook.scoring.scorecard import read_published, tolerance
from chplib.studies.storage_value import Case

PUBLISHED = read_published("storage_value")
DAILY_VALUE = 1419.68 - 1232.07


def ends(printed, last_digit):
    return printed - last_digit / 2, printed + last_digit / 2


def test_no_rounding_explains_an_erratum():
    # Each is monotone in its inputs, so the ends of their intervals give its range.
    least = {
        "equation_5": min(1 / efficiency for efficiency in ends(0.73, 0.01)),
        "equation_7": min(
            2 * start / (1 + loss) for start, loss in product(ends(400, 100), ends(0.05, 0.01))
        ),
    }
    assert set(least) == {name for name, p in PUBLISHED.items() if p.evidence == "erratum"}
    assert least["equation_5"] > 1
    assert least["equation_7"] > max(ends(400, 100))


def test_a_second_residual_value_gives_the_printed_npv_and_so_could_a_rounded_interest_rate():
    assert npv(Case(), DAILY_VALUE) / 1e3 == pytest.approx(180.61, abs=0.005)
    once = [Case(count_residual_twice=False, interest_rate=rate) for rate in ends(0.066, 0.001)]
    assert npv(once[0], DAILY_VALUE) > 180_610 > npv(once[1], DAILY_VALUE)


def test_displacing_coal_at_full_power_all_day_does_not_reach_the_npv_with_carbon():
    assert claims.implied()["carbon"] == pytest.approx(7.8, abs=0.05)
    from_carbon = claims.arithmetic()["carbon_limit"] - 180.61
    # Even if the NPV without carbon were at the top of its tolerance.
    assert 180.61 + tolerance(180.61) + from_carbon < 269.26 - tolerance(269.26)
