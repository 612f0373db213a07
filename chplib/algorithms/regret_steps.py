"""The MILPs of minimax regret's nested bounds, and what they keep from call to call.

Equation numbers are those of Yokoyama, Tokunaga & Wakui (2018).
"""

import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from chplib import solvers
from chplib.algorithms.kkt_pieces import (
    PatternRows,
    Piece,
    caps_of,
    cheapest_of,
    corners_of,
    cost_floors,
    least_of,
)
from chplib.algorithms.max_min import size_of
from chplib.algorithms.period_model import IDLE, Period, PeriodModel, Serving, Summands
from chplib.algorithms.regret_bands import Band, least_tallies
from chplib.algorithms.regret_problem import Candidate, RegretProblem, Selection
from chplib.errors import SolverError

INFLEXIBLE = 2e-6  # the virtual supply that a point must need to fail the flexibility test
ROUNDING = 1e-5  # each contract from a solver is raised by this
_SPARE_TALLY = 1e-4  # that a design keeps in each unit of weight, against rounding
_AT_ONCE = 4  # relaxations that are solved side by side


RivalCost = tuple[np.ndarray, float]  # each period's (u, 1), and a rival's cost there
BuiltPeriods = tuple[PeriodModel, list[Period]]
Assessed = tuple[Candidate, list[Period]]
Bounds = dict[Selection, float]


class OutOfTime(Exception):
    pass


