"""The Pyomo model, with its products of variables as they stand.

Equation numbers are those of Li et al. (2021). Rows that only help a solver are in `cuts.py`.
"""

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from chplib.plant.balance import add_balance
from chplib.plant.chp import add_engine
from chplib.plant.extending import added_cost, apply, sizes_of
from chplib.plant.flows import Extension, Terms, add_flows
from chplib.plant.generator import add_generator
from chplib.plant.limits import add_rating
from chplib.plant.operation import add_only_when_on, add_ramps, add_switch
from chplib.plant.storage import add_storage, forbid_simultaneous_flows
from chplib.studies.codesign import catalogue
from chplib.studies.codesign.case import CARRIERS, COMPONENTS, DESIGN, STORES, Case


def largest_flows(case: Case, day: pd.DataFrame, is_closed: bool = True) -> pd.DataFrame:
    """Bound each flow in each hour. These are the big-Ms, and the box of the relaxation.

    No flow exceeds the largest rating on offer. While the plant `is_closed`, energy has nowhere
    else to go, so no source gives more than the load plus what the store can take.
    """
    low, high = ({name: case.limits(name)[end] for name in DESIGN} for end in (0, 1))
    most, room = pd.DataFrame(index=day.index), {}
    for name, carrier in STORES.items():
        charge, discharge = (
            high[f"{name}_{way}_rate"] * catalogue.store_factor(day, name, way)
            for way in ("charge", "discharge")
        )
        most[f"{name}_charge"] = charge
        load = day[carrier] if is_closed else np.inf
        most[f"{name}_discharge"] = np.minimum(discharge, load)
        room[carrier] = load + charge
    most["pv"] = np.minimum(day.pv, high["pv_power"]) * day.pv_factor
    most["boiler"] = np.minimum(high["boiler_heat"] * day.boiler_factor, room["heat"])
    most["recovery"] = np.minimum(high["chp_heat"] * day.recovery_factor, room["heat"])
    most["chp"] = np.minimum(high["chp_power"] * day.chp_factor, room["electricity"])
    most["waste"] = most.recovery / low["recovery_efficiency"]
    most["fuel"] = np.minimum(
        most.chp / low["chp_efficiency"], (most.chp + most.waste) / (1 - case.chp_loss)
    )
    return most


def add_cogeneration(model: pyo.Block, case: Case, day: pd.DataFrame, most: pd.DataFrame) -> None:
    """Add the CHP unit and its heat recovery.

    power = η fuel,  waste = (1 - loss) fuel - power,  heat = η_r waste
    """
    design, hours = model.design, model.hours
    chp, recovery = model.unit["chp"], model.unit["recovery"]
    add_engine(chp, hours, design["chp_efficiency"], case.chp_loss, most.fuel, most.waste)
    recovery.output = pyo.Expression(  # with the engine's row, Eq. 10
        hours, rule=lambda _, t: design["recovery_efficiency"] * chp.waste[t]
    )
    add_rating(chp, hours, design["chp_power"], day.chp_factor)  # Eq. 11
    add_rating(recovery, hours, design["chp_heat"], day.recovery_factor)  # Eqs. 12 and 20
    add_ramps(chp, hours, chp.output, design["chp_ramp_up"], design["chp_ramp_down"])  # Eq. 13


def add_boiler(model: pyo.Block, case: Case, day: pd.DataFrame, most: pd.DataFrame) -> None:
    design, hours, boiler = model.design, model.hours, model.unit["boiler"]
    add_generator(boiler, hours, 0, design["boiler_heat"], design["boiler_efficiency"])  # Eq. 16
    for t in day.index[day.boiler_factor < 1]:
        boiler.at_most[t] = boiler.output[t] <= day.boiler_factor[t] * design["boiler_heat"]
    ramps = design["boiler_ramp_up"], design["boiler_ramp_down"]
    add_ramps(boiler, hours, boiler.output, *ramps)  # Eq. 17
    # Eq. 4 prices only the day's total fuel, so one product is enough.
    boiler.total_fuel = pyo.Var(bounds=(0, most.boiler.sum() / case.limits("boiler_efficiency")[0]))
    boiler.burns = pyo.Constraint(
        expr=design["boiler_efficiency"] * boiler.total_fuel == sum(boiler.output.values())
    )


