"""Which assumptions the saving depends on most, and how far an unbuilt unit is from paying."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np
import pandas as pd

from chplib.economics import capital_recovery_factor
from chplib.records.settings import Attempt
from chplib.studies.site import search
from chplib.studies.site.appraisal.accounts import Run, grid_and_boiler
from chplib.studies.site.problem import UNITS, Problem, Sizes
from chplib.studies.site.result import Result

NAMES = {
    "chp": "CHP unit",
    "boiler": "boiler",
    "heat_pump": "heat pump",
    "heat_store": "heat store",
    "pv": "PV",
    "battery": "battery",
}
_PRICE, _YIELD, _EFFICIENCY = 0.2, 0.1, 0.05  # the shares by which assumptions move
_CARBON = 50.0  # dollars a tonne: a share of a carbon price of 0 would show nothing
_TRIAL = 0.1  # of the mean load, for an hour

Change = Callable[[float], tuple[Problem, Run]]


def sensitivities(result: Result) -> pd.DataFrame:
    """Return the yearly saving when each assumption is `lower` and `higher`, widest `swing` first.

    The saving is against grid and boiler alone, whose cost moves too. The sizes are held fixed,
    and so is every hour's output of heat, of CHP power and of each store. An efficiency changes
    only the gas burnt. A change in PV yield or COP is bought or sold in its own hour, whatever
    the grid's limits. A plant that adapted its schedule to other prices would save a little more.

    `change` says how far an assumption moves, and `saving` is the figure with none moved. One
    that makes no difference is left out. A site with nothing but a boiler saves nothing under any
    assumption, so its table is for a small unit of the kind that is nearest to paying, as in
    `break_even`. `attrs["trial"]` names that unit, and is None otherwise.
    """
    site, run, trial = result.problem, result.operated, None
    if not result.sizes.drop("boiler").any() and len(nearest := break_even(result)):
        trial = nearest.index[0]
        run = _trials(result)[1][trial]

    def saving(site: Problem, run: Run) -> float:
        return grid_and_boiler(site).cost(site) - run.cost(site)

    rows, centre = {}, saving(site, run)
    for name, (words, step, change) in _changes(result, run).items():
        lower, higher = (saving(*change(sign * step)) for sign in (-1, 1))
        rows[name] = (words, lower, centre, higher, np.ptp([lower, centre, higher]))
    columns = ["change", "lower", "saving", "higher", "swing"]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("assumption")
    table = table[table.swing > 1e-9 * run.costs(site).abs().sum()]
    table = table.sort_values("swing", ascending=False, kind="stable")
    table.attrs["trial"] = trial
    return table


def break_even(result: Result) -> pd.DataFrame:
    """Return the price of a kW or kWh at which each unbuilt unit would begin to pay, nearest first.

    A small unit, of a tenth of the mean load, joins the plant, whose other sizes are held fixed.
    The LP runs both plants, so minimum loads and starts do not count. `share` is `break_even` over
    the assumed `investment`. It is 0 for a unit that would not earn its upkeep even as a gift.
    """
    site, rows = result.problem, {}
    without, trials = _trials(result)
    for unit, run in trials.items():
        offer = site.offers[unit]
        gain = (without.cost(site) - run.cost(site)) / run.sizes[unit]
        price = offer.investment + gain / capital_recovery_factor(
            site.interest_rate, offer.lifetime
        )
        price = price if price > 1e-6 * offer.investment else 0.0
        share = price / offer.investment if offer.investment else 0.0
        rows[unit] = (UNITS[unit], offer.investment, price, share)
    columns = ["unit", "investment", "break_even", "share"]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("plant")
    return table.sort_values("share", ascending=False, kind="stable")


@lru_cache(maxsize=1)
def _trials(result: Result) -> tuple[Run, dict[str, Run]]:
    """Return the LP's run of the plant, and with a little of each absent unit that is on offer."""
    solver = "highs" if result.solver != "cbc" else "cbc"  # the two that hold months in memory
    site, sizes, attempt = result.problem, result.operated.sizes, Attempt.begin(solver, 0)
    plants = {}
    for unit, offer in site.offers.items():
        load = site.hours["heat" if unit.startswith("heat") else "electricity"].mean()
        size = min(_TRIAL * load, offer.most)
        # A heat store can gain nothing from a boiler alone.
        idle = unit == "heat_store" and not (sizes["chp"] or sizes["heat_pump"])
        if unit != "boiler" and size and not sizes[unit] and not idle:
            plants[unit] = {**sizes, unit: size}

    def run_of(plant: Sizes) -> Run:
        cost, flows = search.run(site, plant, attempt)
        return Run(plant, flows).priced_at(site, cost)

    runs = {unit: run_of(plant) for unit, plant in plants.items()}
    if not runs or (result.proven and sizes == result.sized.sizes):
        return result.sized, runs
    return run_of(sizes), runs


