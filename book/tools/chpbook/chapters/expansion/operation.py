"""Tests of what Ko & Kim (2019) say of the hourly operation on peak days."""

import pandas as pd

from chplib.studies.expansion.result import Result

WINTER, SUMMER = (1, 2), (6, 10)  # the first and last month of each, as the paper names them
STORE_YEAR = 3  # from which the paper's model B has a heat store
NO_FLOW_MW = 1e-3


def total_efficiency(result: Result) -> pd.Series:
    """Return the paper's measure for each hour: electric plus heat efficiency, in per cent."""
    return 100 * (result.dispatch.CHP_power_efficiency + result.dispatch.CHP_heat_efficiency)


def season_stands_out(result: Result, season: tuple[int, int], sign: int) -> bool:
    """Say whether, in most years, no other month is more (+1) or less (-1) efficient."""
    flows = result.dispatch
    monthly = sign * total_efficiency(result).groupby([flows.year, flows.day]).mean().unstack()
    inside = monthly.columns.to_series().between(*season)
    own, others = monthly.loc[:, inside].mean(axis=1), monthly.loc[:, ~inside]
    # It may tie with some months, but a flat year has no season that stands out.
    leads = (own > others.max(axis=1) - 1e-6) & (own > others.min(axis=1) + 1e-6)
    return bool(leads.mean() > 0.5)


def heat_holds_power_down(result: Result) -> bool:
    """Say whether no heat is dumped while electricity is above its median and heat below its."""
    flows = result.dispatch
    median = flows.groupby("year")[["electricity", "heat"]].transform("median")
    hours = flows[(flows.electricity > median.electricity) & (flows.heat < median.heat)]
    return bool(hours.dumped_heat.max() < NO_FLOW_MW)


def store_replaces_summer_heat(result: Result) -> bool:
    """Say whether each later summer has an hour with heat from the store and none from the CHP."""
    flows = result.dispatch
    replaced = (flows.TES_discharge > NO_FLOW_MW) & (flows.CHP_heat < NO_FLOW_MW)
    return _in_each_later_summer(flows, replaced)


def efficiency_sinks_in_later_summers(result: Result) -> bool:
    """Say whether each later summer has an hour less efficient than any in the years before."""
    flows, efficiency = result.dispatch, total_efficiency(result).round(6)
    return _in_each_later_summer(flows, efficiency < efficiency[flows.year < STORE_YEAR].min())


def _in_each_later_summer(flows: pd.DataFrame, happens: pd.Series) -> bool:
    hours = (flows.year >= STORE_YEAR) & flows.day.between(*SUMMER)
    return bool(hours.any() and happens[hours].groupby(flows.year[hours]).any().all())
