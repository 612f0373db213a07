"""Run a plan through the user's own hours, on the model of one day."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from chplib.algorithms.replay import Replay
from chplib.plant.balance import set_load
from chplib.plant.shortfall import loosen
from chplib.studies.expansion.case import CARRIERS, RESOURCES, Case
from chplib.studies.expansion.catalogue import STORES, Portfolio
from chplib.studies.expansion.model import day_model
from chplib.studies.expansion.search.reach import is_within_reach
from chplib.studies.real_hours import Shortfall, as_days, as_hours

CHECKED = (
    "The model runs each day to leave the least energy unserved at any cost, with stores that end "
    "the day as they began. A surplus that minimum outputs force is not counted. The first year "
    "is run, and each portfolio in its year of highest loads."
)
ADVICE = (
    "Twelve days do not hold every pair of loads. Set `days` to peak, or add your hardest days to "
    "`profile_table.csv`, and give that file as `profiles`."
)
_KW_PER_MW = 1000
# Power that nobody takes must never pay as a way to make more heat.
_SURPLUS_PRICES = {"electricity": 100, "heat": 1e-3}


def operate(case: Case, built: pd.DataFrame, hours: pd.DataFrame) -> Shortfall:
    days, inside = as_days(hours, CARRIERS)
    sizes = built[list(RESOURCES)]
    hardest = sizes.drop_duplicates(keep="last" if case.demand_growth > 0 else "first").index
    unserved = {}
    for year in sorted({1, *hardest}):
        loads = days * (1 + case.demand_growth) ** (year - 1)
        lacks = _least_unserved(case, dict(sizes.loc[year]), loads)
        unserved[year] = _KW_PER_MW * as_hours(lacks, inside)
    return Shortfall.of(unserved, _KW_PER_MW * hours, CHECKED, ADVICE)


def _least_unserved(case: Case, portfolio: Portfolio, days: np.ndarray) -> np.ndarray:
    """Only a day that cannot be served without the stores needs the model."""
    without_stores = portfolio | dict.fromkeys(STORES, 0.0)
    is_easy = is_within_reach(case, without_stores, days.transpose(0, 2, 1)).all(axis=1)
    lacks = np.zeros_like(days)
    if not is_easy.all():
        replay = _any_day(case, portfolio)
        lacks[~is_easy] = [replay.outputs(day).reshape(-1, 24) for day in days[~is_easy]]
    return lacks


def _any_day(case: Case, portfolio: Portfolio) -> Replay:
    flat = pd.DataFrame(1.0, range(24), list(CARRIERS))
    one_day = case.replace(profiles=flat, scale_to_paper=False)
    model = day_model(one_day, flat.assign(weight=1.0), portfolio)
    missed = loosen(model, CARRIERS)
    model.demand = pyo.Var(CARRIERS, model.hours)
    for carrier in CARRIERS:
        set_load(model, carrier, list(model.demand[carrier, :]))
    unserved = list(missed["shortfall", :, :])
    surplus = sum(price * sum(missed["surplus", c, :]) for c, price in _SURPLUS_PRICES.items())
    return Replay(model, sum(unserved) + surplus, list(model.demand.values()), unserved)
