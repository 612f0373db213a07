"""What every unit shows to the rest of a plant: its flows by carrier, and its cost."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import pyomo.environ as pyo

from chplib.plant.expressions import Expression, Flow, Step

ByCarrier = Mapping[Any, Flow]  # a carrier that was not named is None


@dataclass
class Ports:
    """A unit's flows in kW, or the study's unit of power. `columns` are those worth a table."""

    supplies: dict[str | None, Flow] = field(default_factory=dict)
    uses: dict[str | None, Flow] = field(default_factory=dict)
    columns: dict[str, Flow] = field(default_factory=dict)
    prices: list[Callable[[Step], Expression]] = field(default_factory=list)

    def cost(self, step: Step) -> Expression:
        """Return the cost of an hour in this step, without that of the carriers which it uses."""
        return sum(price(step) for price in self.prices)


def add_ports(
    unit: pyo.Block,
    supplies: ByCarrier | None = None,
    uses: ByCarrier | None = None,
    cost: Callable[[Step], Expression] | None = None,
    columns: Mapping[str, Flow] | None = None,
) -> None:
    """Add to `unit.ports` the flows that it `supplies` and `uses`, and its `cost(step)` an hour.

    In a result, each of `columns` follows the unit's name, and "" is that name alone. By default
    they are the flows, named by carrier.
    """
    if not hasattr(unit, "ports"):
        unit.ports = Ports()
    supplies, uses = dict(supplies or {}), dict(uses or {})
    if columns is None:
        columns = {str(carrier): flow for carrier, flow in supplies.items()}
        columns |= {f"{carrier}_input": flow for carrier, flow in uses.items()}
    unit.ports.supplies |= supplies
    unit.ports.uses |= uses
    unit.ports.columns |= columns
    unit.ports.prices += [cost] if cost else []


def priced(flow: Flow, price: Any) -> Callable[[Step], Expression]:
    """Return the cost of a flow, at one price or at one for each step."""
    return lambda t: (price if isinstance(price, Real) else price[t]) * flow[t]
