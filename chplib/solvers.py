"""Solve linear and mixed-integer Pyomo models with CBC or HiGHS, and report what was proven.

Pyomo writes the model as an LP file, which either solver reads. Its own CBC interface is not
used, because it loses the bound when CBC stops early and cannot run two solves at once.
SCIP, an optional extra, also takes models with products of variables.
"""

import math
import os
import re
import shutil
import subprocess
import tempfile
import time
import warnings
from collections import deque
from collections.abc import Generator, Iterable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Literal

import highspy
import pyomo.environ as pyo
from pyomo.repn.plugins.lp_writer import LPWriter

from chplib.errors import InputError, SolverError, nearest

Status = Literal["optimal", "time_limit", "no_solution", "infeasible", "unbounded"]
SOLVERS = ("cbc", "highs", "scip")


def relative_gap(objective: float, bound: float) -> float:
    """Return |objective - bound| / |objective|, or infinity while either is unknown."""
    if not (math.isfinite(objective) and math.isfinite(bound)):
        return math.inf
    return abs(objective - bound) / max(abs(objective), 1e-9)


@dataclass(frozen=True)
class Outcome:
    """What one solve proved.

    `optimal` means within the requested gap. `time_limit` has a solution but no such proof, and
    `no_solution` ran out of time before it found one. Without a solution the objective is the
    worst possible: infinity, when minimising.
    """

    status: Status
    objective: float
    bound: float
    solver: str
    seconds: float

    @property
    def has_solution(self) -> bool:
        return self.status in ("optimal", "time_limit")

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)


@dataclass(frozen=True)
class _Request:
    solver: str
    gap: float
    deadline: float
    options: Mapping[str, Any]

    @property
    def seconds_left(self) -> float:
        return min(max(self.deadline - time.monotonic(), 1e-3), 1e8)


@dataclass
class _Answer:
    status: Status
    objective: float | None = None
    bound: float | None = None
    values: dict[str, float] = field(default_factory=dict)
    duals: dict[str, float] = field(default_factory=dict)
    seconds: float = 0.0


def solve(model: pyo.ConcreteModel, solver: str = "cbc", **settings: Any) -> Outcome:
    """Solve a model and load its solution. Without one, its variables are cleared.

    The settings are `gap` (relative, default 0), `time_limit` (seconds) and `options` (the
    solver's own). A linear model with a `dual` suffix also gets its duals.
    """
    [(_, outcome)] = solve_each([model], solver, **settings)
    return outcome


def solve_each(
    models: Iterable[pyo.ConcreteModel],
    solver: str = "cbc",
    *,
    gap: float = 0.0,
    time_limit: float | None = None,
    options: Mapping[str, Any] | None = None,
) -> Generator[tuple[pyo.ConcreteModel, Outcome], None, None]:
    """Solve independent models side by side, and yield them in order. They share the time limit."""
    request = _Request(available(solver), gap, deadline_after(time_limit), options or {})
    products = request.solver == "scip"
    workers = min(os.cpu_count() or 1, 4)
    running: deque[tuple[pyo.ConcreteModel, Any, Future[_Answer]]] = deque()
    # Only the solvers run in threads: Pyomo is not thread-safe.
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(workers) as pool:
        for number, model in enumerate(models):
            path = Path(folder) / f"{number}.lp"
            with path.open("w", encoding="utf-8") as file:
                symbols = (
                    LPWriter()
                    .write(
                        model,
                        file,
                        allow_quadratic_constraint=products,
                        allow_quadratic_objective=products,
                    )
                    .symbol_map
                )
            running.append((model, symbols, pool.submit(_run, path, request)))
            if len(running) > workers:
                yield _load(*running.popleft(), request.solver)
        while running:
            yield _load(*running.popleft(), request.solver)


def quick_start(solver: str) -> dict[str, Any]:
    """Return options for small MILPs, where CBC spends half its time before the first branch."""
    return {"feasibilityPump": "off", "passCuts": 10} if solver == "cbc" else {}


def strict_integers(solver: str) -> dict[str, Any]:
    """Return options under which a big-M times a binary that is almost 0 lets little through."""
    return {"integerTolerance": 1e-9} if solver == "cbc" else {"mip_feasibility_tolerance": 1e-8}


