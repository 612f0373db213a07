"""The exact operation of a portfolio with no store, whose hours are independent."""

from typing import Any

import numpy as np
import pandas as pd

from chplib.studies.expansion import catalogue
from chplib.studies.expansion.case import CARRIERS, Case
from chplib.studies.expansion.catalogue import GENERATORS, STORES, Portfolio, running_price
from chplib.studies.expansion.search import bounds

# The columns of a schedule, in an hour in which nothing stands.
IDLE: dict[str, Any] = {
    **dict.fromkeys(["CHP_power", "CHP_heat", *GENERATORS], 0.0),
    **{f"{name}_{what}": 0.0 for name in STORES for what in ("charge", "discharge", "level")},
    **dict.fromkeys(["CHP_power_efficiency", "CHP_heat_efficiency"], float("nan")),
    "dumped_heat": 0.0,
}


def operate(case: Case, loads: pd.DataFrame, portfolio: Portfolio) -> tuple[float, pd.DataFrame]:
    """Return the running cost, infinite if the loads cannot be met, and the flows."""
    chp, flows = bounds.chp_of(case, portfolio), dict(IDLE)
    others = {carrier: bounds.offers(case, portfolio, carrier, 0) for carrier in CARRIERS}
    cost, *made = bounds.cheapest_hours(chp, running_price(case, "CHP"), others, loads)
    for carrier, product, mw in zip(CARRIERS, ("power", "heat"), made, strict=True):
        if portfolio["CHP"]:
            flows[f"CHP_{product}"] = mw
            flows[f"CHP_{product}_efficiency"] = bounds.efficiency_at(getattr(chp, product), mw)
        names = [name for name in GENERATORS if GENERATORS[name] == carrier]
        units = {name: catalogue.generator(case, name, portfolio[name]) for name in names}
        rest = loads[carrier].to_numpy() - mw - sum(unit.low for unit in units.values())
        for name in sorted(names, key=lambda n: running_price(case, n) / units[n].efficiency):
            more = rest.clip(0, units[name].high - units[name].low)
            flows[name], rest = units[name].low + more, rest - more
    if case.chp_model == "constant":
        flows["dumped_heat"] = np.maximum(-rest, 0)
    return float(loads.weight @ cost), loads.assign(**flows)
