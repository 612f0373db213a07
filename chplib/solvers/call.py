"""One call for every solver, and what a search over many such calls needs."""

import math
import os
import tempfile
import time
import warnings
from collections import deque
from collections.abc import Generator, Iterable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from chplib.errors import InputError, nearest
from chplib.solvers import cbc, foreign, highs, scip
from chplib.solvers.cbc import cbc_path
from chplib.solvers.exchange import Answer, Request, Status, Written
from chplib.solvers.foreign import Foreign
from chplib.solvers.proof import relative_gap

SOLVERS: dict[str, Any] = {"cbc": cbc, "highs": highs, "scip": scip}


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


def solve(model: pyo.ConcreteModel, solver: Any = "cbc", **settings: Any) -> Outcome:
    """Solve a model and load its solution. Without one, its variables are cleared.

    `solver` is "cbc", "highs", "scip", or any other solver of Pyomo's, by name or as an object.
    The settings are `gap` (relative, default 0), `time_limit` (seconds) and `options` (the
    solver's own). A linear model with a `dual` suffix also gets its duals.
    """
    [(_, outcome)] = solve_each([model], solver, **settings)
    return outcome


def solve_each(
    models: Iterable[pyo.ConcreteModel],
    solver: Any = "cbc",
    *,
    gap: float = 0.0,
    time_limit: float | None = None,
    options: Mapping[str, Any] | None = None,
) -> Generator[tuple[pyo.ConcreteModel, Outcome], None, None]:
    """Solve independent models side by side, and yield them in order. They share the time limit."""
    solver, deadline = available(solver), deadline_after(time_limit)
    if isinstance(solver, Foreign):
        for model in models:
            duals = model.component("dual") is not None
            request = Request(gap, deadline, options or {}, duals, _sense(model))
            yield model, _solve_by_pyomo(model, solver, request)
        return
    workers = min(os.cpu_count() or 1, 4)
    running: deque[tuple[pyo.ConcreteModel, Written, Future[Answer]]] = deque()
    # Only the solvers run in threads: Pyomo is not thread-safe.
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(workers) as pool:
        for number, model in enumerate(models):
            problem = SOLVERS[solver].write(model, Path(folder) / f"{number}.lp")
            duals = model.component("dual") is not None
            request = Request(gap, deadline, options or {}, duals, _sense(model))
            running.append((model, problem, pool.submit(_run, solver, problem.content, request)))
            if len(running) > workers:
                yield _load(*running.popleft(), solver)
        while running:
            yield _load(*running.popleft(), solver)


def set_values(variables: Iterable[Any], values: Iterable[float | None]) -> None:
    """Load a solution, which may break a bound or an integer's domain by the solver's rounding."""
    for variable, value in zip(variables, values, strict=True):
        variable.set_value(value, skip_validation=True)


def round_integers(block: pyo.Block) -> list[Any]:
    """Take the solver's rounding off a block's integer variables, and return them."""
    integers = [v for v in block.component_data_objects(pyo.Var) if not v.is_continuous()]
    set_values(integers, [round(variable.value or 0) for variable in integers])
    return integers


def deadline_after(time_limit: float | None) -> float:
    """Return when a time limit that starts now ends, on `time.monotonic`."""
    return time.monotonic() + (math.inf if time_limit is None else time_limit)


def require_known(solver: Any) -> Any:
    """Refuse what is neither a solver's name nor a solver."""
    if not isinstance(solver, str):
        if not callable(getattr(solver, "solve", None)):
            raise InputError(f"{solver!r} is neither the name of a solver nor a Pyomo solver.")
    elif not isinstance(solver, Foreign) and solver not in SOLVERS:
        names = [*SOLVERS, *foreign.known_names()]
        if solver not in names:
            raise InputError(f"Unknown solver {solver!r}. Did you mean {nearest(solver, names)!r}?")
    return solver


def available(solver: Any) -> str:
    """Return the solver that will run: HiGHS stands in, with a warning, if there is no CBC."""
    if isinstance(require_known(solver), Foreign):
        return solver
    if not isinstance(solver, str) or solver not in SOLVERS:
        return foreign.foreign(solver, SOLVERS)
    if solver == "cbc" and cbc_path() is None:
        warnings.warn("CBC is not installed, so HiGHS is used.", stacklevel=2)
        return "highs"
    if solver == "scip" and find_spec("pyscipopt") is None:
        raise InputError("This method needs SCIP, which is an extra: pip install pyscipopt")
    return solver


def _solve_by_pyomo(model: pyo.ConcreteModel, solver: Foreign, request: Request) -> Outcome:
    started, free = (
        time.monotonic(),
        [v for v in model.component_data_objects(pyo.Var) if not v.fixed],
    )
    if request.duals:
        model.dual.clear()
    answer = foreign.run(model, solver, request)
    answer.seconds = time.monotonic() - started
    if answer.objective is None:
        set_values(free, [None] * len(free))
    return _outcome(answer, request.sense, 1.0, solver)


def _run(solver: str, content: Any, request: Request) -> Answer:
    started = time.monotonic()
    answer = SOLVERS[solver].run(content, request)
    answer.seconds = time.monotonic() - started
    return answer


def _sense(model: pyo.ConcreteModel) -> int:
    return int(next(model.component_data_objects(pyo.Objective, active=True)).sense)


def _load(
    model: pyo.ConcreteModel, problem: Written, future: Future[Answer], solver: str
) -> tuple[pyo.ConcreteModel, Outcome]:
    answer, sense, scale = future.result(), _sense(model), problem.scale
    absent = None if answer.objective is None else 0.0  # CBC lists no zeros
    set_values(problem.columns.values(), (answer.values.get(k, absent) for k in problem.columns))
    if (duals := model.component("dual")) is not None:
        duals.clear()
        for key, dual in answer.duals.items():
            # A constraint with two sides is written as two rows, and Pyomo may add one of its own.
            if (row := problem.rows.get(key)) is not None:
                duals[row] = duals.get(row, 0.0) + dual / scale
    return model, _outcome(answer, sense, scale, solver)


def _outcome(answer: Answer, sense: int, scale: float, solver: str) -> Outcome:
    objective = sense * math.inf if answer.objective is None else answer.objective / scale
    if answer.status == "infeasible":
        bound = objective
    elif answer.bound is None:
        bound = -sense * math.inf
    else:
        bound = sense * min(sense * answer.bound / scale, sense * objective)
    return Outcome(answer.status, objective, bound, str(solver), answer.seconds)
