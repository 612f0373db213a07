"""The non-convex model on SCIP, as `method="paper"` solves it, but from a given random seed."""

import pyscipopt  # noqa: F401  (loaded before the clock starts)
from job import answer

from chplib import solvers
from chplib.studies.codesign import Case
from chplib.studies.codesign.model import codesign_model


def solve(fields, gap, seed, limit):
    case, options = Case(**fields), {"randomization/randomseedshift": seed}
    model = codesign_model(case, case.day_table())
    outcome = solvers.solve(model, "scip", gap=gap, time_limit=limit, options=options)
    finished = outcome.status == "optimal"
    return {"objective": outcome.objective, "bound": outcome.bound, "finished": finished}


answer(solve)
