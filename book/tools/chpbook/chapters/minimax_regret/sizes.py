"""The sizes of the paper's problems when they are written with our rows, for its Table 3."""

from typing import Any

import pandas as pd
import pyomo.environ as pyo

from chplib.algorithms.kkt import Stage
from chplib.algorithms.max_min import size_of
from chplib.algorithms.regret_problem import scenario_of
from chplib.records.settings import Attempt
from chplib.studies.minimax_regret.case import Case
from chplib.studies.minimax_regret.equipment import Design
from chplib.studies.minimax_regret.model import values_of
from chplib.studies.minimax_regret.paper_method import NestedBounds

_PENALTY = 1e6  # its size changes no count


def problem_sizes(case: Case, design: Design) -> dict[str, float]:
    """Count the parts of each problem, by claim. Each part is built once, and none is solved."""
    problem = NestedBounds(case, Attempt.begin("cbc", 0.01, "printed"), None).model
    problem.design(free := pyo.ConcreteModel())
    given, _ = problem.fixed(values_of(design, free))
    top, u = scenario_of(problem.box[1]), problem.add_uncertain(box := pyo.ConcreteModel())

    def size(model: pyo.Block) -> pd.Series:
        return pd.Series(size_of(model))

    def operation(design: pyo.Block) -> pd.Series:
        problem.operate(model := pyo.ConcreteModel(), design, top)
        return size(model)

    def stage(demands: Any, has_cost: bool) -> Stage:
        def operate(block: pyo.Block) -> Any:
            cost = problem.operate(block, given, demands)
            return cost if has_cost else None

        return Stage(operate)

    def conditions(has_cost: bool) -> pd.Series:
        """The KKT conditions of the pattern in which one unit of each kind is on."""
        whole, model = stage(u, has_cost), pyo.ConcreteModel()
        whole.add_optimum(model, dict.fromkeys(whole.integers, 1), _PENALTY if has_cost else 1)
        return size(model)

    # The least or the largest of a list takes one variable, and a row for each entry.
    extreme, entry = (pd.Series(n, size(box).index) for n in ([0, 1, 0], [0, 0, 1]))
    shortage, ours, any_design = size(stage(top, False).alone(1)), operation(given), operation(free)
    pattern, flexible = conditions(True) + entry, size(free) + any_design
    found = {
        "eq8": shortage,
        "eq11": size(box) + extreme + conditions(False) + entry,
        "eq13_first": ours,
        "eq13_second": ours + shortage,
        "eq16": size(box) + flexible + any_design + extreme + pattern,
        "eq16_more": pattern,
        "eq21": flexible + extreme + any_design + entry,
        "eq21_more": any_design + entry,
    }
    return {f"{name}_{part}": n for name, parts in found.items() for part, n in parts.items()}
