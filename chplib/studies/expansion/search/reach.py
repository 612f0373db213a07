"""Which loads a portfolio can meet in an hour, as if its stores never ran out.

Each unit supplies a convex set of (electricity, heat), and a portfolio supplies their sum. That
has only the sides of the CHP region and of a box, and towards each side the units' reaches add up.
"""

import numpy as np
import pandas as pd

from chplib.plant.chp import half_planes
from chplib.studies.expansion import catalogue
from chplib.studies.expansion.case import CARRIERS, RESOURCES, Case
from chplib.studies.expansion.catalogue import GENERATORS, STORES, Portfolio
from chplib.studies.expansion.search.bounds import TOLERANCE_MW, state_shape


def is_within_reach(case: Case, portfolio: Portfolio, loads: np.ndarray) -> np.ndarray:
    """Test loads whose last axis is the carrier."""
    directions = _directions(case)
    reach = sum(_reach(case, name, portfolio[name], directions) for name in RESOURCES)
    return (loads @ directions.T <= reach + TOLERANCE_MW).all(axis=-1)


def excess(case: Case, loads: pd.DataFrame) -> np.ndarray:
    """Return how far each year's worst hour lies beyond each portfolio, in MW, [year, *state]."""
    directions = _directions(case)
    hours = loads[list(CARRIERS)].to_numpy().reshape(case.years, -1, 2)
    needed = (hours @ directions.T).max(axis=1)
    reaches = [
        np.array([_reach(case, name, mw, directions) for mw in (0, *case.sizes(name))])
        for name in RESOURCES
    ]
    worst = np.zeros((case.years, *state_shape(case)))
    for side in range(len(directions)):
        reach = sum(np.ix_(*(each[:, side] for each in reaches)))
        np.maximum(worst, np.subtract.outer(needed[:, side], reach), out=worst)
    return worst


def _directions(case: Case) -> np.ndarray:
    corners = catalogue.chp_corners(case, 1.0)
    found = np.array([*(side[:2] for side in half_planes(corners)), *np.eye(2), *-np.eye(2)])
    # Model A dumps heat, so no heat load is too low for it.
    return found[found[:, 1] >= 0] if case.chp_model == "constant" else found


def _reach(case: Case, name: str, mw: float, directions: np.ndarray) -> np.ndarray:
    """Return how far one unit can go in each direction."""
    if name == "CHP":
        corners = np.array(catalogue.chp_corners(case, mw))
    else:
        if name in GENERATORS:
            unit = catalogue.generator(case, name, mw)
            ends = [unit.low, unit.high]
        else:
            store = catalogue.store(case, name, mw)
            ends = [-store.max_charge, store.max_discharge]
        corners = np.outer(ends, np.eye(2)[CARRIERS.index((GENERATORS | STORES)[name])])
    return (corners @ directions.T).max(axis=0)
