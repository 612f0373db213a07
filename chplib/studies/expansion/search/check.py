"""Let the model check a plan that the search has found."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from chplib.algorithms.checking import RepeatedCheck, require_equal, require_satisfied
from chplib.economics import discount_factor
from chplib.errors import RejectedError
from chplib.studies.deciding import cells_of, outputs_of
from chplib.studies.expansion import catalogue
from chplib.studies.expansion.case import CARRIERS, RESOURCES, Case
from chplib.studies.expansion.catalogue import STORES, Portfolio
from chplib.studies.expansion.model import add_day, planning_model
from chplib.studies.expansion.result import Result

_PRODUCTS = ("power", "heat")
_DAYS_TRIED = 3  # on which the model may look for something cheaper


def check(result: Result) -> None:
    """Raise `RejectedError` unless the model accepts the plan and every day, at the same cost."""
    case, flows = result.case, result.dispatch.fillna(0)
    if not flows[list(loads := case.loads())].equals(loads):
        raise RejectedError("its loads or their weights are not the case's.")
    model = planning_model(case, flows.iloc[:0])
    for (name, mw, year), stands in model.stands.items():
        stands.value = int(result.built[name][year] == mw)
    require_satisfied(model, 1e-9)
    for (year, name), mw in result.built[list(RESOURCES)].stack().items():
        standing = sum(size * model.stands[name, size, year].value for size in case.sizes(name))
        require_equal(f"the size of {name}", mw, standing, 1e-9)
    total, rounding, days = pyo.value(model.cost), 0.0, list(flows.groupby(["year", "day"]))
    tried = np.linspace(0, len(days) - 1, _DAYS_TRIED + 2)[1:-1].round()
    checks: dict[tuple[float, ...], tuple[RepeatedCheck, list[str]]] = {}
    portfolios = result.built.to_dict("index")
    for number, ((year, _), day) in enumerate(days):
        portfolio = portfolios[year]
        if (key := tuple(portfolio.values())) not in checks:
            checks[key] = _any_day(case, day, portfolio)
        day_check, names = checks[key]
        cost, slack = day_check.cost_with(cells_of(day, names), _binaries(case, day, portfolio))
        factor = discount_factor(case.interest_rate, year) * day.weight.iloc[0]
        total, rounding = total + factor * cost, rounding + factor * slack
        if number in tried and factor:
            least = cost - (result.objective - result.bound) / factor
            place = f"day {day.day.iloc[0]} of year {year}"
            day_check.require_none_cheaper(cells_of(day, CARRIERS), least, place)
    require_equal("the plan", result.objective, total, rounding + 1e-9 * total)


def _any_day(
    case: Case, day: pd.DataFrame, portfolio: Portfolio
) -> tuple[RepeatedCheck, list[str]]:
    """Return a check of one portfolio whose loads are variables, and the columns that it holds."""
    model = pyo.ConcreteModel()
    model.demand = pyo.Var(CARRIERS, range(24))
    loads = {c: np.fromiter(model.demand[c, :], dtype=object) for c in CARRIERS}
    built = {name: {mw: 1} if mw else {} for name, mw in portfolio.items()}
    add_day(model, case, day[["year", "day", "hour"]].assign(**loads, weight=1.0), built)
    names = [*CARRIERS, *model.flow.decided]
    steps = [unit.component(x).chosen for unit in model.chp.values() for x in _PRODUCTS]
    modes = [store.charging for store in model.store.values()]
    binaries = [variable for each in (*steps, *modes) for variable in each.values()]
    return RepeatedCheck(model, model.running_cost, outputs_of(model, names), binaries), names


def _binaries(case: Case, day: pd.DataFrame, portfolio: Portfolio) -> np.ndarray:
    """Read each hour's efficiency steps and store modes from a schedule, in `_any_day`'s order."""
    found = [np.zeros(0)]
    for product in _PRODUCTS if portfolio["CHP"] else ():
        steps = getattr(catalogue.chp(case, portfolio["CHP"]), product)
        mw, eta = (day[f"CHP_{product}{end}"].to_numpy()[:, None] for end in ("", "_efficiency"))
        off_step = abs(mw - mw.clip(steps.edges[:-1], steps.edges[1:])) / portfolio["CHP"]
        nearest = (off_step + abs(eta - steps.efficiencies)).argmin(axis=1)
        found.append(np.eye(len(steps.efficiencies))[nearest].ravel())
    found += [day[f"{n}_charge"] > day[f"{n}_discharge"] for n in STORES if portfolio[n]]
    return np.concatenate(found)
