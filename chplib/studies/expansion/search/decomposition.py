"""The default method: search the portfolios, and solve days only for those that can still win."""

import math
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from chplib import solvers
from chplib.algorithms.staged_search import Estimator, Search, State, cheapest_path, search
from chplib.economics import discount_factor
from chplib.errors import SolverError
from chplib.plant.balance import set_load
from chplib.records.settings import Attempt
from chplib.studies.expansion.case import CARRIERS, RESOURCES, Case
from chplib.studies.expansion.catalogue import STORES, Portfolio, yearly_cost_per_mw
from chplib.studies.expansion.model import day_model
from chplib.studies.expansion.result import read_day
from chplib.studies.expansion.search import bounds, reach, rough, storeless
from chplib.studies.expansion.shortage import explain

CHECK_S = 0.005  # of a time limit, kept for the model's check of each day


class Decomposition:
    """Four estimates of a portfolio's discounted cost in a year, each dearer and tighter."""

    def __init__(self, case: Case, loads: pd.DataFrame, settings: Attempt) -> None:
        self.case, self.loads, self.settings = case, loads, settings
        self.years = [rows for _, rows in loads.groupby("year")]
        self.discount = np.array(
            [discount_factor(case.interest_rate, year + 1) for year in range(case.years)]
        )
        costs = (yearly_cost_per_mw(case, n) * np.append(0, case.sizes(n)) for n in RESOURCES)
        self.fixed_cost = np.sum(np.meshgrid(*costs, indexing="ij"), axis=0)
        self.portfolios = bounds.with_largest_stores(case)
        self.dispatch: dict[tuple[int, State], pd.DataFrame] = {}
        self.solve_days = cache(self._solve_days)

    def run(self) -> Search:
        gap, deadline = self.settings.gap, self.settings.deadline
        estimators: list[Estimator] = [
            self.hourly_bound,
            self.largest_stores_bound,
            self.solve_days,
        ]
        if self.settings.time_limit is None:
            return search(self.first_bounds(), estimators, gap)
        # A plan with no store needs no solver, so one is at hand when the time runs out.
        if bounds.is_quick(self.case, self.loads):
            first = self.first_bounds()
            plain = search(first[..., :1, :1], [self.solve_days], gap)
        else:
            deadline -= CHECK_S * len(self.loads) / 24
            first, plain = self.hurried_start(deadline)
        found = search(first, estimators, gap, deadline, needs_path=False)
        return _better(found, plain)

    def first_bounds(self) -> np.ndarray:
        """Bound every portfolio at once, as if the largest stores came free to use."""
        running = np.zeros((self.case.years, *self.fixed_cost.shape[: -len(STORES)]))
        for state in np.ndindex(running.shape[1:]):
            running[:, *state] = self._yearly_bounds(state)
        return self._with_fixed_costs(running)

    def hurried_start(self, deadline: float) -> tuple[np.ndarray, Search]:
        """Return first bounds and a plan with no store, where time may not allow all the bounds.

        Rough bounds give a first plan. Then the portfolios that look best get their true bounds.
        """
        running = rough.running_costs(self.case, self.loads)
        barred = np.where(reach.excess(self.case, self.loads) > bounds.TOLERANCE_MW, np.inf, 0)
        plain_fixed = self._with_fixed_costs(np.zeros_like(running))[..., 0, 0] + barred[..., 0, 0]

        def cheapest_plain(running: np.ndarray) -> list[State]:
            cost, path = cheapest_path(plain_fixed + (running.T * self.discount).T)
            return path if math.isfinite(cost) else []

        plain = self._priced(cheapest_plain(running))
        is_open = np.isfinite(barred.min(axis=(0, -2, -1)))
        tight = np.full_like(running, np.inf)
        while is_open.any() and time.monotonic() < deadline:
            promising = [state for state in cheapest_plain(running) if is_open[state]]
            state = promising[-1] if promising else tuple(np.argwhere(is_open)[0].tolist())
            tight[:, *state] = np.maximum(running[:, *state], self._yearly_bounds(state))
            running[:, *state], is_open[state] = tight[:, *state], False
        plain = _better(self._priced(cheapest_plain(tight)), plain)
        first = self._with_fixed_costs(running) + barred
        if time.monotonic() < deadline:
            gap = self.settings.gap
            found = search(first[..., :1, :1], [self.solve_days], gap, deadline, needs_path=False)
            plain = _better(found, plain)
        return first, plain

    def _priced(self, path: list[State]) -> Search:
        """Operate a path of portfolios without their stores."""
        path = [(*state, *(0 for _ in STORES)) for state in path]
        cost = sum(self.solve_days(*node)[1] for node in enumerate(path)) if path else math.inf
        return Search(path if math.isfinite(cost) else [], cost, -math.inf, [])

    def _yearly_bounds(self, state: State) -> np.ndarray:
        portfolio = self.portfolios[state]
        daily = bounds.daily_bounds(self.case, self.loads, portfolio, try_prices=False)
        return daily.reshape(self.case.years, -1).sum(axis=1)

    def _with_fixed_costs(self, running: np.ndarray) -> np.ndarray:
        return ((self.fixed_cost + running[..., None, None]).T * self.discount).T

    def hourly_bound(self, stage: int, state: State) -> tuple[float, float]:
        """Bound one portfolio with its own stores."""
        if not self.settings.left:
            return -math.inf, math.inf
        portfolio = bounds.portfolio_of(self.case, state)
        daily = bounds.daily_bounds(self.case, self.years[stage], portfolio, try_prices=True)
        return self._discounted(stage, state, daily.sum()), math.inf

    def largest_stores_bound(self, stage: int, state: State) -> tuple[float, float]:
        """A larger store can copy a smaller one, so one solve bounds all choices of stores."""
        if not any(state[-len(STORES) :]):
            return -math.inf, math.inf
        sizes = (np.argmax([0, *self.case.sizes(name)]) for name in STORES)
        largest = (*state[: -len(STORES)], *map(int, sizes))
        saved = self.discount[stage] * (self.fixed_cost[largest] - self.fixed_cost[state])
        return self.solve_days(stage, largest)[0] - saved, math.inf

    def _solve_days(self, stage: int, state: State) -> tuple[float, float]:
        """Solve the MILP of each day, and give up on the first that is infeasible."""
        case, loads = self.case, self.years[stage]
        portfolio = bounds.portfolio_of(case, state)
        without_stores = portfolio | dict.fromkeys(STORES, 0.0)
        if portfolio == without_stores:
            cost, self.dispatch[stage, state] = storeless.operate(case, loads, portfolio)
            return self._discounted(stage, state, cost), self._discounted(stage, state, cost)
        if not self.settings.left:
            return -math.inf, math.inf
        hardest_first = np.argsort(
            -bounds.daily_bounds(case, loads, without_stores, try_prices=False)
        )
        days = [loads.iloc[24 * day : 24 * (day + 1)] for day in hardest_first]
        models = _one_model_for(days, case, portfolio)
        lower, upper, tables = 0.0, 0.0, []
        # Half the gap goes to the days, and half is left for telling portfolios apart.
        solver, gap = self.settings.solver, self.settings.gap / 2
        solved = solvers.solve_each(
            models,
            solver,
            gap=gap,
            time_limit=self.settings.left,
            options=solvers.quick_start(solver),
        )
        with closing(solved):
            for day, (model, outcome) in zip(days, solved, strict=True):
                if not outcome.has_solution:
                    return math.inf if outcome.status == "infeasible" else -math.inf, math.inf
                weight = day.weight.iloc[0]
                lower, upper = lower + weight * outcome.bound, upper + weight * outcome.objective
                tables.append(read_day(model, day))
        self.dispatch[stage, state] = pd.concat(tables).sort_index()
        return self._discounted(stage, state, lower), self._discounted(stage, state, upper)

    def _discounted(self, stage: int, state: State, running_cost: float) -> float:
        return float(self.discount[stage] * (self.fixed_cost[state] + running_cost))


