"""Solve a study with an edit to its model, or a robust day of plant/ blocks."""

import runpy
from pathlib import Path

import pyomo.environ as pyo
from job import REQUEST, answer

from chplib import studies
from chplib.algorithms.ccg import solve_robust
from chplib.plant.extending import add_cost, choose_size, join, limit_total
from chplib.plant.heat_pump import add_heat_pump
from chplib.plant.storage import Storage, add_storage, forbid_simultaneous_flows


def heat_pump(block, most, yearly_cost):
    block.pump, size = pyo.Block(), choose_size(block, "pump_size", most, yearly_cost)
    add_heat_pump(block.pump, block.steps, size, [3] * len(block.steps))
    join(block, block.pump)


def cap(block, flow, most):
    block.cap = pyo.Constraint(block.steps, rule=lambda b, t: b.flow[flow, t] <= most)


def total(block, factors, most):
    limit_total(block, "total", lambda t: sum(k * block.flow[f, t] for f, k in factors), most)


def battery(block):
    block.spare = spare = pyo.Block()
    add_storage(
        spare, block.steps, Storage(0, 100, 50, 50, 0.95, 0.95, 1, 50), carrier="electricity"
    )
    forbid_simultaneous_flows(spare, block.steps, 50, 50)
    spare.refilled = pyo.Constraint(expr=spare.level[block.steps.last()] == 50)
    join(block, spare)
    add_cost(block, lambda t: 0.02 * spare.discharge[t])


EDITS = {edit.__name__: edit for edit in (heat_pump, cap, total, battery)}


def solve(study, edit, limit):
    case = package.Case(**{} if study == "site" else {"stand_in": "reconstructed"})
    name, *arguments = edit
    result = package.solve(case, gap=0.01, extend=lambda block: EDITS[name](block, *arguments))
    return {"objective": result.objective, "bound": result.bound}


def robust_day(study, edit, limit):
    outcome = solve_robust(*plant_for(*edit), gap=0.01, time_limit=limit)
    return {"objective": outcome.objective, "bound": outcome.bound}


if REQUEST["study"]:
    package = studies.load(REQUEST["study"])
    answer(solve)
else:
    tests = Path(__file__).parents[2] / "chplib/algorithms/test_two_stage.py"
    plant_for = runpy.run_path(str(tests))["plant_for"]
    answer(robust_day)
