"""Column-and-constraint generation (C&CG) for two-stage robust problems.

    min over x of  cost(x) + max over u in the set of  min over y of  recourse cost(x, u, y)

The master problem chooses x against the scenarios found so far, which gives a lower bound. The
subproblem finds the worst scenario for that x, which gives an upper bound or shows that x fails.
"""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo

from chplib import solvers
from chplib.algorithms.dual_subproblem import Worst, worst_case
from chplib.algorithms.held_stage import Recourse
from chplib.algorithms.robust_arrays import RobustArrays
from chplib.algorithms.ruled_ccg import Progress, RuledSearch
from chplib.algorithms.uncertainty import BudgetSet, Scenario
from chplib.errors import SolverError

_FEW_VALUES, _MANY_VALUES = 6, 20


@dataclass(frozen=True)
class RobustOutcome(solvers.Outcome):
    """Also the scenarios in the last master, and each iteration's bounds and violation."""

    scenarios: list[Scenario]
    history: list[dict[str, float]]


def solve_robust(
    model: pyo.ConcreteModel,
    recourse: Recourse,
    uncertainty: BudgetSet,
    solver: Any = "cbc",
    gap: float = 1e-6,
    time_limit: float | None = None,
    *,
    subproblem: Callable[[float], Worst] | None = None,
    options: Mapping[str, Any] | None = None,
    shortcuts: bool = True,
    patience: float = math.inf,
) -> RobustOutcome:
    """Solve a robust problem, and load the best first-stage decision into `model`.

    `model` holds the first stage and its cost. `recourse(block, scenario)` adds the second stage
    for one scenario to the block. It returns that stage's cost, or None if it only has to be
    feasible. The default subproblem is exact when the second stage is a linear programme. Another
    `subproblem` gets the seconds left, and reads the first stage from the model's values.

    With more than 20 uncertain values, affine rules give the first solutions. `shortcuts=False`
    is plain C&CG. `patience` is the seconds to go on for, once there is a solution.
    """
    started, solver = time.monotonic(), solvers.available(solver)
    end = solvers.deadline_after(time_limit)
    half_time, values = (started + end) / 2, len(uncertainty.nominal)
    decisions = [v for v in model.component_data_objects(pyo.Var) if not v.fixed]
    found, master = Progress([dict(uncertainty.nominal)]), _Master(model, recourse)
    found.best, is_infeasible = [None] * len(decisions), False
    if shortcuts and not subproblem and uncertainty.count_moving() > _MANY_VALUES:
        problem = RobustArrays(model, master.first_cost.expr, recourse, uncertainty)
        RuledSearch(problem, found, solver, end, patience).run(gap)
    with master:
        master.add([] if found.within(gap) else found.scenarios)
        while not found.within(gap):
            deadline = min(end, found.since + patience)
            outcome = solvers.solve(
                model, solver, gap=gap / 2, time_limit=deadline - time.monotonic(), options=options
            )
            if outcome.status == "unbounded":
                raise SolverError(
                    "The cost is unbounded below. Check both stages' bounds and signs."
                )
            found.lower = min(max(found.lower, outcome.bound), found.upper)
            if not outcome.has_solution:
                is_infeasible = outcome.status == "infeasible"
                break
            left = deadline - time.monotonic()
            if subproblem:
                worst = subproblem(left)
            else:
                # A scenario that keeps the gap open needs no proof that it is the worst. But only
                # a proof gives an upper bound, so it is made when it is cheap or time gets short.
                lazy = shortcuts and values > _FEW_VALUES and time.monotonic() < half_time
                enough = master.allowance(max(gap, 1e-6)) if lazy else math.inf
                worst = worst_case(
                    model, recourse, uncertainty, solver, left, enough, master.scenarios
                )
            found.scenarios = master.scenarios
            found.offer(pyo.value(master.first_cost) + worst.cost, [v.value for v in decisions])
            found.log(worst.violation)
            if found.within(gap) or time.monotonic() > deadline:
                break
            if not master.add(worst.scenarios):
                if not worst.attained or outcome.gap > gap / 2 + 1e-7:
                    break
                raise SolverError(
                    "C&CG has stalled on a scenario that it holds. Rescale the model."
                )
    solvers.set_values(decisions, found.best[: len(decisions)])
    status = solvers.ending(math.isfinite(found.upper), found.within(gap), is_infeasible)
    bounds, seconds = (found.upper, found.lower), time.monotonic() - started
    return RobustOutcome(status, *bounds, str(solver), seconds, found.scenarios, found.history)


class _Master:
    """Hangs a second stage for each scenario on the user's model, and takes them off again."""

    def __init__(self, model: pyo.ConcreteModel, recourse: Recourse) -> None:
        self.model, self.recourse = model, recourse
        [self.first_cost] = model.component_data_objects(pyo.Objective, active=True)
        if self.first_cost.sense != pyo.minimize:
            raise SolverError("The first stage's objective must be minimised.")
        self.scenarios: list[Scenario] = []

    def __enter__(self) -> "_Master":
        self.model.ccg_master = self.block = pyo.Block()
        self.block.stage = pyo.Block(pyo.NonNegativeIntegers)
        self.block.worst_cost = pyo.Var()
        self.block.cost = pyo.Objective(expr=self.first_cost.expr + self.block.worst_cost)
        self.first_cost.deactivate()
        return self

    def __exit__(self, *_: object) -> None:
        self.model.del_component(self.block)
        self.first_cost.activate()

    def allowance(self, gap: float) -> float:
        """Return the recourse cost that the solved master expects, raised by the gap."""
        return self.block.worst_cost.value + gap * abs(pyo.value(self.block.cost)) + 1e-6

    def add(self, scenarios: Sequence[Scenario]) -> bool:
        """Add those that are new, and say whether there were any."""
        before = len(self.scenarios)
        for scenario in scenarios:
            if scenario not in self.scenarios:
                stage = self.block.stage[len(self.scenarios)]
                cost = self.recourse(stage, scenario)
                stage.ccg_cut = pyo.Constraint(
                    expr=self.block.worst_cost >= (0 if cost is None else cost)
                )
                self.scenarios.append(scenario)
        return len(self.scenarios) > before
