"""Units that turn one carrier into another, and those that recover heat."""

from typing import Any

import pyomo.environ as pyo

from chplib.plant.expressions import Expression
from chplib.plant.limits import keep_below
from chplib.plant.ports import add_ports, priced


def add_converter(
    block: pyo.Block,
    hours: pyo.Set,
    most_input: Expression,
    ratio: float,
    *,
    source: str | None = None,
    carrier: str | None = None,
    running_cost: Expression = 0,
) -> None:
    """Add a chiller or a resistor, which turns `source` into `carrier`: output = ratio × input."""
    block.input = pyo.Var(hours, within=pyo.NonNegativeReals)
    keep_below(block, "at_most", block.input, most_input)
    block.output = pyo.Expression(hours, rule=lambda b, t: ratio * b.input[t])
    wear, columns = priced(block.output, running_cost), {"": block.output, "input": block.input}
    add_ports(block, {carrier: block.output}, {source: block.input}, wear, columns)


def add_recovery(block: pyo.Block, hours: pyo.Set, waste: Any, most: float | None = None) -> None:
    """Add the recovery of up to `waste(t)` of heat. The rest is vented."""
    block.output = pyo.Var(hours, bounds=(0, most))
    block.from_waste = pyo.Constraint(hours, rule=lambda b, t: b.output[t] <= waste(t))
    add_ports(block, {"heat": block.output}, columns={"": block.output})
