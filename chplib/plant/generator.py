"""A unit that turns fuel into one carrier: a generator or a boiler."""

import pyomo.environ as pyo

from chplib.plant.expressions import Expression
from chplib.plant.limits import keep_above, keep_below
from chplib.plant.ports import add_ports, priced


def add_generator(
    block: pyo.Block,
    hours: pyo.Set,
    low: Expression,
    high: Expression,
    efficiency: Expression,
    *,
    carrier: str | None = None,
    fuel: str = "gas",
    running_cost: Expression = 0,
) -> None:
    """Add a unit with low <= output <= high, which burns fuel = output / η.

    `carrier` names its output, and `running_cost` is its wear for each kWh of that.
    """
    block.output = pyo.Var(hours, within=pyo.NonNegativeReals)
    keep_above(block, "at_least", block.output, low)
    keep_below(block, "at_most", block.output, high)
    block.fuel = pyo.Expression(hours, rule=lambda b, t: b.output[t] / efficiency)
    wear, columns = priced(block.output, running_cost), {"": block.output}
    add_ports(block, {carrier: block.output}, {fuel: block.fuel}, wear, columns)
