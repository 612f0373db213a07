"""A second stage that is built once, and solved for one scenario after another."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import pyomo.environ as pyo

Recourse = Callable[[pyo.Block, Mapping[Any, Any]], Any]


class HeldStage:
    """Each uncertain value is a variable held by a constraint, whose dual is the cost's slope."""

    def __init__(self, recourse: Recourse, keys: Iterable[Any]) -> None:
        self.model = model = pyo.ConcreteModel()
        positions = range(len(keys := list(keys)))
        model.value = pyo.Var(positions)
        model.wanted = pyo.Param(positions, mutable=True, initialize=0)
        model.held = pyo.Constraint(positions, rule=lambda m, i: m.value[i] == m.wanted[i])
        model.stage = pyo.Block()
        self.values = dict(zip(keys, model.value.values(), strict=True))
        self.cost = recourse(model.stage, self.values)
        model.cost = pyo.Objective(expr=0 if self.cost is None else self.cost)
        model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)

    def at(self, scenario: Mapping[Any, float]) -> pyo.ConcreteModel:
        self.model.wanted.store_values({i: scenario[key] for i, key in enumerate(self.values)})
        return self.model

    def slopes(self) -> dict[Any, float]:
        """Return the slopes at the last solution, which must be that of a linear programme."""
        rows = zip(self.values, self.model.held.values(), strict=True)
        return {key: self.model.dual.get(row, 0.0) for key, row in rows}


@contextmanager
def fixed_for_now(variables: Iterable[Any]) -> Iterator[None]:
    """Fix the free variables where they stand."""
    free = [variable for variable in variables if not variable.fixed]
    for variable in free:
        variable.fix(variable.value or 0, skip_validation=True)
    try:
        yield
    finally:
        for variable in free:
            variable.unfix()
