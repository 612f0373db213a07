"""HiGHS, which gets the model as matrices in memory."""

from pathlib import Path

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from chplib.backends.exchange import Answer, Problem, Request
from chplib.errors import SolverError


def write(model: pyo.ConcreteModel, _: Path) -> Problem:
    """Compile the model. Where constants alone settle it, the content is its answer."""
    try:
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=None
        )
    except InfeasibleConstraintException:
        free = (v for v in model.component_data_objects(pyo.Var) if not v.fixed)
        return Problem(Answer("infeasible"), dict(enumerate(free)), {})
    [objective], [offset] = form.objectives, form.c_offset
    if not form.columns:
        return Problem(Answer("optimal", float(offset), float(offset)), {}, {})
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = len(form.rows), len(form.columns)
    lp.sense_, lp.offset_ = highspy.ObjSense(int(objective.sense)), offset
    lp.col_cost_ = form.c.toarray()[0]
    low, high = np.array([variable.bounds for variable in form.columns], dtype=float).T
    lp.col_lower_ = np.where(np.isnan(low), -np.inf, low)
    lp.col_upper_ = np.where(np.isnan(high), np.inf, high)
    sides = np.array([row.bound_type for row in form.rows], dtype=int)  # -1 is ≥, 0 is =, 1 is ≤
    lp.row_lower_ = np.where(sides <= 0, form.rhs, -np.inf)
    lp.row_upper_ = np.where(sides >= 0, form.rhs, np.inf)
    by_column = lp.a_matrix_
    by_column.start_, by_column.index_, by_column.value_ = (
        form.A.indptr,
        form.A.indices,
        form.A.data,
    )
    if any(integers := [variable.is_integer() for variable in form.columns]):
        lp.integrality_ = [highspy.HighsVarType(int(whole)) for whole in integers]
    rows = {number: row.constraint for number, row in enumerate(form.rows)}
    return Problem(lp, dict(enumerate(form.columns)), rows)


def run(matrix: highspy.HighsLp | Answer, request: Request) -> Answer:
    if isinstance(matrix, Answer):
        return matrix
    highs = highspy.Highs()
    options = {"output_flag": False, "mip_rel_gap": request.gap, "time_limit": request.seconds_left}
    for name, value in {**options, **request.options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolverError(f"HiGHS refused the option {name} = {value!r}.")
    if highs.passModel(matrix) == highspy.HighsStatus.kError:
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
    bound = info.mip_dual_bound if len(matrix.integrality_) else None
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Answer("no_solution", bound=bound)
    if bound is None and verdict == "kOptimal":
        bound = info.objective_function_value
    return Answer(
        "optimal" if verdict == "kOptimal" else "time_limit",
        info.objective_function_value,
        bound,
        dict(enumerate(solution.col_value)),
        dict(enumerate(solution.row_dual)) if request.duals and solution.dual_valid else {},
    )
