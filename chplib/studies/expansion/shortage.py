"""Say where a case with no feasible plan breaks."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from chplib import solvers
from chplib.algorithms.staged_search import cheapest_path
from chplib.algorithms.two_stage import minimise_by_stages
from chplib.errors import InfeasibleError
from chplib.plant.flows import Extension
from chplib.plant.shortfall import contradiction, loosen, under_edits, worst_miss
from chplib.studies.expansion.case import CARRIERS, Case
from chplib.studies.expansion.catalogue import STORES, Portfolio
from chplib.studies.expansion.model import build, day_model
from chplib.studies.expansion.search import bounds, reach


def explain(case: Case, loads: pd.DataFrame, solver: str) -> InfeasibleError:
    """Operate the plan that comes closest, and name the worst hour of its first bad year."""
    for year, portfolio in enumerate(_closest_plan(case, loads), start=1):
        days = [day for _, day in loads[loads.year == year].groupby("day")]
        models = (_elastic_day(case, day, portfolio) for day in days)
        if miss := worst_miss([model for model, _ in solvers.solve_each(models, solver)], CARRIERS):
            built = ", ".join(f"{name} {mw:g} MW" for name, mw in portfolio.items() if mw)
            fault = miss.told("MW", f"year {year}, day {miss.case + 1}, hour {miss.hour}")
            cause = "" if miss.kind == "shortfall" else ", forced by minimum outputs"
            return InfeasibleError(
                f"No portfolio can meet the demand. The closest ({built or 'nothing built'}) has "
                f"{fault}{cause}. Offer other sizes, or check the unit of the loads (MW) and "
                "scale_to_paper."
            )
    return InfeasibleError("No portfolio meets the demand within the solver's tolerance.")


def explain_edited(case: Case, extend: Extension | None, solver: str) -> InfeasibleError:
    """Let the model itself find the plan that misses the balances least."""
    model = build(case, extend)
    for day in model.day.values():
        day.running_cost.set_value(sum(loosen(day, CARRIERS).values()))
    model.cost.set_value(sum(day.running_cost for day in model.day.values()))
    days = [(day, day.running_cost) for day in model.day.values()]
    outcome, _ = minimise_by_stages(model, days, solver, 0.5, solvers.deadline_after(60))
    if not (outcome.has_solution and (miss := worst_miss(list(model.day.values()), CARRIERS))):
        return contradiction(model)
    year, day = list(model.day)[miss.case]
    fault = miss.told("MW", f"year {year}, day {day}, hour {miss.hour}")
    return InfeasibleError(
        f"No portfolio can meet the demand{under_edits(model)}. The closest has {fault}."
    )


def _closest_plan(case: Case, loads: pd.DataFrame) -> list[Portfolio]:
    portfolios = bounds.with_largest_stores(case)
    if not bounds.is_quick(case, loads):  # then only each year's worst hour counts
        _, path = cheapest_path(reach.excess(case, loads).min(axis=(-2, -1)))
        return [portfolios[state] for state in path]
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
    most = loads[list(CARRIERS)].max().sum() + 20 * sum(portfolio.values())
    others = {
        carrier: [(low, high, 0.0) for low, high, _ in bounds.offers(case, portfolio, carrier, 0)]
        + [(0.0, most, 1.0), (-most, 0.0, -1.0)]
        for carrier in CARRIERS
    }
    return bounds.cheapest_hours(bounds.chp_of(case, portfolio), 0, others, loads)[0]


def _elastic_day(case: Case, loads: pd.DataFrame, portfolio: Portfolio) -> pyo.ConcreteModel:
    model = day_model(case, loads, portfolio)
    missed = loosen(model, CARRIERS)
    # A store would burn surplus by pouring it all into one hour, which would overstate that hour.
    model.worst = pyo.Var()
    model.spread = pyo.Constraint(
        CARRIERS, model.hours, rule=lambda m, *key: missed["surplus", key] <= m.worst
    )
    model.cost.set_value(sum(missed.values()) + model.worst)
    return model
