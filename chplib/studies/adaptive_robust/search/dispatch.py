"""Let the model run the days that a search found, and check the search's bounds against it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from chplib import solvers
from chplib.algorithms.checking import Check, require_equal
from chplib.errors import RejectedError
from chplib.plant.flows import read_flows
from chplib.studies.adaptive_robust.catalogue import Catalogue, Option
from chplib.studies.adaptive_robust.model import add_choice, day_model
from chplib.studies.adaptive_robust.plant import Day, Plant
from chplib.studies.adaptive_robust.search.criteria import DayBounds


def schedules(plant: Plant, days: Sequence[DayBounds], solver: str) -> pd.DataFrame:
    """Solve each day's linear programme in the modes found. Its cost must lie within the bounds."""
    cases = [(bounds, s) for bounds in days for s in range(len(bounds.loads))]
    models = (day_model(plant, b.day.in_modes(b.modes[s]), b.loads[s]) for b, s in cases)
    solved, tables = solvers.solve_each(models, solver), {}
    for (bounds, s), (model, outcome) in zip(cases, solved, strict=True):
        day = bounds.day
        if not outcome.has_solution:
            raise RejectedError(f"it has no schedule for day {day.number} of year {day.year}.")
        tables[day.year, day.number, s] = _one_way(read_flows(model), day, bounds.modes[s])
    for bounds in days:
        day = bounds.day
        flows = [tables[day.year, day.number, s] for s in range(len(bounds.loads))]
        cost = bounds.probabilities @ [table.cost.sum() for table in flows]
        slack = 1e-5 * (1 + sum(table.cost.abs().sum() for table in flows))
        claimed = min(max(cost, bounds.lower), bounds.upper)
        require_equal(f"day {day.number} of year {day.year}", claimed, cost, slack)
    for bounds in dict.fromkeys([days[0], days[-1]]):  # with the modes free
        day = bounds.day
        model = day_model(plant, day, bounds.loads[0])
        cost = tables[day.year, day.number, 0].cost.sum()
        least = cost - (bounds.upper - bounds.lower) / bounds.probabilities[0]
        place = f"day {day.number} of year {day.year}"
        Check(model, model.cost.expr, {}).require_none_cheaper({}, least, place)
    return pd.concat(tables, names=["year", "day", "scenario"])


def _one_way(flows: pd.DataFrame, day: Day, modes: np.ndarray) -> pd.DataFrame:
    """Cancel opposite flows, and take off what a mode has overcharged for trade against it."""
    in_modes = day.in_modes(modes)
    flows["cost"] -= in_modes.buy * flows.bought - in_modes.sell * flows.sold
    for pair in (["bought", "sold"], ["tank_charge", "tank_discharge"]):
        flows[pair] = flows[pair].sub(flows[pair].min(axis=1), axis=0)
    flows["cost"] += day.buy * flows.bought - day.sell * flows.sold
    return flows.rename_axis("hour")


def check_choice(catalogue: Catalogue, option: Option) -> None:
    """Raise `RejectedError` unless the model may choose this plant, at the same investment."""
    model, rows = pyo.ConcreteModel(), dict(zip(catalogue.tables, option, strict=True))
    add_choice(model, catalogue)
    check = Check(model, model.investment.expr, dict(model.chosen.items()))
    held = {(unit, row): float(rows[unit] == row) for unit, row in model.chosen}
    check.require_cost(held, catalogue.investment.item(option), "the plant")
