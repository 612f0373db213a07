"""Scenarios of the loads, and the out-of-sample test of a plant."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from statistics import NormalDist
from typing import Self

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from chplib import solvers
from chplib.algorithms.checking import Check, require_equal
from chplib.algorithms.scenario_reduction import fast_forward
from chplib.errors import InfeasibleError, InputError
from chplib.plant.extending import sizes_of
from chplib.plant.flows import Extension
from chplib.studies.adaptive_robust.case import Case
from chplib.studies.adaptive_robust.model import Units, add_day, by_hour, day_model
from chplib.studies.adaptive_robust.original import ORIGINAL
from chplib.studies.adaptive_robust.plant import Day, Plant
from chplib.studies.adaptive_robust.search.day_costs import day_costs
from chplib.studies.adaptive_robust.shortage import TOLERANCE, unserved
from chplib.studies.deciding import checked

LEVELS = np.arange(-3, 4)  # the middles of seven intervals, in standard deviations
_MASS = np.diff([NormalDist().cdf(edge) for edge in np.arange(-3.5, 4)])
CHANCES = _MASS / _MASS.sum()
GAP = 5e-4
_PLANNING, _TESTING = 0, 1
_BATCH = 1000  # days at once; more would only take more memory


def _draws(case: Case, day: Day, count: int, purpose: int) -> tuple[np.ndarray, np.ndarray]:
    """Return a day's sampled loads, [scenario, carrier, hour], and their log-probabilities."""
    rng = np.random.default_rng([case.seed, purpose, day.year, day.number])
    drawn = rng.choice(len(LEVELS), (count, *day.loads.shape), p=CHANCES)
    return day.loads * (1 + case.spreads * LEVELS[drawn]), np.log(CHANCES)[drawn].sum(axis=(1, 2))


def _weights(kind: str, log_chances: np.ndarray) -> np.ndarray:
    weights = np.exp((log_chances - log_chances.max()) * (kind == "paper"))
    return weights / weights.sum()


def planning_scenarios(case: Case, days: list[Day]) -> tuple[list[np.ndarray], np.ndarray]:
    """Return each day's loads in the kept scenarios, and the probabilities of those."""
    draws = [_draws(case, day, case.sampled_scenarios, _PLANNING) for day in days]
    whole = np.hstack([loads.reshape(len(loads), -1) for loads, _ in draws])
    weights = _weights(case.scenario_weights, np.sum([logs for _, logs in draws], axis=0))
    kept, probabilities = fast_forward(whole, weights, case.kept_scenarios)
    return [loads[kept] for loads, _ in draws], probabilities


def unseen_days(case: Case) -> Iterator[tuple[Day, np.ndarray, np.ndarray]]:
    """Yield each day with its test loads and their log-probabilities. No plan has seen them."""
    for day in case.days():
        yield day, *_draws(case, day, case.test_scenarios, _TESTING)


@dataclass(frozen=True, eq=False)
class Trial:
    """A plant on unseen scenarios.

    `scenarios` has the discounted `operation` cost with penalties, the `penalty` alone, the
    `unserved` kWh over the horizon, and each scenario's `weight` and `log_probability`.
    """

    investment: float
    scenarios: pd.DataFrame

    def mean(self, column: str) -> float:
        return float(self.scenarios[column] @ self.scenarios.weight)

    @property
    def cost(self) -> float:
        return self.investment + self.mean("operation")

    @property
    def effective_size(self) -> float:
        """The number of equally weighted scenarios that would give as steady a mean."""
        return float(1 / (self.scenarios.weight**2).sum())

    @property
    def standard_error(self) -> float:
        """That of the mean cost. It is infinite if the weights leave only one scenario."""
        squares = (self.scenarios.operation - self.mean("operation")) ** 2 @ self.scenarios.weight
        spare = self.effective_size - 1
        return float(np.sqrt(squares / spare)) if spare > 1e-9 else np.inf

    def by_equation_40(self) -> Self:
        """Return the test with each scenario weighted by its probability, as in the paper."""
        weights = _weights("paper", self.scenarios.log_probability)
        return replace(self, scenarios=self.scenarios.assign(weight=weights))

    def summary(self) -> pd.Series:
        """The mean cost with its 95% interval, and its parts."""
        reach = NormalDist().inv_cdf(0.975) * self.standard_error
        failed = self.scenarios.unserved > TOLERANCE
        return pd.Series(
            {
                "cost": self.cost,
                "low": self.cost - reach,
                "high": self.cost + reach,
                "convergence": self.standard_error / abs(self.cost) if self.cost else np.nan,
                "investment": self.investment,
                "operation": self.mean("operation"),
                "penalty": self.mean("penalty"),
                "unserved": self.mean("unserved"),
                "failing": float(failed @ self.scenarios.weight),
            }
        )