def add_store(
    model: pyo.Block, name: str, case: Case, day: pd.DataFrame, most: pd.DataFrame
) -> None:
    hours, unit = model.hours, model.unit[name]
    store = catalogue.store(case, name, model.design)
    add_storage(unit, hours, store)  # Eqs. 23 and 24, or 30 and 31
    most_in, most_out = most[f"{name}_charge"], most[f"{name}_discharge"]
    left_in, left_out = (catalogue.store_factor(day, name, way) for way in ("charge", "discharge"))
    for t in hours:  # Eq. 25 or 32
        unit.intake[t] = unit.charge[t] <= left_in[t] * store.max_charge
        unit.outlet[t] = unit.discharge[t] <= left_out[t] * store.max_discharge
        unit.charge[t].setub(most_in[t])
        unit.drawn[t].setub(most_out[t] / case.limits(f"{name}_discharge_efficiency")[0])
    forbid_simultaneous_flows(unit, hours, most_in.max(), most_out.max())  # Eq. 27 or 34
    share_of_limit = {
        t: unit.charge[t] / max(most_in[t], 1e-3) + unit.discharge[t] / max(most_out[t], 1e-3)
        for t in hours
    }
    add_only_when_on(unit, hours, share_of_limit, [1] * len(hours))  # Eq. 28 or 35


def codesign_model(
    case: Case, day: pd.DataFrame, extend: Extension | None = None, is_closed: bool = False
) -> pyo.ConcreteModel:
    """Choose the design and the day's operation together."""
    model, most = pyo.ConcreteModel(), largest_flows(case, day, is_closed)
    model.hours = hours = pyo.RangeSet(0, len(day) - 1)
    model.design = design = pyo.Var(list(DESIGN), bounds=lambda _, name: case.limits(name))
    for variable in design.values():
        if variable.lb == variable.ub:
            variable.fix(variable.lb)
    model.unit = unit = pyo.Block(COMPONENTS)
    for name in COMPONENTS:  # Eqs. 15, 19, 22, 29, 36 and 39
        add_switch(unit[name], hours, design[f"{name}_start_price"], design[f"{name}_om_price"])
    add_cogeneration(model, case, day, most)
    add_boiler(model, case, day, most)
    unit["pv"].output = pyo.Var(hours, within=pyo.NonNegativeReals)
    add_rating(unit["pv"], hours, design["pv_power"], day.pv_factor)  # Eq. 37
    for name in COMPONENTS:
        if name in STORES:
            add_store(model, name, case, day, most)
        else:  # Eqs. 14, 18, 21 and 38
            add_only_when_on(unit[name], hours, unit[name].output, most[name])

    model.unserved = pyo.Var(CARRIERS, hours, bounds=lambda _, carrier, t: (0, day[carrier][t]))
    made = {
        "electricity": [
            unit["chp"].output,
            [case.converter_efficiency * unit["pv"].output[t] for t in hours],
        ],
        "heat": [unit["recovery"].output, unit["boiler"].output],
    }
    for carrier, store in zip(CARRIERS, (unit["battery"], unit["heat_store"]), strict=True):
        supplies = [*made[carrier], store.discharge, list(model.unserved[carrier, :])]
        add_balance(model, hours, carrier, day[carrier], supplies, [store.charge])  # Eqs. 40 and 41
    name_flows(model, case, day)
    apply(extend, model)

    installation = sum(catalogue.installation_cost(case, n, design) for n in COMPONENTS)  # Eq. 42
    # Eq. 2, whose terms are Eqs. 3 to 9.
    fuel = case.fuel_price * (sum(unit["chp"].fuel.values()) + unit["boiler"].total_fuel)
    penalty = sum(
        getattr(case, f"{c}_shortage_price") * sum(model.unserved[c, :]) for c in CARRIERS
    )
    upkeep = sum(unit[name].upkeep for name in COMPONENTS)
    added = sum(added_cost(model, t) for t in hours)
    added += sizes_of(model).yearly_cost() * len(hours) / 8760
    cost = installation / case.horizon_days + fuel + upkeep + penalty + added
    model.cost = pyo.Objective(expr=cost)  # Eq. 1
    return model


def name_flows(model: pyo.Block, case: Case, day: pd.DataFrame) -> None:
    """Give the model the columns of a schedule."""
    unit = model.unit
    flows = {
        "chp_power": unit["chp"].output,
        "chp_heat": unit["recovery"].output,
        "boiler_heat": unit["boiler"].output,
        "pv_power": unit["pv"].output,
    }
    for name in STORES:
        flows |= {f"{name}_{x}": getattr(unit[name], x) for x in ("charge", "discharge", "level")}
    flows |= {f"unserved_{carrier}": list(model.unserved[carrier, :]) for carrier in CARRIERS}
    flows |= {f"{name}_on": unit[name].on for name in COMPONENTS}
    add_flows(model, model.hours, flows, Terms(model, gas_price=case.fuel_price), day)


def build(case: Case, extend: Extension | None = None) -> pyo.ConcreteModel:
    """Return the model as it stands, for a solver that takes products of variables."""
    return codesign_model(case, case.day_table(), extend)
