"""The linear programme that sizes a site's plant, and runs it in every hour.

Equation numbers are those of Chapter 17.
"""

from dataclasses import replace
from typing import Any

import pyomo.environ as pyo

from chplib.plant.balance import add_balance
from chplib.plant.converter import add_recovery
from chplib.plant.extending import added_cost, apply, sizes_of
from chplib.plant.flows import Extension, Terms, add_flows, total_of
from chplib.plant.generator import add_generator
from chplib.plant.heat_pump import add_heat_pump
from chplib.plant.limits import add_rating
from chplib.plant.storage import add_storage
from chplib.studies.site.case import Case
from chplib.studies.site.problem import STORES, UNITS, Problem, Sizes

_STORE_FLOWS = ("charge", "discharge", "level")


def sizing_model(site: Problem) -> pyo.ConcreteModel:
    """Minimise the yearly cost of new plant and of running it."""
    m = pyo.ConcreteModel()
    m.size = pyo.Var(  # (17.2)
        list(UNITS), bounds=lambda _, u: (site.offers[u].existing, site.offers[u].most)
    )
    add_plant(m, site, m.size)
    add_bills(m, site)
    add_yearly_cost(m, site, m.size)
    return m


def running_model(site: Problem, sizes: Sizes) -> pyo.ConcreteModel:
    """Minimise the same cost, with the sizes given."""
    m = pyo.ConcreteModel()
    sizes_of(m).given = sizes
    add_plant(m, site, sizes)
    add_bills(m, site)
    add_yearly_cost(m, site, sizes)
    return m


def add_yearly_cost(m: pyo.Block, site: Problem, size: Any) -> None:
    """Apply the site's extension, and add the objective."""
    apply(site.extend, m)
    added = sum(added_cost(m, t) for t in m.hours) if m.terms.costs else 0
    plant = site.plant_cost(size) + sizes_of(m).yearly_cost()
    m.cost = pyo.Objective(expr=plant + (m.bills + added) / site.years)


def add_plant(m: pyo.Block, site: Problem, size: Any) -> None:
    """Add the six units and the grid, and join them by the two balances."""
    given = site.hours.to_dict("list")
    m.hours = hours = pyo.Set(initialize=range(len(site.hours)))
    for name in (*UNITS, "recovery"):
        m.add_component(name, pyo.Block())
    # (17.3)
    add_generator(m.chp, hours, 0, size["chp"], site.chp_electric_efficiency)
    add_recovery(m.recovery, hours, lambda t: site.heat_ratio * m.chp.output[t])
    add_generator(m.boiler, hours, 0, size["boiler"] - site.old_boiler, site.boiler_efficiency)
    m.boilers = [m.boiler]
    if site.old_boiler:
        m.old_boiler = pyo.Block()
        add_generator(m.old_boiler, hours, 0, site.old_boiler, site.old_boiler_efficiency)
        m.boilers.append(m.old_boiler)
    add_heat_pump(m.heat_pump, hours, size["heat_pump"], given["cop"])
    m.pv.output = pyo.Var(hours, within=pyo.NonNegativeReals)
    add_rating(m.pv, hours, size["pv"], given["sun"])
    for name in STORES:  # (17.4)
        add_storage(m.component(name), hours, site.stores[name].sized(size[name]))
    m.bought = pyo.Var(hours, bounds=(0, site.import_limit))
    m.sold = pyo.Var(hours, bounds=(0, site.export_limit))

    # (17.5)
    power = [m.chp.output, m.pv.output, m.battery.discharge, m.bought]
    uses = [m.heat_pump.input, m.battery.charge, m.sold]
    add_balance(m, hours, "electricity", given["electricity"], power, uses)
    heat = [m.recovery.output, *(b.output for b in m.boilers), m.heat_pump.output]
    heat.append(m.heat_store.discharge)
    add_balance(m, hours, "heat", given["heat"], heat, [m.heat_store.charge])
    name_flows(m, site)


def add_bills(m: pyo.Block, site: Problem) -> None:
    """Add `bills`: gas, the CHP unit's wear, trade, and each month's demand charge."""
    buy, sell, month = (site.hours[name].tolist() for name in ("buy", "sell", "month"))
    m.peak = pyo.Var(sorted(set(month)), within=pyo.NonNegativeReals)
    m.under_peak = pyo.Constraint(m.hours, rule=lambda m, t: m.bought[t] <= m.peak[month[t]])
    surge = {t: kw for t, kw in enumerate(site.surge.tolist()) if kw}
    m.surge_under_peak = pyo.Constraint(
        list(surge), rule=lambda m, t: m.bought[t] - m.sold[t] + surge[t] <= m.peak[month[t]]
    )
    gas = sum(unit.fuel[t] for t in m.hours for unit in (m.chp, *m.boilers))
    m.bills = pyo.Expression(
        expr=site.gas_price * gas
        + site.chp_running_cost * sum(m.chp.output.values())
        + sum(buy[t] * m.bought[t] - sell[t] * m.sold[t] for t in m.hours)
        + site.demand_charge * sum(m.peak.values())
    )


def name_flows(m: pyo.Block, site: Problem) -> None:
    """Give the model the columns of a schedule: flows in kW, and the stores' levels in kWh."""
    flows = {"chp": m.chp.output, "chp_heat": m.recovery.output}
    flows["boiler"] = (
        total_of([b.output for b in m.boilers]) if site.old_boiler else m.boiler.output
    )
    flows |= {"heat_pump": m.heat_pump.output, "heat_pump_input": m.heat_pump.input}
    flows |= {"pv": m.pv.output, "bought": m.bought, "sold": m.sold}
    for name in STORES:
        flows |= {f"{name}_{x}": m.component(name).component(x) for x in _STORE_FLOWS}
    add_flows(m, m.hours, flows, Terms(m, gas_price=site.gas_price), site.hours)


def build(case: Case, extend: Extension | None = None) -> pyo.ConcreteModel:
    """Return the linear programme that sizes the plant."""
    return sizing_model(replace(case.problem(), extend=extend))