def _better(found: Search, other: Search) -> Search:
    """Keep a search's bound and history, with the cheaper of two plans."""
    if found.cost <= other.cost:
        return found
    return replace(found, path=other.path, cost=other.cost, bound=min(found.bound, other.cost))


def _one_model_for(days: list[pd.DataFrame], case: Case, portfolio: Portfolio) -> Iterator[Any]:
    """Yield one unweighted model with each day's loads in turn. Building it takes longest."""
    model = day_model(case, days[0].assign(weight=1.0), portfolio)
    for day in days:
        for carrier in CARRIERS:
            set_load(model, carrier, day[carrier].tolist())
        yield model


def decomposed(case: Case, loads: pd.DataFrame, settings: Attempt) -> dict[str, Any]:
    decomposition = Decomposition(case, loads, settings)
    found = decomposition.run()
    if not found.path and math.isfinite(found.bound):
        raise SolverError(
            f"No plan was found in {settings.time_limit:g} s (bound {found.bound:,.0f} $). "
            "Raise time_limit."
        )
    if not found.path:
        raise explain(case, loads, settings.solver)
    return {
        "objective": found.cost,
        "bound": found.bound,
        "built": [bounds.portfolio_of(case, state) for state in found.path],
        "dispatch": pd.concat(decomposition.dispatch[node] for node in enumerate(found.path)),
        "history": pd.DataFrame(found.history),
    }
