"""SCIP, an optional extra, which also takes products of variables."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from chplib.errors import SolverError
from chplib.solvers import highs
from chplib.solvers.exchange import Answer, Request, Status, lp_file

write = partial(lp_file, products=True)


def run(path: Path, request: Request) -> Answer:
    import pyscipopt

    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.setParams(
        {"limits/gap": request.gap, "limits/time": request.seconds_left, **request.options}
    )
    scip.optimize()
    verdict = scip.getStatus()
    if verdict == "inforunbd":  # without costs it can only be the first
        scip.freeTransform()
        scip.setObjective(pyscipopt.Expr())
        scip.optimize()
        verdict = "unbounded" if scip.getNSols() else scip.getStatus()
    if verdict in ("infeasible", "unbounded"):
        return Answer(verdict)
    if verdict not in ("optimal", "gaplimit", "timelimit"):
        raise SolverError(f"SCIP ended with: {verdict}")
    bound = None if scip.isInfinity(abs(scip.getDualbound())) else scip.getDualbound()
    if not scip.getNSols():
        return Answer("no_solution", bound=bound)
    values = {variable.name: scip.getVal(variable) for variable in scip.getVars()}
    status: Status = "time_limit" if verdict == "timelimit" else "optimal"
    answer = Answer(status, scip.getObjVal(), bound, values)
    if request.duals and not (scip.getNBinVars() or scip.getNIntVars()):
        # SCIP's own duals are void after its presolving, and for a row that it makes a bound.
        answer.duals = highs.run(path, replace(request, options={})).duals
    return answer
