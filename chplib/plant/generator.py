"""A unit that turns fuel into one carrier: a generator or a boiler."""

from typing import Any

import pyomo.environ as pyo


def add_generator(block: pyo.Block, hours: pyo.Set, low: Any, high: Any, efficiency: Any) -> None:
    """Add a unit with low <= output <= high, which burns fuel = output / η."""
    block.output = pyo.Var(hours, within=pyo.NonNegativeReals)
    block.at_least = pyo.Constraint(hours, rule=lambda b, t: b.output[t] >= low)
    block.at_most = pyo.Constraint(hours, rule=lambda b, t: b.output[t] <= high)
    block.fuel = pyo.Expression(hours, rule=lambda b, t: b.output[t] / efficiency)
