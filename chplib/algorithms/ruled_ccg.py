"""C&CG for many uncertain values, where the exact subproblem is out of reach.

The master's bound needs only some scenarios, so a quick adversary supplies them. With the master's
integers held, its rounds are LPs, and they end with an estimate of what those integers cost. Affine
rules then make a first stage that is proven robust, and its cost is the upper bound.
"""

import math
import time
from dataclasses import dataclass, field

import numpy as np

from chplib import solvers
from chplib.algorithms.adversary import Adversary
from chplib.algorithms.affine import ruled
from chplib.algorithms.robust_arrays import RobustArrays
from chplib.algorithms.uncertainty import Scenario
from chplib.solvers import warm
from chplib.solvers.matrix import Solved, solve_all
from chplib.solvers.programme import Programme
from chplib.solvers.progress import History

_AT_ONCE = 3  # scenarios that one round adds
_FIRST_PROOF_S = 45  # by when the best first stage so far is made robust, whatever the gap


@dataclass
class Progress:
    """Bounds on a robust problem, the scenarios behind the lower, and the best first stage."""

    scenarios: list[Scenario]
    lower: float = -math.inf
    upper: float = math.inf
    best: list[float | None] = field(default_factory=list)
    history: History = field(default_factory=History)
    since: float = math.inf  # when it first had a solution

    def within(self, gap: float, upper: float | None = None) -> bool:
        upper = self.upper if upper is None else upper
        return upper - self.lower <= 1e-9 or solvers.relative_gap(upper, self.lower) <= max(
            gap, 1e-7
        )

    def offer(self, cost: float, values: list[float | None]) -> None:
        if cost < self.upper:
            self.upper, self.best, self.since = cost, values, min(self.since, time.monotonic())
        self.lower = min(self.lower, self.upper)

    def log(self, violation: float) -> None:
        bounds = {"lower": self.lower, "upper": self.upper}
        self.history.append(bounds | {"violation": violation, "scenarios": len(self.scenarios)})


class RuledSearch:
    def __init__(
        self, problem: RobustArrays, found: Progress, solver: str, deadline: float, patience: float
    ) -> None:
        self.problem, self.found, self.solver = problem, found, solver
        self.end, self.patience, self.adversary = (
            deadline,
            patience,
            Adversary(problem.stage, solver),
        )
        self.count, self.pool = len(problem.decisions), list(found.scenarios)

    @property
    def deadline(self) -> float:
        return min(self.end, self.found.since + self.patience)

    def run(self, gap: float) -> None:
        """Go on until the gap is closed, or until the adversary or the rules can do no more."""
        found, now = self.found, time.monotonic()
        hurry = min((now + self.end) / 2, now + _FIRST_PROOF_S)
        waiting: dict[bytes, tuple[float, np.ndarray]] = {}  # estimates, by the integers
        tried: set[bytes] = set()
        while not found.within(gap) and time.monotonic() < self.deadline:
            is_unsafe, count = found.upper == math.inf and bool(waiting), len(found.scenarios)
            programme, violation = self.problem.master(found.scenarios), math.nan
            master = self.solve(programme, gap / 3, hurry if is_unsafe else math.inf)
            found.lower = min(max(found.lower, master.bound), found.upper)
            if master.found and not found.within(gap):
                decisions = master.values[: self.count]
                cost, violation = self.settle(decisions)
                if (key := decisions[self.problem.first.integer].round().tobytes()) not in tried:
                    waiting[key] = cost, decisions
            is_late = is_unsafe and time.monotonic() >= hurry
            is_stuck = len(found.scenarios) == count and not is_late
            # A proof takes far longer than a round, so it waits until it can end the search.
            while waiting and not found.within(gap):
                cost, decisions = waiting[key := min(waiting, key=lambda key: waiting[key][0])]
                is_due = is_stuck or (is_late and found.upper == math.inf)
                if cost >= found.upper or not (is_due or found.within(0.9 * gap, cost)):
                    break
                del waiting[key]
                tried.add(key)
                self.prove(decisions)
            found.log(violation)
            if is_stuck or (is_late and found.upper == math.inf):
                return

    def solve(self, programme: Programme, gap: float, deadline: float = math.inf) -> Solved:
        options = solvers.quick_start(self.solver)
        return solve_all([programme], self.solver, min(deadline, self.deadline), gap, options)[0]

    def settle(self, decisions: np.ndarray) -> tuple[float, float]:
        """Run C&CG with these integers held. Return its last cost, and its first violation.

        The scenarios that bind at the end go to the master.
        """
        problem, scenarios = self.problem, list(self.found.scenarios)
        lp = problem.with_integers(problem.master(scenarios), decisions)
        solved, violations, before = self.solve(lp, 0), [], len(scenarios)
        while solved.found and time.monotonic() < self.deadline:
            x, allowed = solved.values[: self.count], solved.values[self.count]
            bad = self.adversary.breaking(x, self.pool)
            violations.append(bad[0][0] if bad else 0.0)
            if not bad and problem.stage.has_cost:
                allowed += 1e-7 * abs(solved.cost) + 1e-7
                bad = [top for top in self.adversary.dearest(x, self.pool) if top[0] > allowed]
            if not (new := [s for _, s in bad if s not in scenarios][:_AT_ONCE]):
                break
            scenarios += new
            self.pool += [scenario for scenario in new if scenario not in self.pool]
            lp = problem.with_integers(problem.master(scenarios), decisions)
            solved = self.solve(lp, 0)
        new = scenarios[before:]
        if solved.found and new:
            duals = warm.keep(lp, self.solver).solve(lp.box).duals[len(problem.first.sides) :]
            worth = abs(duals).reshape(len(scenarios), -1).sum(axis=1)[before:]
            new = [s for s, w in zip(new, worth, strict=True) if w > 1e-7] or new[:1]
        self.found.scenarios += new
        return solved.cost, violations[0] if violations else math.nan

    def prove(self, decisions: np.ndarray) -> None:
        """The LP is large and degenerate, and CBC has no interior point method that copes."""
        is_ours = self.solver in ("cbc", "highs", "scip")
        solver, options = ("highs", {"solver": "ipm"}) if is_ours else (self.solver, {})
        [solved] = solve_all([ruled(self.problem, decisions)], solver, self.deadline, 0, options)
        if solved.found and solved.bound > -math.inf:
            self.found.offer(solved.cost, solved.values[: self.count].tolist())
