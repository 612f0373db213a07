"""A store of heat or electricity."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from chplib.plant.limits import keep_above, keep_below
from chplib.proof import require_at_most, require_between, require_equal


@dataclass(frozen=True)
class Storage:
    """The limits of a store, in any one unit of power and that unit times an hour."""

    min_level: Any
    max_level: Any
    max_charge: Any
    max_discharge: Any
    charge_efficiency: Any
    discharge_efficiency: Any
    retention: float = 1.0  # the share of the level that is left after an hour
    start_level: Any = None  # None for a store that ends the day as it began


def add_storage(block: pyo.Block, hours: pyo.Set, store: Storage) -> None:
    """Add a store. The level is that at the end of each hour.

    level[t] = retention level[t-1] + η_c charge[t] - drawn[t],  discharge[t] = η_d drawn[t]
    """
    block.charge = pyo.Var(hours, within=pyo.NonNegativeReals)
    block.drawn = pyo.Var(hours, within=pyo.NonNegativeReals)
    block.level = pyo.Var(hours, within=pyo.NonNegativeReals)
    block.discharge = pyo.Expression(
        hours, rule=lambda b, t: store.discharge_efficiency * b.drawn[t]
    )

    @block.Constraint(hours)
    def level_balance(b: pyo.Block, t: int) -> Any:
        starts = t == hours.first() and store.start_level is not None
        before = store.start_level if starts else b.level[hours.prevw(t)]
        inflow = store.charge_efficiency * b.charge[t] - b.drawn[t]
        return b.level[t] == store.retention * before + inflow

    keep_above(block, "floor", block.level, store.min_level)
    keep_below(block, "ceiling", block.level, store.max_level)
    keep_below(block, "intake", block.charge, store.max_charge)
    keep_below(block, "outlet", block.drawn, store.max_discharge, store.discharge_efficiency)


def forbid_simultaneous_flows(
    block: pyo.Block,
    hours: pyo.Set,
    largest_charge: float,
    largest_discharge: float,
    charging: Any = None,
) -> None:
    """Let a store charge or discharge in an hour, but not both. `charging` may be decided already.

    The big-Ms are the rates of the largest store on offer, so they cut off no valid flow.
    """
    if charging is None:
        block.charging = charging = pyo.Var(hours, within=pyo.Binary)

    @block.Constraint(hours)
    def charge_mode(b: pyo.Block, t: int) -> Any:
        return b.charge[t] <= largest_charge * charging[t]

    @block.Constraint(hours)
    def discharge_mode(b: pyo.Block, t: int) -> Any:
        return b.discharge[t] <= largest_discharge * (1 - charging[t])


def audit_storage(
    name: str, store: Storage, flows: pd.DataFrame, tolerance: float, day_length: int = 24
) -> None:
    """Check the columns `name`_charge, _discharge and _level of a table of whole days."""
    charge, discharge, level = (flows[f"{name}_{x}"] for x in ("charge", "discharge", "level"))
    require_between(f"the level of {name}", store.min_level, level, store.max_level, tolerance)
    require_between(f"the charge of {name}", 0, charge, store.max_charge, tolerance)
    require_between(f"the discharge of {name}", 0, discharge, store.max_discharge, tolerance)
    require_at_most(f"one-way flow in {name}", np.minimum(charge, discharge), 0, tolerance)
    before = np.roll(level.to_numpy().reshape(-1, day_length), 1, axis=1)
    if store.start_level is not None:
        before[:, 0] = store.start_level
    inflow = store.charge_efficiency * charge - discharge / store.discharge_efficiency
    require_equal(
        f"the balance of {name}", level, store.retention * before.ravel() + inflow, tolerance
    )
