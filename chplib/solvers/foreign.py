"""Any other solver that Pyomo has. It runs through Pyomo's own interface, one model at a time."""

import logging
import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from chplib.errors import InputError, SolverError
from chplib.solvers.exchange import Answer, Request

# Each family's words for the relative gap and the time limit. Pyomo's CBC loses its bound at a gap.
_OPTIONS = {
    "gurobi": ("MIPGap", "TimeLimit"),
    "cplex": ("mip_tolerances_mipgap", "timelimit"),
    "xpress": ("miprelstop", "maxtime"),
    "glpk": ("mipgap", "tmlim"),
    "highs": ("mip_rel_gap", "time_limit"),
    "scip": ("limits/gap", "limits/time"),
    "cbc": (None, "seconds"),
}
_LINEAR_ONLY = ("glpk", "highs", "cbc", "cplex")
_OPTIMAL = ("optimal", "globallyOptimal", "convergenceCriteriaSatisfied")
_STOPPED = (
    "feasible",
    "maxTimeLimit",
    "maxIterations",
    "iterationLimit",
    "locallyOptimal",
    "other",
)


class Foreign(str):
    """A solver's name, with Pyomo's object for it. The name is never one of chplib's own."""

    engine: Any

    @property
    def family(self) -> str | None:
        return next((family for family in _OPTIONS if family in self.lower()), None)

    @property
    def takes_products(self) -> bool:
        return self.family not in _LINEAR_ONLY


def known_names() -> list[str]:
    return [name for name in pyo.SolverFactory if not name.startswith("_")]


def foreign(solver: Any, taken: Any) -> Foreign:
    """Return the solver of that name, or wrap that object. `taken` are chplib's own names."""
    with _quiet():
        engine = pyo.SolverFactory(solver) if isinstance(solver, str) else solver
        name = solver if isinstance(solver, str) else getattr(engine, "name", None)
        name = name if isinstance(name, str) else type(engine).__name__.lower()
        try:
            is_installed = bool(engine.available()) if hasattr(engine, "available") else True
        except ApplicationError:
            is_installed = False
    if not is_installed:
        raise InputError(f"Pyomo knows the solver {name!r}, but cannot find it on this machine.")
    named = Foreign(f"pyomo:{name}" if name in taken else name)
    named.engine = engine
    return named


def run(model: pyo.ConcreteModel, solver: Foreign, request: Request) -> Answer:
    """Solve a model, and load its solution if there is one."""
    is_linear = all(v.is_continuous() or v.fixed for v in model.component_data_objects(pyo.Var))
    call = _legacy if hasattr(solver.engine, "options") else _modern
    duals = model.component("dual")
    if duals is not None and not is_linear:  # some interfaces fail if a MILP asks for them
        model.del_component(duals)
        request = replace(request, duals=False)
    try:
        with _quiet(), _fixed_as_continuous(model):
            verdict, is_loaded, bound = call(model, solver, request)
    except (ApplicationError, RuntimeError, ValueError) as error:
        raise SolverError(f"{solver} failed: {error}") from error
    finally:
        if duals is not None and not is_linear:
            model.dual = duals
    if "infeasible" in verdict.lower():
        return Answer("infeasible")
    if verdict == "unbounded":
        return Answer("unbounded")
    if verdict not in (*_OPTIMAL, *_STOPPED):
        raise SolverError(f"{solver} ended with: {verdict}")
    bound = bound if bound is not None and abs(bound) < 1e18 else None
    if not is_loaded:
        return Answer("no_solution", bound=None if is_linear else bound)
    [objective] = model.component_data_objects(pyo.Objective, active=True)
    cost = pyo.value(objective)
    if is_linear and verdict in _OPTIMAL and bound is None:
        bound = cost
    within = bound is not None and abs(cost - bound) <= (request.gap + 1e-9) * abs(cost)
    return Answer("optimal" if verdict in _OPTIMAL or within else "time_limit", cost, bound)


def _legacy(model: pyo.ConcreteModel, solver: Foreign, request: Request) -> tuple[str, bool, Any]:
    engine, options = solver.engine, dict(request.options)
    if solver.family is None:
        warnings.warn(f"{solver} gets no gap or time limit. Set its own options.", stacklevel=2)
    gap, seconds = _OPTIONS.get(solver.family or "", (None, None))
    limits = {gap: request.gap, seconds: None}
    if math.isfinite(request.deadline):
        limits[seconds] = math.ceil(request.seconds_left)
    options |= {k: v for k, v in limits.items() if k and v is not None and k not in engine.options}
    if isinstance(engine, PersistentSolver):
        engine.set_instance(model)
    kept = dict(engine.options)
    try:
        results = engine.solve(model, load_solutions=False, options=options)
    finally:  # some interfaces keep the options of a call
        for name in options.keys() - kept.keys():
            engine.options.pop(name, None)
    verdict, log = results.solver.termination_condition.name, getattr(engine, "_log", None) or ""
    bound = getattr(results.problem, "lower_bound" if request.sense == 1 else "upper_bound", None)
    if solver.family == "glpk":  # Pyomo passes on neither of these
        if re.search(r"HAS NO (PRIMAL |INTEGER )?FEASIBLE", log):
            verdict = "infeasible"
        elif re.search(r"HAS (UNBOUNDED|NO DUAL FEASIBLE)", log):
            verdict = "unbounded"
        elif verdict == "feasible":
            printed = re.findall(r"[<>]=\s+(\S+e[+-]\d+)\s", log)
            bound = float(printed[-1]) if printed else None
    has_solution = len(results.solution) and len(results.solution(0).variable)
    if is_loaded := bool(verdict in _OPTIMAL or (verdict in _STOPPED and has_solution)):
        results.solver.status = pyo.SolverStatus.ok
        model.solutions.load_from(results, default_variable_value=0.0)
    return verdict, is_loaded, bound if isinstance(bound, int | float) else None


def _modern(model: pyo.ConcreteModel, solver: Foreign, request: Request) -> tuple[str, bool, Any]:
    """The objects of pyomo.contrib.solver and appsi, which have one word for each setting."""
    engine, config = solver.engine, solver.engine.config
    wanted = {"load_solution": False, "load_solutions": False, "time_limit": request.seconds_left}
    wanted |= {"raise_exception_on_nonoptimal_result": False}
    wanted |= {"mip_gap": request.gap, "rel_gap": request.gap}
    kept = {name: config[name] for name in wanted if name in config}
    try:
        for name in kept:
            config[name] = wanted[name]
        results = engine.solve(model)
    finally:
        for name, value in kept.items():
            config[name] = value
    found = getattr(
        results, "incumbent_objective", getattr(results, "best_feasible_objective", None)
    )
    bound = getattr(results, "objective_bound", getattr(results, "best_objective_bound", None))
    if found is not None:
        results.solution_loader.load_vars()
        if request.duals:
            model.dual.update(results.solution_loader.get_duals())
    return results.termination_condition.name, found is not None, bound


@contextmanager
def _fixed_as_continuous(model: pyo.ConcreteModel) -> Iterator[None]:
    """Some interfaces take a fixed integer for a sign of a MILP, and then give no duals."""
    variables = model.component_data_objects(pyo.Var)
    domains = [(v, v.domain) for v in variables if v.fixed and not v.is_continuous()]
    for variable, _ in domains:
        variable.domain = pyo.Reals
    try:
        yield
    finally:
        for variable, domain in domains:
            variable.domain = domain


@contextmanager
def _quiet() -> Iterator[None]:
    """Pyomo logs a warning for each outcome that we report ourselves."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)
