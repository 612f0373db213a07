"""What a function passed as `extend` can do to a block, besides adding rows to it."""

import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import pyomo.environ as pyo

from chplib.errors import InputError, nearest
from chplib.plant.balance import add_supply, carriers_of
from chplib.plant.expressions import Expression, Step
from chplib.plant.flows import Extension
from chplib.plant.ports import Ports, priced


def join(block: pyo.Block, unit: pyo.Block, prices: Mapping[str, Any] | None = None) -> None:
    """Put a unit's flows into the block's balances, its cost into the cost, and both in the result.

    Gas is bought as the study buys it. `prices` gives the price of any carrier with no balance, as
    one number or one for each step.
    """
    name, terms, balanced = unit.local_name, block.terms, carriers_of(block)
    if unit.parent_block() is None:
        raise InputError("Put the unit on the block first, as in block.heat_pump = pyo.Block().")
    if any(unit is other for other in terms.joined):
        raise InputError(f"{name} is joined twice.")
    ports = _ports_of(unit)
    carriers = {*ports.supplies, *ports.uses}
    if None in carriers:
        raise InputError(f"{name} has a flow of no known carrier. Name it where you add the unit.")
    if idle := [c for c in prices or {} if c in balanced or c not in carriers]:
        raise InputError(f"The price of {idle[0]!r} is not used: {name} does not trade it.")
    prices = {"gas": terms.gas_price} | dict(prices or {})
    for sign, flows in ((1, ports.supplies), (-1, ports.uses)):
        for carrier, flow in flows.items():
            if carrier in balanced:
                add_supply(block, str(carrier), flow, sign)
            elif prices.get(str(carrier)) is not None:
                terms.costs.append(_signed(-sign, priced(flow, prices[str(carrier)])))
            else:
                raise InputError(
                    f"{name} has a flow of {carrier!r}, which this study does not balance. Did you "
                    f"mean {nearest(carrier, balanced)!r}? If not, give its price in `prices`."
                )
    for ending, flow in ports.columns.items():
        if (column := f"{name}_{ending}" if ending else name) in block.flow:
            raise InputError(f"There is a flow {column!r} already. Give the unit another name.")
        block.flow.decided[column] = flow
    terms.costs.append(ports.cost)
    terms.joined.append(unit)


def add_cost(block: pyo.Block, cost: Callable[[Step], Expression]) -> None:
    """Add `cost(step)`, the cost of an hour in that step, to the block's running cost."""
    block.terms.costs.append(cost)


def choose_size(
    block: pyo.Block, name: str, most: float, yearly_cost: float, integer: bool = False
) -> Any:
    """Return a size from 0 to `most` that is chosen with the design, at a cost for each unit of it.

    All blocks that ask for this name get the same size. It appears in `result.added_sizes`.
    """
    if not (isinstance(most, Real) and 0 <= most < math.inf):
        raise InputError(f"The size {name!r} needs a finite `most` of at least 0, not {most}.")
    if not (isinstance(yearly_cost, Real) and 0 <= yearly_cost < math.inf):
        raise InputError(f"The size {name!r} needs a yearly_cost of 0 or more, not {yearly_cost}.")
    design, offer = block.terms.design, (float(most), float(yearly_cost), integer)
    sizes = sizes_of(design)
    if sizes.offers.setdefault(name, offer) != offer:
        raise InputError(f"The size {name!r} has another limit or cost in another block.")
    if name not in sizes.chosen:
        if design.component("added_size") is None:
            design.added_size = pyo.Var(pyo.Any, dense=False)
        sizes.chosen[name] = size = design.added_size[name]
        size.domain, size.bounds = pyo.Integers if integer else pyo.Reals, (0, most)
        if sizes.given is not None:
            if name not in sizes.given:
                raise InputError(f"The design needs a value for {name!r} in added_sizes.")
            size.fix(sizes.given[name], skip_validation=True)
    return sizes.chosen[name]


