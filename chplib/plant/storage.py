"""A store of heat or electricity."""

from dataclasses import dataclass

import pyomo.environ as pyo

from chplib.plant.expressions import Expression, Flow, Row
from chplib.plant.limits import keep_above, keep_below
from chplib.plant.ports import add_ports, priced


@dataclass(frozen=True)
class Storage:
    """The limits of a store, in any one unit of power and that unit times an hour."""

    min_level: Expression
    max_level: Expression
    max_charge: Expression
    max_discharge: Expression
    charge_efficiency: Expression
    discharge_efficiency: Expression
    retention: float = 1.0  # the share of the level that is left after an hour
    start_level: Expression = None  # None for a store that ends the day as it began

    def next_level(self, level: Expression, charge: Expression, drawn: Expression) -> Expression:
        """Return the level an hour later. Of what is `drawn`, only a share is discharged."""
        return self.retention * level + (self.charge_efficiency * charge - drawn)


def add_storage(
    block: pyo.Block,
    hours: pyo.Set,
    store: Storage,
    *,
    carrier: str | None = None,
    running_cost: Expression = 0,
) -> None:
    """Add a store of a `carrier`. The level is that at the end of each hour.

    level[t] = retention level[t-1] + η_c charge[t] - drawn[t],  discharge[t] = η_d drawn[t]
    """
    block.charge = pyo.Var(hours, within=pyo.NonNegativeReals)
    block.drawn = pyo.Var(hours, within=pyo.NonNegativeReals)
    block.level = pyo.Var(hours, within=pyo.NonNegativeReals)
    block.discharge = pyo.Expression(
        hours, rule=lambda b, t: store.discharge_efficiency * b.drawn[t]
    )

    @block.Constraint(hours)
    def level_balance(b: pyo.Block, t: int) -> Row:
        starts = t == hours.first() and store.start_level is not None
        before = store.start_level if starts else b.level[hours.prevw(t)]
        return b.level[t] == store.next_level(before, b.charge[t], b.drawn[t])

    keep_above(block, "floor", block.level, store.min_level)
    keep_below(block, "ceiling", block.level, store.max_level)
    keep_below(block, "intake", block.charge, store.max_charge)
    keep_below(block, "outlet", block.drawn, store.max_discharge, store.discharge_efficiency)
    wear = priced(block.discharge, running_cost)
    columns = {name: block.component(name) for name in ("charge", "discharge", "level")}
    add_ports(block, {carrier: block.discharge}, {carrier: block.charge}, wear, columns)


def forbid_simultaneous_flows(
    block: pyo.Block,
    hours: pyo.Set,
    largest_charge: float,
    largest_discharge: float,
    charging: Flow = None,
) -> None:
    """Let a store charge or discharge in an hour, but not both. `charging` may be decided already.

    The big-Ms are the rates of the largest store on offer, so they cut off no valid flow.
    """
    if charging is None:
        block.charging = charging = pyo.Var(hours, within=pyo.Binary)

    @block.Constraint(hours)
    def charge_mode(b: pyo.Block, t: int) -> Row:
        return b.charge[t] <= largest_charge * charging[t]

    @block.Constraint(hours)
    def discharge_mode(b: pyo.Block, t: int) -> Row:
        return b.discharge[t] <= largest_discharge * (1 - charging[t])
