"""The statements in the results of Li et al. (2021), each as a test on our four runs."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from chplib.studies.codesign.case import COMPONENTS
from chplib.studies.codesign.result import Result

NOISE = 0.1  # in kW, kWh or $
DAYTIME = range(6, 19)
SURGE = (12, 13)


def trends(runs: Mapping[str, Result]) -> dict[str, bool]:
    calm, ready = runs["undisrupted"], runs["disrupted"]
    return _designs(calm, ready) | _costs(runs) | _schedules(calm.dispatch, ready.dispatch)


def _designs(calm: Result, ready: Result) -> dict[str, bool]:
    return {
        "prices_lowest": all(
            np.isclose(value, getattr(result.case, name)[0])
            for result in (calm, ready)
            for name, value in result.design.items()
            if name.endswith("price")
        ),
        "heat_efficiencies_highest": all(
            np.isclose(calm.design[name], getattr(calm.case, name)[1])
            for name in ("boiler_efficiency", "recovery_efficiency")
        ),
        "larger_chp": ready.design["chp_power"] > calm.design["chp_power"] + NOISE,
        "larger_boiler": ready.design["boiler_heat"] > calm.design["boiler_heat"] + NOISE,
        # A smaller fall would not show in the two digits of Tables 3 and 4.
        "poorer_recovery": ready.design["recovery_efficiency"]
        < calm.design["recovery_efficiency"] - 0.005,
    }


def _costs(runs: Mapping[str, Result]) -> dict[str, bool]:
    calm, ready, middle = (runs[run] for run in ("undisrupted", "disrupted", "mid_range"))
    extra = ready.costs - calm.costs
    before, rise = calm.costs.sum(), extra.sum()
    dearer = set(extra.index[extra.installation > NOISE])
    return {
        "all_served_undisrupted": calm.unserved < NOISE,
        "all_served_disrupted": ready.unserved < NOISE,
        "resilience_is_cheap": calm.objective < ready.objective < 1.1 * calm.objective,
        "both_costs_rise_little": ((rise > 0) & (rise < 0.1 * before)).all(),
        "mid_range_is_dear": middle.objective > 2 * calm.objective,
        "mid_range_dearer_in_both": (middle.costs.sum() > before).all(),
        "unprepared_is_dear": runs["unprepared"].penalty > 10 * ready.objective,
        "four_installations_rise": dearer >= {"chp", "boiler", "battery", "pv"},
        "chp_leads_extra_operation": extra.operation["chp"] > extra.operation.clip(0).sum() / 2,
        "recovery_installation_falls": extra.installation["recovery"] < -NOISE,
        "boiler_operation_falls": extra.operation["boiler"] < -NOISE,
        "recovery_operation_falls": extra.operation["recovery"] < -NOISE,
    }


def _schedules(calm: pd.DataFrame, ready: pd.DataFrame) -> dict[str, bool]:
    gives = calm.heat_store_discharge > NOISE
    makers = ["chp_heat", "boiler_heat"]
    shift = (ready[makers] - calm[makers])[calm.index.isin(SURGE)].sum()
    more = {name: starts(ready, name) > starts(calm, name) for name in COMPONENTS}
    return {
        "always_on": calm[["chp_on", "boiler_on", "recovery_on"]].all(axis=None),
        "on_and_off": (calm[["heat_store_on", "battery_on", "pv_on"]].nunique() == 2).all(),
        "heat_store_only_discharges": gives.any() and calm.heat_store_charge.max() < NOISE,
        "heat_store_by_day": gives.any() and calm.index[gives].isin(DAYTIME).all(),
        "battery_works_more_often": _spells(calm, "battery") > _spells(calm, "heat_store"),
        "more_restarts": more == {name: name != "boiler" for name in COMPONENTS},
        "more_heat_from_store": ready.heat_store_discharge.sum()
        > calm.heat_store_discharge.sum() + NOISE,
        "chp_heat_replaces_boiler": shift["chp_heat"] > NOISE and shift["boiler_heat"] < -NOISE,
    }


def starts(flows: pd.DataFrame, component: str) -> int:
    """Count a component's starts. Hour 0 is never one."""
    return int(flows[f"{component}_on"].astype(int).diff().eq(1).sum())


def _spells(flows: pd.DataFrame, store: str) -> int:
    """Count the unbroken runs of charging, and those of discharging."""
    active = flows[[f"{store}_charge", f"{store}_discharge"]] > NOISE
    return int((active & ~active.shift(fill_value=False)).to_numpy().sum())
