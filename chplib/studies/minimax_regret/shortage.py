"""Say where a design, or every design, fails to meet the demands."""

import numpy as np

from chplib.errors import InfeasibleError
from chplib.plant.shortfall import largest_miss
from chplib.studies.minimax_regret.equipment import Design, Equipment
from chplib.studies.minimax_regret.search.contracts import Shared

_TOLERANCE = 1e-7


def _heat_short(site: Shared, plant: Equipment, gas: float) -> np.ndarray:
    """Return the heat that each period lacks with any grid contract, by bisection."""
    box, low, high = site.box.copy(), np.zeros(len(site.hours)), site.box[1, :, 1]
    for _ in range(50):
        box[1, :, 1] = middle = (low + high) / 2
        met = np.isfinite(site.modes[plant].least_grid(box, np.array([gas]))[0])
        low, high = np.where(met, middle, low), np.where(met, high, middle)
    return site.box[1, :, 1] - low


def _error(who: str, carrier: str, short: np.ndarray) -> InfeasibleError:
    miss = largest_miss(short[None, None], [carrier])
    return InfeasibleError(f"{who} can have {miss.told('kW', f'period {miss.hour}')}.")


def require_some_plant(site: Shared) -> None:
    """Only heat can be out of reach, since the electricity contract has no limit."""
    if not site.ranges:
        short = {plant: _heat_short(site, plant, 1e12) for plant in site.modes}
        engine, boiler = closest = min(short, key=lambda plant: round(short[plant].max(), 6))
        who = f"No plant meets all demands. The closest, with engine {engine} and boiler {boiler},"
        raise _error(who, "heat", short[closest])


def require_flexible(site: Shared, design: Design) -> None:
    gas = design.gas_m3_per_h
    [needed] = site.modes[design.plant].least_grid(site.box, np.array([gas]))
    if np.isinf(needed).any():
        raise _error("The design", "heat", _heat_short(site, design.plant, gas))
    if needed.max() > design.grid_kw + _TOLERANCE:
        raise _error("The design", "electricity", needed - design.grid_kw)