class Subproblems:
    """Builds and solves each step. For each plant it keeps the patterns and hard points met."""

    def __init__(self, problem: RegretProblem, solver: str, deadline: float) -> None:
        self.problem, self.solver, self.deadline = problem, solvers.available(solver), deadline
        self.boxes = [corners_of(low, high) for low, high in zip(*problem.box, strict=True)]
        peaks = [
            (kind, point)
            for kind in np.unique(problem.kinds).tolist()
            for point in _highest(
                np.vstack([self.boxes[t] for t in np.flatnonzero(problem.kinds == kind)])
            )
        ]
        self.hard = {plant: list(peaks) for plant in problem.plants}  # each a period and a point
        self.hard_years: dict[Selection, list[np.ndarray]] = {plant: [] for plant in problem.plants}
        self.patterns: dict[Selection, list[PatternRows]] = {plant: [] for plant in problem.plants}
        self._largest: dict[str, float] = {}
        self._options = solvers.strict_integers(self.solver) | solvers.quick_start(self.solver)
        if self.solver == "cbc":  # these can lose an optimum that only just meets a contract
            self._options |= {"cuts": "off", "preprocess": "off"}

    def master(
        self, bounds: Bounds, cuts: Sequence[RivalCost], cutoff: float, gap: float
    ) -> Assessed | None:
        """Eq. 21: the design of least regret over the cuts. It raises each plant's bound."""
        points = [(point[None], np.zeros(3)) for own, _ in cuts for point in own]
        kinds = np.tile(self.problem.kinds, len(cuts))
        for plant, bound in bounds.items():
            floors = _floors(plant, points, kinds).reshape(len(cuts), -1)
            regrets = self._weighted(floors) - [rival_cost for _, rival_cost in cuts]
            bounds[plant] = max(bound, self._least_fixed_cost(plant) + regrets.max())
        return self._best_plant(bounds, partial(self._master, cuts=cuts), cutoff, gap)

    def worst_rival(
        self, band: Band, design: Candidate, cutoff: float, gap: float
    ) -> Assessed | None:
        """Eq. 16: the rival and the u of least negative regret. It raises each plant's bound."""
        is_linked, bounds = math.isfinite(design.plant.limit), band.bounds
        pieces = band.pieces(design, self.boxes) if is_linked else self._cost_pieces(design)
        counts, fixed_cost = list(map(len, pieces)), self.problem.fixed_cost(design)
        starts, kinds = np.cumsum([0, *counts[:-1]]), self.problem.kinds.repeat(counts)
        for plant, bound in bounds.items():
            floors = _floors(plant, [piece[:2] for own in pieces for piece in own], kinds)
            operation = float(self._weighted(np.minimum.reduceat(floors, starts)))
            bounds[plant] = max(bound, self._least_fixed_cost(plant) + operation - fixed_cost)
        built = partial(self._against, pieces=pieces, fixed_cost=fixed_cost, band=band)
        return self._best_plant(bounds, built, cutoff, gap)

    def operate(self, design: Candidate, points: np.ndarray) -> float:
        """Eq. 13 for one design: its cost at each period's point. Keep the patterns that it uses.

        With more points than periods, the periods repeat. `tallies` then has each one's.
        """
        build, weights = PeriodModel(design.contracts, design.contracts), self.problem.weights
        years = points.reshape(-1, len(weights), 3)
        periods = [period for year in years for period in self._year(build, design.plant, year)]
        cost = self.problem.fixed_cost(design) + self._least_sum(build, periods, design.plant)
        self.tallies = (
            np.array([value_of(period.tally) for period in periods[: len(weights)]]) / weights
        )
        return cost

    def shortages(
        self, design: Candidate, numbers: Iterable[int], points: np.ndarray
    ) -> np.ndarray:
        """Eq. 8: the virtual supply that some periods' points need. Keep the patterns used."""
        build = PeriodModel(design.contracts, design.contracts)
        periods = [build.add_shortage(_at(design.plant, t, points[t])) for t in numbers]
        self._least_sum(build, periods, design.plant)
        return _values(periods)

    def largest_shortages(self, design: Candidate) -> tuple[np.ndarray, np.ndarray]:
        """Eq. 11: each period's most virtual supply with the patterns met so far, and its point."""
        build, periods = PeriodModel(design.contracts, design.contracts), []
        for t, box in enumerate(self.boxes):
            caps = [
                (np.vstack([np.zeros(3), p.shortages(design.contracts)]), np.zeros((0, 3)))
                for p in self._met(design.plant, t)
            ]
            periods.append(build.add_period(Serving(IDLE, *piece) for piece in least_of(box, caps)))
        self._least_sum(build, periods)
        return -_values(periods), points_of(periods)

    def require(self, design: Candidate, period: int, point: np.ndarray) -> None:
        """Make a plant serve, from now on, a point that this design cannot.

        The point may lie halfway across a gap, so the top of that gap is required with it.
        """
        hard, kind = self.hard[design.plant], int(self.problem.kinds[period])
        if any(kind == t and (point == known).all() for t, known in hard):
            raise SolverError(f"{self.solver} ignores a demand that it must meet. Rescale.")
        caps = caps_of(self._met(design.plant, period), design.contracts)
        unserved = [c for c, cost in least_of(self.boxes[period], caps) if np.isinf(cost[2])]
        tops = (u for u in _highest(np.vstack([point, *unserved])) if (u != point).any())
        hard += [(kind, u) for u in (point, *tops)]

    def keeps_limit(self, design: Candidate) -> bool:
        """Test the linking row on the whole box. A year that breaks it is required from now on."""
        if math.isinf(design.plant.limit):
            return True
        points, tallies, weights = [], [], self.problem.weights
        for pieces in least_tallies(design, self.boxes):
            pairs = ((corner, corner @ tally) for corners, tally in pieces for corner in corners)
            point, tally = max(pairs, key=lambda pair: pair[1])
            points.append(point)
            tallies.append(tally)
        if weights @ tallies <= design.plant.limit - _SPARE_TALLY / 2 * weights.sum():
            return True
        if any((known == points).all() for known in self.hard_years[design.plant]):
            raise SolverError(f"{self.solver} ignores a limit that it must keep. Rescale.")
        self.hard_years[design.plant].append(np.array(points))
        return False

    def largest_size(self) -> Mapping[str, float]:
        """Return the size of the largest MILP since this was last asked."""
        size, self._largest = self._largest, {}
        return size

    def _master(self, plant: Selection, cuts: Sequence[RivalCost]) -> BuiltPeriods:
        build, terms, constant = self._designed(plant)
        shared: dict[tuple[float, ...], Period] = {}  # cuts often agree in a period
        for points, rival_cost in cuts:
            periods = self._year(build, plant, points, shared if math.isinf(plant.limit) else {})
            build.charge(terms + _total(periods), constant - rival_cost)
        return build, []

    def _year(
        self,
        build: PeriodModel,
        plant: Selection,
        points: np.ndarray,
        shared: Any = None,
        spare: float = 0,
    ) -> list[Period]:
        """Add each period at its point, unless it is `shared`, and the row that links them."""
        periods, shared = [], {} if shared is None else shared
        for t, (point, weight) in enumerate(zip(points, self.problem.weights, strict=True)):
            if (key := (t, *point.round(9))) not in shared:
                shared[key] = build.add_period(_at(plant, t, point), weight)
            periods.append(shared[key])
        _link(build, periods, plant.limit - spare)
        return periods

    def _met(self, plant: Selection, period: int) -> list[PatternRows]:
        return [pattern for pattern in self.patterns[plant] if pattern in plant.patterns[period]]

    def _cost_pieces(self, design: Candidate) -> list[list[Any]]:
        """Return each period's least cost over the patterns met so far, by their KKT conditions."""
        return [
            cheapest_of(box, caps_of(self._met(design.plant, t), design.contracts))
            for t, box in enumerate(self.boxes)
        ]

    def _against(
        self, plant: Selection, pieces: list[list[Any]], fixed_cost: float, band: Band
    ) -> BuiltPeriods:
        build, terms, constant = self._designed(plant)
        periods = [
            build.add_period((Serving(p, *piece) for piece in own for p in patterns), weight)
            for own, patterns, weight in zip(
                pieces, plant.patterns, self.problem.weights, strict=True
            )
        ]
        _link(build, periods, plant.limit)
        if math.isfinite(band.high):
            build.limit([term for period in periods for term in period.mark], band.low, band.high)
        build.charge(terms + _total(periods), constant - fixed_cost)
        return build, periods

    def _best_plant(
        self, bounds: Bounds, built: Callable[[Selection], BuiltPeriods], cutoff: float, gap: float
    ) -> Assessed | None:
        """Minimise over the plants, and raise their `bounds`. None means none is below `cutoff`.

        The lowest bound goes first. A plant gets a MILP only if its relaxation leaves it in front.
        """
        best, waiting = None, set(bounds)
        relaxed: dict[Selection, BuiltPeriods] = {}
        while live := [p for p in bounds if p in waiting and bounds[p] < cutoff]:
            live.sort(key=bounds.__getitem__)
            if (plant := live[0]) not in relaxed and len(live) > 1:
                batch = [plant for plant in live[:_AT_ONCE] if plant not in relaxed]
                models = (relaxed.setdefault(plant, built(plant))[0] for plant in batch)
                for plant, outcome in zip(batch, self._solve(models, relaxed=True), strict=True):
                    bounds[plant] = max(bounds[plant], outcome.bound)
                continue
            waiting.remove(plant)
            build, periods = relaxed.pop(plant) if plant in relaxed else built(plant)
            build.model.value.setub(cutoff if cutoff < math.inf else None)
            [outcome] = self._solve([build], gap)
            bounds[plant] = max(bounds[plant], min(outcome.bound, cutoff))
            if outcome.has_solution:
                best = Candidate(plant, build.contracts + ROUNDING), periods
                cutoff = min(cutoff, outcome.objective - gap * abs(outcome.objective))
        return best

    def _weighted(self, floors: np.ndarray) -> np.ndarray:
        """Sum over periods. One that cannot be served stays infinite, even with no weight."""
        served = np.isfinite(floors)
        return np.where(served.all(-1), np.where(served, floors, 0) @ self.problem.weights, np.inf)

    def _least_contracts(self, plant: Selection) -> np.ndarray:
        """No smaller contract serves the hard points. They are infinite if none does."""
        each = [
            np.min([p.least_contracts(u, plant.most) for p in plant.patterns[t]], axis=0)
            for t, u in self.hard[plant]
        ]
        return np.max([plant.least, *each], axis=0)

    def _least_fixed_cost(self, plant: Selection) -> float:
        least = self._least_contracts(plant)
        return (
            self.problem.fixed_cost(Candidate(plant, least))
            if np.isfinite(least).all()
            else math.inf
        )

    def _designed(self, plant: Selection) -> tuple[PeriodModel, Summands, float]:
        """Return a model of a plant's contracts, and their fixed cost as terms and a constant."""
        build = PeriodModel(self._least_contracts(plant), plant.most)
        for t, point in self.hard[plant]:
            build.add_period(_at(plant, t, point))
        for points in self.hard_years[plant]:
            self._year(build, plant, points, spare=_SPARE_TALLY * self.problem.weights.sum())
        terms = list(zip(self.problem.prices.tolist(), build.extra, strict=True))
        return build, terms, self.problem.fixed_cost(Candidate(plant, build.least))

    def _least_sum(
        self, build: PeriodModel, periods: list[Period], plant: Selection | None = None
    ) -> float:
        build.charge(_total(periods))
        if not self._solve([build])[0].has_solution:
            raise SolverError(f"{self.solver} cannot operate a design that was thought flexible.")
        if plant is not None:
            used = (period.chosen()[0] for period in periods)
            self.patterns[plant] = list(dict.fromkeys([*self.patterns[plant], *used]))
        return float(_values(periods).sum())

    def _solve(
        self, builds: Iterable[PeriodModel], gap: float = 0.0, relaxed: bool = False
    ) -> list[solvers.Outcome]:
        def ready(build: PeriodModel) -> Any:
            self._left()
            build.relax(False)
            if len(build.model.rows) > self._largest.get("constraints", 0):
                self._largest = size_of(build.model)
            build.relax(relaxed)
            return build.model

        solved = solvers.solve_each(
            map(ready, builds), self.solver, gap=gap, time_limit=self._left(), options=self._options
        )
        outcomes = [outcome for _, outcome in solved]
        self._left()  # a solver that was stopped has proven nothing
        if any(outcome.status not in ("optimal", "infeasible") for outcome in outcomes):
            raise OutOfTime
        return outcomes

    def _left(self) -> float:
        if (seconds := self.deadline - time.monotonic()) <= 0:
            raise OutOfTime
        return seconds


