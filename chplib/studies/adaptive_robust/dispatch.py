"""Turn the days that a search found into schedules, and check them against its bounds."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from chplib import solvers
from chplib.errors import SolverError
from chplib.plant.storage import audit_storage
from chplib.proof import require_at_most, require_between, require_equal
from chplib.studies.adaptive_robust.criteria import DayBounds
from chplib.studies.adaptive_robust.model import day_model, read_day, tank_of
from chplib.studies.adaptive_robust.plant import Day, Plant, heat_ratio


def schedules(plant: Plant, days: Sequence[DayBounds], solver: str) -> pd.DataFrame:
    """Solve each day's linear programme in the modes found, and audit the schedules."""
    cases = [(bounds, s) for bounds in days for s in range(len(bounds.loads))]
    models = (day_model(plant, b.day.in_modes(b.modes[s]), b.loads[s]) for b, s in cases)
    tables = {}
    for (bounds, s), (model, outcome) in zip(
        cases, solvers.solve_each(models, solver), strict=True
    ):
        if not outcome.has_solution:
            raise SolverError(f"{solver} finds no schedule for a day that was thought feasible.")
        tables[bounds.day.year, bounds.day.number, s] = read_day(model, bounds.loads[s])
    for bounds in days:
        day = bounds.day
        flows = [tables[day.year, day.number, s] for s in range(len(bounds.loads))]
        for table in flows:
            table["cost"] = audited_cost(plant, day, table)
        cost = bounds.probabilities @ [table.cost.sum() for table in flows]
        slack = 1e-5 * (1 + sum(table.cost.abs().sum() for table in flows))
        require_between("a day's cost", bounds.lower, cost, bounds.upper, slack)
    return pd.concat(tables, names=["year", "day", "scenario"])


def audited_cost(plant: Plant, day: Day, flows: pd.DataFrame) -> pd.Series:
    """Check a day's balances and limits, and return each hour's cost."""
    slack = 1e-5 * (1 + flows[["electricity", "heat"]].max(axis=None))
    limits = {
        "chp": plant.chp_kw,
        "chp_heat": heat_ratio(plant) * flows.chp,
        "boiler": plant.boiler_kw,
        "resistor": plant.resistor_kw,
        "bought": day.grid_limit,
        "sold": day.grid_limit,
    }
    for name, limit in limits.items():
        require_between(f"the limit on {name}", 0, flows[name], limit, slack)
    require_at_most("one-way trade", np.minimum(flows.bought, flows.sold), 0, slack)
    audit_storage("tank", tank_of(plant), flows, slack, day.hours)
    power = flows.chp + flows.bought - flows.sold - flows.resistor
    heat = flows.chp_heat + flows.boiler + plant.resistor_efficiency * flows.resistor
    require_equal("the electricity balance", power, flows.electricity, slack)
    require_equal(
        "the heat balance", heat + flows.tank_discharge - flows.tank_charge, flows.heat, slack
    )
    gas = flows.chp / plant.electric_efficiency + flows.boiler / plant.boiler_efficiency
    return (
        day.gas * gas
        + plant.chp_maintenance * flows.chp
        + plant.boiler_maintenance * flows.boiler
        + plant.tank_maintenance * flows.tank_level
        + day.buy * flows.bought
        - day.sell * flows.sold
    )
