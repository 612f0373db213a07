"""The balance that joins all the units on one carrier."""

from collections.abc import Iterable

import pyomo.environ as pyo
from pyomo.core.expr import EqualityExpression, InequalityExpression

from chplib.plant.expressions import Flow, Row


def add_balance(
    block: pyo.Block,
    hours: pyo.Set,
    carrier: str,
    load: Flow,
    supplies: Iterable[Flow],
    uses: Iterable[Flow] = (),
) -> None:
    """Add the constraint `<carrier>_balance`: Σ supplies - Σ uses = load, in every hour."""
    supplies, uses = list(supplies), list(uses)

    def balance(_: pyo.Block, t: int) -> Row:
        net = sum(flow[t] for flow in supplies) - sum(flow[t] for flow in uses)
        return EqualityExpression((net, load[t]))  # `==` gives a bool if nothing is built

    block.add_component(f"{carrier}_balance", pyo.Constraint(hours, rule=balance))


def set_load(block: pyo.Block, carrier: str, load: Flow) -> None:
    """Give a balance another load, so that a model can serve again."""
    for t, row in block.component(f"{carrier}_balance").items():
        row.set_value(EqualityExpression((row.expr.args[0], load[t])))


def carriers_of(block: pyo.Block) -> list[str]:
    """Return the carriers that a block balances."""
    names = block.component_map(pyo.Constraint)
    return [name.removesuffix("_balance") for name in names if name.endswith("_balance")]


def add_supply(block: pyo.Block, carrier: str, flow: Flow, sign: int = 1) -> None:
    """Put one more flow into a balance: a supply, or with a `sign` of -1 a use."""
    for t, row in block.component(f"{carrier}_balance").items():
        if isinstance(row.expr, InequalityExpression):  # a surplus may be dumped
            load, net = row.expr.args
            row.set_value(InequalityExpression((load, net + sign * flow[t]), False))
        else:
            net, load = row.expr.args
            row.set_value(EqualityExpression((net + sign * flow[t], load)))