def deadline_after(time_limit: float | None) -> float:
    """Return when a time limit that starts now ends, on `time.monotonic`."""
    return time.monotonic() + (math.inf if time_limit is None else time_limit)


def available(solver: str) -> str:
    """Return the solver that will run: HiGHS stands in, with a warning, if there is no CBC."""
    if solver not in SOLVERS:
        raise InputError(f"Unknown solver {solver!r}. Did you mean {nearest(solver, SOLVERS)!r}?")
    if solver == "cbc" and cbc_path() is None:
        warnings.warn("CBC is not installed, so HiGHS is used.", stacklevel=2)
        return "highs"
    if solver == "scip" and find_spec("pyscipopt") is None:
        raise InputError("This method needs SCIP, which is an extra: pip install pyscipopt")
    return solver


@cache
def cbc_path() -> str | None:
    """Return the binary in the cbcbox wheel, not its slow wrapper script, else any on the PATH."""
    try:
        import cbcbox
    except ImportError:
        found = shutil.which("cbc")
        if found:
            warnings.warn(f"The cbcbox wheel is not installed, so {found} is used.", stacklevel=2)
        return found
    return cbcbox.cbc_bin_path()


@cache
def _knows_bound_propagation(cbc: str) -> bool:
    """Older releases of CBC lack this step, and refuse the options that turn it off."""
    listing = subprocess.run(
        [cbc, "-boundPropL?", "-quit"], stdin=subprocess.DEVNULL, capture_output=True, check=False
    )
    return b"bound propagation" in listing.stdout


@cache
def _ending_with_us() -> list[str]:
    """Return a prefix that makes Linux kill a solver when we are killed, if there is one."""
    prefix = [shutil.which("setpriv") or "", "--pdeathsig", "KILL"]
    works = (
        prefix[0]
        and not subprocess.run([*prefix, "true"], capture_output=True, check=False).returncode
    )
    return prefix if works else []


def _run(path: Path, request: _Request) -> _Answer:
    started = time.monotonic()
    answer = {"cbc": _run_cbc, "highs": _run_highs, "scip": _run_scip}[request.solver](
        path, request
    )
    answer.seconds = time.monotonic() - started
    return answer


def _load(
    model: pyo.ConcreteModel, symbols: Any, future: Future[_Answer], solver: str
) -> tuple[pyo.ConcreteModel, Outcome]:
    answer = future.result()
    sense = int(next(model.component_data_objects(pyo.Objective, active=True)).sense)
    duals = model.component("dual")
    if duals is not None:
        duals.clear()
    for name, component in symbols.bySymbol.items():
        if component.ctype is pyo.Var:
            value = None if answer.objective is None else answer.values.get(name, 0.0)
            component.set_value(value, skip_validation=True)
    if duals is not None:
        for name, dual in answer.duals.items():
            row = symbols.getObject(name)
            # A constraint with two sides is written as two rows.
            duals[row] = duals.get(row, 0.0) + dual
    objective = sense * math.inf if answer.objective is None else answer.objective
    if answer.status == "infeasible":
        bound = objective
    elif answer.bound is None:
        bound = -sense * math.inf
    else:
        bound = sense * min(sense * answer.bound, sense * objective)
    return model, Outcome(answer.status, objective, bound, solver, answer.seconds)


