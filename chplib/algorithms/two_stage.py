"""Benders decomposition of a MILP whose second stages have integers too.

    min  cost(x, θ)   with   θ_s >= Q_s(x),  the least cost of block s for the first stage x

A master MILP holds planes below each Q_s, and so gives a lower bound. The planes start as tangents
of the blocks' relaxations. Where the master settles, the blocks are solved in earnest, which gives
a true cost. Each plane is then lifted until it touches an integer solution of its block, at any x.
"""

import math
import os
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from chplib import solvers
from chplib.algorithms.stage_cuts import Plane, SecondStage
from chplib.algorithms.tightening import implied_box
from chplib.solvers.linear import linear, objective_of, rows_of
from chplib.solvers.matrix import Solved, solve_all
from chplib.solvers.programme import Programme
from chplib.solvers.progress import History

_NUDGE = 1e-3  # towards earlier proposals, which picks the tangent that also serves elsewhere
_LAST_TRY_S = 120


class Entangled(Exception):
    """A row of the first stage, or of another block, holds a block's own variable."""


def minimise_by_stages(
    model: pyo.ConcreteModel,
    stages: Sequence[tuple[pyo.Block, Any]],
    solver: str,
    gap: float,
    deadline: float = math.inf,
) -> tuple[solvers.Outcome, list[dict[str, float]]]:
    """Solve a MILP, given each second stage as its block and the named expression of its cost.

    The whole MILP takes over if the blocks do not come apart, or if the planes leave the gap open.
    With a solution at hand and no deadline, it gets two minutes.
    """
    started, costs = time.monotonic(), [cost.expr for _, cost in stages]
    held = TwoStage(model, solver)
    best = solvers.Outcome("no_solution", math.inf, -math.inf, str(held.solver), 0)
    with suppress(Entangled):
        for block, cost in stages:
            cost.set_value(held.add(block, cost.expr))
        best = held.solve(gap, deadline)
    for (_, cost), expression in zip(stages, costs, strict=True):
        cost.set_value(expression)
    model.del_component(model.stage_cost)
    if best.status in ("time_limit", "no_solution") and time.monotonic() < deadline:
        variables = list(model.component_data_objects(pyo.Var))
        kept, left = [variable.value for variable in variables], deadline - time.monotonic()
        left = _LAST_TRY_S if best.has_solution and math.isinf(left) else left
        whole = solvers.solve(model, held.solver, gap=gap, time_limit=left)
        if whole.objective >= best.objective:
            solvers.set_values(variables, kept)
        if not best.has_solution:
            best = replace(best, status=whole.status)
        upper = min(best.objective, whole.objective)
        best = replace(best, objective=upper, bound=min(max(best.bound, whole.bound), upper))
        if best.has_solution:
            best = replace(best, status="optimal" if best.gap <= gap + 1e-7 else "time_limit")
        held.history.append({"lower": best.bound, "upper": upper})
    return replace(best, seconds=time.monotonic() - started), held.history


class TwoStage:
    """Holds a model's second stages, and the planes found. Stages may be added between solves."""

    def __init__(self, model: pyo.ConcreteModel, solver: str) -> None:
        self.model, self.solver = model, solvers.available(solver)
        self.stages: list[SecondStage] = []
        self.planes: list[tuple[int, Plane]] = []
        self.history, self.taken = History(), set[int]()
        model.stage_cost = pyo.VarList()

    def add(self, block: pyo.Block, cost: Any) -> Any:
        """Set a block of the model apart, and return a variable that stands for its least cost.

        The model's objective must not fall as that variable rises.
        """
        self.stages.append(SecondStage(block, cost))
        self.taken |= {id(row) for row in rows_of(block)}
        return self.model.stage_cost.add()

    def solve(self, gap: float, deadline: float = math.inf) -> solvers.Outcome:
        """Load the best solution into the model and its blocks. The gap may stay open."""
        started, search = time.monotonic(), _Search(self, gap, deadline)
        search.run()
        lower, upper = min(search.lower, search.upper), search.upper
        status = solvers.ending(upper < math.inf, search.is_proven, lower == math.inf)
        return solvers.Outcome(status, upper, lower, self.solver, time.monotonic() - started)


