"""Solve programmes given as arrays, for a search that solves hundreds of them."""

import math
import os
import tempfile
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from chplib.solvers import cbc, foreign, highs, scip
from chplib.solvers.exchange import Answer, Request, scale_for
from chplib.solvers.programme import Programme, as_pyomo


@dataclass(frozen=True)
class Solved:
    """Without a solution `cost` is infinite. So is `bound`, if there can be none at any cost."""

    cost: float
    bound: float
    values: np.ndarray
    basis: str = ""

    @property
    def found(self) -> bool:
        return math.isfinite(self.cost)


def solve_all(
    programmes: Iterable[Programme],
    solver: str,
    deadline: float,
    gap: float = 0.0,
    options: Mapping[str, Any] | None = None,
) -> list[Solved]:
    """Solve programmes side by side."""
    request = Request(gap, deadline, options or {})
    if isinstance(solver, foreign.Foreign):  # Pyomo is not thread-safe
        return [_solve(each, solver, request) for each in programmes]
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        return list(pool.map(lambda each: _solve(each, solver, request), programmes))


def _solve(programme: Programme, solver: str, request: Request) -> Solved:
    scale, basis = scale_for(programme.cost), ""
    if solver == "cbc":
        cutoff = {"cutoff": scale * programme.cutoff} if programme.cutoff < math.inf else {}
        request = replace(request, options={**_lean_cbc(), **cutoff, **request.options})
    elif programme.cutoff < math.inf:
        programme = programme.no_dearer_than(programme.cutoff)
    lp = highs.as_highs(programme, scale)
    if solver == "highs":
        answer = highs.run(lp, request)
    elif isinstance(solver, foreign.Foreign):
        model = as_pyomo(programme, scale)
        answer = foreign.run(model, solver, request)
        if answer.objective is not None:
            idle = np.zeros(len(programme.cost)).clip(*programme.box.T)
            answer.values = {j: idle[j] if x.value is None else x.value for j, x in model.x.items()}
    else:
        with tempfile.TemporaryDirectory() as folder:
            path = _write(lp, Path(folder) / "model.mps")
            if solver == "cbc" and not programme.integer.any():
                answer, basis = _simplex(path, programme.basis, request)
            else:
                answer = (cbc if solver == "cbc" else scip).run(path, request)
        answer.values = {int(name[1:]): value for name, value in answer.values.items()}
    values = np.zeros(len(programme.cost))
    values[list(answer.values)] = list(answer.values.values())
    cost = math.inf if answer.objective is None else answer.objective / scale
    bound = -math.inf if answer.bound is None else min(answer.bound / scale, cost)
    bound = math.inf if answer.status == "infeasible" else bound
    return Solved(cost, min(bound, programme.cutoff), values, basis)


def few_nodes(solver: str) -> dict[str, Any]:
    """Return options under which CBC soon settles for the best solution that it has."""
    return {"maxNodes": 50} if solver == "cbc" else {}


def _lean_cbc() -> dict[str, Any]:
    """On a MILP of some hundred binaries, CBC's preparations cost more than its search."""
    options = {"preprocess": "off", "heuristicsOnOff": "off", "DivingCoefficient": "on"}
    options |= {"liftAndProjectCuts": "off", "trustPseudocosts": "1", "strongBranching": "3"}
    if cbc._knows_bound_propagation(str(cbc.cbc_path())):  # as new as these options
        options |= {"lpMethod": "dual", "strongBoostRows": "0", "strongBoostSize": "0"}
    return options


def _simplex(path: Path, start: str, request: Request) -> tuple[Answer, str]:
    basis = path.with_suffix(".bas")
    basis.write_text(start, encoding="utf-8")
    actions = ("-basisIn", basis.name) * bool(start) + ("-dualSimplex", "-basisOut", basis.name)
    answer = cbc.run(path, replace(request, gap=0, options={}, actions=actions))
    return answer, basis.read_text(encoding="utf-8")


def _write(lp: highspy.HighsLp, path: Path) -> Path:
    """HiGHS only writes the file, some ten times as fast as Python would."""
    writer = highspy.Highs()
    writer.setOptionValue("output_flag", False)
    writer.passModel(lp)
    writer.writeModel(str(path))
    return path
