"""Minimax regret with integer operation, by nested bounds.

    min over x of  max over u in a box and rivals x' of  cost(x, u) - cost(x', u)

A design is a plant and its contracts. Its cost is theirs plus the cheapest operation in each
period. Both designs must be flexible: able to operate for every u. A master problem over the
(u, x') found so far gives a lower bound. The maximum regret of its design gives an upper bound.
That regret, and the test of flexibility, are each found by an inner loop over on/off patterns.
"""

import contextlib
import math
import time
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from chplib import solvers
from chplib.algorithms.regret_bands import Band
from chplib.algorithms.regret_problem import Candidate, RegretProblem, Selection
from chplib.algorithms.regret_steps import (
    INFLEXIBLE,
    ROUNDING,
    OutOfTime,
    RivalCost,
    Subproblems,
    points_of,
    value_of,
)
from chplib.solvers.progress import History

HAIR = 20 * ROUNDING  # a contract that grows by less has only stepped over a worst u
_ROUGH = 0.05
_MOST_BANDS = 24


@dataclass(frozen=True, eq=False)
class Regret:
    """A design regrets `lower` against `rival` at each period's (u, 1), and `upper` at most."""

    design: Candidate
    rival: Candidate
    points: np.ndarray
    rival_cost: float
    lower: float
    upper: float = math.inf


@dataclass
class RegretOutcome:
    """The best design so far with its largest regret, and a bound on that of any design.

    The bound is infinite if no design is flexible.
    `history` has the outer bounds, `inner` each inner iteration, and `seconds` the time by step.
    """

    best: Any = None  # a `Regret`, or its like from another method
    bound: float = 0.0
    history: list[dict[str, float]] = field(default_factory=History)
    inner: list[dict[str, Any]] = field(default_factory=list)
    seconds: dict[str, float] = field(default_factory=dict)


def solve_regret(
    problem: RegretProblem,
    solver: str = "cbc",
    gap: float = 1e-2,
    time_limit: float | None = None,
    *,
    tolerance: float = 1e-5,
) -> RegretOutcome:
    """Find the design of least maximum regret, to a relative `gap` or an absolute `tolerance`."""
    search = _Search(
        Subproblems(problem, solver, solvers.deadline_after(time_limit)), gap, tolerance
    )
    with contextlib.suppress(OutOfTime):
        search.run()
    return search.outcome


def largest_regret(
    problem: RegretProblem, design: Candidate, solver: str, gap: float, tolerance: float = 1e-5
) -> Regret | None:
    """Bound one design's largest regret, or return None if it is not flexible."""
    search = _Search(Subproblems(problem, solver, math.inf), gap, tolerance)
    if not search.is_flexible(replace(design, contracts=design.contracts + ROUNDING / 2)):
        return None
    middle = np.array([box.mean(axis=0) for box in search.steps.boxes])
    search.thorough.append(design)
    search.cuts = [(middle, search.steps.operate(design, middle))]
    return search.robustness(design, problem.plants)


