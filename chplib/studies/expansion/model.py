"""The Pyomo model: one day's operation, and the paper's single MILP built from such days.

Equation numbers are those of Ko & Kim (2019).
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import pandas as pd
import pyomo.environ as pyo

from chplib.economics import discount_factor
from chplib.plant.balance import add_balance
from chplib.plant.chp import add_chp
from chplib.plant.expressions import Row
from chplib.plant.extending import added_cost, apply, sizes_of
from chplib.plant.flows import Extension, Terms, add_flows, total_of
from chplib.plant.generator import add_generator
from chplib.plant.storage import add_storage, forbid_simultaneous_flows
from chplib.studies.expansion import catalogue
from chplib.studies.expansion.case import CARRIERS, RESOURCES, Case
from chplib.studies.expansion.catalogue import GENERATORS, STORES, Portfolio, running_price

Built = Mapping[str, Mapping[float, Any]]  # resource -> size -> 1 or a binary variable
_PRODUCTS, _STORE_FLOWS = ("power", "heat"), ("charge", "discharge", "level")


def add_equipment(day: pyo.Block, case: Case, built: Built) -> None:
    """Add a block for each resource that is, or may be, built."""
    size = {name: sum(mw * stands for mw, stands in built[name].items()) for name in RESOURCES}
    day.chp = pyo.Block(list(built["CHP"]))
    for mw, stands in built["CHP"].items():
        add_chp(day.chp[mw], day.hours, catalogue.chp(case, mw), running=stands)  # Eqs. 14 to 21

    day.generator = pyo.Block([name for name in GENERATORS if built[name]])
    for name, block in day.generator.items():
        unit = catalogue.generator(case, name, size[name])
        add_generator(block, day.hours, unit.low, unit.high, unit.efficiency)  # Eqs. 6 and 7

    day.store = pyo.Block([name for name in STORES if built[name]])
    for name, block in day.store.items():
        add_storage(block, day.hours, catalogue.store(case, name, size[name]))  # Eqs. 8 and 9
        largest = catalogue.store(case, name, max(built[name]))
        rates = largest.max_charge, largest.max_discharge
        forbid_simultaneous_flows(block, day.hours, *rates)  # Eqs. 10 and 11


def add_day(
    day: pyo.Block, case: Case, loads: pd.DataFrame, built: Built, extend: Extension | None = None
) -> None:
    """Add a day's equipment, its two energy balances and its running cost."""
    day.hours = pyo.RangeSet(0, 23)
    add_equipment(day, case, built)
    day.dumped = pyo.Var(day.hours, bounds=(0, None if case.chp_model == "constant" else 0))
    for carrier, product in zip(CARRIERS, ("power", "heat"), strict=True):
        stores = [unit for name, unit in day.store.items() if STORES[name] == carrier]
        supplies = [unit.component(product).output for unit in day.chp.values()]
        supplies += [unit.output for n, unit in day.generator.items() if GENERATORS[n] == carrier]
        supplies += [store.discharge for store in stores]
        uses = [store.charge for store in stores] + ([day.dumped] if carrier == "heat" else [])
        add_balance(day, day.hours, carrier, loads[carrier].tolist(), supplies, uses)  # Eq. 13
    name_flows(day, case, loads)
    apply(extend, day)

    # The variable parts of Eqs. 2 to 4.
    priced = [("CHP", unit.fuel) for unit in day.chp.values()]
    priced += [(name, unit.fuel) for name, unit in day.generator.items()]
    priced += [(name, unit.discharge) for name, unit in day.store.items()]
    cost = sum(running_price(case, name) * sum(flow.values()) for name, flow in priced)
    cost += sum(added_cost(day, t) for t in day.hours)
    day.running_cost = pyo.Expression(expr=float(loads.weight.iloc[0]) * cost)


