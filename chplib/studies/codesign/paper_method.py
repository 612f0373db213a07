"""The paper's method: give the non-convex model to a global solver as it stands."""

import pyomo.environ as pyo

from chplib import solvers
from chplib.records.settings import Attempt


def solve_whole(
    model: pyo.ConcreteModel, settings: Attempt
) -> tuple[solvers.Outcome, list[dict[str, float]]]:
    solver = settings.solver
    is_able = isinstance(solver, solvers.Foreign) and solver.takes_products
    outcome = solvers.solve(
        model, solver if is_able else "scip", gap=settings.gap, time_limit=settings.left
    )
    return outcome, [{"lower": outcome.bound, "upper": outcome.objective}]
