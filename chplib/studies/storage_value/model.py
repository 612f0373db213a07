"""The Pyomo model: the day-ahead schedule, and its real-time adjustment to one realisation.

Equation numbers are those of Zhao et al. (2020). Where there are two, the second is for real time.
"""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import pyomo.environ as pyo

from chplib.errors import InputError
from chplib.plant.balance import add_balance
from chplib.plant.converter import add_converter, add_recovery
from chplib.plant.expressions import Row
from chplib.plant.extending import added_cost, apply, sizes_of
from chplib.plant.flows import Extension, Terms, add_flows, alias
from chplib.plant.generator import add_generator
from chplib.plant.grid import add_net_trade
from chplib.plant.operation import add_ramps
from chplib.plant.storage import add_storage, forbid_simultaneous_flows
from chplib.studies.storage_value import catalogue
from chplib.studies.storage_value.case import SOURCES, Case

UNITS = ("turbine", "recovered", "boiler", "absorption_input", "chiller_input")


def add_conversion(block: pyo.Block, hours: pyo.Set, case: Case, day: pd.DataFrame) -> None:
    """Add the units that meet the heat and cooling loads, and the `net_power` that they leave."""
    block.unit = pyo.Block(UNITS)
    turbine, recovery, boiler, absorber, chiller = block.unit.values()
    add_generator(  # Eqs. 27, 43
        turbine, hours, case.turbine_min_power, case.turbine_max_power, case.turbine_efficiency
    )
    ratio = catalogue.heat_per_power(case)  # Eqs. 2 and 6
    add_recovery(
        recovery, hours, lambda t: ratio * turbine.output[t], case.recovery_limit
    )  # 37, 52
    add_generator(boiler, hours, 0, case.boiler_limit, case.boiler_efficiency)  # Eqs. 36, 51
    # Eqs. 10 and 11, with the limits of Eqs. 38 and 39, or 53 and 54.
    add_converter(absorber, hours, case.absorption_chiller_limit, case.absorption_chiller_cop)
    add_converter(chiller, hours, case.electric_chiller_limit, case.electric_chiller_cop)
    if catalogue.ramp_can_bind(case):  # Eqs. 28, 44
        add_ramps(turbine, hours, turbine.output, 60 * case.turbine_ramp, 60 * case.turbine_ramp)
    heat, cooling = [recovery.output, boiler.output], [absorber.output, chiller.output]
    add_balance(block, hours, "heat", day.heat, heat, [absorber.input])  # Eqs. 25, 41
    add_balance(block, hours, "cooling", day.cooling, cooling)  # Eqs. 26, 42

    flows = turbine.output, recovery.output, boiler.output, absorber.input, chiller.input
    for name, flow in zip(UNITS, flows, strict=True):
        block.add_component(name, alias(flow))
    block.net_power = pyo.Expression(hours, rule=lambda b, t: b.turbine[t] - b.chiller_input[t])


def add_electricity(
    block: pyo.Block, plan: pyo.Block, case: Case, day: pd.DataFrame, output: Mapping[Any, Any]
) -> None:
    """Add the battery, the grid and the balance, given the wind and PV `output`.

    The battery's states, the curtailment and the declared trade are those of the `plan`.
    """
    hours, store = plan.hours, catalogue.battery(case)
    add_net_trade(block, hours, case.grid_limit)  # Eqs. 35, 50
    block.battery = battery = pyo.Block()
    add_storage(battery, hours, store)  # Eqs. 7, 8 and 29, or 46 and 47
    battery.refilled = pyo.Constraint(
        expr=battery.level[hours.last()] == store.start_level
    )  # Eq. 7
    rates = store.max_charge, store.max_discharge
    forbid_simultaneous_flows(battery, hours, *rates, plan.charging)  # Eqs. 30 to 32, or 48 and 49

    @block.Constraint(hours if block is not plan else [])
    def declared_trade(b: pyo.Block, t: int) -> Row:  # our reading of section 3.2.2
        return (-case.grid_adjustment, b.grid[t] - plan.grid[t], case.grid_adjustment)

    renewable = [sum(output[s, t] - plan.curtailed[s, t] for s in SOURCES) for t in hours]
    supplies = [block.net_power, block.grid, renewable, battery.discharge]
    add_balance(block, hours, "electricity", day.electricity, supplies, [battery.charge])  # 24, 40
    name_flows(block, plan, case, day, output)


