"""The default method: keep a lower bound for every option, and examine the option with the least.

Loads that break one plant rule out all the others that they break. The prices of heat in one
plant's day bound that day's cost for all options, because at fixed prices the CHP unit, the boiler
and the tank no longer interact. Few plants are ever solved exactly.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chplib.solvers.progress import History
from chplib.studies.adaptive_robust.catalogue import Catalogue, Option
from chplib.studies.adaptive_robust.plant import Plant
from chplib.studies.adaptive_robust.search.criteria import (
    Criterion,
    DayBounds,
    lower_total,
    upper_total,
)
from chplib.studies.adaptive_robust.search.cuts import Cut
from chplib.studies.adaptive_robust.search.survivors import Survivors

MOST_GROUPS = 20  # of days that share a cut; each group holds a number for every option
SHORTLIST = 300  # options with the least bounds, which also get the sharper cut


@dataclass(frozen=True)
class PricedOption:
    option: Option
    days: Sequence[DayBounds]
    bound: float
    history: list[dict[str, float]]


def search(catalogue: Catalogue, criterion: Criterion, gap: float, deadline: float) -> PricedOption:
    """Find the best option. Past the deadline, settle for the first that is proven to serve."""
    groups = np.array_split(range(len(criterion.days)), min(MOST_GROUPS, len(criterion.days)))
    cuts = np.full((len(groups), *catalogue.shape), -np.inf)
    survivors, lower = Survivors(catalogue, criterion), np.full(catalogue.shape, -np.inf)
    alive, listed = survivors.alive, ~survivors.alive
    assessed: dict[Option, Sequence[DayBounds]] = {}
    costs: dict[Option, float] = {}
    priced: set[Option] = set()
    loads, history = criterion.loads, History()

    def add_cuts(plant: Plant, broad: bool) -> None:
        days = zip(criterion.days, loads, strict=True)
        new = [Cut(plant, day, kw, criterion.probabilities) for day, kw in days]
        if broad:
            for cut, group in zip(cuts, groups, strict=True):
                np.maximum(cut, sum(new[i].broad(catalogue.all) for i in group), out=cut)
            np.maximum(lower, catalogue.investment + cuts.sum(axis=0), out=lower)
        ranked = np.argsort(np.where(alive, lower, np.inf), axis=None)[:SHORTLIST]
        near = np.unravel_index(ranked, catalogue.shape)
        options, listed[near] = catalogue.some(near), True
        for cut, group in zip(cuts, groups, strict=True):
            cut[near] = np.maximum(cut[near], sum(new[i].sharp(options) for i in group))
        total = catalogue.investment[near] + sum(cut[near] for cut in cuts)
        lower[near] = np.maximum(lower[near], total)

    while True:
        option = survivors.least(lower if priced else catalogue.investment)
        upper, late = min(costs.values(), default=np.inf), time.monotonic() > deadline
        history.append(
            {"lower": min(lower[option], upper), "upper": upper, "options": int(alive.sum())}
        )
        if option in costs or (late and costs):
            break
        if late and priced:  # these are known to serve, and the assessed are half done
            option = min(assessed or priced, key=lower.__getitem__)
        plant, investment = catalogue.plant(option), float(catalogue.investment[option])
        if option in assessed:
            narrow(assessed[option], gap, investment, deadline)
            costs[option] = investment + upper_total(assessed[option])
        elif option in priced:
            assessed[option] = criterion.assess(plant, deadline)
            loads = [bounds.loads for bounds in assessed[option]]
            if time.monotonic() < deadline:
                add_cuts(plant, broad=not listed[option])
        elif survivors.serves(option):
            priced.add(option)
            add_cuts(plant, broad=not listed[option])
        if option in assessed:
            lower[option] = max(lower[option], investment + lower_total(assessed[option]))
    bound = history[-1]["lower"]
    # Of the plants within the gap, take the one that is cheapest on the worst days found.
    if costs.get(option, np.inf) - bound > gap * abs(bound):
        option = min(costs, key=costs.__getitem__)
    history[-1]["upper"] = costs[option]
    return PricedOption(option, assessed[option], float(bound), history)


def narrow(days: Sequence[DayBounds], gap: float, investment: float, deadline: float) -> None:
    """Give every day an upper bound, then work on the loosest until the total is within `gap`."""
    for bounds in days:
        bounds.tighten()
    while time.monotonic() < deadline and (left := [b for b in days if not b.exhausted]):
        least, most = investment + lower_total(days), investment + upper_total(days)
        if most - least <= gap * min(abs(least), abs(most)):
            break
        max(left, key=lambda b: b.day.weight * (b.upper - b.lower)).tighten()
