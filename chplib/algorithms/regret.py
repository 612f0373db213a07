"""Minimax regret with integer operation, by nested bounds.

    min over x of  max over u in a box and rivals x' of  cost(x, u) - cost(x', u)

A cost is that of the design plus its cheapest operation. Both designs must be flexible: able to
operate for every u. A master problem over the (u, x') found so far gives a lower bound. The
maximum regret of its design gives an upper bound, and is itself found by nested C&CG.
"""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pyomo.environ as pyo

from chplib import solvers
from chplib.algorithms.max_min import MaxMinOutcome, size_of, solve_max_min
from chplib.algorithms.uncertainty import Scenario
from chplib.errors import SolverError

Values = dict[str, float]  # a design's variables by name
INFLEXIBLE = 1e-5  # the total by which rows must be missed to count


@dataclass(frozen=True)
class RegretProblem:
    """`design(block)` and `operate(block, design_block, u)` each add variables and return a cost.

    Every variable needs both bounds. `penalty` is the price of the virtual supply that lets any
    on/off pattern meet any u. It must exceed every dual of the operation.
    """

    design: Callable[[pyo.Block], Any]
    operate: Callable[[pyo.Block, pyo.Block, Mapping[Any, Any]], Any]
    box: Mapping[Any, tuple[float, float]]
    penalty: float


@dataclass
class RegretOutcome:
    """The best design so far, and the scenario and rival of its largest regret.

    `history` has the outer bounds, `inner` each inner iteration, and `seconds` the time by step.
    """

    status: solvers.Status = "no_solution"
    objective: float = math.inf
    bound: float = 0.0
    design: Values = field(default_factory=dict)
    rival: Values = field(default_factory=dict)
    scenario: Scenario = field(default_factory=dict)
    history: list[dict[str, float]] = field(default_factory=list)
    inner: list[dict[str, Any]] = field(default_factory=list)
    seconds: dict[str, float] = field(default_factory=dict)


class _OutOfTime(Exception):
    pass


def solve_regret(
    problem: RegretProblem,
    solver: str = "cbc",
    gap: float = 1e-2,
    time_limit: float | None = None,
    *,
    tolerance: float = 1e-5,
) -> RegretOutcome:
    """Find the design of least maximum regret, to a relative `gap` or an absolute `tolerance`."""
    search = _Search(problem, solver, gap, tolerance, solvers.deadline_after(time_limit))
    found = search.outcome
    middle = {key: (low + high) / 2 for key, (low, high) in problem.box.items()}
    try:
        if (start := search.master([(middle, 0.0)])) is None:
            found.status = "infeasible"
            return found
        design, cuts = start[0], [(middle, start[2])]
        while True:
            worst, scenario, rival, rival_cost = search.robustness(design)
            if worst.bound < found.objective:
                found.status, found.objective = "time_limit", worst.bound
                found.design, found.rival, found.scenario = design, rival, scenario
            found.history.append({"lower": found.bound, "upper": found.objective})
            if not search.closed:
                cuts.append((scenario, rival_cost))
                if (step := search.master(cuts)) is None:
                    raise SolverError("The master problem has lost a flexible design. Rescale.")
                design, found.bound = step[0], min(max(found.bound, step[1]), found.objective)
                found.history[-1]["lower"] = found.bound
            if search.closed:
                found.status = "optimal"
                return found
    except _OutOfTime:
        return found


