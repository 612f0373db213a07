"""Each erratum, and each miss that is called impossible, outlasts the paper's rounding."""

import math
from itertools import product

import pandas as pd
import pytest

from chpbook.chapters.expansion import claims
from chpbook.scoring.scorecard import read_published
from chplib import solvers
from chplib.studies.expansion import Case
from chplib.studies.expansion.model import day_model

PAPER, PUBLISHED = Case(), read_published("expansion")
# Half a unit in the last digit that is not a trailing zero. Costs rise with each of these.
HALF_DIGIT = {
    "interest_rate": 5e-5,
    "dg1_capital_cost": 50_000,
    "dg2_capital_cost": 5_000,
    **dict.fromkeys([*claims.TABLE_A1_CAPITAL, "dg1_fixed_om", "dg2_fixed_om"], 500),
    **dict.fromkeys(["ees_fixed_om", "tes_fixed_om"], 500),
}
LISTED = PAPER.replace(**claims.TABLE_A1_CAPITAL)
LOW, HIGH = (
    LISTED.replace(**{name: getattr(LISTED, name) + sign * d for name, d in HALF_DIGIT.items()})
    for sign in (-1, 1)
)


def printed(name):
    entry = PUBLISHED[name]
    return entry.value - entry.rounding / 2, entry.value + entry.rounding / 2


def test_these_are_all_the_errata():
    assert {name for name, entry in PUBLISHED.items() if entry.evidence == "erratum"} == {
        "mean_percent_chp_variable",
        "tes_capital",
        "ees_capital",
        "point_c_heat",
        "equation_17",
    }


def test_no_rounding_of_table_7s_costs_gives_its_percentage():
    assert claims.saving(1.675e8, 1.485e8) > printed("mean_percent_chp_variable")[1]


def test_one_year_of_the_smaller_heat_store_costs_more_than_table_6_has():
    assert claims.fixed_cost(LOW, ("TES", 20, 1)) > printed("tes_capital")[1]


def test_no_purchases_at_the_listed_prices_give_model_bs_electrical_cost():
    least, most = printed("ees_capital")
    offers = (product([name], PAPER.sizes(name), range(6)) for name in ("DG1", "DG2", "EES"))
    for plan in product(*offers):
        assert claims.fixed_cost(LOW, *plan) > most or claims.fixed_cost(HIGH, *plan) < least


def test_no_rounding_of_the_ratio_gives_the_heat_at_point_c():
    assert printed("point_c_heat")[1] < 0.915 * 475


def test_equation_17_cuts_off_point_d_whatever_its_slope():
    """At D's own heat the slope drops out, and C's power is left."""
    assert claims.arithmetic()["equation_17"] - 5 > printed("equation_17")[1] + 5


def test_three_years_of_dg1_are_beyond_the_tolerance_of_table_6():
    assert claims.fixed_cost(LOW, ("DG1", 600, 3)) > 1.05 * 1.255e8


@pytest.mark.parametrize("year", range(5))
def test_without_dumping_model_a_needs_dg1_in_every_year(year):
    """The kindest day: both peaks fall in one hour, and the other hours suit the ratio."""
    day = pd.DataFrame({"electricity": 900.0, "heat": 780.0, "weight": 1}, index=range(24))
    day.loc[18, ["electricity", "heat"]] = [1213.15 * 1.025**year, 956.85 * 1.025**year]
    plant = {"CHP": 1200, "DG1": 0, "DG2": 90, "HOB": 0, "EES": 24, "TES": 30}

    def operate(portfolio):
        model = day_model(PAPER.replace(chp_model="constant"), day, portfolio)
        model.dumped.setub(0)
        return solvers.solve(model).objective

    assert operate(plant) == math.inf
    assert operate(plant | {"DG1": 600, "HOB": 250}) < math.inf


def test_the_surplus_heat_outlasts_the_rounding_of_the_ratio():
    assert claims.least_surplus_heat(PAPER) == pytest.approx(0.92 * (1213.2 - 93) - 956.8 - 15)
    assert claims.least_surplus_heat(PAPER.replace(chp_heat_to_power=0.915)) > 50
