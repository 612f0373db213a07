"""Say where a case with no feasible plan breaks."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from chplib import solvers
from chplib.algorithms.staged_search import cheapest_path
from chplib.errors import InfeasibleError
from chplib.studies.expansion import bounds
from chplib.studies.expansion.case import CARRIERS, Case
from chplib.studies.expansion.catalogue import STORES, Portfolio
from chplib.studies.expansion.model import day_model


def explain(case: Case, loads: pd.DataFrame, solver: str) -> InfeasibleError:
    """Operate the plan that comes closest, and name the worst hour of its first bad year."""
    for year, portfolio in enumerate(_closest_plan(case, loads), start=1):
        days = [day for _, day in loads[loads.year == year].groupby("day")]
        models = (_elastic_day(case, day, portfolio) for day in days)
        misses = [
            (kind == "shortfall", slack.value, carrier, day, hour)
            for day, (model, _) in enumerate(solvers.solve_each(models, solver), start=1)
            for kind in ("shortfall", "surplus")
            for (carrier, hour), slack in model.component(kind).items()
            if slack.value > bounds.TOLERANCE_MW
        ]
        if misses:
            short, megawatts, carrier, day, hour = max(misses, key=lambda miss: miss[:2])
            built = ", ".join(f"{name} {mw:g} MW" for name, mw in portfolio.items() if mw)
            fault = "shortfall" if short else "surplus, forced by minimum outputs,"
            return InfeasibleError(
                f"No portfolio can meet the demand. The closest ({built or 'nothing built'}) has "
                f"a {fault} of {megawatts:.5g} MW of {carrier} in year {year}, day {day}, "
                f"hour {hour}. Offer other sizes, or check the unit of the loads (MW) and "
                "scale_to_paper."
            )
    return InfeasibleError("No portfolio meets the demand within the solver's tolerance.")


def _closest_plan(case: Case, loads: pd.DataFrame) -> list[Portfolio]:
    portfolios = bounds.with_largest_stores(case)
    imbalance = np.zeros((case.years, *np.add(max(portfolios), 1)))
    for state, portfolio in portfolios.items():
        # Among equals, prefer the plan that leans least on the stores' limited energy.
        without_stores = portfolio | dict.fromkeys(STORES, 0.0)
        hourly = _imbalance(case, loads, portfolio) + 1e-3 * _imbalance(case, loads, without_stores)
        np.moveaxis(imbalance, 0, -1)[state] = hourly.reshape(case.years, -1).sum(axis=1)
    _, path = cheapest_path(imbalance)
    return [portfolios[state] for state in path]


def _imbalance(case: Case, loads: pd.DataFrame, portfolio: Portfolio) -> np.ndarray:
    """Return each hour's least shortfall plus surplus, as if the stores never ran out."""
    # No imbalance can exceed all demand plus all that could be forced out.
    reach = loads[list(CARRIERS)].max().sum() + 20 * sum(portfolio.values())
    others = {
        carrier: [(low, high, 0.0) for low, high, _ in bounds.offers(case, portfolio, carrier, 0)]
        + [(0.0, reach, 1.0), (-reach, 0.0, -1.0)]
        for carrier in CARRIERS
    }
    return bounds.cheapest_hours(bounds.chp_of(case, portfolio), 0, others, loads)


def _elastic_day(case: Case, loads: pd.DataFrame, portfolio: Portfolio) -> pyo.ConcreteModel:
    model = day_model(case, loads, portfolio)
    model.shortfall.setub(None)
    model.surplus.setub(None)
    # A store would burn surplus by pouring it all into one hour, which would overstate that hour.
    model.worst = pyo.Var()
    model.spread = pyo.Constraint(
        list(model.surplus), rule=lambda m, *key: m.surplus[key] <= m.worst
    )
    total = sum(model.shortfall.values()) + sum(model.surplus.values())
    model.cost.set_value(total + model.worst)
    return model