class _Search:
    def __init__(
        self, problem: RegretProblem, solver: str, gap: float, tolerance: float, deadline: float
    ) -> None:
        self.problem, self.solver, self.deadline = problem, solver, deadline
        self.gap, self.tolerance, self.outcome = gap, tolerance, RegretOutcome()
        self.hard = [
            {key: high for key, (_, high) in problem.box.items()}
        ]  # all designs meet these

    @property
    def closed(self) -> bool:
        found = self.outcome
        return found.objective - found.bound <= max(self.gap * found.objective, self.tolerance)

    @property
    def left(self) -> float:
        if (seconds := self.deadline - time.monotonic()) <= 0:
            raise _OutOfTime
        return seconds

    def master(self, cuts: list[tuple[Scenario, float]]) -> tuple[Values, float, float] | None:
        """Return the flexible design of least regret over the cuts, a bound and that regret."""
        while True:
            model = pyo.ConcreteModel()
            fixed_cost = self._add_flexible_design(model)
            model.regret, model.cut = pyo.Var(), pyo.Block(range(len(cuts)))
            for block, (scenario, rival_cost) in zip(model.cut.values(), cuts, strict=True):
                cost = fixed_cost + self.problem.operate(block, model.design, scenario)
                block.at_least = pyo.Constraint(expr=model.regret >= cost - rival_cost)
            model.objective = pyo.Objective(expr=model.regret)
            gap = self.gap / 4 if len(cuts) > 1 else 0
            outcome = solvers.solve(
                model,
                self.solver,
                gap=gap,
                time_limit=self.left,
                options=solvers.strict_integers(self.solver),
            )
            self._log("master", outcome, [size_of(model)])
            if outcome.status == "infeasible":
                return None
            if outcome.status != "optimal":
                raise _OutOfTime
            if self._is_flexible(design := _values(model.design)):
                return design, outcome.bound, outcome.objective

    def robustness(self, design: Values) -> tuple[MaxMinOutcome, Scenario, Values, float]:
        """Return a design's maximum regret, and the scenario, rival and rival's cost behind it."""
        ours, fixed_cost = self._fixed(design)
        while True:
            model, scenario = self._box_model()
            model.operation = pyo.Block()
            rival_cost = self._add_flexible_design(model)
            rival_cost += self.problem.operate(model.operation, model.design, scenario)
            model.gain = pyo.Objective(expr=fixed_cost - rival_cost, sense=pyo.maximize)
            worst = solve_max_min(
                model,
                lambda block, u=scenario: self.problem.operate(block, ours, u),  # type: ignore[misc]
                self.problem.penalty,
                self.solver,
                self.gap / 2,
                self.left,
                tolerance=self.tolerance,
            )
            self._log("robustness", worst, worst.history)
            if worst.status != "optimal":
                raise _OutOfTime
            if self._is_flexible(rival := _values(model.design)):
                values = {key: variable.value for key, variable in scenario.items()}
                return worst, values, rival, pyo.value(rival_cost)

    def _is_flexible(self, design: Values) -> bool:
        """Test a design. If it fails, every later design must meet the scenario that broke it."""
        (model, scenario), (fixed, _) = self._box_model(), self._fixed(design)
        model.gain = pyo.Objective(expr=0, sense=pyo.maximize)

        def operate(block: pyo.Block) -> None:
            self.problem.operate(block, fixed, scenario)

        worst = solve_max_min(model, operate, 1, self.solver, 0, self.left, tolerance=INFLEXIBLE)
        self._log("flexibility", worst, worst.history)
        if worst.objective > INFLEXIBLE:
            self.hard.append({key: variable.value for key, variable in scenario.items()})
        elif worst.status != "optimal":
            raise _OutOfTime
        return worst.objective <= INFLEXIBLE

    def _add_flexible_design(self, model: pyo.ConcreteModel) -> Any:
        model.design, model.hard = pyo.Block(), pyo.Block(range(len(self.hard)))
        cost = self.problem.design(model.design)
        for block, scenario in zip(model.hard.values(), self.hard, strict=True):
            self.problem.operate(block, model.design, scenario)
        return cost

    def _fixed(self, design: Values) -> tuple[pyo.Block, float]:
        block = pyo.ConcreteModel()
        cost = self.problem.design(block)
        for variable in block.component_data_objects(pyo.Var):
            variable.fix(design[variable.local_name], skip_validation=True)
        return block, pyo.value(cost)

    def _box_model(self) -> tuple[pyo.ConcreteModel, dict[Any, Any]]:
        model, ranges = pyo.ConcreteModel(), list(self.problem.box.values())
        model.uncertain = pyo.Var(range(len(ranges)), bounds=lambda _, i: ranges[i])
        return model, dict(zip(self.problem.box, model.uncertain.values(), strict=True))

    def _log(self, step: str, outcome: solvers.Outcome, rows: list[dict[str, float]]) -> None:
        found = self.outcome
        found.seconds[step] = found.seconds.get(step, 0) + outcome.seconds
        call = found.inner[-1]["call"] + 1 if found.inner else 1
        place = {"step": step, "call": call, "outer": len(found.history) + 1}
        found.inner += [place | row for row in rows]


def _values(block: pyo.Block) -> Values:
    variables = block.component_data_objects(pyo.Var)
    return {v.local_name: v.value if v.is_continuous() else round(v.value) for v in variables}
