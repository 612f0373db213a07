"""Section IV of the paper: C&CG with one master problem, and BCD as its subproblem."""

import math
import time
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
import pyomo.environ as pyo

from chplib.algorithms.bcd import LocalWorst, local_worst_cases
from chplib.algorithms.uncertainty import BudgetSet
from chplib.records.settings import Attempt
from chplib.solvers.progress import History
from chplib.studies.adaptive_robust.catalogue import Catalogue, Option
from chplib.studies.adaptive_robust.master import OptionMaster
from chplib.studies.adaptive_robust.model import Units, add_day, as_array, by_hour
from chplib.studies.adaptive_robust.plant import Day, Deviation, Plant, deterrent
from chplib.studies.adaptive_robust.search.criteria import (
    Criterion,
    DayBounds,
    lower_total,
    upper_total,
)
from chplib.studies.adaptive_robust.search.options import PricedOption, narrow
from chplib.studies.adaptive_robust.search.survivors import Survivors


def load_set(day: Day, deviation: Deviation, budget: float) -> BudgetSet:
    """Return the paper's Eqs. 1 to 5 for one day."""
    forecast = by_hour(day.loads)
    return BudgetSet(forecast, by_hour(deviation * day.loads), budgets=[(set(forecast), budget)])


def bcd_days(
    plant: Plant,
    days: Sequence[Day],
    deviation: Deviation,
    budget: float,
    solver: str,
    *,
    tolerance: float = 1e-6,
    starts: Sequence[Mapping[Any, float]] = (),
    deadline: float = math.inf,
) -> list[LocalWorst]:
    """Run BCD on each day. A shortage needs a price, or it would have no duals to follow."""

    def operate(day: Day, block: pyo.Block, loads: Mapping[Any, Any]) -> Any:
        return add_day(block, Units.of(plant), day, loads, deterrent(plant, day))

    problems = [(partial(operate, day), load_set(day, deviation, budget)) for day in days]
    return local_worst_cases(problems, solver, tolerance, starts=starts, deadline=deadline)


def solve_with_speed_ups(
    catalogue: Catalogue, criterion: Criterion, settings: Attempt, deadline: float
) -> PricedOption:
    """Go on where the paper stops: once BCD's cost meets the master's bound, certify the plant."""
    days, gap = criterion.days, settings.gap
    survivors = Survivors(catalogue, criterion)
    master, history = OptionMaster(catalogue, criterion, survivors.alive), History()
    found: dict[Option, float] = {}  # the cost on the worst loads found: the paper's upper bound
    certified: dict[Option, Sequence[DayBounds]] = {}
    costs: dict[Option, float] = {}

    def climb(option: Option) -> None:
        """Run BCD, from the loads that each day was last given, or else from the first year's."""
        plant, tolerance = catalogue.plant(option), max(gap / 10, 1e-6)
        limits = criterion.deviation, criterion.budget, settings.solver
        bcd = partial(bcd_days, plant, tolerance=tolerance, deadline=deadline)
        if found:
            worst = bcd(days, *limits, starts=[by_hour(held[-1][0]) for held in master.held])
        else:
            worst = bcd(first := [day for day in days if day.year == 1], *limits)
            shares = [
                np.divide(
                    as_array(local.scenario), day.loads, where=day.loads > 0, out=0 * day.loads
                )
                for day, local in zip(first, worst, strict=True)
            ]
            later = days[len(first) :]
            starts = [by_hour(day.loads * share) for day, share in zip(later, cycle(shares))]
            if time.monotonic() > deadline:
                return certify(option)
            worst += bcd(later, *limits, starts=starts)
        found[option] = catalogue.investment.item(option)
        for number, local in enumerate(worst):
            master.hold(number, as_array(local.scenario)[None])
            found[option] += days[number].weight * local.cost

    def certify(option: Option) -> None:
        investment = catalogue.investment.item(option)
        certified[option] = bounds = criterion.assess(catalogue.plant(option), deadline)
        narrow(bounds, gap / 2, investment, deadline)
        costs[option], least = investment + upper_total(bounds), investment + lower_total(bounds)
        if least - found.get(option, -math.inf) > gap / 10 * abs(least):
            for number, day in enumerate(bounds):
                master.hold(number, day.loads)
        found[option] = max(least, found.get(option, least))

    def meets(cost: float) -> bool:
        return cost - lower <= max(gap, 1e-7) * abs(cost)

    # The first master has no operating cost, so it takes the cheapest plant that serves.
    option: Option | None = survivors.cheapest()
    lower = -math.inf
    while True:
        if option is not None and time.monotonic() < deadline and survivors.serves(option):
            (climb if criterion.budget else certify)(option)
        elif not found:
            certify(survivors.cheapest())
        option, bound = master.solve(found, settings.solver, gap / 4, deadline)
        lower, late = max(lower, bound), time.monotonic() > deadline
        while (best := min(found, key=found.__getitem__)) not in costs:
            if not (meets(found[best]) or late) or (late and costs):
                break
            certify(best)
        upper = min(costs.values(), default=math.inf)
        lower = min(lower, upper)
        history.append(
            {
                "lower": lower,
                "upper": upper,
                "found": found[best],
                "days": sum(map(len, master.held)),
            }
        )
        # With no better option left, only the certificate's own gap can be open.
        if costs and (meets(upper) or late or lower >= found[best]):
            break
    best = min(costs, key=costs.__getitem__)
    return PricedOption(best, certified[best], lower, history)