def out_of_sample(
    case: Case,
    plant: Plant,
    investment: float = 0.0,
    *,
    extend: Extension | None = None,
    added_sizes: Mapping[str, float] | None = None,
) -> Trial:
    """Operate a plant in the case's unseen scenarios. Each day is within 0.05% of its optimum.

    An edited model needs a MILP for each day of each scenario, so lower `test_scenarios` for it.
    """
    if not isinstance(plant, Plant):
        raise InputError("out_of_sample needs a Plant, such as a result's `plant`.")
    site = replace(Units.of(plant), design=pyo.ConcreteModel())
    sizes_of(site.design).given = added_sizes or {}
    by_the_model = partial(_by_the_model, site, case.unserved_price, extend)
    searches = ORIGINAL.serves(extend)
    operation, lost, discounted_loss, logs = np.zeros((4, case.test_scenarios))
    for day, loads, log_chances in unseen_days(case):
        shortcut = partial(_by_prices, plant, case.unserved_price, day, loads, day.year == 1)
        costs, short = checked(shortcut if searches else None, partial(by_the_model, day, loads))
        operation += day.weight * costs
        short = day.weight * short
        discounted_loss += short
        lost += short * (1 + case.interest_rate) ** day.year
        logs += log_chances
    columns = {
        "operation": operation,
        "penalty": case.unserved_price * discounted_loss,
        "unserved": lost,
        "weight": _weights(case.scenario_weights, logs),
        "log_probability": logs,
    }
    return Trial(investment, pd.DataFrame(columns).rename_axis("scenario"))


def _by_prices(
    plant: Plant, penalty: float, day: Day, loads: np.ndarray, is_checked: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Return a day's cost and unserved kWh under each of the loads, by the dynamic programme."""
    batches = range(0, len(loads), _BATCH)
    solved = [day_costs(plant, day, loads[i : i + _BATCH], penalty, GAP) for i in batches]
    costs, bounds = (np.concatenate([getattr(s, end) for s in solved]) for end in ("cost", "bound"))
    if (costs - bounds > 2 * GAP * np.abs(costs) + 1e-6).any():
        warnings.warn("Some days are not proven within 0.1% of their best.", stacklevel=2)
    if is_checked and day.number == 1:
        model = day_model(plant, day, loads[0], penalty)
        cost, rounding = Check(model, model.cost.expr, {}).least_cost({}, GAP)
        claimed = min(max(cost, bounds[0]), costs[0])
        require_equal("a sampled day", claimed, cost, rounding + GAP * abs(cost))
    return costs, unserved(plant, day, loads)


def _by_the_model(
    site: Units, penalty: float, extend: Extension | None, day: Day, loads: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    def model_of(scenario: np.ndarray) -> pyo.ConcreteModel:
        model = pyo.ConcreteModel()
        cost = add_day(model, site, day, by_hour(scenario), penalty, extend)
        if site.design is not None and site.design.component("totals") is not None:
            raise InputError(
                f"{next(iter(site.design.totals))} links days, which are tested apart."
            )
        model.cost = pyo.Objective(expr=cost)
        return model

    costs, short = [], []
    for model, outcome in solvers.solve_each(map(model_of, loads), "highs", gap=GAP):
        if not outcome.has_solution:
            raise InfeasibleError(
                f"Day {day.number} of year {day.year} has no schedule at any price."
            )
        costs.append(outcome.objective)
        short.append(pyo.value(sum(model.unserved.values())))
    return np.array(costs), np.array(short)