def day_ahead_model(
    case: Case, day: pd.DataFrame, extend: Extension | None = None
) -> pyo.ConcreteModel:
    """Schedule the day at least cost for the forecast wind and PV."""
    plan = pyo.ConcreteModel()
    plan.hours = pyo.RangeSet(0, len(day) - 1)
    plan.charging = pyo.Var(plan.hours, within=pyo.Binary, initialize=0)
    plan.curtailed = pyo.Var(  # Eqs. 33 and 34
        SOURCES,
        plan.hours,
        bounds=lambda _, s, t: (0, getattr(case, f"{s}_curtailment_limit") * day[s][t]),
    )
    add_conversion(plan, plan.hours, case, day)
    add_electricity(plan, plan, case, day, {(s, t): day[s][t] for s, t in plan.curtailed})
    apply(extend, plan)
    flows = ({name: plan.flow.at(name, t) for name in plan.flow.decided} for t in plan.hours)
    costs = (catalogue.hourly_costs(case, *hour) for hour in zip(flows, day.price, strict=True))
    added = sum(added_cost(plan, t) for t in plan.hours)
    if sizes_of(plan).chosen:  # a day bears its share of their yearly cost
        added += sizes_of(plan).yearly_cost() * len(day) / 24 / (case.operating_days or 365)
    plan.cost = pyo.Objective(expr=sum(sum(parts.values()) for parts in costs) + added)  # Eq. 17
    return plan


def add_real_time(
    block: pyo.Block,
    output: Mapping[Any, Any],
    plan: pyo.Block,
    case: Case,
    day: pd.DataFrame,
    extend: Extension | None = None,
) -> None:
    """Add a second run of all units, for the wind and PV that came. It has no cost."""
    add_conversion(block, plan.hours, case, day)
    add_electricity(block, plan, case, day, output)
    apply(extend, block)
    keep_states(block, plan)


def keep_states(block: pyo.Block, plan: pyo.Block) -> None:
    """Let any integer that an edit adds be decided a day ahead, as the battery's state is."""
    states = [v for v in block.component_data_objects(pyo.Var) if v.is_integer() and not v.fixed]
    block.kept_states = pyo.Constraint(range(len(states)))
    for number, state in enumerate(states):
        name = state.getname(fully_qualified=True, relative_to=block)
        if (planned := plan.find_component(name)) is None:
            raise InputError(f"{name} is an integer in real time, and the plan has none like it.")
        state.bounds, state.domain = state.bounds, pyo.Reals
        block.kept_states[number] = state == planned


def name_flows(
    block: pyo.Block, plan: pyo.Block, case: Case, day: pd.DataFrame, output: Mapping[Any, Any]
) -> None:
    """Give a block the columns of a schedule."""
    flows = {name: block.component(name) for name in (*UNITS, "grid")}
    flows |= {f"battery_{x}": block.battery.component(x) for x in ("charge", "discharge", "level")}
    flows |= {f"{s}_curtailed": [plan.curtailed[s, t] for t in plan.hours] for s in SOURCES}
    terms = Terms(plan, gas_price=case.gas_price / case.gas_kwh_per_m3)
    add_flows(block, plan.hours, flows | {"charging": plan.charging}, terms, day)
    block.flow.given |= {s: [output[s, t] for t in plan.hours] for s in SOURCES}


def build(case: Case, extend: Extension | None = None) -> pyo.ConcreteModel:
    """Return the day-ahead model, with no real-time stage on it yet."""
    return day_ahead_model(case, case.day_table(), extend)
