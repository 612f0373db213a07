"""Size a site's plant, operate it, and let the model check the answer."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd
import pyomo.environ as pyo

from chplib.algorithms.checking import Check, require_equal
from chplib.errors import InfeasibleError
from chplib.plant.flows import Extension
from chplib.records.settings import Attempt
from chplib.studies.deciding import Original, cells_of, outputs_of
from chplib.studies.site import search
from chplib.studies.site.appraisal.accounts import FLOWS, Run, grid_and_boiler, tolerance
from chplib.studies.site.case import Case
from chplib.studies.site.model import running_model, sizing_model
from chplib.studies.site.problem import STORES, UNITS, Offer, Problem, Store
from chplib.studies.site.result import Result
from chplib.studies.site.search.edited_operation import operate_whole
from chplib.studies.site.search.operation import netted, operate

_SMALL = 0.02  # of a new CHP unit's yearly price
_SMALLER = (0.6, 0.3, 0.0)  # of the LP's new CHP unit


def _small_builds() -> Iterator[pyo.Block]:
    given = {"electricity": 30, "heat": 50, "buy": 0.2, "sell": 0.05, "sun": 0.4, "cop": 3}
    hours = pd.DataFrame(given | {"grid_co2": 0.3, "month": [0] * 24 + [1] * 24})
    offers = {unit: Offer(n, 100 + n, 500 + n, 5, 20) for n, unit in enumerate(UNITS)}
    stores = dict.fromkeys(STORES, Store(3, 0.9, 0.01))
    prices = (0.05, 0.04, 9, 200, 100, 0.9, 0.35, 0.45, 0.02, 0.5, 0.01)
    yield sizing_model(Problem(hours.set_axis(_STAMPS), 0.5, offers, stores, *prices))


_STAMPS = pd.date_range("2019-01-31", periods=48, freq="h")
ORIGINAL = Original(_small_builds, 4.4323928954)


def solve(
    case: Case,
    solver: Any = "cbc",
    gap: float = 1e-3,
    *,
    method: str = "default",
    time_limit: float | None = None,
    extend: Extension | None = None,
) -> Result:
    """Find the plant with the least yearly cost, and run it with minimum loads and starts.

    A linear programme sizes the plant; `method="paper"` solves it in one piece. `time_limit` is
    for that step. If operation adds more than `gap` to the cost, and more than 2% of a new CHP
    unit's yearly price, the plant is sized again with 60%, 30% and none of that unit, for as long
    as that could be cheaper. Nothing is built if the site does better as it stands.
    `extend(block)` changes the model of all the hours.
    """
    attempt = Attempt.begin(solver, gap, method, time_limit)
    site = replace(case.problem(), extend=extend, is_edited=not ORIGINAL.serves(extend))
    return solve_problem(case, site, attempt)


def solve_problem(case: Case, site: Problem, attempt: Attempt) -> Result:
    """Do the work of `solve`. The case supplies only the terms of the appraisal."""
    sizing = search.size(site, attempt)
    sized = _lp_run(site, sizing)
    slack = 1e-6 * sized.costs(site).abs().sum() + 1e-3
    require_equal("the plant", sized.cost(site), sizing.objective, slack)

    later = Attempt.begin(attempt.solver, attempt.gap)  # with no deadline
    if site.is_edited:
        site = replace(site, baseline_edits=_baseline_edits(site, sized, later))
    standing, may_stand = _standing(site, sized, later)
    operated = _best_real(site, sized, standing, may_stand, later)
    if not site.is_edited and operated is not standing:  # its months were solved apart
        check(site, operated)
    return Result(
        **attempt.proof(sizing.objective, sizing.bound),
        case=case,
        problem=site,
        sized=sized,
        operated=operated,
        standing=standing,
        notes=tuple(_notes(site, sized, operated, standing)),
        history=sizing.history,
        added_sizes={name: size for name, size in operated.sizes.items() if name not in UNITS},
    )


def check(site: Problem, run: Run) -> None:
    """Raise `RejectedError` unless the model of all the hours accepts a run, at the same cost."""
    m, cost = running_model(site, run.sizes), run.costs(site).drop("CHP starts").sum()
    Check(m, m.cost.expr, outputs_of(m)).require_cost(cells_of(run.flows, FLOWS), cost, "the year")


def _best_real(site: Problem, sized: Run, standing: Run, may_stand: bool, attempt: Attempt) -> Run:
    """Return the cheapest of the LP's plant, those with less new CHP, and the standing one."""
    tiny, new_chp = tolerance(site, sized.sizes), sized.sizes["chp"] - site.offers["chp"].existing
    allowed = may_stand and standing.sizes["boiler"] <= site.offers["boiler"].most + tiny
    runs = [standing] if allowed and standing.flows.bought.max() <= site.import_limit + tiny else []
    if runs and all(abs(sized.sizes[unit] - standing.sizes[unit]) <= tiny for unit in sized.sizes):
        return standing
    failure, loss = None, math.inf
    try:
        runs.append(_operate(site, sized, attempt))
        loss = runs[-1].cost(site) - sized.cost(site)
    except InfeasibleError as error:
        failure = error
    # No other plant can gain more than `loss`, so a small one is not worth a second sizing.
    small = max(attempt.gap * abs(sized.cost(site)), _SMALL * new_chp * site.yearly_price("chp"))
    for share in _SMALLER if new_chp and loss > small else ():
        chp = replace(site.offers["chp"], most=site.offers["chp"].existing + share * new_chp)
        try:
            smaller = search.size(replace(site, offers={**site.offers, "chp": chp}), attempt)
        except InfeasibleError:
            break  # the site cannot do with less
        if any(run.cost(site) <= smaller.objective + 1e-6 * small for run in runs):
            break  # a yet lower cap cannot make the LP cheaper
        with suppress(InfeasibleError):
            runs.append(_operate(site, _lp_run(site, smaller), attempt))
    if failure and not runs:
        raise failure
    return min(runs, key=lambda run: run.cost(site))


