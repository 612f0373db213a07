"""A lower bound on every portfolio's running cost in a fraction of a second, for a time limit."""

from functools import cache

import numpy as np
import pandas as pd

from chplib.studies.expansion import catalogue
from chplib.studies.expansion.case import CARRIERS, Case
from chplib.studies.expansion.catalogue import GENERATORS, STORES, running_price
from chplib.studies.expansion.search import bounds


def running_costs(case: Case, loads: pd.DataFrame) -> np.ndarray:
    """Bound each year's running cost by the choice of CHP, generators and boiler, [year, *state].

    Stores make nothing, so a day needs at least its mean load from the other units. Their merit
    order is convex, so spreading that evenly is cheapest. The CHP unit offers its two products
    apart, each at its best efficiency.
    """
    days = loads[[*CARRIERS, "weight"]].to_numpy().reshape(case.years, -1, 24, 3).mean(axis=2)

    @cache
    def cost(carrier: str, chp_mw: float, others: tuple[tuple[str, float], ...]) -> np.ndarray:
        offers = [(0.0, 0.0, 0.0), *([_chp_offer(case, carrier, chp_mw)] if chp_mw else [])]
        for name, mw in others:
            unit = catalogue.generator(case, name, mw)
            offers.append((unit.low, unit.high, running_price(case, name) / unit.efficiency))
        order = bounds.MeritOrder(offers)
        mean = days[..., CARRIERS.index(carrier)].clip(order.kinks[0], order.kinks[-1])
        return 24 * (days[..., -1] * order.cost(mean)).sum(axis=1)

    found = np.zeros((*bounds.state_shape(case)[: -len(STORES)], case.years))
    for state, portfolio in bounds.with_largest_stores(case).items():
        for carrier in CARRIERS:
            others = tuple((n, portfolio[n]) for n in GENERATORS if GENERATORS[n] == carrier)
            found[state] += cost(carrier, portfolio["CHP"], others)
    return np.moveaxis(found, -1, 0)


def _chp_offer(case: Case, carrier: str, mw: float) -> bounds.Supply:
    chp = catalogue.chp(case, mw)
    steps = chp.power if carrier == "electricity" else chp.heat
    is_free = carrier == "heat" and chp.shared_fuel  # the power may have paid for all the fuel
    price = 0.0 if is_free else running_price(case, "CHP") / max(steps.efficiencies)
    return steps.edges[0], steps.edges[-1], price
