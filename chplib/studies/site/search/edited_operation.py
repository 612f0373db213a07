"""Run an edited site's plant with a minimum load. Its rows may link any hours, so all are one LP.

The states are proposed as for the unedited site. The LP may break them at a penalty, and a state
that it does break is turned the other way.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from chplib.errors import InfeasibleError
from chplib.plant.extending import sizes_of
from chplib.plant.shortfall import under_edits
from chplib.records.settings import Attempt
from chplib.studies.site.appraisal.accounts import Run, flows_of, tolerance
from chplib.studies.site.model import sizing_model
from chplib.studies.site.problem import STORES, UNITS, Problem
from chplib.studies.site.search import sizing
from chplib.studies.site.search.operation import netted, proposed_states

_ROUNDS = 8


def operate_whole(site: Problem, ideal: Run, attempt: Attempt) -> Run:
    """Return the run of a real plant. Its boiler is larger if the LP left too little to spare."""
    proposals = [proposed_states(_as_the_units_see(site, ideal), ideal)]
    # The proposal knows only the site's own prices. If an edit changes those, round the LP too.
    half = max(site.chp_min_load * ideal.sizes["chp"] / 2, tolerance(site, ideal.sizes))
    rounded = ideal.flows.chp.to_numpy() > half
    if abs(ideal.edits) > 1e-3 * abs(ideal.cost(site)) and (rounded != proposals[0]).any():
        proposals.append(rounded)
    runs = (_with_states(site, ideal, on, attempt) for on in proposals)
    return min(runs, key=lambda run: run.cost(site))


def _with_states(site: Problem, ideal: Run, on: np.ndarray, attempt: Attempt) -> Run:
    least, tiny = site.chp_min_load * ideal.sizes["chp"], tolerance(site, ideal.sizes)
    if (flows := _if_real(site, ideal, on, least, tiny)) is not None:
        return replace(ideal, flows=flows)
    m = sizing_model(site)
    for name, variable in (dict(m.size.items()) | sizes_of(m).chosen).items():
        variable.bounds = ideal.sizes[name], variable.ub if name == "boiler" else ideal.sizes[name]
    m.strayed = pyo.Var(m.hours, within=pyo.NonNegativeReals)
    m.state = pyo.Constraint(m.hours)
    prices = site.hours.buy.abs().max() + site.gas_price / site.chp_electric_efficiency
    penalty = 100 * prices / site.years + max(map(site.yearly_price, UNITS)) / 10
    yearly_cost = m.cost.expr
    m.cost.expr = yearly_cost + penalty * sum(m.strayed.values())
    for _ in range(_ROUNDS):
        for t, power in m.chp.output.items():
            m.state[t] = power + m.strayed[t] >= least if on[t] else power - m.strayed[t] <= 0
        sizing.solve_model(m, site, attempt)
        flows = netted(site, flows_of(m, site))
        run = Run({**ideal.sizes, "boiler": m.size["boiler"].value}, flows)
        if (real := _if_real(site, run, on, least, tiny)) is not None:
            return replace(run, flows=real).priced_at(site, pyo.value(yearly_cost))
        on = np.where(on, flows.chp >= least - tiny, flows.chp > tiny)
        for name in STORES:
            store, charge, discharge = m.component(name), *_both(flows, name)
            for t in np.flatnonzero(np.minimum(charge, discharge) > tiny):
                (store.drawn if charge[t] >= discharge[t] else store.charge)[t].setub(0)
    raise InfeasibleError(
        f"No schedule was found{under_edits(m)} that keeps the CHP unit's minimum load of "
        f"{least:,.4g} kW. Lower chp_min_load."
    )


def _if_real(site: Problem, run: Run, on: np.ndarray, least: float, tiny: float) -> Any:
    """Return the flows with their states, if they keep those and no store goes both ways."""
    flows = run.flows
    keeps = np.where(on, flows.chp >= least - tiny, flows.chp <= tiny).all()
    one_way = all(np.minimum(*_both(flows, name)).max() <= tiny for name in STORES)
    return flows.assign(on=on) if keeps and one_way else None


def _both(flows: Any, store: str) -> tuple[np.ndarray, np.ndarray]:
    return flows[f"{store}_charge"].to_numpy(), flows[f"{store}_discharge"].to_numpy()


def _as_the_units_see(site: Problem, ideal: Run) -> Problem:
    """Return the site with the loads that are left for the six units, once added ones have run."""
    f = ideal.flows
    power = f.chp + f.pv + f.bought - f.sold - f.heat_pump_input
    heat = f.chp_heat + f.boiler + f.heat_pump
    loads = {
        "electricity": power + f.battery_discharge - f.battery_charge,
        "heat": heat + f.heat_store_discharge - f.heat_store_charge,
    }
    return replace(site, hours=site.hours.assign(**loads))