def points_of(periods: Iterable[Period]) -> np.ndarray:
    return np.array([period.chosen()[1] for period in periods])


def _highest(points: np.ndarray) -> list[np.ndarray]:
    """Return the points that no other exceeds in both values."""
    distinct = points[np.unique(points.round(9), axis=0, return_index=True)[1]]
    return [u for u in distinct if (distinct.round(9) >= u.round(9)).all(axis=1).sum() == 1]


def _at(plant: Selection, period: int, point: np.ndarray) -> list[Serving]:
    return [Serving(pattern, point[None]) for pattern in plant.patterns[period]]


def _floors(plant: Selection, pieces: list[Piece], kinds: np.ndarray) -> np.ndarray:
    floors = np.empty(len(pieces))
    for kind in np.unique(kinds):
        own = np.flatnonzero(kinds == kind)
        floors[own] = cost_floors(plant.patterns[kind], plant.most, [pieces[i] for i in own])
    return floors


def _link(build: PeriodModel, periods: list[Period], limit: float) -> None:
    if math.isfinite(limit):
        build.limit([term for period in periods for term in period.tally], None, float(limit))


def _total(periods: Iterable[Period]) -> Summands:
    return [term for period in periods for term in period.cost]


def _values(periods: Iterable[Period]) -> np.ndarray:
    return np.array([value_of(period.cost) for period in periods])


def value_of(terms: Summands) -> float:
    return sum(weight * (variable.value or 0) for weight, variable in terms)
