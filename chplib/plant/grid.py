"""The link to a grid."""

from typing import Any

import pyomo.environ as pyo

from chplib.plant.expressions import Expression, Flow, Row
from chplib.plant.ports import add_ports, priced


def add_net_trade(block: pyo.Block, hours: pyo.Set, limit: float, price: Any = 0) -> None:
    """Add `grid`, for a market with one price. It is negative while selling."""
    block.grid = pyo.Var(hours, bounds=(-limit, limit))
    add_ports(block, {"electricity": block.grid}, {}, priced(block.grid, price), {"": block.grid})


def add_trade(block: pyo.Block, hours: pyo.Set, limit: float, buy: Flow, sell: Flow) -> Expression:
    """Add `bought` and `sold` at their own prices, never both in one hour. Return the bill."""
    block.bought = pyo.Var(hours, bounds=(0, limit))
    block.sold = pyo.Var(hours, bounds=(0, limit))
    # Only where selling pays more than buying costs would anyone do both at once.
    tempting = [t for t in hours if sell[t] > buy[t]]
    block.buying = pyo.Var(tempting, within=pyo.Binary)

    @block.Constraint(tempting)
    def buy_mode(b: pyo.Block, t: int) -> Row:
        return b.bought[t] <= limit * b.buying[t]

    @block.Constraint(tempting)
    def sell_mode(b: pyo.Block, t: int) -> Row:
        return b.sold[t] <= limit * (1 - b.buying[t])

    def bill(t: int) -> Expression:
        return buy[t] * block.bought[t] - sell[t] * block.sold[t]

    columns = {"bought": block.bought, "sold": block.sold}
    add_ports(block, {"electricity": block.bought}, {"electricity": block.sold}, bill, columns)
    return sum(map(bill, hours))


def add_contracted(block: pyo.Block, name: str, contract: pyo.Var) -> pyo.Var:
    """Add and return one period's purchase, which stays within a contracted power."""
    block.add_component(name, bought := pyo.Var(bounds=contract.bounds))
    block.add_component(f"{name}_contract", pyo.Constraint(expr=bought <= contract))
    return bought
