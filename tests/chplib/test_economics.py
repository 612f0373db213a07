import pytest

from chplib.economics import capital_recovery_factor, discount_factor


@pytest.mark.parametrize(("rate", "years"), [(0, 4), (0.0391, 20), (0.5, 1)])
def test_the_instalments_repay_the_loan(rate, years):
    repaid = sum(discount_factor(rate, year) for year in range(1, years + 1))
    assert repaid * capital_recovery_factor(rate, years) == pytest.approx(1)


def test_two_years_at_ten_per_cent():
    assert capital_recovery_factor(0.1, 2) == pytest.approx(1.21 / 2.1)


@pytest.mark.parametrize("rate", [5e-324, 1e-17, 1e-15, 1e-12])
def test_a_rate_that_is_almost_zero_is_as_good_as_zero(rate):
    assert capital_recovery_factor(rate, 20) == pytest.approx(1 / 20, rel=1e-9)
