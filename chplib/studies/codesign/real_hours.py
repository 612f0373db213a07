"""Run a design through the user's own hours, on the model of one day."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from chplib.algorithms.replay import Replay
from chplib.plant.balance import set_load
from chplib.studies.codesign.case import CARRIERS, Case
from chplib.studies.codesign.model import codesign_model
from chplib.studies.real_hours import Shortfall, as_days, as_hours

CHECKED = (
    "The model runs each day with no disruption, to leave the least energy unserved at any cost. "
    "The stores end each day as they began, and may charge and discharge in the same hour."
)
ADVICE = (
    "The design suits one day. Set `day` to peak, raise `electricity_shortage_price` and "
    "`heat_shortage_price`, or give your hardest days as undated `profiles`. No heat can be "
    "dumped, so a day with little heat load can lack electricity: include such a day."
)
_INPUTS = (*CARRIERS, "pv")


def operate(case: Case, design: dict[str, float], hours: pd.DataFrame) -> Shortfall:
    days, inside = as_days(hours, _INPUTS)
    replay = _any_day(case, design, hours[list(_INPUTS)].max())
    lacks = np.array([replay.outputs(day).reshape(-1, 24) for day in days])
    return Shortfall.of({1: as_hours(lacks, inside)}, hours, CHECKED, ADVICE)


def _any_day(case: Case, design: dict[str, float], peaks: pd.Series) -> Replay:
    """The model's big-Ms come from a day at the peaks, so they hold on every day."""
    widest = case.replace(
        profiles=pd.DataFrame([peaks] * 24).reset_index(drop=True),
        scale_to_paper=False,
        design=design,
        disruptions="none",
        cyclic_stores=True,
    )
    model = codesign_model(widest, widest.day_table())
    model.given = given = pyo.Var(_INPUTS, model.hours)
    for carrier in CARRIERS:
        set_load(model, carrier, list(given[carrier, :]))
    model.sunshine = pyo.Constraint(
        model.hours, rule=lambda m, t: m.unit["pv"].output[t] <= given["pv", t]
    )
    model.at_most_all = pyo.Constraint(
        CARRIERS, model.hours, rule=lambda m, *key: m.unserved[key] <= given[key]
    )
    unserved = list(model.unserved.values())
    return Replay(model, sum(unserved), list(given.values()), unserved)