class _Search:
    def __init__(self, steps: Subproblems, gap: float, tolerance: float) -> None:
        self.steps, self.problem, self.gap, self.tolerance = steps, steps.problem, gap, tolerance
        self.outcome, self.calls, self.logged = RegretOutcome(), 0, time.monotonic()
        self.bounds = dict.fromkeys(self.problem.plants, -math.inf)  # on each plant's regret
        self.cuts: list[RivalCost] = []
        self.assessed: list[Regret] = []
        self.flexible: list[Candidate] = []
        self.thorough: list[Candidate] = []  # those whose bands have been split as far as they go
        self.strides: dict[Regret, float] = {}  # each cut's source, and how far to look beyond it

    def allowed(self, regret: float) -> float:
        return max(self.gap * regret, self.tolerance)

    def run(self) -> None:
        found, middle = self.outcome, np.array([box.mean(axis=0) for box in self.steps.boxes])
        self.cuts = [(middle, 0.0)]
        if (design := self.master(math.inf, 0.0)) is None:
            found.bound = math.inf
            return
        cost = self.steps.operate(design, middle)
        self.cuts, self.bounds = [(middle, cost)], {p: b - cost for p, b in self.bounds.items()}
        while design is not None:
            self.assessed.append(worst := self.robustness(design, self.problem.plants))
            self.add_cut(worst, math.inf)
            found.best = best = min(self.assessed, key=lambda regret: regret.upper)
            try:
                design = self.next_design(best.upper)
            finally:
                found.history.append({"lower": min(found.bound, best.upper), "upper": best.upper})

    def next_design(self, upper: float) -> Candidate | None:
        """Raise the lower bound. Return the design to assess, or None if none is worth it."""
        found, allowed = self.outcome, self.allowed(upper)
        while upper - found.bound > allowed:
            design = self.master(upper - allowed / 2, self.gap / 8)
            found.bound = max(found.bound, min(self.bounds.values()))
            if design is None or upper - found.bound <= allowed:
                break
            if (last := self.crept_past(design)) and self.look_ahead(design, last, allowed):
                if last.lower > upper - allowed:  # so this design is no better than the best
                    continue
            elif any(abs(_rise(design, d)).max() < 1e-9 for d in self.settled(design)):
                break  # the cuts can tell no more
            return design
        return None

    def settled(self, design: Candidate) -> list[Candidate]:
        """Return the designs of which another assessment would tell nothing new."""
        if math.isinf(design.plant.limit):
            return [regret.design for regret in self.assessed]
        repeats = [r.design for r in self.assessed if abs(_rise(design, r.design)).max() < 1e-9]
        return self.thorough + repeats[1:]

    def add_cut(self, worst: Regret, stride: float) -> None:
        self.cuts.append((worst.points, worst.rival_cost))
        self.strides[worst] = stride

    def master(self, cutoff: float, gap: float) -> Candidate | None:
        """Return the flexible design of least regret over the cuts, if that is below `cutoff`."""
        while True:
            found = self.steps.master(self.bounds, self.cuts, cutoff, gap)
            self.log("master", self.new_call())
            if found is None or self.is_flexible(found[0]):
                return found[0] if found else None

    def crept_past(self, design: Candidate) -> Regret | None:
        """Return the latest cut that the design escapes by a hair more of some contract."""
        return next((r for r in reversed(self.strides) if _crept(design, r.design).any()), None)

    def look_ahead(self, design: Candidate, last: Regret, allowed: float) -> bool:
        """Try to add a cut from further on. A stride is what the larger contracts would cost.

        A worst u just beyond a contract is escaped by a hair more contract, again and again. The
        worst u of a larger contract is a cut like any other, and holds for all the way there.
        """
        lower, crept = self.outcome.bound, _crept(design, last.design)
        room, direction = last.lower - lower, crept / crept.sum() / self.problem.prices.clip(1e-3)
        stride = min(room / 2, self.strides[last])
        while room > allowed / 2 and (stride * direction).max() > ROUNDING:
            further = replace(design, contracts=design.contracts + stride * direction)
            worst = self.robustness(further, [last.rival.plant], "master")
            if self.steps.operate(design, worst.points) - worst.rival_cost > lower + room / 4:
                self.add_cut(worst, math.inf if stride == room / 2 else stride)
                return True
            stride /= 4
        return False

    def robustness(
        self, design: Candidate, rivals: Iterable[Selection], step: str = "robustness"
    ) -> Regret:
        """Bound a flexible design's largest regret from both sides, against some plants."""
        steps, call, known = self.steps, self.new_call(), self.steps.patterns
        bounds = dict.fromkeys(rivals, -math.inf)  # on the negative regret
        bands, splits = [Band.whole(bounds, design, steps.boxes, self.problem.weights)], 0
        # The patterns of the box's corners are most of those that the loop would have to find.
        corners = [box[i % len(box)] for i in range(4) for box in steps.boxes]
        if step == "robustness":
            steps.operate(design, np.array(corners))
        worst = Regret(design, design, *self.cuts[0], 0.0)
        while True:
            count = len(known[design.plant])
            cutoff = -worst.lower - self.allowed(worst.lower) / 4
            band = min(bands, key=lambda band: min(band.bounds.values()))
            is_rough = math.isfinite(design.plant.limit) and design not in self.thorough
            found = steps.worst_rival(band, design, cutoff, max(self.gap / 8, _ROUGH * is_rough))
            self.charge(step)
            size, flexible = steps.largest_size(), True
            if found and (flexible := self.is_flexible(rival := found[0])):
                points = points_of(found[1])
                rival_cost = steps.operate(rival, points)
                regret = steps.operate(design, points) - rival_cost
                if regret > worst.lower:
                    worst = Regret(design, rival, points, rival_cost, regret)
            upper = max(worst.lower, -min(min(each.bounds.values()) for each in bands))
            self.log(step, call, lower=worst.lower, upper=upper, **size)
            stalled = flexible and len(known[design.plant]) == count
            if math.isfinite(design.plant.limit):
                # A design that is not yet known to be near the best only has to give a cut.
                is_near = step == "robustness" and worst.lower - self.outcome.bound <= self.allowed(
                    worst.lower
                )
                if is_near and design not in self.thorough:
                    self.thorough.append(design)
                stalled = flexible and splits >= (_MOST_BANDS if design in self.thorough else 1)
                if found and flexible:
                    least = np.array([value_of(period.mark) for period in found[1]]) / band.weights
                    bands = [b for b in bands if b is not band] + band.split(least, steps.tallies)
                    splits += 1
            if stalled or upper - worst.lower <= self.allowed(worst.lower) / 3:
                return replace(worst, upper=upper)

    def is_flexible(self, design: Candidate) -> bool:
        """Test a design. If it fails, its plant must from now on serve the point that broke it."""
        if any(d.plant is design.plant and (_rise(design, d) >= 0).all() for d in self.flexible):
            return True
        steps, plant, call = self.steps, design.plant, self.new_call()
        # The other half of the rounding covers any shortage that is too small to count.
        lean = replace(design, contracts=design.contracts - ROUNDING / 2)
        if not steps.patterns[plant]:
            tops = np.array([box.max(axis=0) for box in steps.boxes])
            steps.shortages(lean, range(len(tops)), tops)
        while True:
            count, (uppers, points) = len(steps.patterns[plant]), steps.largest_shortages(lean)
            doubtful = np.flatnonzero(uppers > INFLEXIBLE)
            lowers = steps.shortages(lean, doubtful, points) if len(doubtful) else np.zeros(1)
            self.log("flexibility", call, lower=lowers.max(), upper=max(0, uppers.max()))
            if lowers.max() > INFLEXIBLE:
                period = doubtful[lowers.argmax()]
                steps.require(lean, period, points[period])
                return False
            if len(steps.patterns[plant]) == count:
                if is_kept := steps.keeps_limit(lean):
                    self.flexible.append(design)
                return is_kept

    def new_call(self) -> int:
        self.calls += 1
        return self.calls

    def charge(self, step: str) -> None:
        seconds, now = self.outcome.seconds, time.monotonic()
        seconds[step], self.logged = seconds.get(step, 0) + now - self.logged, now

    def log(self, step: str, call: int, **row: float) -> None:
        self.charge(step)
        place = {"step": step, "call": call, "outer": len(self.outcome.history) + 1}
        self.outcome.inner.append({**place, **self.steps.largest_size(), **row})


def _rise(design: Candidate, before: Candidate) -> np.ndarray:
    return design.contracts - (before.contracts if design.plant is before.plant else -math.inf)


def _crept(design: Candidate, before: Candidate) -> np.ndarray:
    rise = _rise(design, before)
    return (rise > ROUNDING / 2) & (rise < HAIR)
