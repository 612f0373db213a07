"""Find the best sizes, a month at a time.

Only the six sizes, and the stores' levels at the turn of each month, join one month to the next.
With those fixed a month is a small LP, so Benders decomposition searches over them alone.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from chplib import solvers
from chplib.algorithms import benders
from chplib.errors import InfeasibleError, InputError, SolverError
from chplib.plant.extending import sizes_of
from chplib.plant.shortfall import (
    TOLERANCE,
    Miss,
    contradiction,
    largest_miss,
    loosen,
    under_edits,
    worst_miss,
)
from chplib.records.settings import Attempt
from chplib.solvers.programme import compiled
from chplib.solvers.progress import History
from chplib.studies.site.appraisal.accounts import flows_of
from chplib.studies.site.model import running_model, sizing_model
from chplib.studies.site.problem import STORES, UNITS, Problem, Sizes

CARRIERS = ("electricity", "heat")


@dataclass(frozen=True, eq=False)
class Sizing:
    """The best sizes found, their yearly cost, and the bound that no sizes can beat."""

    sizes: dict[str, float]
    objective: float
    bound: float
    history: pd.DataFrame
    flows: pd.DataFrame


def size(site: Problem, attempt: Attempt) -> Sizing:
    """Solve the sizing LP exactly, whatever the attempt's gap, unless its time runs out."""
    with PauseGC():
        m, history = sizing_model(site), History()
    cost, bound = solve_model(m, site, attempt, history)
    if clash := sizes_of(m).chosen.keys() & UNITS.keys():
        raise InputError(f"The site has a size called {clash.pop()!r} already.")
    sizes = {unit: _snapped(m.size[unit].value, site, unit) for unit in UNITS}
    return Sizing(
        sizes | sizes_of(m).values(), cost, bound, pd.DataFrame(history), flows_of(m, site)
    )


def run(site: Problem, sizes: Sizes, attempt: Attempt) -> tuple[float, pd.DataFrame]:
    """Return the least yearly cost with these sizes, new plant included, and its flows.

    This is quick, so it ignores the time limit.
    """
    with PauseGC():
        m = running_model(site, sizes)
    cost, _ = solve_model(m, site, attempt.model_copy(update={"time_limit": None}))
    return cost, flows_of(m, site)


def solve_model(
    m: pyo.ConcreteModel, site: Problem, attempt: Attempt, history: History | None = None
) -> tuple[float, float]:
    """Load the best solution into the model, and return its cost and the bound."""
    history = History() if history is None else history
    # The months stay in the memory of CBC or HiGHS, so any other solver gets the whole.
    is_apart = attempt.method == "default" and attempt.solver in ("cbc", "highs")
    if not (bounds := is_apart and _by_months(m, site, attempt, history)):
        gap = attempt.gap * any(v.is_integer() for v in m.component_data_objects(pyo.Var))
        outcome = solvers.solve(m, attempt.solver, gap=gap, time_limit=attempt.left)
        if outcome.status == "infeasible":
            raise _shortage(m, site, attempt)
        bounds = outcome.objective, outcome.bound
        history.append({"lower": outcome.bound, "upper": outcome.objective})
    if math.isinf(bounds[0]):
        raise SolverError("No plant that meets the loads was found in time. Raise time_limit.")
    return bounds


def _by_months(
    m: pyo.ConcreteModel, site: Problem, attempt: Attempt, history: History
) -> tuple[float, float] | None:
    """Solve the model by Benders decomposition, or return None if an edit does not suit that."""
    lp, variables, constraints = compiled(m)
    links = _links(m, site)
    linking = [n for n, variable in enumerate(variables) if id(variable) in links]
    start, reach = np.array([links[id(variables[n])] for n in linking]).T
    row_of = {id(row): n for n, row in enumerate(constraints)}
    balances = [list(m.component(f"{carrier}_balance").values()) for carrier in CARRIERS]
    if lp.integer.any() or not all(id(row) in row_of for rows in balances for row in rows):
        return None
    soft = np.array([[row_of[id(row)] for row in rows] for rows in balances])
    split = benders.Split(np.array(linking), start.clip(*lp.box[linking].T), reach, soft.ravel())
    try:
        whole, split = benders.share_out(lp, split) if site.is_edited else (lp, split)
        found = benders.minimise(whole, split, attempt.solver, attempt.deadline, history)
    except SolverError:
        if site.is_edited:
            return None
        raise
    values = found.values[: len(variables)]
    if found.bound == math.inf:
        lacks = (lp.sides[:, 0] - lp.rows @ values)[soft]
        if site.is_edited and lacks.max() <= TOLERANCE:
            return None
        raise _short_of(largest_miss(lacks[None], CARRIERS), m, site)
    if site.is_edited and attempt.left and solvers.relative_gap(found.cost, found.bound) > 1e-6:
        return None
    solvers.set_values(variables, values.clip(*lp.box.T).tolist())
    return float(found.cost), float(found.bound)


def _shortage(m: pyo.ConcreteModel, site: Problem, attempt: Attempt) -> InfeasibleError:
    m.cost.expr = sum(loosen(m, CARRIERS).values())
    if solvers.solve(m, attempt.solver, gap=0.1).has_solution and (
        miss := worst_miss([m], CARRIERS)
    ):
        return _short_of(miss, m, site)
    return contradiction(m)


def _short_of(miss: Miss, m: pyo.ConcreteModel, site: Problem) -> InfeasibleError:
    where = miss.told("kW", f"hour {miss.hour} ({site.hours.index[miss.hour]})")
    return InfeasibleError(
        f"No plant within the limits meets the loads{under_edits(m) * site.is_edited}. The closest "
        f"has {where}. Allow a larger unit, or more from the grid."
    )


def _links(m: pyo.ConcreteModel, site: Problem) -> dict[int, tuple[float, float]]:
    """Return a start and a first step for each linking variable, by its id."""
    month = site.hours.month.to_numpy()
    ends = [*np.flatnonzero(np.diff(month)).tolist(), len(month) - 1]
    steps = {unit: _typical(site, unit) / 2 for unit in UNITS}
    links = {id(m.component(s).level[t]): (0.0, steps[s]) for s in STORES for t in ends}
    for levels in (unit.component("level") for unit in m.terms.joined if not unit.is_indexed()):
        links |= {id(levels[t]): (0.0, steps["battery"]) for t in ends if levels is not None}
    links |= {id(size): (0.0, size.ub / 8 or 1) for size in sizes_of(m).chosen.values()}
    if m.component("size") is not None:
        # The search starts from the grid and a boiler, so that a time limit finds it with a plan.
        for unit in UNITS:
            links[id(m.size[unit])] = (site.hours.heat.max() * (unit == "boiler"), steps[unit])
    return links


def _typical(site: Problem, unit: str) -> float:
    """Return the order of magnitude of a unit that suits the site."""
    loads = site.hours[list(CARRIERS)].mean()
    load = loads["heat" if unit in ("boiler", "heat_pump", "heat_store") else "electricity"]
    return float(max(load, 0.05 * loads.max()) or 1.0) * (4 if unit in STORES else 1)


def _snapped(value: Any, site: Problem, unit: str) -> float:
    """Round a size to its limit, if it is within a solver's rounding of it."""
    limits = site.offers[unit].existing, site.offers[unit].most
    value = limits[0] if value is None else value  # it is free, and of no use
    return float(next((x for x in limits if abs(value - x) < 1e-9 * _typical(site, unit)), value))
