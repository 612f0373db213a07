"""Assignment 5: reducing scenarios, and testing out of sample."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from chpbook.course import hints
from chplib import example
from chplib.algorithms.scenario_reduction import fast_forward
from chplib.example import Hotel


def instance(rng: np.random.Generator, count: int = 200) -> tuple[Hotel, pd.DataFrame, np.ndarray]:
    """Return a hotel with a tight boiler, a winter day, and scenarios of its heat load."""
    day = example.day(f"01-{rng.integers(1, 29):02}")
    day["heat"] *= 250 / day.heat.max()
    heat = day.heat.to_numpy() * rng.normal(1, 0.1, (count, 1)) * rng.normal(1, 0.05, (count, 24))
    return Hotel(boiler_kw=round(rng.uniform(120, 150))), day, heat.round(1)


def check_reduction(reduce: Callable[..., Any], seed: int, hidden: bool = False) -> None:
    for rng in hints.generators(seed, 3, hidden):
        scenarios, chances, count = (
            instance(rng, 60)[2],
            rng.dirichlet(np.full(60, 0.5)),
            int(rng.integers(3, 7)),
        )
        kept, weights = hints.numbers(
            reduce(scenarios.copy(), chances.copy(), count), (2, count), "The pair"
        )
        hints.require(len(set(kept) & set(range(60))) == count, f"Keep {count} different rows")
        distances = np.linalg.norm(scenarios[:, None] - scenarios, axis=2)
        ours, greedy = (
            distances[:, rows]
            for rows in (kept.astype(int), fast_forward(scenarios, chances, count)[0])
        )
        advice = "The cost is the expected distance to a kept row. Is it weighted by the chances?"
        hints.optimal(chances @ ours.min(axis=1), chances @ greedy.min(axis=1), advice)
        inherited = np.bincount(ours.argmin(axis=1), chances, count)
        hints.require(
            np.allclose(weights, inherited, atol=1e-6),
            "Each row's chance goes to its nearest kept row",
        )


def _day_costs(hotel: Hotel, day: pd.DataFrame, heat: np.ndarray) -> np.ndarray:
    return example.hourly_cost(hotel, day.electricity.to_numpy(), heat, day.price.to_numpy())[
        0
    ].sum(axis=1)


def check_trial(trial: Callable[..., Any], seed: int, hidden: bool = False) -> None:
    for rng in hints.generators(seed, 3, hidden):
        hotel, day, heat = instance(rng, int(rng.integers(20, 60)))
        mean, reach = hints.numbers(trial(hotel, day.copy(), heat.copy()), (2,), "The pair")
        costs = _day_costs(hotel, day, heat)
        hints.close(
            "The mean", mean, costs.mean(), "Operate each scenario, and only then take the mean."
        )
        expected = 1.96 * costs.std(ddof=1) / len(costs) ** 0.5
        hints.close(
            "The half-width", reach, expected, "It is 1.96 s / √N, where s divides by N - 1."
        )


def check_boiler(boiler: Any, seed: int) -> None:
    hotel, day, heat = instance(np.random.default_rng(seed))
    costs = {
        kw: 0.5 * kw + _day_costs(replace(hotel, boiler_kw=kw), day, heat).mean()
        for kw in range(100, 261, 10)
    }
    chosen = float(hints.numbers(boiler, (), "boiler"))
    hints.require(chosen in costs, "Choose one of 100, 110, ..., 260 kW")
    hints.optimal(
        costs[int(chosen)], min(costs.values()), "Add the boiler's price to the mean cost."
    )
