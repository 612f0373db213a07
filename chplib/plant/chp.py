"""A CHP unit with an operating region and efficiencies that change in steps."""

from collections.abc import Sequence
from dataclasses import dataclass

import pyomo.environ as pyo

from chplib.plant.expressions import Expression, Row
from chplib.plant.ports import add_ports

Corner = tuple[float, float]  # power, heat


@dataclass(frozen=True)
class Steps:
    """`efficiencies[k]` applies from `edges[k]` to `edges[k + 1]`, both ends included."""

    edges: tuple[float, ...]
    efficiencies: tuple[float, ...]


@dataclass(frozen=True)
class Chp:
    """The corners of a convex region, anticlockwise with power on the x axis, and the steps.

    Two corners make a line: a constant ratio of heat to power. With `shared_fuel`, both
    efficiencies are shares of the same fuel, as on a datasheet.
    """

    corners: tuple[Corner, ...]
    power: Steps
    heat: Steps
    shared_fuel: bool = False


def half_planes(corners: Sequence[Corner]) -> list[tuple[float, float, float]]:
    """Return (a, b, c) for each side, such that a·power + b·heat <= c inside, with a² + b² = 1."""
    sides = []
    for (p0, h0), (p1, h1) in zip(corners, [*corners[1:], corners[0]], strict=True):
        length = ((p1 - p0) ** 2 + (h1 - h0) ** 2) ** 0.5
        a, b = (h1 - h0) / length, (p0 - p1) / length
        sides.append((a, b, a * p0 + b * h0))
    return sides


def add_chp(block: pyo.Block, hours: pyo.Set, chp: Chp, running: Expression = 1) -> None:
    """Add a unit that stays in its region while `running` is 1, and makes nothing at 0.

    fuel = power / η_e(power) + heat / η_h(heat), or with shared fuel the larger of the two terms
    """
    block.power, block.heat = pyo.Block(), pyo.Block()
    add_stepped_output(block.power, hours, chp.power, running)
    add_stepped_output(block.heat, hours, chp.heat, running)
    sides = half_planes(chp.corners)

    @block.Constraint(hours, range(len(sides)))
    def operating_region(b: pyo.Block, t: int, side: int) -> Row:
        per_power, per_heat, limit = sides[side]
        return per_power * b.power.output[t] + per_heat * b.heat.output[t] <= limit * running

    if chp.shared_fuel:
        block.fuel = pyo.Var(hours, within=pyo.NonNegativeReals)
        block.fuels_power = pyo.Constraint(hours, rule=lambda b, t: b.fuel[t] >= b.power.fuel[t])
        block.fuels_heat = pyo.Constraint(hours, rule=lambda b, t: b.fuel[t] >= b.heat.fuel[t])
    else:
        block.fuel = pyo.Expression(hours, rule=lambda b, t: b.power.fuel[t] + b.heat.fuel[t])
    power, heat = block.power.output, block.heat.output
    made = {"electricity": power, "heat": heat}
    add_ports(block, made, {"gas": block.fuel}, columns={"power": power, "heat": heat})


def add_stepped_output(block: pyo.Block, hours: pyo.Set, steps: Steps, running: Expression) -> None:
    """Split an output into one part per step. Only the chosen step's part is above zero."""
    step = range(len(steps.efficiencies))
    block.part = pyo.Var(hours, step, within=pyo.NonNegativeReals)
    block.chosen = pyo.Var(hours, step, within=pyo.Binary if len(step) > 1 else pyo.UnitInterval)

    @block.Constraint(hours)
    def one_step(b: pyo.Block, t: int) -> Row:
        return sum(b.chosen[t, k] for k in step) == running

    @block.Constraint(hours, step)
    def step_start(b: pyo.Block, t: int, k: int) -> Row:
        return b.part[t, k] >= steps.edges[k] * b.chosen[t, k]

    @block.Constraint(hours, step)
    def step_end(b: pyo.Block, t: int, k: int) -> Row:
        return b.part[t, k] <= steps.edges[k + 1] * b.chosen[t, k]

    block.output = pyo.Expression(hours, rule=lambda b, t: sum(b.part[t, k] for k in step))
    block.fuel = pyo.Expression(
        hours, rule=lambda b, t: sum(b.part[t, k] / steps.efficiencies[k] for k in step)
    )


def add_engine(
    block: pyo.Block,
    hours: pyo.Set,
    efficiency: Expression,
    loss: float,
    most_fuel: Expression,
    most_waste: Expression,
) -> None:
    """Add a unit whose efficiency may be a variable. Its `waste` heat has to go somewhere.

    output = η fuel,  waste = (1 - loss) fuel - output
    """
    block.fuel = pyo.Var(hours, bounds=lambda _, t: (0, most_fuel[t]))
    block.waste = pyo.Var(hours, bounds=lambda _, t: (0, most_waste[t]))
    block.output = pyo.Expression(hours, rule=lambda b, t: efficiency * b.fuel[t])

    @block.Constraint(hours)
    def energy_is_conserved(b: pyo.Block, t: int) -> Row:
        return b.output[t] + b.waste[t] == (1 - loss) * b.fuel[t]

    made, columns = {"electricity": block.output}, {"": block.output, "waste": block.waste}
    add_ports(block, made, {"gas": block.fuel}, columns=columns)
