"""A day's exact worst case by nested C&CG: a general method, and far slower than `worst_case`."""

from typing import Any

import pyomo.environ as pyo

from chplib.algorithms.max_min import MaxMinOutcome, solve_max_min
from chplib.studies.adaptive_robust.model import Site, add_day, by_hour
from chplib.studies.adaptive_robust.plant import Day, Plant, deterrent, heat_ratio


def nested_worst_case(
    plant: Plant, day: Day, deviation: float, budget: float, solver: str, **limits: Any
) -> MaxMinOutcome:
    """Solve the paper's Eqs. 1 to 5 over its Eqs. 14 to 31, for a plant that cannot fail."""
    model, forecast = pyo.ConcreteModel(), by_hour(day.loads)
    model.share = pyo.Var(list(forecast), bounds=(0, 1))
    model.within_budget = pyo.Constraint(expr=sum(model.share.values()) <= budget)
    model.gain = pyo.Objective(expr=0, sense=pyo.maximize)
    loads = {key: kw * (1 + deviation * model.share[key]) for key, kw in forecast.items()}

    def operate(block: pyo.Block) -> Any:
        cost = add_day(block, Site.of(plant), day, loads)
        block.chp_heat.setub(heat_ratio(plant) * plant.chp_kw)
        return cost

    return solve_max_min(model, operate, deterrent(plant, day), solver, **limits)
