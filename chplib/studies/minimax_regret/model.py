"""The plant in Pyomo: its design, and its operation in every period.

Yokoyama et al. (2018) print no rows for it. They name its variables in Eqs. 23 to 26.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo

from chplib.plant.balance import add_balance
from chplib.plant.expressions import Row
from chplib.plant.extending import added_cost, apply, sizes_of
from chplib.plant.flows import Extension, Terms, add_flows
from chplib.plant.grid import add_contracted
from chplib.plant.modular import add_modular
from chplib.studies.minimax_regret import equipment
from chplib.studies.minimax_regret.case import Case
from chplib.studies.minimax_regret.equipment import KINDS, Design
from chplib.studies.minimax_regret.periods import CARRIERS

Demands = Mapping[tuple[str, int], Any]  # by carrier and period


def by_period(demands: np.ndarray) -> dict[tuple[str, int], float]:
    return {(CARRIERS[c], t): float(kw) for (t, c), kw in np.ndenumerate(demands)}


def add_design(b: pyo.Block, case: Case, most_grid: float, most_gas: float | None = None) -> Any:
    """Choose the equipment and both contracts, η in Eq. 23, and return their yearly cost."""
    offers = [(k, j + 1) for k in KINDS for j in range(len(equipment.ratings(case, k)))]
    most = {kind: getattr(case, f"most_{kind}s") for kind in KINDS}
    if most_gas is None:
        most_gas = max(equipment.most_gas(case, plant) for plant in equipment.plants(case))
    b.selected = pyo.Var(offers, within=pyo.Binary)
    b.number = pyo.Var(offers, within=pyo.Integers, bounds=lambda _, kind, j: (0, most[kind]))
    b.grid, b.gas = pyo.Var(bounds=(0, most_grid)), pyo.Var(bounds=(0, most_gas))
    b.one_candidate = pyo.Constraint(KINDS, rule=lambda b, kind: sum(b.selected[kind, :]) <= 1)

    @b.Constraint(offers)
    def only_if_selected(b: pyo.Block, kind: str, j: int) -> Row:
        return b.number[kind, j] <= most[kind] * b.selected[kind, j]

    capital = sum(
        getattr(case, f"{kind}_cost") * equipment.rating(case, kind, (j, 1)) * b.number[kind, j]
        for kind, j in offers
    )
    grid_price, gas_price = equipment.contract_prices(case)
    return equipment.recovery_factor(case) * capital + grid_price * b.grid + gas_price * b.gas


def add_units(b: pyo.Block, case: Case, kind: str, design: pyo.Block) -> None:
    """Add one period's engines or boilers. The numbers that are on are δ in Eq. 25."""
    most = getattr(case, f"most_{kind}s")
    parts = {
        (j, s): segment
        for (of_kind, j), number in design.number.items()
        if of_kind == kind and not (number.fixed and number.value == 0)
        for s, segment in enumerate(equipment.segments(case, kind, j))
    }
    add_modular(b, parts, {j: design.number[kind, j] for j, _ in parts}, most)


def add_operation(
    block: pyo.Block,
    design: pyo.Block,
    demands: Demands,
    case: Case,
    hours: np.ndarray,
    extend: Extension | None = None,
) -> Any:
    """Meet the demands of Eq. 24 with the flows of Eq. 26. Return the yearly cost of energy."""
    block.period = period = pyo.Block(steps := range(len(hours)))
    for b in period.values():
        b.engine, b.boiler = pyo.Block(), pyo.Block()
        add_units(b.engine, case, "engine", design)
        add_units(b.boiler, case, "boiler", design)
        add_contracted(b, "bought", design.grid)
        add_contracted(b, "gas", design.gas)

    power = [b.engine.output + b.bought for b in period.values()]
    add_balance(block, steps, "electricity", [demands["electricity", t] for t in steps], [power])
    spare_kw = [
        case.gas_kwh_per_m3 * (b.gas - b.engine.gas - b.boiler.gas) for b in period.values()
    ]
    add_balance(block, steps, "gas", [0] * len(steps), [spare_kw])

    @block.Constraint(steps)
    def heat_balance(_: pyo.Block, t: int) -> Row:  # a surplus is disposed of
        return period[t].engine.heat + period[t].boiler.heat >= demands["heat", t]

    def cost(t: int) -> Any:
        bill = case.electricity_price * period[t].bought + case.gas_price * period[t].gas
        return hours[t] * (bill + added_cost(block, t))

    name_flows(block, design, demands, hours, cost)
    apply(extend, block)
    return sum(map(cost, steps))


def name_flows(
    block: pyo.Block, design: pyo.Block, demands: Demands, hours: Any, cost: Any
) -> None:
    """Give the periods the columns of a schedule."""
    period, steps = block.period, range(len(hours))
    flows = {carrier: [demands[carrier, t] for t in steps] for carrier in CARRIERS} | {
        "engines_on": lambda t: sum(period[t].engine.on.values()),
        "engine": lambda t: period[t].engine.output,
        "engine_heat": lambda t: period[t].engine.heat,
        "boilers_on": lambda t: sum(period[t].boiler.on.values()),
        "boiler": lambda t: period[t].boiler.output,
        "bought": lambda t: period[t].bought,
        "gas": lambda t: period[t].gas,
        "cost": cost,
    }
    add_flows(block, steps, flows, Terms(design), weight=hours.tolist())
    block.flow.given["hours"] = block.weight


def values_of(design: Design, block: pyo.Block) -> dict[str, float]:
    """Return a design as the values of the variables of `add_design`, by name."""
    values = {"grid": design.grid_kw, "gas": design.gas_m3_per_h}
    for (kind, j), number in block.number.items():
        candidate, units = getattr(design, kind)
        values[number.local_name] = units if j == candidate else 0
        values[block.selected[kind, j].local_name] = int(j == candidate)
    return values


def operation_model(
    case: Case, design: Design, demands: np.ndarray, hours: np.ndarray
) -> pyo.ConcreteModel:
    """Return the model of a given design's cheapest operation. `fixed_cost` is the design's."""
    model, fixed = pyo.ConcreteModel(), pyo.ConcreteModel()
    fixed_cost = add_design(fixed, case, design.grid_kw)
    for name, value in values_of(design, fixed).items():
        fixed.find_component(name).fix(value, skip_validation=True)
    model.design, model.fixed_cost = fixed, pyo.Expression(expr=fixed_cost)
    fixed.deactivate()
    model.cost = pyo.Objective(expr=add_operation(model, fixed, by_period(demands), case, hours))
    return model


def build(case: Case, extend: Extension | None = None) -> pyo.ConcreteModel:
    """Return the model of the cheapest design for the mean demands, f in Eq. 1."""
    model, table = pyo.ConcreteModel(), case.period_table()
    model.design, demands = pyo.Block(), by_period(table[list(CARRIERS)].to_numpy())
    cost = add_design(model.design, case, math.inf, math.inf)
    cost += add_operation(model, model.design, demands, case, table.hours.to_numpy(), extend)
    model.cost = pyo.Objective(expr=cost + sizes_of(model.design).yearly_cost())
    return model
