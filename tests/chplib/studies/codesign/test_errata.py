"""Each erratum must survive the rounding of the paper's printed inputs."""

import numpy as np
import pytest

from chpbook.chapters.codesign import claims
from chpbook.scoring.scorecard import read_published
from chplib.studies.codesign import Case
from chplib.studies.codesign.case import COMPONENTS
from chplib.studies.codesign.catalogue import installation_cost

PAPER, PUBLISHED = Case(), read_published("codesign")
OLD_PV = Case(pv_installation=claims.PRINTED_PV_RANGE)


def rounding_ends(run):
    """Return the least and the greatest design in the ranges that print as Table 3 or Table 4."""
    ends = {}, {}
    for name, value in claims.printed_design(run).items():
        half = 0.5 * 10 ** -len(f"{value:g}".partition(".")[2])
        # The text puts the prices, and two of Table 3's efficiencies, at the ends of their ranges.
        stated = run == "undisrupted" and name in ("boiler_efficiency", "recovery_efficiency")
        if stated or name.endswith("price"):
            half = 0
        for end, moved in zip(ends, (value - half, value + half), strict=True):
            end[name] = np.clip(moved, *PAPER.limits(name))
    return ends


def cost_interval(run, component, case=PAPER):
    """Eq. 42 rises with every parameter, so the two ends bound it."""
    return [installation_cost(case, component, end) for end in rounding_ends(run)]


def fuel_interval():
    low, high = rounding_ends("undisrupted")
    energy = np.arange(low["chp_power"], 0, -high["chp_ramp_down"]).sum()
    return (claims.PRINTED_FUEL_PRICE - 0.005) * energy / high["chp_efficiency"], np.inf


def mid_range_costs():
    """The middles of the ranges are not rounded, but the PV array has two ranges."""
    return [
        sum(installation_cost(case, name, case.mid_range()) for name in COMPONENTS)
        for case in (OLD_PV, PAPER)
    ]


def explains(interval, name):
    printed = PUBLISHED[name]
    return interval[0] - printed.rounding / 2 <= printed.value <= interval[1] + printed.rounding / 2


def test_rounding_explains_no_erratum():
    intervals = {
        **{
            f"equation_42_undisrupted_{name}": [cost_interval("undisrupted", name)]
            for name in ("chp", "boiler", "battery")
        },
        "pv_range": [cost_interval("undisrupted", "pv", OLD_PV)],
        "fuel_price": [fuel_interval()],
        "equation_42_mid_range": [(cost, cost) for cost in mid_range_costs()],
    }
    assert set(intervals) == {n for n, entry in PUBLISHED.items() if entry.evidence == "erratum"}
    for name, readings in intervals.items():
        assert not any(explains(interval, name) for interval in readings), name


@pytest.mark.parametrize("component", ["chp", "boiler"])
def test_rounding_can_explain_the_differences_of_table_4(component):
    name = f"equation_42_disrupted_{component}"
    assert explains(cost_interval("disrupted", component), name)
    assert PUBLISHED[name].evidence != "erratum"


@pytest.mark.parametrize(
    ("name", "component", "efficiency"),
    [
        ("equation_42_disrupted_chp", "chp", 0.40986),
        ("equation_42_disrupted_boiler", "boiler", 0.79118),
    ],
)
def test_the_efficiencies_in_the_notes_give_the_printed_costs(name, component, efficiency):
    design = claims.printed_design("disrupted") | {f"{component}_efficiency": efficiency}
    cost = installation_cost(PAPER, component, design)
    assert cost == pytest.approx(PUBLISHED[name].value, abs=0.05)


def test_two_parameters_at_their_low_ends_give_the_printed_mid_range_cost():
    design = PAPER.mid_range() | {"boiler_efficiency": 0.7, "recovery_efficiency": 0.7}
    cost = sum(installation_cost(PAPER, name, design) for name in COMPONENTS)
    assert cost == pytest.approx(17_991.7, abs=0.05)