class _Search:
    def __init__(self, held: TwoStage, gap: float, deadline: float) -> None:
        self.held, self.stages, self.gap, self.deadline = held, held.stages, gap, deadline
        self.lower, self.upper = -math.inf, math.inf
        links = {id(link): link for stage in self.stages for link in stage.links}
        first = [*held.model.stage_cost.values(), *links.values()]
        rows = [row for row in rows_of(held.model) if id(row) not in held.taken]
        form = linear(rows, objective_of(held.model).expr, first)
        self.master, self.variables = form.programme, form.variables
        place = {id(variable): j for j, variable in enumerate(form.variables)}
        for shared in (v for stage in self.stages for v in stage.own if id(v) in place):
            using = form.programme.rows[:, [place[id(shared)]]].nonzero()[0]
            raise Entangled(rows[using[0]].name if len(using) else f"A row on {shared.name}")
        self.columns = [np.array([place[id(v)] for v in s.links], int) for s in self.stages]
        self.ruled_out = math.inf  # the bound on the first stages that the master may not repeat
        self.lifted: set[tuple[int, bytes]] = set()

    @property
    def is_proven(self) -> bool:
        return solvers.relative_gap(self.upper, min(self.lower, self.upper)) <= max(self.gap, 1e-7)

    def run(self) -> None:
        if not self.prepare():
            return
        middle, is_relaxed = None, True
        while time.monotonic() < self.deadline and not self.is_proven:
            proposal = self.propose(is_relaxed)
            if not proposal.found or self.is_proven:
                break
            x = proposal.values
            middle = x if middle is None else 0.8 * middle + 0.2 * x
            if self.cut(x, proposal.cost, is_relaxed):
                continue
            if is_relaxed:
                is_relaxed = False
                continue
            self.evaluate(x)
            if self.is_proven or not (self.lift(x, middle) or self.rule_out(x)):
                break
        self.log()

    def log(self) -> None:
        self.held.history.append({"lower": min(self.lower, self.upper), "upper": self.upper})

    def prepare(self) -> bool:
        """Share the bounds on the links, and give each new stage a floor. False if none exists."""
        box, new = self.master.box, [n for n, stage in enumerate(self.stages) if not stage.is_ready]
        for stage, columns in zip(self.stages, self.columns, strict=True):
            low, high = stage.link_box().T
            box[columns] = np.c_[
                np.maximum(box[columns, 0], low), np.minimum(box[columns, 1], high)
            ]
        box = implied_box(self.master)
        if (box[:, 0] > box[:, 1]).any():
            self.lower = math.inf
            return False
        for n in new:
            columns, rows = self.columns[n], self.master.rows
            among = np.diff(rows[:, columns].indptr) == np.diff(rows.indptr)
            sides = self.master.sides[among]
            self.stages[n].prepare(box[columns], rows[among][:, columns], sides, self.held.solver)
        floors = self.solve_all([self.stages[n].programme.continuous() for n in new], 0)
        for n, floor in zip(new, floors, strict=True):
            if not floor.found:
                self.lower = floor.bound
                return False
            self.held.planes.append((n, Plane(floor.cost, np.zeros(self.stages[n].count))))
        flat = [abs(plane.height) for _, plane in self.held.planes if not plane.slope.any()]
        self.penalty = 4 * max(*flat, 1.0)
        return True

    def solve_all(self, programmes: list[Programme], gap: float) -> list[Solved]:
        solver = self.held.solver
        return solve_all(programmes, solver, self.deadline, gap, solvers.quick_start(solver))

    def propose(self, is_relaxed: bool) -> Solved:
        """Solve the master. It counts stage costs in a unit that keeps its rows in scale."""
        planes, count, unit = self.held.planes, len(self.stages), self.penalty / 100
        rows = sparse.lil_array((len(planes), len(self.variables)))
        sides = np.full((len(planes), 2), np.inf)
        for r, (n, plane) in enumerate(planes):
            scale = 1 if plane.is_limit else unit
            rows[r, self.columns[n]] = np.where(
                abs(plane.slope) > 1e-11 * scale, -plane.slope / scale, 0
            )
            rows[r, n], sides[r, 0] = not plane.is_limit, plane.height / scale
        units = np.where(np.arange(len(self.variables)) < count, unit, 1)
        master = self.master
        master = replace(
            master, cost=master.cost * units, rows=sparse.csr_array(master.rows * units)
        )
        master = master.with_rows(rows, sides)
        [solved] = self.solve_all([master.continuous() if is_relaxed else master], self.gap / 20)
        self.lower = max(self.lower, min(solved.bound, self.ruled_out))
        self.log()
        values = solved.values * units
        if not is_relaxed:
            values[master.integer] = values[master.integer].round()
        return replace(solved, values=values.clip(*self.master.box.T))

    def tangents(self, x: np.ndarray) -> list[tuple[Plane, Plane | None]]:
        def tangent(n: int) -> tuple[Plane, Plane | None]:
            return self.stages[n].plane(x[self.columns[n]], self.penalty)

        with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
            return list(pool.map(tangent, range(len(self.stages))))

    def cut(self, x: np.ndarray, cost: float, is_relaxed: bool) -> bool:
        """Add the tangents that cut `x` off. Return whether they make a difference."""
        rises, has_limit = [], False
        for n, (tangent, limit) in enumerate(self.tangents(x)):
            rises.append(tangent.at(x[self.columns[n]]) - x[n])
            if rises[-1] > 1e-7 * abs(x[n]) + 1e-9 and not limit:
                self.held.planes.append((n, tangent))
            if limit:
                self.held.planes.append((n, limit))
                has_limit = True
        wanted = 0.01 if is_relaxed else max(self.gap / 10, 1e-7)
        return has_limit or np.maximum(rises, 0).sum() > wanted * (
            abs(x[: len(rises)]).sum() + 1e-3
        )

    def evaluate(self, x: np.ndarray) -> None:
        """Solve every stage with its integers, and keep the solution if it is the best."""
        links = [x[columns] for columns in self.columns]
        pairs = list(zip(self.stages, links, strict=True))
        new = [(stage, at) for stage, at in pairs if at.tobytes() not in stage.solved]
        solved = self.solve_all([stage.at(at) for stage, at in new], self.gap / 5)
        for (stage, at), solution in zip(new, solved, strict=True):
            stage.solved[at.tobytes()] = solution
        solved = [stage.solved[at.tobytes()] for stage, at in pairs]
        if not all(solution.found for solution in solved):
            return
        whole = self.complete(x, [solution.cost for solution in solved])
        if whole.cost < self.upper:
            self.upper = whole.cost
            solvers.set_values(self.variables, whole.values.tolist())
            for stage, solution in zip(self.stages, solved, strict=True):
                solvers.set_values(stage.own, solution.values[stage.count :].tolist())
        self.log()

    def complete(self, x: np.ndarray, costs: list[float]) -> Solved:
        """Solve for the rest of the first stage, given the links and each stage's cost."""
        master, fixed = self.master, np.concatenate(self.columns)
        box = master.box.copy()
        box[fixed], box[: len(costs)] = x[fixed, None], np.array(costs)[:, None]
        slack = 1e-6 * (1 + abs(master.sides).clip(max=1)) * [-1, 1]
        return self.solve_all([replace(master, box=box, sides=master.sides + slack)], 0)[0]

    def rule_out(self, x: np.ndarray) -> bool:
        """Forbid the binaries of `x`, if they settle every link: its cost is then known."""
        master, whole = self.master, self.master.integer
        box = implied_box(replace(master, box=np.where(whole[:, None], x[:, None], master.box)))
        is_binary = (master.box[whole] >= 0).all() and (master.box[whole] <= 1).all()
        if not (is_binary and (np.ptp(box[np.concatenate(self.columns)], axis=1) < 1e-6).all()):
            return False
        pairs = zip(self.stages, self.columns, strict=True)
        bounds = [stage.solved[x[columns].tobytes()].bound for stage, columns in pairs]
        if -math.inf in bounds:
            return False
        if math.inf not in bounds:
            self.ruled_out = min(self.ruled_out, self.complete(x, bounds).bound)
        signs = np.where(whole, 1 - 2 * x, 0)
        self.master = master.with_rows([signs], [[1 - x[whole].sum(), np.inf]])
        return True

    def lift(self, x: np.ndarray, middle: np.ndarray) -> bool:
        """Raise the planes at `x` by what integers cost. Return whether any now cuts it off."""
        before, tangents = len(self.held.planes), self.tangents(x + _NUDGE * (middle - x))
        short = {}
        for n, stage in enumerate(self.stages):
            at = x[self.columns[n]]
            known = stage.solved[at.tobytes()].bound
            if known - x[n] > self.gap / 5 * abs(x[n]) + 1e-7 * (1 + abs(x[n])):
                short[n] = at, known
        new = [n for n, (at, _) in short.items() if (n, at.tobytes()) not in self.lifted]
        tilted = [self.stages[n].tilted(tangents[n][0]) for n in new]
        for n, solved in zip(new, self.solve_all(tilted, self.gap / 5), strict=True):
            self.lifted.add((n, short[n][0].tobytes()))
            if math.isfinite(solved.bound):
                plane = Plane(solved.bound, tangents[n][0].slope)
                tangents[n] = plane, None
                if plane.at(short[n][0]) > x[n] + 1e-7 * (1 + abs(x[n])):
                    self.held.planes.append((n, plane))
        for n, (at, known) in short.items():
            stage, plane = self.stages[n], tangents[n][0]
            box, whole = stage.programme.box[: stage.count], stage.programme.integer[: stage.count]
            if ((box[:, 0] == box[:, 1]) | (whole & (box == [0, 1]).all(axis=1))).all():
                # 1 - the number of links that differ from `at`, which is 1 there and else <= 0.
                signs = np.where(box[:, 0] < box[:, 1], 2 * at - 1, 0)
                here = Plane(1 - signs @ at, signs, is_limit=True)
                if known < math.inf:
                    rise = max(known - plane.at(at), 0)
                    here = Plane(plane.height + rise * here.height, plane.slope + rise * signs)
                self.held.planes.append((n, here))
        return len(self.held.planes) > before
