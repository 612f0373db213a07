"""Robust location and transport by chplib's C&CG."""

import pyomo.environ as pyo
import scipy.sparse  # noqa: F401  (loaded before the clock starts)
from job import answer

from chplib.algorithms.ccg import solve_robust
from chplib.algorithms.uncertainty import BudgetSet


def locate(opening, sizing, freight, largest, demand, rise, budgets, peak, all_open, gap, limit):
    sites, customers = range(len(opening)), range(len(demand))
    m = pyo.ConcreteModel()
    m.open = pyo.Var(sites, within=pyo.Binary)
    if all_open:
        m.open.fix(1)
    m.size = pyo.Var(sites, within=pyo.NonNegativeReals)
    m.link = pyo.Constraint(sites, rule=lambda m, i: m.size[i] <= largest * m.open[i])
    m.enough = pyo.Constraint(expr=sum(m.size.values()) >= peak)
    m.cost = pyo.Objective(expr=sum(opening[i] * m.open[i] + sizing[i] * m.size[i] for i in sites))

    def transport(stage, wanted):
        stage.ship = ship = pyo.Var(sites, customers, within=pyo.NonNegativeReals)
        stage.stock = pyo.Constraint(
            sites, rule=lambda _, i: sum(ship[i, j] for j in customers) <= m.size[i]
        )
        stage.serve = pyo.Constraint(
            customers, rule=lambda _, j: sum(ship[i, j] for i in sites) >= wanted[j]
        )
        return sum(freight[i][j] * ship[i, j] for i, j in ship)

    demands = BudgetSet(dict(enumerate(demand)), dict(enumerate(rise)), budgets=budgets)
    outcome = solve_robust(m, transport, demands, "highs", gap, limit)
    finished = outcome.status == "optimal"
    return {"objective": outcome.objective, "bound": outcome.bound, "finished": finished}


answer(locate)