def limit_total(
    block: pyo.Block, name: str, amount: Callable[[Step], Expression], most: float
) -> None:
    """Hold Σ weight[step] × amount(step) to `most`, over all blocks that use this name.

    Where the horizon has several blocks, each gets a share of the limit with the design.
    """
    if block.component(name) is not None:
        raise InputError(f"The block has a part called {name!r} already.")
    total, horizon = sum(block.weight[t] * amount(t) for t in block.steps), block.terms.horizon
    if horizon is None:
        block.add_component(name, pyo.Constraint(expr=block.zero + total <= most))
        return
    if horizon.component("totals") is None:
        horizon.totals = pyo.Block(pyo.Any)
    limit, label = horizon.totals[name], block.terms.label
    if limit.component("share") is None:
        limit.most, limit.share = most, pyo.Var(pyo.Any, dense=False)
        limit.whole = pyo.Constraint(pyo.Any)
    if limit.most != most:
        raise InputError(f"The limit {name!r} is {limit.most:g} in one block, {most:g} in another.")
    # A share is a part of the limit, so that it has the same scale in any unit.
    scale = abs(most) or 1.0
    block.add_component(name, pyo.Constraint(expr=total / scale <= limit.share[label]))
    limit.whole["horizon"] = sum(limit.share.values()) <= most / scale


@dataclass
class AddedSizes:
    """The sizes that extensions have added to a design. With `given`, they are fixed."""

    given: Mapping[str, float] | None = None
    chosen: dict[str, Any] = field(default_factory=dict)
    offers: dict[str, tuple[float, float, bool]] = field(default_factory=dict)

    def yearly_cost(self) -> Expression:
        return sum(self.offers[name][1] * size for name, size in self.chosen.items())

    def values(self) -> dict[str, float]:
        """A size that costs nothing and does nothing never reaches the solver."""
        return {name: max(float(size.value or 0), 0.0) for name, size in self.chosen.items()}


def sizes_of(design: pyo.Block) -> AddedSizes:
    if not hasattr(design, "added_sizes"):
        design.added_sizes = AddedSizes()
    return design.added_sizes


def added_cost(block: pyo.Block, step: Step) -> Expression:
    """Return what extensions add to the cost of an hour in this step."""
    return sum(cost(step) for cost in block.terms.costs)


def apply(extend: Extension | None, block: pyo.Block) -> None:
    """Call an extension, and refuse what would otherwise be passed over."""
    if extend is None:
        return
    if not callable(extend):
        raise InputError(f"extend must be a function of a block, not {extend!r}.")
    before = set(block.component_map())
    if extend(block) is not None:
        raise InputError("What extend returns is not used. Pass a cost to add_cost(block, ...).")
    for objective in block.component_objects(pyo.Objective):
        raise InputError(f"{objective.local_name} is an objective. Pass a cost to add_cost.")
    block.terms.added = [name for name in block.component_map() if name not in before]
    for name, unit in block.component_map(pyo.Block).items():
        joined = any(unit is other for other in block.terms.joined)
        if name not in before and hasattr(unit, "ports") and not joined:
            warnings.warn(f"{name} is in no balance. Call join(block, block.{name}).", stacklevel=2)


def _signed(sign: int, cost: Callable[[Step], Expression]) -> Callable[[Step], Expression]:
    return lambda t: sign * cost(t)


def _ports_of(unit: pyo.Block) -> Ports:
    """Return a unit's ports. An indexed unit has a block for each step, with flows of its own."""
    parts = dict(unit.items()) if unit.is_indexed() else {None: unit}
    if not all(hasattr(part, "ports") for part in parts.values()):
        raise InputError(f"{unit.local_name} has no ports. Name its flows with add_ports.")
    if not unit.is_indexed():
        return unit.ports

    def by_step(kind: str) -> dict[Any, Any]:
        flows = {t: getattr(part.ports, kind) for t, part in parts.items()}
        return {key: {t: flows[t][key][None] for t in parts} for key in next(iter(flows.values()))}

    supplies, uses, columns = map(by_step, ("supplies", "uses", "columns"))
    return Ports(supplies, uses, columns, [lambda t: parts[t].ports.cost(None)])