def _notes(site: Problem, sized: Run, best: Run, standing: Run) -> Iterator[str]:
    """Say why the answer differs from the LP's plant, or loses money."""
    more = {unit: best.sizes[unit] - sized.sizes[unit] for unit in UNITS}
    tiny = tolerance(site, sized.sizes)
    if more["chp"] < -tiny and best.sizes["chp"] > site.offers["chp"].existing:
        yield (
            f"The CHP unit is smaller than the linear programme's of {sized.sizes['chp']:,.1f} kW, "
            "which does worse under its minimum load and starts."
        )
    elif more["chp"] < -tiny:
        yield (
            f"The linear programme's CHP unit of {sized.sizes['chp']:,.1f} kW does not pay under "
            "its minimum load and starts, so no new one is built."
        )
    elif best is standing and min(more.values()) < -tiny:
        yield "Once it is operated, the linear programme's plant does not pay, so it is not built."
    elif more["boiler"] > tiny:
        yield (
            f"The boiler is {more['boiler']:,.1f} kW larger than the linear programme's, to cover "
            "hours in which the CHP unit is off."
        )
    if best.cost(site) > standing.cost(site):
        yield (
            "This plant costs more than building nothing, which the limit on the boiler or on "
            f"imports{', or an edit,' * site.is_edited} rules out."
        )


def _standing(site: Problem, sized: Run, attempt: Attempt) -> tuple[Run, bool]:
    """Return the existing plant at work, with whatever boiler and imports the loads need.

    Also return whether an extension lets it stand. If not, the run is without that extension.
    """
    baseline, kept = _as_it_stands(site, sized)
    if not (site.is_edited or any(site.offers[u].existing for u in UNITS if u != "boiler")):
        return baseline, True
    try:
        if site.is_edited:
            cost, flows = search.run(kept, baseline.sizes, attempt)
            ideal = Run(baseline.sizes, netted(kept, flows)).priced_at(kept, cost)
            return operate_whole(kept, ideal, attempt), True
        run = operate(kept, _lp_run(kept, search.size(kept, attempt)), attempt)
    except InfeasibleError:
        if site.extend is None:
            raise
        return _standing(replace(site, extend=None), sized, attempt)[0], False
    return min(run, baseline, key=lambda each: each.cost(site)), True


def _as_it_stands(site: Problem, sized: Run) -> tuple[Run, Problem]:
    """Return the baseline, with none of any added size, and the site that may build nothing."""
    baseline = grid_and_boiler(site)
    baseline = replace(baseline, sizes=dict.fromkeys(sized.sizes, 0.0) | dict(baseline.sizes))
    offers = {unit: replace(o, most=baseline.sizes[unit]) for unit, o in site.offers.items()}
    limit = max(site.import_limit, site.hours.electricity.max())
    return baseline, replace(site, offers=offers, import_limit=limit)


def _baseline_edits(site: Problem, sized: Run, attempt: Attempt) -> float:
    """Let the edited model price grid and boiler alone, without an extension that forbids them."""
    baseline, kept = _as_it_stands(site, sized)
    idle = {unit: 0.0 for unit in UNITS if unit != "boiler"}
    try:
        cost, _ = search.run(kept, {**baseline.sizes, **idle}, attempt)
    except InfeasibleError:
        return _baseline_edits(replace(site, extend=None), sized, attempt) if site.extend else 0.0
    return cost - replace(baseline, sizes={**baseline.sizes, **idle}).cost(site)


def _operate(site: Problem, ideal: Run, attempt: Attempt) -> Run:
    return (operate_whole if site.is_edited else operate)(site, ideal, attempt)


def _lp_run(site: Problem, sizing: search.Sizing) -> Run:
    return Run(sizing.sizes, netted(site, sizing.flows)).priced_at(site, sizing.objective)
