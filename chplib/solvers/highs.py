"""HiGHS, which gets the model as matrices in memory."""

from pathlib import Path

import highspy
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException

from chplib.errors import SolverError
from chplib.solvers.exchange import Answer, Request, Written, lp_file, scale_for
from chplib.solvers.programme import Programme, compiled


def write(model: pyo.ConcreteModel, path: Path) -> Written:
    try:
        programme, variables, constraints = compiled(model)
    except InfeasibleConstraintException:
        # The compiler allows no rounding in a row of constants, so HiGHS must judge it.
        return lp_file(model, path)
    if not variables:
        return lp_file(model, path)
    [objective] = model.component_data_objects(pyo.Objective, active=True)
    sense, scale = int(objective.sense), scale_for(programme.cost)
    lp = as_highs(programme, sense * scale)
    lp.sense_ = highspy.ObjSense(sense)
    return Written(lp, dict(enumerate(variables)), dict(enumerate(constraints)), scale)


def as_highs(programme: Programme, scale: float) -> highspy.HighsLp:
    lp, rows = highspy.HighsLp(), programme.rows.tocsc()
    lp.num_row_, lp.num_col_ = rows.shape
    lp.col_cost_, lp.offset_ = scale * programme.cost, scale * programme.offset
    lp.col_lower_, lp.col_upper_ = programme.box.T.tolist()
    lp.row_lower_, lp.row_upper_ = programme.sides.T.tolist()
    matrix = lp.a_matrix_
    matrix.start_, matrix.index_ = rows.indptr.tolist(), rows.indices.tolist()
    matrix.value_ = rows.data.tolist()
    if programme.integer.any():
        lp.integrality_ = [highspy.HighsVarType(int(whole)) for whole in programme.integer]
    return lp


def run(content: highspy.HighsLp | Path, request: Request) -> Answer:
    highs = highspy.Highs()
    options = {"output_flag": False, "mip_rel_gap": request.gap, "mip_abs_gap": 1e-9}
    options["time_limit"] = request.seconds_left
    for name, value in {**options, **request.options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolverError(f"HiGHS refused the option {name} = {value!r}.")
    read = highs.readModel(str(content)) if isinstance(content, Path) else highs.passModel(content)
    if read == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model. Look for a huge or an undefined number in it.")
    highs.run()
    verdict = highs.getModelStatus().name
    if verdict == "kUnboundedOrInfeasible":  # without costs it can only be the second
        count = highs.getNumCol()
        highs.changeColsCost(count, list(range(count)), [0.0] * count)
        highs.run()
        verdict = "kUnbounded" if highs.getModelStatus().name == "kOptimal" else "kInfeasible"
    if verdict in ("kInfeasible", "kUnbounded"):
        return Answer("infeasible" if verdict == "kInfeasible" else "unbounded")
    if verdict not in ("kOptimal", "kTimeLimit"):
        raise SolverError(f"HiGHS ended with: {highs.modelStatusToString(highs.getModelStatus())}")
    info, solution = highs.getInfo(), highs.getSolution()
    lp = highs.getLp() if isinstance(content, Path) else content
    columns, rows = lp.col_names_ or range(lp.num_col_), lp.row_names_ or range(lp.num_row_)
    bound = info.mip_dual_bound if len(lp.integrality_) else None
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Answer("no_solution", bound=bound)
    if bound is None and verdict == "kOptimal":
        bound = info.objective_function_value
    return Answer(
        "optimal" if verdict == "kOptimal" else "time_limit",
        info.objective_function_value,
        bound,
        dict(zip(columns, solution.col_value, strict=True)),
        dict(zip(rows, solution.row_dual, strict=True))
        if request.duals and solution.dual_valid
        else {},
    )
