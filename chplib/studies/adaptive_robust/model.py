"""The paper's model in Pyomo: a day's operation, and the choice of a plant.

Equation numbers are those of Teymoori Hamzehkolaei et al. (2021).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

from chplib.economics import annuity_factor
from chplib.plant.balance import add_balance
from chplib.plant.converter import add_converter, add_recovery
from chplib.plant.expressions import Row
from chplib.plant.extending import added_cost, apply, sizes_of
from chplib.plant.flows import Extension, Terms, add_flows, alias, total_of
from chplib.plant.generator import add_generator
from chplib.plant.grid import add_trade
from chplib.plant.storage import Storage, add_storage
from chplib.studies.adaptive_robust.case import UNITS, Case
from chplib.studies.adaptive_robust.catalogue import Catalogue
from chplib.studies.adaptive_robust.plant import CARRIERS, Day, Plant, heat_ratio

Loads = Mapping[tuple[str, int], Any]  # by carrier and hour


@dataclass(frozen=True)
class Units:
    """The units that may run, one for each technology. Each has the attributes of a `Plant`."""

    chps: Sequence[Any]
    boilers: Sequence[Any]
    tanks: Sequence[Any]
    resistor: Any
    design: pyo.Block | None = None  # where they are chosen, if they are

    @classmethod
    def of(cls, plant: Plant) -> "Units":
        return cls([plant], [plant], [plant], plant)


def by_hour(loads: np.ndarray) -> dict[tuple[str, int], float]:
    return {(CARRIERS[c], t): float(kw) for (c, t), kw in np.ndenumerate(loads)}


def as_array(loads: Loads) -> np.ndarray:
    return np.array([[loads[c, t] for t in range(len(loads) // 2)] for c in CARRIERS])


def tank_of(unit: Any) -> Storage:
    return Storage(0, unit.tank_kwh, unit.tank_kw, unit.tank_kw, 1, 1, 1 - unit.tank_loss)


def add_day(
    b: pyo.Block,
    site: Units,
    day: Day,
    loads: Loads,
    penalty: float | None = None,
    extend: Extension | None = None,
) -> Any:
    """Add a day's operation, and return its cost. Only with a `penalty` may load go unserved."""
    b.hours = hours = pyo.Set(initialize=range(day.hours))
    add_units(b, site, day)
    add_trade(b, hours, day.grid_limit, day.buy, day.sell)  # Eqs. 21, 22, 30 and 31
    b.unserved = pyo.Var(CARRIERS, hours, bounds=(0, None if penalty else 0))
    supplies = {
        "electricity": [*b.chp[:].output, b.bought],
        "heat": [b.chp_heat, *b.boiler[:].output, b.heater.output, *b.tank[:].drawn],
    }
    uses = {"electricity": [b.sold, b.resistor], "heat": b.tank[:].charge}
    for carrier in CARRIERS:  # Eqs. 20 and 23
        load, unserved = [loads[carrier, t] for t in hours], list(b.unserved[carrier, :])
        add_balance(b, hours, carrier, load, [*supplies[carrier], unserved], uses[carrier])

    def cost(t: int) -> Any:
        lost = (penalty or 0) * sum(b.unserved[carrier, t] for carrier in CARRIERS)
        return b.unit_cost[t] + b.ports.cost(t) + lost + added_cost(b, t)

    name_flows(b, site, day, loads, cost)
    apply(extend, b)
    return sum(map(cost, hours))


def add_units(b: pyo.Block, site: Units, day: Day) -> Any:
    """Add the CHP units, boilers, tanks and resistor. Return their cost of gas and maintenance."""
    b.chp, b.boiler, b.tank = (
        pyo.Block(pyo.RangeSet(0, len(units) - 1))
        for units in (site.chps, site.boilers, site.tanks)
    )
    chps = list(zip(b.chp.values(), site.chps, strict=True))
    boilers = list(zip(b.boiler.values(), site.boilers, strict=True))
    tanks = list(zip(b.tank.values(), site.tanks, strict=True))
    for chp, unit in chps:
        add_generator(chp, b.hours, 0, unit.chp_kw, unit.electric_efficiency)  # Eq. 14
    for boiler, unit in boilers:
        add_generator(boiler, b.hours, 0, unit.boiler_kw, unit.boiler_efficiency)  # Eq. 15
    for tank, unit in tanks:
        add_storage(tank, b.hours, tank_of(unit))  # Eqs. 16 and 24 to 26
    b.heater, b.recovery, heater = pyo.Block(), pyo.Block(), site.resistor
    add_converter(b.heater, b.hours, heater.resistor_kw, heater.resistor_efficiency)  # Eqs. 18, 19
    add_recovery(  # Eq. 17
        b.recovery, b.hours, lambda t: sum(heat_ratio(u) * chp.output[t] for chp, u in chps)
    )
    b.resistor, b.chp_heat = alias(b.heater.input), alias(b.recovery.output)

    @b.Expression(b.hours)
    def unit_cost(_: pyo.Block, t: int) -> Any:  # Eqs. 27 to 29
        return (
            day.gas * sum(burner.fuel[t] for burner, _ in chps + boilers)
            + sum(unit.chp_maintenance * chp.output[t] for chp, unit in chps)
            + sum(unit.boiler_maintenance * boiler.output[t] for boiler, unit in boilers)
            + sum(unit.tank_maintenance * tank.level[t] for tank, unit in tanks)
        )

    return sum(b.unit_cost.values())


