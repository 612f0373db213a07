"""The tests of the paper's statements on operation can both pass and fail."""

from types import SimpleNamespace

import pandas as pd
import pytest

from chpbook.chapters.expansion import operation


@pytest.fixture
def run():
    """Five years that run as the paper describes, with two hours to a day."""
    index = pd.MultiIndex.from_product(
        [range(1, 6), range(1, 13), range(2)], names=["year", "day", "hour"]
    )
    flows = index.to_frame(index=False)
    summer = flows.day.between(6, 10)
    replaced = summer & (flows.year >= 3) & (flows.hour == 0)
    heat = 900 - 890 * summer - flows.day
    flows = flows.assign(
        electricity=1000 + 100 * flows.hour,
        heat=heat.clip(lower=1),
        dumped_heat=0.0,
        CHP_power_efficiency=0.3 + 0.08 * (flows.day <= 2),
        CHP_heat_efficiency=0.42 - 0.21 * summer - 0.21 * replaced,
    )
    flows = flows.assign(TES_discharge=flows.heat * replaced, CHP_heat=flows.heat * ~replaced)
    return SimpleNamespace(dispatch=flows)


def statements(run):
    return [
        operation.season_stands_out(run, operation.WINTER, +1),
        operation.season_stands_out(run, operation.SUMMER, -1),
        operation.heat_holds_power_down(run),
        operation.store_replaces_summer_heat(run),
        operation.efficiency_sinks_in_later_summers(run),
    ]


def test_a_run_like_the_papers_passes(run):
    assert all(statements(run))


def test_a_run_with_its_seasons_swapped_and_heat_dumped_fails(run):
    run.dispatch = run.dispatch.assign(day=(run.dispatch.day + 6) % 12 + 1, dumped_heat=1.0)
    assert not any(statements(run))


def test_no_season_stands_out_of_a_flat_year(run):
    run.dispatch = run.dispatch.assign(CHP_power_efficiency=0.38, CHP_heat_efficiency=0.42)
    assert statements(run)[:2] == [False, False]


def test_one_day_of_one_year_shows_none_of_them(run):
    run.dispatch = run.dispatch.query("year == 1 and day == 1")
    assert not any(statements(run))
