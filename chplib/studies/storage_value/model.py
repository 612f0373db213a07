"""The Pyomo model: the day-ahead schedule, and its real-time adjustment to one realisation."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import pyomo.environ as pyo

from chplib.plant.storage import add_storage, forbid_simultaneous_flows
from chplib.studies.storage_value import catalogue
from chplib.studies.storage_value.case import CARRIERS, SOURCES, Case

UNITS = ("turbine", "recovered", "boiler", "absorption_input", "chiller_input")


def add_conversion(block: pyo.Block, hours: pyo.Set, case: Case, day: pd.DataFrame) -> None:
    """Add the units that meet the heat and cooling loads, and the `net_power` that they leave."""
    block.turbine = pyo.Var(hours, bounds=(case.turbine_min_power, case.turbine_max_power))
    block.recovered = pyo.Var(hours, bounds=(0, case.recovery_limit))
    block.boiler = pyo.Var(hours, bounds=(0, case.boiler_limit))
    block.absorption_input = pyo.Var(hours, bounds=(0, case.absorption_chiller_limit))
    block.chiller_input = pyo.Var(hours, bounds=(0, case.electric_chiller_limit))

    @block.Constraint(hours)
    def waste_heat(b: pyo.Block, t: int) -> Any:
        return b.recovered[t] <= catalogue.heat_per_power(case) * b.turbine[t]

    @block.Constraint(hours)
    def heat_balance(b: pyo.Block, t: int) -> Any:
        return b.recovered[t] + b.boiler[t] - b.absorption_input[t] == day.heat[t]

    @block.Constraint(hours)
    def cooling_balance(b: pyo.Block, t: int) -> Any:
        absorbed = case.absorption_chiller_cop * b.absorption_input[t]
        return absorbed + case.electric_chiller_cop * b.chiller_input[t] == day.cooling[t]

    @block.Constraint(list(hours)[1:] if catalogue.ramp_can_bind(case) else [])
    def ramp(b: pyo.Block, t: int) -> Any:
        return (-60 * case.turbine_ramp, b.turbine[t] - b.turbine[t - 1], 60 * case.turbine_ramp)

    block.net_power = pyo.Expression(hours, rule=lambda b, t: b.turbine[t] - b.chiller_input[t])


def add_electricity(
    block: pyo.Block, plan: pyo.Block, case: Case, day: pd.DataFrame, output: Mapping[Any, Any]
) -> None:
    """Add the battery, the grid and the balance, given the wind and PV `output`.

    The battery's states, the curtailment and the declared trade are those of the `plan`.
    """
    hours, store = plan.hours, catalogue.battery(case)
    block.grid = pyo.Var(hours, bounds=(-case.grid_limit, case.grid_limit))
    block.battery = battery = pyo.Block()
    add_storage(battery, hours, store)
    battery.refilled = pyo.Constraint(expr=battery.level[hours.last()] == store.start_level)
    forbid_simultaneous_flows(battery, hours, store.max_charge, store.max_discharge, plan.charging)

    @block.Constraint(hours if block is not plan else [])
    def declared_trade(b: pyo.Block, t: int) -> Any:
        return (-case.grid_adjustment, b.grid[t] - plan.grid[t], case.grid_adjustment)

    @block.Constraint(hours)
    def electricity_balance(b: pyo.Block, t: int) -> Any:
        renewable = sum(output[s, t] - plan.curtailed[s, t] for s in SOURCES)
        stored = battery.charge[t] - battery.discharge[t]
        return b.net_power[t] + b.grid[t] + renewable - stored == day.electricity[t]


def day_ahead_model(case: Case, day: pd.DataFrame) -> pyo.ConcreteModel:
    """Schedule the day at least cost for the forecast wind and PV."""
    plan = pyo.ConcreteModel()
    plan.hours = pyo.RangeSet(0, len(day) - 1)
    plan.charging = pyo.Var(plan.hours, within=pyo.Binary, initialize=0)
    plan.curtailed = pyo.Var(
        SOURCES,
        plan.hours,
        bounds=lambda _, s, t: (0, getattr(case, f"{s}_curtailment_limit") * day[s][t]),
    )
    add_conversion(plan, plan.hours, case, day)
    add_electricity(plan, plan, case, day, {(s, t): day[s][t] for s, t in plan.curtailed})
    costs = (catalogue.hourly_costs(case, _flows(plan, t), day.price[t]) for t in plan.hours)
    plan.cost = pyo.Objective(expr=sum(sum(parts.values()) for parts in costs))
    return plan


def add_real_time(
    block: pyo.Block, output: Mapping[Any, Any], plan: pyo.Block, case: Case, day: pd.DataFrame
) -> None:
    """Add a second run of all units, for the wind and PV that came. It has no cost."""
    add_conversion(block, plan.hours, case, day)
    add_electricity(block, plan, case, day, output)


def _flows(plan: pyo.Block, t: int) -> dict[str, Any]:
    flows = {name: plan.component(name)[t] for name in (*UNITS, "grid")}
    flows |= {
        f"battery_{x}": plan.battery.component(x)[t] for x in ("charge", "discharge", "level")
    }
    return flows | {f"{source}_curtailed": plan.curtailed[source, t] for source in SOURCES}


def read_schedule(plan: pyo.Block, day: pd.DataFrame) -> pd.DataFrame:
    """Return the day's table with the scheduled flows in kW and the battery's state beside it."""
    rows = [{name: pyo.value(flow) for name, flow in _flows(plan, t).items()} for t in plan.hours]
    charging = [plan.charging[t].value > 0.5 for t in plan.hours]
    return day.join(pd.DataFrame(rows)).assign(charging=charging)


def balances(block: pyo.Block) -> dict[tuple[str, int], Any]:
    """Return a stage's balance rows by carrier and hour."""
    return {(c, t): row for c in CARRIERS for t, row in block.component(f"{c}_balance").items()}
