"""A block of operation: its steps, its flows by name, and the table that they make."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from types import FunctionType
from typing import Any

import pandas as pd
import pyomo.environ as pyo
from pyomo.core.base.var import IndexedVar

from chplib.errors import InputError, nearest
from chplib.plant.expressions import Expression, Flow, Step

Extension = Callable[[pyo.Block], None]


class Flows:
    """`flow[name, step]` is what `result.dispatch` will show. `flow[name, :]` has every step."""

    def __init__(
        self, block: pyo.Block, flows: Mapping[str, Flow], given: Mapping[str, Flow]
    ) -> None:
        self.decided, self.given = dict(flows), dict(given)
        self._steps, self._zero = block.steps, block.zero

    def __getitem__(self, key: tuple[str, Any]) -> Expression:
        if not (isinstance(key, tuple) and len(key) == 2):
            raise InputError(f"flow takes a name and a step, such as flow[{key!r}, 0].")
        name, step = key
        if name not in self:
            raise InputError(
                f"There is no flow {name!r}. Did you mean {nearest(name, self)!r}? "
                f"The flows are {', '.join(self)}."
            )
        if isinstance(step, slice):
            return [self[name, t] for t in list(self._steps)[step]]
        if step not in self._steps:
            raise InputError(
                f"There is no step {step!r}. They run from {self._steps.first()} to "
                f"{self._steps.last()}."
            )
        if name in self.given:
            return self.given[name][step]
        flow = self.at(name, step)
        # A limit on a unit that is not there must still make a row, and not a bare True.
        return self._zero + flow if isinstance(flow, Real) else flow

    def at(self, name: str, step: Step) -> Expression:
        flow = self.decided[name]
        return flow(step) if isinstance(flow, FunctionType) else flow[step]

    def __iter__(self) -> Any:
        return iter([*self.given, *self.decided])

    def __contains__(self, name: object) -> bool:
        return name in self.decided or name in self.given


@dataclass
class Terms:
    """How a block of operation hangs in its study's model.

    design: the block that holds the sizes which this one runs with.
    horizon: the block that joins it to others in time, and its `label` there. None if it is alone.
    gas_price: of a kWh, where the study has no balance of gas.
    """

    design: pyo.Block
    horizon: pyo.Block | None = None
    label: Any = None
    gas_price: float | None = None
    costs: list[Callable[[Step], Expression]] = field(default_factory=list)
    joined: list[pyo.Block] = field(default_factory=list)
    added: list[str] = field(default_factory=list)  # the parts that an extension has made


def add_flows(
    block: pyo.Block,
    steps: Iterable[int],
    flows: Mapping[str, Flow],
    terms: Terms,
    given: pd.DataFrame | None = None,
    weight: Any = 1.0,
) -> None:
    """Give a block `steps`, `flow` and `weight`, the hours of the horizon that a step stands for.

    A flow is indexed by the step, or is a function of it. `given` holds the inputs.
    """
    block.steps = pyo.Set(initialize=list(steps))
    block.zero = pyo.Param(mutable=True, initialize=0)
    block.flow = Flows(block, flows, {} if given is None else given.to_dict("list"))
    block.weight = [weight] * len(block.steps) if isinstance(weight, Real) else list(weight)
    block.terms = terms


class _Alias(IndexedVar):
    """A kind of its own, or an MPS file would list the variable twice."""


def alias(flow: pyo.Var) -> Flow:
    """Return a second name for a variable."""
    return pyo.Reference(dict(flow.items()), ctype=_Alias)


def total_of(flows: Iterable[Flow]) -> Callable[[Step], Expression]:
    """Return the sum of some flows, as a flow."""
    flows = list(flows)
    return lambda t: sum(flow[t] for flow in flows)


def read_flows(block: pyo.Block) -> pd.DataFrame:
    """Return a solved block's flows, with a row for each step."""
    flow, steps = block.flow, list(block.steps)
    columns = {name: [_value(flow.at(name, t)) for t in steps] for name in flow.decided}
    return pd.DataFrame(columns, steps, dtype=float)


def _value(flow: Flow) -> float | None:
    if isinstance(flow, Real):
        return float(flow)
    return flow.value if flow.is_variable_type() else pyo.value(flow, exception=False)
