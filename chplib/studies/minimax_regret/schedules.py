"""Let the model operate a design and its rival at the worst demands."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
import pyomo.environ as pyo

from chplib import solvers
from chplib.errors import RejectedError
from chplib.plant.flows import read_flows


def schedules(
    models: Mapping[str, pyo.ConcreteModel], solver: str, check: Callable[[pd.Series], None]
) -> dict[str, Any]:
    """Return a result's `dispatch` and `fixed_costs`, once `check` accepts the yearly costs."""
    try:
        return _solved(models, solver, check)
    except RejectedError:
        if solver == "highs":
            raise
        # CBC's cuts and preprocessing can lose an optimum that only just meets a contract.
        return _solved(models, "highs", check)


def _solved(
    models: Mapping[str, pyo.ConcreteModel], solver: str, check: Callable[[pd.Series], None]
) -> dict[str, Any]:
    solved = solvers.solve_each(models.values(), solver, options=solvers.strict_integers(solver))
    tables = {}
    for name, (model, outcome) in zip(models, solved, strict=True):
        if not outcome.has_solution:
            raise RejectedError(f"it cannot operate the {name} at the worst demands.")
        flows = read_flows(model).rename_axis("period")
        flows.insert(0, "hours", model.weight)
        counts = {
            column: flows[column].round().astype(int) for column in ("engines_on", "boilers_on")
        }
        tables[name] = flows.assign(**counts)
    fixed = pd.Series({name: pyo.value(model.fixed_cost) for name, model in models.items()})
    check(fixed + [table.cost.sum() for table in tables.values()])
    return {"dispatch": pd.concat(tables, names=["design"]), "fixed_costs": fixed}