def _changes(result: Result, run: Run) -> dict[str, tuple[str, float, Change]]:
    """Return for each assumption its step in words, the step, and what it does to site and run."""
    site, case, hours = result.problem, result.case, result.problem.hours
    gas_carbon, grid_carbon = case.gas_co2 / 1000, hours.grid_co2 / 1000
    carbon_price = case.carbon_price

    def scaled(field: str, step: float) -> tuple[Problem, Run]:
        return replace(site, **{field: getattr(site, field) * (1 + step)}), run

    def fired(step: float) -> tuple[Problem, Run]:
        old = site.old_boiler_efficiency and site.old_boiler_efficiency * (1 + step)
        return replace(scaled("boiler_efficiency", step)[0], old_boiler_efficiency=old), run

    def offered(unit: str, field: str, step: float) -> tuple[Problem, Run]:
        offer = replace(
            site.offers[unit], **{field: getattr(site.offers[unit], field) * (1 + step)}
        )
        return replace(site, offers={**site.offers, unit: offer}), run

    def priced(
        gas: float = 0, buy: float = 0, sell: float = 0, carbon: float = 0
    ) -> tuple[Problem, Run]:
        gas = gas * (site.gas_price - carbon_price * gas_carbon) + carbon * gas_carbon
        extra = buy * (hours.buy - carbon_price * grid_carbon) + carbon * grid_carbon
        prices = hours.assign(buy=hours.buy + extra, sell=hours.sell * (1 + sell))
        return replace(site, gas_price=site.gas_price + gas, hours=prices), run

    def traded(more: pd.Series) -> tuple[Problem, Run]:
        net = run.flows.bought - run.flows.sold + more
        flows = run.flows.assign(bought=net.clip(lower=0), sold=(-net).clip(lower=0))
        return site, replace(run, flows=flows)

    changes: dict[str, tuple[float, Change]] = {
        "gas price": (_PRICE, lambda step: priced(gas=step)),
        "electricity price": (_PRICE, lambda step: priced(buy=step)),
        "export price": (_PRICE, lambda step: priced(sell=step)),
        "demand charge": (_PRICE, partial(scaled, "demand_charge")),
        "interest rate": (_PRICE, partial(scaled, "interest_rate")),
        "CHP running cost": (_PRICE, partial(scaled, "chp_running_cost")),
        "CHP start cost": (_PRICE, partial(scaled, "chp_start_cost")),
        "CHP efficiency": (_EFFICIENCY, partial(scaled, "chp_electric_efficiency")),
        "boiler efficiency": (_EFFICIENCY, fired),
        "PV yield": (_YIELD, lambda step: traded(-step * run.flows.pv)),
        "heat pump COP": (
            _YIELD,
            lambda step: traded(-step / (1 + step) * run.flows.heat_pump_input),
        ),
    }
    for unit, name in NAMES.items():
        for field in ("investment", "upkeep", "lifetime"):
            changes[f"{name} {field}"] = (_PRICE, partial(offered, unit, field))
    told = {name: (f"±{step:.0%}", step, change) for name, (step, change) in changes.items()}
    step = _CARBON * (case.exchange_rate or 1)
    words = f"{max(carbon_price - step, 0):g} to {carbon_price + step:g} a tonne"
    return told | {"carbon price": (words, step, lambda by: priced(carbon=max(by, -carbon_price)))}