def name_flows(day: pyo.Block, case: Case, loads: pd.DataFrame) -> None:
    """Give a day the columns of a schedule. Those of a resource that cannot stand are 0."""

    def of(units: pyo.Block, name: str, flow: str) -> Any:
        return total_of([units[name].component(flow)] if name in units else [])

    def efficiency(product: str) -> Any:
        steps = [
            (unit.component(product).chosen, k, eta)
            for mw, unit in day.chp.items()
            for k, eta in enumerate(getattr(catalogue.chp(case, mw), product).efficiencies)
        ]
        return lambda t: sum(eta * chosen[t, k] for chosen, k, eta in steps)

    flows = {
        **{
            f"CHP_{x}": total_of(u.component(x).output for u in day.chp.values()) for x in _PRODUCTS
        },
        **{name: of(day.generator, name, "output") for name in GENERATORS},
        **{f"{name}_{x}": of(day.store, name, x) for name in STORES for x in _STORE_FLOWS},
        **{f"CHP_{x}_efficiency": efficiency(x) for x in _PRODUCTS},
        "dumped_heat": day.dumped,
    }
    year, number = (int(loads[x].iloc[0]) if x in loads else 1 for x in ("year", "day"))
    model, terms = day.model(), Terms(day, gas_price=case.chp_fuel_cost)
    if model.component("stands") is not None:
        terms.design, terms.horizon, terms.label = model.plant[year], model, (year, number)
    add_flows(day, day.hours, flows, terms, loads, case.days_of(number))
    day.year = year


def day_model(case: Case, loads: pd.DataFrame, portfolio: Portfolio) -> pyo.ConcreteModel:
    """Operate a given portfolio through one day at least cost."""
    model = pyo.ConcreteModel()
    add_day(model, case, loads, {name: {mw: 1} if mw else {} for name, mw in portfolio.items()})
    model.cost = pyo.Objective(expr=model.running_cost)
    return model


def planning_model(
    case: Case, loads: pd.DataFrame, extend: Extension | None = None
) -> pyo.ConcreteModel:
    """Choose what to build in each year and how to run it in each hour, as one MILP."""
    model = pyo.ConcreteModel()
    model.years = pyo.RangeSet(case.years)
    model.offers = pyo.Set(dimen=2, initialize=[(n, mw) for n in RESOURCES for mw in case.sizes(n)])
    model.stands = pyo.Var(model.offers, model.years, within=pyo.Binary)  # v in Eqs. 2 to 4
    model.plant = pyo.Block(model.years)  # for the sizes that an extension adds

    # Our reading of v. The paper prints no row for either rule.
    @model.Constraint([name for name in RESOURCES if case.sizes(name)], model.years)
    def one_size(m: pyo.Block, name: str, year: int) -> Row:
        return sum(m.stands[name, mw, year] for mw in case.sizes(name)) <= 1

    @model.Constraint(model.offers, range(2, case.years + 1))
    def stays_built(m: pyo.Block, name: str, mw: float, year: int) -> Row:
        return m.stands[name, mw, year] >= m.stands[name, mw, year - 1]

    days = dict(iter(loads.groupby(["year", "day"])))
    model.day = pyo.Block(list(days))
    for (year, day), block in model.day.items():
        built = {n: {mw: model.stands[n, mw, year] for mw in case.sizes(n)} for n in RESOURCES}
        add_day(block, case, days[year, day], built, extend)
    keep_added_sizes(model)

    @model.Expression(model.years)
    def fixed_cost(m: pyo.Block, year: int) -> Any:  # the fixed parts of Eqs. 2 to 4
        return sizes_of(m.plant[year]).yearly_cost() + sum(
            catalogue.yearly_cost_per_mw(case, name) * mw * m.stands[name, mw, year]
            for name, mw in m.offers
        )

    @model.Expression(model.years)
    def yearly_cost(m: pyo.Block, year: int) -> Row:
        return m.fixed_cost[year] + sum(d.running_cost for (y, _), d in m.day.items() if y == year)

    model.cost = pyo.Objective(  # Eq. 1
        expr=sum(discount_factor(case.interest_rate, y) * model.yearly_cost[y] for y in model.years)
    )
    return model


def keep_added_sizes(model: pyo.ConcreteModel) -> None:
    """A size that an extension adds may grow from year to year, but nothing is retired."""
    for last_year, plant in pairwise(model.plant.values()):
        before, now = sizes_of(last_year).chosen, sizes_of(plant).chosen
        kept = {name: now[name] >= before[name] for name in now if name in before}
        plant.stays_built = pyo.Constraint(list(kept), rule=kept)


def build(case: Case, extend: Extension | None = None) -> pyo.ConcreteModel:
    """Return the whole plan as one Pyomo model."""
    return planning_model(case, case.loads(), extend)
