"""Robust location and transport in PyROS, with shipments affine in demand, on HiGHS."""

import logging

import highspy  # noqa: F401  (loaded before the clock starts)
import numpy as np
import pyomo.environ as pyo
import scipy.optimize  # noqa: F401
from job import answer
from pyomo.contrib import pyros


def locate(opening, sizing, freight, largest, demand, rise, budgets, peak, all_open, gap, limit):
    assert all_open, "PyROS takes no integer variables"
    sites, customers = range(len(opening)), range(len(demand))
    m = pyo.ConcreteModel()
    m.share = pyo.Param(customers, initialize=0, mutable=True)
    m.size = pyo.Var(sites, bounds=(0, largest), initialize=0)
    m.ship = pyo.Var(sites, customers, within=pyo.NonNegativeReals, initialize=0)
    m.enough = pyo.Constraint(expr=sum(m.size.values()) >= peak)
    m.stock = pyo.Constraint(sites, rule=lambda m, i: sum(m.ship[i, :]) <= m.size[i])
    m.serve = pyo.Constraint(
        customers, rule=lambda m, j: sum(m.ship[:, j]) >= demand[j] + rise[j] * m.share[j]
    )
    m.cost = pyo.Objective(
        expr=sum(opening[i] + sizing[i] * m.size[i] for i in sites)
        + sum(freight[i][j] * m.ship[i, j] for i, j in m.ship)
    )
    each = np.eye(len(demand))
    rows = np.vstack([each, -each, [each[keys].sum(axis=0) for keys, _ in budgets]])
    limits = [*[1] * len(demand), *[0] * len(demand), *(most for _, most in budgets)]
    highs = pyo.SolverFactory("highs")
    highs.options["mip_rel_gap"] = gap
    logging.getLogger("pyomo.contrib.pyros").setLevel(logging.ERROR)
    result = pyo.SolverFactory("pyros").solve(
        m,
        first_stage_variables=[m.size],
        second_stage_variables=[m.ship],
        uncertain_params=[m.share],
        uncertainty_set=pyros.PolyhedralSet(rows, limits),
        local_solver=highs,
        global_solver=highs,
        objective_focus=pyros.ObjectiveType.worst_case,
        solve_master_globally=True,
        bypass_local_separation=True,
        decision_rule_order=1,
        time_limit=limit,
    )
    ended = result.pyros_termination_condition.name
    assert ended in ("robust_optimal", "time_out"), ended
    return (
        {"objective": result.final_objective_value} if ended != "time_out" else {"finished": False}
    )


answer(locate)
