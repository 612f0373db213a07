"""A store of heat or electricity."""

from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo


@dataclass(frozen=True)
class Storage:
    """The limits of a store, in any one unit of power and that unit times an hour."""

    min_level: Any
    max_level: Any
    max_charge: Any
    max_discharge: Any
    charge_efficiency: Any
    discharge_efficiency: Any


def add_storage(block: pyo.Block, hours: pyo.Set, store: Storage) -> None:
    """Add a store that ends the day at the level it began with.

    level[t] = level[t-1] + η_c charge[t] - discharge[t] / η_d, at the end of hour t
    """
    block.charge = pyo.Var(hours, within=pyo.NonNegativeReals)
    block.discharge = pyo.Var(hours, within=pyo.NonNegativeReals)
    block.level = pyo.Var(hours, within=pyo.NonNegativeReals)

    @block.Constraint(hours)
    def level_balance(b: pyo.Block, t: int) -> Any:
        inflow = store.charge_efficiency * b.charge[t] - b.discharge[t] / store.discharge_efficiency
        return b.level[t] == b.level[hours.prevw(t)] + inflow

    block.floor = pyo.Constraint(hours, rule=lambda b, t: b.level[t] >= store.min_level)
    block.ceiling = pyo.Constraint(hours, rule=lambda b, t: b.level[t] <= store.max_level)
    block.intake = pyo.Constraint(hours, rule=lambda b, t: b.charge[t] <= store.max_charge)
    block.outlet = pyo.Constraint(hours, rule=lambda b, t: b.discharge[t] <= store.max_discharge)


def forbid_simultaneous_flows(
    block: pyo.Block, hours: pyo.Set, largest_charge: float, largest_discharge: float
) -> None:
    """Let a store charge or discharge in an hour, but not both.

    The big-Ms are the rates of the largest store on offer, so they cut off no valid flow.
    """
    block.charging = pyo.Var(hours, within=pyo.Binary)

    @block.Constraint(hours)
    def charge_mode(b: pyo.Block, t: int) -> Any:
        return b.charge[t] <= largest_charge * b.charging[t]

    @block.Constraint(hours)
    def discharge_mode(b: pyo.Block, t: int) -> Any:
        return b.discharge[t] <= largest_discharge * (1 - b.charging[t])
