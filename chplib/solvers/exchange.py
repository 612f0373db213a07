"""What goes to a solver, and what comes back."""

import math
import re
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import pyomo.environ as pyo
from pyomo.repn.plugins.lp_writer import LPWriter

Status = Literal["optimal", "time_limit", "no_solution", "infeasible", "unbounded"]
_TERM = re.compile(r"^([+-]\S+) (\S+)$", re.MULTILINE)
_TINY_COST = 0.01


@dataclass(frozen=True)
class Written:
    """A model in a solver's form, and its variables and constraints by the solver's keys."""

    content: Any
    columns: Mapping[Any, Any]
    rows: Mapping[Any, Any]
    scale: float = 1.0  # the solver's objective is the model's times this


@dataclass(frozen=True)
class Request:
    gap: float
    deadline: float
    options: Mapping[str, Any]
    duals: bool = False
    sense: int = 1  # -1 to maximise
    actions: tuple[str, ...] = ("-solve",)  # CBC's commands

    @property
    def seconds_left(self) -> float:
        return min(max(self.deadline - time.monotonic(), 1e-3), 1e8)


@dataclass
class Answer:
    status: Status
    objective: float | None = None
    bound: float | None = None
    values: dict[Any, float] = field(default_factory=dict)
    duals: dict[Any, float] = field(default_factory=dict)
    seconds: float = 0.0


def lp_file(model: pyo.ConcreteModel, path: Path, products: bool = False) -> Written:
    with path.open("w", encoding="utf-8") as file:
        written = LPWriter().write(
            model, file, allow_quadratic_constraint=products, allow_quadratic_objective=products
        )
    symbols = written.symbol_map
    columns = {name: part for name, part in symbols.bySymbol.items() if part.ctype is pyo.Var}
    scale = 1.0 if products else _scale_objective(path)
    return Written(path, columns, {**symbols.bySymbol, **symbols.aliases}, scale)


def scale_for(costs: Iterable[float]) -> float:
    """Return a power of 2 that lifts tiny costs clear of the solvers' absolute tolerances."""
    largest = max(map(abs, costs), default=0.0)
    return 2.0 ** math.ceil(math.log2(100 / largest)) if 0 < largest < _TINY_COST else 1.0


def _scale_objective(path: Path) -> float:
    objective, mark, rest = path.read_text(encoding="utf-8").partition("\ns.t.\n")
    terms = _TERM.findall(objective)
    scale = scale_for(float(cost) for cost, name in terms if name != "ONE_VAR_CONSTANT")
    if scale != 1:
        scaled = _TERM.sub(lambda term: f"{float(term[1]) * scale:+} {term[2]}", objective)
        path.write_text(scaled + mark + rest, encoding="utf-8")
    return scale


def ending(has_solution: bool, proven: bool, infeasible: bool) -> Status:
    """Name the way in which a search over many solves has ended."""
    if has_solution:
        return "optimal" if proven else "time_limit"
    return "infeasible" if infeasible else "no_solution"
