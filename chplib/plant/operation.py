"""Rules for running any unit: on and off, starts, minimum times and ramps."""

import math
from collections.abc import Sequence

import pyomo.environ as pyo

from chplib.errors import InputError
from chplib.plant.expressions import Expression, Flow, Row
from chplib.plant.ports import add_ports


def add_switch(
    unit: pyo.Block, hours: pyo.Set, start_price: Expression, om_price: Expression
) -> None:
    """Add an on/off state, and the cost of its hours and starts. Hour 0 is never a start."""
    later = list(hours)[1:]
    unit.on = pyo.Var(hours, within=pyo.Binary)
    unit.start = pyo.Var(later, bounds=(0, 1))
    unit.starts_up = pyo.Constraint(later, rule=lambda u, t: u.start[t] >= u.on[t] - u.on[t - 1])
    # Totals make one product with each price, where the hours would make one each.
    unit.hours_on = pyo.Var(bounds=(0, len(hours)))
    unit.starts = pyo.Var(bounds=(0, len(hours)))
    unit.count_hours = pyo.Constraint(expr=unit.hours_on == sum(unit.on.values()))
    unit.count_starts = pyo.Constraint(expr=unit.starts == sum(unit.start.values()))
    unit.upkeep = pyo.Expression(expr=om_price * unit.hours_on + start_price * unit.starts)

    def upkeep(t: int) -> Expression:
        return om_price * unit.on[t] + (start_price * unit.start[t] if t in unit.start else 0)

    add_ports(unit, cost=upkeep, columns={"on": unit.on})


def add_minimum_times(
    unit: pyo.Block,
    hours: pyo.Set,
    up: int,
    down: int,
    was_on: bool = False,
    for_hours: float = math.inf,
) -> None:
    """Keep the binary `unit.on` at 1 for `up` hours from a start, and at 0 for `down` from a stop.

    Before the first hour the unit `was_on`, or was not, `for_hours` in a row. The last hour may cut
    a spell short. Adds `started` and `stopped`, which count a switch in the first hour too.
    """
    for name, value in {"up": up, "down": down}.items():
        if not (value >= 1 and value % 1 == 0):
            raise InputError(f"`{name}` must be a whole number of hours, at least 1, not {value}.")
    if not for_hours >= 1:
        raise InputError(f"`for_hours` must be at least 1, not {for_hours}.")
    unit.started = pyo.Var(hours, bounds=(0, 1))
    unit.stopped = pyo.Var(hours, bounds=(0, 1))

    def recent(switches: pyo.Var, t: int, span: int, inherited: bool) -> Expression:
        """Count the switches in the `span` hours up to t, with one before the first hour."""
        place = hours.ord(t)  # from 1
        inside = sum(switches[hours.prev(t, k)] for k in range(min(int(span), place)))
        return inside + int(inherited and for_hours + place <= span)

    @unit.Constraint(hours)
    def switching(u: pyo.Block, t: int) -> Row:
        before = int(was_on) if t == hours.first() else u.on[hours.prev(t)]
        return u.started[t] - u.stopped[t] == u.on[t] - before

    @unit.Constraint(hours)
    def stays_on(u: pyo.Block, t: int) -> Row:
        return recent(u.started, t, up, was_on) <= u.on[t]

    @unit.Constraint(hours)
    def stays_off(u: pyo.Block, t: int) -> Row:
        return recent(u.stopped, t, down, not was_on) <= 1 - u.on[t]


def add_only_when_on(unit: pyo.Block, hours: pyo.Set, flow: Flow, most: Sequence[float]) -> None:
    """Hold a flow at 0 while the unit is off. `most` is a limit that it cannot pass anyway."""
    unit.only_when_on = pyo.Constraint(hours, rule=lambda u, t: flow[t] <= most[t] * u.on[t])


def add_ramps(
    unit: pyo.Block, hours: pyo.Set, flow: Flow, up: Expression, down: Expression
) -> None:
    """Limit the change of a flow from each hour to the next."""
    later = list(hours)[1:]
    unit.ramp_up = pyo.Constraint(later, rule=lambda _, t: flow[t] - flow[t - 1] <= up)
    unit.ramp_down = pyo.Constraint(later, rule=lambda _, t: flow[t - 1] - flow[t] <= down)
