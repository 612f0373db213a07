"""Relax the products, and branch on the design."""

from typing import Any

import pyomo.environ as pyo

from chplib import solvers
from chplib.algorithms.spatial_branching import minimise
from chplib.plant.extending import sizes_of
from chplib.records.settings import Attempt

_DAY = 24


def branch(
    model: pyo.ConcreteModel, totals: list[Any], settings: Attempt
) -> tuple[solvers.Outcome, list[dict[str, float]]]:
    return minimise(
        model,
        [*model.design.values(), *sizes_of(model).chosen.values()],
        settings.solver,
        settings.gap,
        settings.left,
        narrow=totals,
        options=solvers.quick_start(settings.solver),
        periods=days(model),
    )


def days(model: pyo.ConcreteModel) -> list[list[Any]]:
    """Group the hourly variables by day."""
    groups: dict[int, list[Any]] = {}
    for variable in model.component_data_objects(pyo.Var):
        index = variable.index()
        hour = index[-1] if isinstance(index, tuple) else index
        if isinstance(hour, int):
            groups.setdefault(hour // _DAY, []).append(variable)
    return list(groups.values())