def _run_cbc(path: Path, request: _Request) -> _Answer:
    options = {
        # The log rounds the bound to six digits, which must not push the gap past the request.
        "ratioGap": max(request.gap - 2e-5, 0.0),
        "seconds": request.seconds_left,
        "timeMode": "elapsed",
        "printingOptions": "all",
    }
    if _knows_bound_propagation(str(cbc_path())):
        # Either of these turns rows into bounds, and then silently reports wrong duals.
        options |= {"boundPropLevel": "off", "singletonBounds": "off"}
    solution = path.with_suffix(".sol")
    command = [*_ending_with_us(), str(cbc_path()), path.name]
    for name, value in {**options, **request.options}.items():
        command += [f"-{name}", str(value)]
    command += ["-solve", "-solution", solution.name]
    log = subprocess.run(
        command,
        cwd=path.parent,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    if log.returncode or not solution.exists():
        raise SolverError(
            f"CBC wrote no solution. Its log ends:\n{(log.stdout + log.stderr)[-400:]}"
        )
    answer = _read_cbc(solution.read_text(encoding="utf-8"), log.stdout)
    if answer.status == "optimal" and not options["ratioGap"] and "ratioGap" not in request.options:
        answer.bound = answer.objective  # no gap was allowed, whatever the log has rounded
    return answer


def _read_cbc(solution: str, log: str) -> _Answer:
    verdict, *lines = solution.splitlines()
    if "infeasible" in verdict.lower():
        return _Answer("infeasible")
    if "unbounded" in verdict.lower():
        return _Answer("unbounded")
    bound = None
    if printed := re.search(r"^(Lower|Upper) bound:\s+(\S+)", log, re.MULTILINE):
        outwards = -1 if printed[1] == "Lower" else 1
        bound = float(printed[2]) + outwards * 5e-6 * abs(float(printed[2]))
    if not verdict.startswith(("Optimal", "Stopped")):
        raise SolverError(f"CBC ended with: {verdict}")
    # Stopped early, CBC writes out the relaxation or an unfinished LP as if it were a solution.
    if verdict.startswith("Stopped") and (
        "no integer solution" in verdict or "Objective value:" not in log
    ):
        return _Answer("no_solution", bound=bound)
    objective = float(verdict.split()[-1])
    if abs(objective) > 1e18:  # CBC's stand-in for infinity, which it can call optimal
        return _Answer("unbounded")
    if verdict.startswith("Optimal") and "within gap" not in verdict + log:
        bound = objective
    answer = _Answer("optimal" if verdict.startswith("Optimal") else "time_limit", objective, bound)
    for line in lines:
        name, value, dual = line.split()[-3:]
        if name.startswith(("c_", "r_")):
            answer.duals[name] = float(dual)
        else:
            answer.values[name] = float(value)
    return answer


def _run_highs(path: Path, request: _Request) -> _Answer:
    highs = highspy.Highs()
    options = {"output_flag": False, "mip_rel_gap": request.gap, "time_limit": request.seconds_left}
    for name, value in {**options, **request.options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolverError(f"HiGHS refused the option {name} = {value!r}.")
    highs.readModel(str(path))
    highs.run()
    verdict = highs.getModelStatus().name
    if verdict == "kUnboundedOrInfeasible":  # without costs it can only be the second
        count = highs.getNumCol()
        highs.changeColsCost(count, list(range(count)), [0.0] * count)
        highs.run()
        verdict = "kUnbounded" if highs.getModelStatus().name == "kOptimal" else "kInfeasible"
    if verdict in ("kInfeasible", "kUnbounded"):
        return _Answer("infeasible" if verdict == "kInfeasible" else "unbounded")
    if verdict not in ("kOptimal", "kTimeLimit"):
        raise SolverError(f"HiGHS ended with: {highs.modelStatusToString(highs.getModelStatus())}")
    info, problem, solution = highs.getInfo(), highs.getLp(), highs.getSolution()
    bound = info.mip_dual_bound if len(problem.integrality_) else None
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return _Answer("no_solution", bound=bound)
    if bound is None and verdict == "kOptimal":
        bound = info.objective_function_value
    return _Answer(
        "optimal" if verdict == "kOptimal" else "time_limit",
        info.objective_function_value,
        bound,
        dict(zip(problem.col_names_, solution.col_value, strict=True)),
        dict(zip(problem.row_names_, solution.row_dual, strict=True))
        if solution.dual_valid
        else {},
    )


def _run_scip(path: Path, request: _Request) -> _Answer:
    import pyscipopt

    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.setParams(
        {"limits/gap": request.gap, "limits/time": request.seconds_left, **request.options}
    )
    scip.optimize()
    verdict = scip.getStatus()
    if verdict in ("infeasible", "unbounded"):
        return _Answer(verdict)
    if verdict not in ("optimal", "gaplimit", "timelimit"):
        raise SolverError(f"SCIP ended with: {verdict}")
    bound = None if scip.isInfinity(abs(scip.getDualbound())) else scip.getDualbound()
    if not scip.getNSols():
        return _Answer("no_solution", bound=bound)
    values = {variable.name: scip.getVal(variable) for variable in scip.getVars()}
    return _Answer(
        "time_limit" if verdict == "timelimit" else "optimal", scip.getObjVal(), bound, values
    )
