"""Where a site's energy comes from and goes, and which of its weeks are typical."""

import pandas as pd

from chplib.studies.site.problem import Problem

WEEK = 168


def energy_flows(site: Problem, flows: pd.DataFrame, boiler: float | None = None) -> pd.Series:
    """Return the MWh a year from each source to each target. A store shows only its loss.

    `boiler` is the size of old and new together. By default it is the least that will do.
    """
    total = flows.sum() / site.years / 1000
    loads = site.hours[["electricity", "heat"]].sum() / site.years / 1000
    chp_gas = total.chp / site.chp_electric_efficiency
    chp_heat = total.chp * site.heat_ratio
    size = boiler or max(site.old_boiler, flows.boiler.max())
    boiler_gas = site.boiler_gas(flows.boiler, size) / site.years / 1000
    links = {
        ("PV", "Electricity"): total.pv,
        ("Grid", "Electricity"): total.bought,
        ("Gas", "CHP unit"): chp_gas,
        ("Gas", "Boiler"): boiler_gas,
        ("CHP unit", "Electricity"): total.chp,
        ("Electricity", "Sold"): total.sold,
        ("Electricity", "Electric load"): loads.electricity,
        ("Electricity", "Battery loss"): total.battery_charge - total.battery_discharge,
        ("Electricity", "Heat pump"): total.heat_pump_input,
        ("Outdoor air", "Heat pump"): total.heat_pump - total.heat_pump_input,
        ("Heat pump", "Heat"): total.heat_pump,
        ("CHP unit", "Heat"): total.chp_heat,
        ("Boiler", "Heat"): total.boiler,
        ("Heat", "Heat load"): loads.heat,
        ("Heat", "Store loss"): total.heat_store_charge - total.heat_store_discharge,
        ("CHP unit", "Dumped heat"): chp_heat - total.chp_heat,
        ("CHP unit", "Flue and casing"): chp_gas - total.chp - chp_heat,
        ("Boiler", "Flue and casing"): boiler_gas - total.boiler,
    }
    energy = pd.Series(links, name="mwh").rename_axis(["source", "target"])
    return energy[energy > 1e-6 * energy.max()]


def typical_weeks(loads: pd.DataFrame) -> dict[str, slice]:
    """Return the rows of the middle week of the busiest quarter of all weeks, and of the quietest.

    Weeks start on a Monday. They are ranked by heat, or by electricity if there is no heat load.
    """
    load = loads.heat if loads.heat.any() else loads.electricity
    stamps = pd.DatetimeIndex(loads.index)
    mondays = ((stamps.dayofweek == 0) & (stamps.hour == 0)).nonzero()[0]
    weeks = [slice(start, start + WEEK) for start in mondays if start + WEEK <= len(load)]
    weeks = sorted(weeks, key=lambda week: load.iloc[week].sum()) or [slice(0, WEEK)]
    middle = len(weeks) // 8
    return {f"Much {load.name}": weeks[-1 - middle], f"Little {load.name}": weeks[middle]}
