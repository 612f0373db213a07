"""Rows that every solution obeys anyway, but that a relaxation would not."""

from typing import Any

import pandas as pd
import pyomo.environ as pyo

from chplib.studies.codesign.case import STORES, Case


def add_totals(model: pyo.Block) -> list[Any]:
    """Daily totals vary far less than hourly flows, so their products can be bounded tightly.

    These rows follow from the flows' definitions alone, so they hold in an edited model too.
    """
    design, unit, chp = model.design, model.unit, model.unit["chp"]
    chp.total_fuel = pyo.Var(bounds=(0, sum(fuel.ub for fuel in chp.fuel.values())))
    chp.total_waste = pyo.Var(bounds=(0, sum(waste.ub for waste in chp.waste.values())))
    for name, total, hourly in (
        ("chp", chp.total_fuel, chp.fuel),
        ("recovery", chp.total_waste, chp.waste),
    ):
        efficiency = design[f"{name}_efficiency"]
        made = sum(efficiency * flow for flow in hourly.values())
        unit[name].adds_up = pyo.Constraint(expr=total == sum(hourly.values()))
        unit[name].converts = pyo.Constraint(expr=efficiency * total == made)
    return [chp.total_fuel, chp.total_waste, unit["boiler"].total_fuel]


def add_shortages(model: pyo.Block, case: Case, day: pd.DataFrame, most: pd.DataFrame) -> None:
    """While a unit is off, whatever the paper's other units cannot supply goes unserved."""
    power_gap = day.electricity - case.converter_efficiency * most.pv - most.battery_discharge
    heat_gap = day.heat - most.recovery - most.heat_store_discharge
    gaps = {"chp": ("electricity", power_gap), "boiler": ("heat", heat_gap)}
    if case.limits("chp_efficiency")[1] + case.chp_loss < 1:  # then power needs the recovery on
        gaps["recovery"] = gaps["chp"]

    @model.Constraint(list(gaps), model.hours)
    def short_while_off(m: pyo.Block, name: str, t: int) -> Any:
        carrier, gap = gaps[name]
        return m.unserved[carrier, t] >= max(gap[t], 0) * (1 - m.unit[name].on[t])


def add_one_way_rows(model: pyo.ConcreteModel) -> None:
    """Keep an LP from wasting energy by charging and discharging a full or an empty store at once.

    In an hour of charge the level ends no lower than what went in. In an hour of discharge, what
    was drawn and what is left were both in the store.
    """
    design, unit = model.design, model.unit

    @model.Constraint(list(STORES), model.hours)
    def keeps_its_charge(_: pyo.Block, name: str, t: int) -> Any:
        return unit[name].level[t] >= design[f"{name}_charge_efficiency"] * unit[name].charge[t]

    @model.Constraint(list(STORES), model.hours)
    def held_what_it_gave(_: pyo.Block, name: str, t: int) -> Any:
        return unit[name].level[t] + unit[name].drawn[t] <= design[f"{name}_capacity"]
