"""A two-stage robust problem as arrays, read from its Pyomo model."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from chplib.algorithms.held_stage import HeldStage, Recourse
from chplib.algorithms.uncertainty import BudgetSet, Scenario
from chplib.errors import InputError
from chplib.solvers.linear import linear, rows_of
from chplib.solvers.programme import Programme


class StageArrays:
    """A second stage. Its columns are the `decisions`, the uncertain values, then its own."""

    def __init__(
        self, recourse: Recourse, uncertainty: BudgetSet, decisions: Sequence[Any]
    ) -> None:
        held, self.uncertainty = HeldStage(recourse, uncertainty.nominal), uncertainty
        self.keys, self.has_cost = list(held.values), held.cost is not None
        first = [*decisions, *held.values.values()]
        form = linear(rows_of(held.model.stage), held.cost if self.has_cost else 0, first)
        self.programme, self.own_variables = form.programme, form.variables[len(first) :]
        self.first, self.values = slice(len(decisions)), slice(len(decisions), len(first))
        self.own = slice(len(first), None)

    def require_linear(self) -> None:
        for variable in self.own_variables:
            if not variable.is_continuous():
                raise InputError(
                    f"{variable.name} is an integer, so the recourse has no exact dual."
                )

    def vector(self, scenario: Scenario) -> np.ndarray:
        return np.array([scenario[key] for key in self.keys], dtype=float)


class RobustArrays:
    """The first stage of a model, and one second stage that can be copied for any scenario."""

    def __init__(
        self, model: pyo.Block, cost: Any, recourse: Recourse, uncertainty: BudgetSet
    ) -> None:
        free = {id(v): v for v in model.component_data_objects(pyo.Var) if not v.fixed}
        form = linear(rows_of(model), cost, free.values())
        self.first, self.decisions = form.programme, form.variables
        self.stage = StageArrays(recourse, uncertainty, self.decisions)
        self.stage.require_linear()

    def master(self, scenarios: Sequence[Scenario]) -> Programme:
        """Return the master problem. After the decisions comes the worst cost, then each stage."""
        first, stage, count = self.first, self.stage, len(scenarios)
        whole = stage.programme
        rows = sparse.vstack([whole.rows, whole.cost[None]], format="csr")
        sides = np.vstack([whole.sides, [-np.inf, -whole.offset]])
        worst = -sparse.eye_array(len(sides), format="csc")[:, [len(sides) - 1]]
        shared = sparse.vstack([sparse.hstack([rows[:, stage.first], worst])] * count)
        copies = sparse.block_diag([rows[:, stage.own]] * count)
        top = sparse.hstack([first.rows, sparse.csr_array((len(first.sides), 1))])
        shifts = (rows[:, stage.values] @ stage.vector(scenario) for scenario in scenarios)
        box = np.vstack([first.box, [-np.inf, np.inf], *[whole.box[stage.own]] * count])
        return Programme(
            cost=np.r_[first.cost, 1, np.zeros(copies.shape[1])],
            offset=first.offset,
            rows=sparse.block_array([[top, None], [shared, copies]], format="csr"),
            sides=np.vstack([first.sides, *(sides - shift[:, None] for shift in shifts)]),
            box=box,
            integer=np.r_[first.integer, np.zeros(len(box) - len(first.cost), dtype=bool)],
        )

    def with_integers(self, programme: Programme, decisions: np.ndarray) -> Programme:
        """Return the LP that is left when the first stage's integers are those of `decisions`."""
        box, whole = programme.box.copy(), np.flatnonzero(self.first.integer)
        box[whole] = decisions[whole, None].round()
        return replace(programme, box=box).continuous()