def name_flows(b: pyo.Block, site: Units, day: Day, loads: Loads, cost: Any) -> None:
    """Give a day the columns of a schedule. Each sums over the technologies."""
    flows = {carrier: [loads[carrier, t] for t in b.hours] for carrier in CARRIERS} | {
        "chp": total_of(b.chp[:].output),
        "chp_heat": b.chp_heat,
        "boiler": total_of(b.boiler[:].output),
        **{name: b.component(name) for name in ("resistor", "bought", "sold")},
        "tank_charge": total_of(b.tank[:].charge),
        "tank_discharge": total_of(b.tank[:].drawn),
        "tank_level": total_of(b.tank[:].level),
        "cost": cost,
    }
    design = b if site.design is None else site.design
    add_flows(b, b.hours, flows, Terms(design, design, (day.year, day.number), day.gas))
    b.weight, b.year = [day.count] * day.hours, day.year


def add_choice(
    model: pyo.ConcreteModel, catalogue: Catalogue, offered: Sequence[Any] = (slice(None),) * 3
) -> Units:
    """Let the model choose its units from the `offered` rows. Their investment is its objective."""
    offers = catalogue.offers(offered)  # by unit and row: a technology, its price and a size
    model.offers = pyo.Set(dimen=2, initialize=list(offers))
    model.chosen = chosen = pyo.Var(model.offers, within=pyo.Binary)  # Eqs. 11 to 13

    @model.Constraint(UNITS)
    def at_most_one(_: pyo.Block, unit: str) -> Row:  # Eq. 7
        picks = list(chosen[unit, :])
        return sum(picks) <= 1 if picks else pyo.Constraint.Skip

    model.investment = pyo.Objective(  # Eqs. 8 to 10
        expr=sum(offer.price * offer.size * chosen[key] for key, offer in offers.items())
    )
    model.rating = pyo.Var(list(dict.fromkeys(offer.technology for offer in offers.values())))

    @model.Constraint(model.rating.index_set())
    def chosen_size(m: pyo.Block, technology: str) -> Row:  # the right sides of Eqs. 14 to 16
        sizes = (o.size * chosen[key] for key, o in offers.items() if o.technology == technology)
        return m.rating[technology] == sum(sizes)

    chps, boilers, tanks = catalogue.units(dict(model.rating.items()))
    return Units(chps, boilers, tanks, catalogue.all, model)


def added_investment(model: pyo.Block, case: Case) -> Any:
    """Return today's worth of what the sizes that an extension adds cost over the years."""
    return annuity_factor(case.interest_rate, case.years) * sizes_of(model).yearly_cost()


def day_model(
    plant: Plant, day: Day, loads: np.ndarray, penalty: float | None = None
) -> pyo.ConcreteModel:
    model = pyo.ConcreteModel()
    model.cost = pyo.Objective(expr=add_day(model, Units.of(plant), day, by_hour(loads), penalty))
    return model


def build(case: Case, extend: Extension | None = None) -> pyo.ConcreteModel:
    """Return the choice of a plant for the forecast loads: Eq. 6 with a budget of 0."""
    model, days = pyo.ConcreteModel(), case.days()
    site, model.day = add_choice(model, Catalogue(case)), pyo.Block(range(len(days)))
    for block, day in zip(model.day.values(), days, strict=True):
        cost = add_day(block, site, day, by_hour(day.loads), extend=extend)
        model.investment.expr += day.weight * cost
    model.investment.expr += added_investment(model, case)
    return model
