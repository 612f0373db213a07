"""An extraction turbine, which gives up a little power for each unit of heat."""

import pyomo.environ as pyo

from chplib.errors import InputError
from chplib.plant.expressions import Expression, Row
from chplib.plant.limits import keep_below
from chplib.plant.ports import add_ports, priced


def add_turbine(
    block: pyo.Block,
    hours: pyo.Set,
    rating: Expression,
    efficiency: float,
    power_loss: float,
    heat_ratio: float,
    *,
    running_cost: Expression = 0,
) -> None:
    """Add a turbine whose `rating` and `efficiency` are those with no heat drawn.

    η fuel = power + β heat <= rating,  heat <= κ power
    """
    if not 0 < efficiency <= 1:
        raise InputError(f"efficiency must be above 0 and at most 1, not {efficiency}.")
    if not 0 <= power_loss <= 1:
        raise InputError(f"power_loss must be from 0 to 1, not {power_loss}.")
    if not heat_ratio >= 0:
        raise InputError(f"heat_ratio must be at least 0, not {heat_ratio}.")
    block.power = pyo.Var(hours, within=pyo.NonNegativeReals)
    block.heat = pyo.Var(hours, within=pyo.NonNegativeReals)
    block.fuel = pyo.Var(hours, within=pyo.NonNegativeReals)
    keep_below(block, "at_most", block.fuel, rating, efficiency)

    @block.Constraint(hours)
    def fuel_line(b: pyo.Block, t: int) -> Row:
        return efficiency * b.fuel[t] == b.power[t] + power_loss * b.heat[t]

    @block.Constraint(hours)
    def back_pressure_line(b: pyo.Block, t: int) -> Row:
        return b.heat[t] <= heat_ratio * b.power[t]

    made, wear = {"electricity": block.power, "heat": block.heat}, priced(block.power, running_cost)
    add_ports(block, made, {"gas": block.fuel}, wear, {"power": block.power, "heat": block.heat})
