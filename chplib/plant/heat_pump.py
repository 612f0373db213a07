"""An electric heat pump, whose performance follows the temperatures."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from chplib.plant.expressions import Expression, Flow
from chplib.plant.limits import keep_below
from chplib.plant.ports import add_ports, priced

_FREEZING_K = 273.15
_LEAST_LIFT_K = 10.0  # the heat exchangers need this much, however warm the source is


def cop(source_c: Any, supply_c: Any, carnot_share: float) -> Any:
    """Return heat per unit of electricity: a share of Carnot's T_supply / (T_supply - T_source).

    It is never below 1, which a resistor would give.
    """
    lift = np.maximum(supply_c - source_c, _LEAST_LIFT_K)
    return np.maximum(carnot_share * (supply_c + _FREEZING_K) / lift, 1.0)


def add_heat_pump(
    block: pyo.Block,
    hours: pyo.Set,
    most_heat: Expression,
    cops: Flow,
    *,
    running_cost: Expression = 0,
) -> None:
    """Add a unit with output <= most_heat, which takes input = output / COP[t] of electricity."""
    block.output = pyo.Var(hours, within=pyo.NonNegativeReals)
    keep_below(block, "at_most", block.output, most_heat)
    block.input = pyo.Expression(hours, rule=lambda b, t: b.output[t] / cops[t])
    wear, columns = priced(block.output, running_cost), {"": block.output, "input": block.input}
    add_ports(block, {"heat": block.output}, {"electricity": block.input}, wear, columns)
