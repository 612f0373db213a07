"""What a design costs to install, and the stores that it describes.

A design maps each parameter to a number, or to a variable of the model.
"""

from typing import Any

import pandas as pd

from chplib.plant.storage import Storage
from chplib.studies.codesign.case import DESIGN, Case


def position(case: Case, name: str, value: Any) -> Any:
    """Return where a value lies in its range, from 0 to 1. A range of one value counts as 0."""
    low, high = getattr(case, name)
    return (value - low) / (high - low) if high > low else 0.0


def installation_cost(case: Case, component: str, design: Any) -> Any:
    """Return low + (high - low) × the mean position of the component's parameters."""
    low, high = getattr(case, f"{component}_installation")
    positions = [position(case, n, design[n]) for n, owner in DESIGN.items() if owner == component]
    return low + (high - low) * sum(positions) / len(positions)


def store(case: Case, name: str, design: Any) -> Storage:
    capacity = design[f"{name}_capacity"]
    return Storage(
        min_level=0,
        max_level=capacity,
        max_charge=design[f"{name}_charge_rate"],
        max_discharge=design[f"{name}_discharge_rate"],
        charge_efficiency=design[f"{name}_charge_efficiency"],
        discharge_efficiency=design[f"{name}_discharge_efficiency"],
        retention=1 - case.heat_store_loss if name == "heat_store" else 1.0,
        start_level=None if case.cyclic_stores else getattr(case, f"{name}_start") * capacity,
    )


def store_factor(day: pd.DataFrame, name: str, direction: str) -> pd.Series:
    """Return what the disruptions leave of a store's charge or discharge rate in each hour."""
    return day[f"{name}_factor"] * day[f"{name}_{direction}_factor"]
