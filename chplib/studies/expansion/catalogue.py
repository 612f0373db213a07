"""The equipment on offer, as the model and the bounds need it."""

from dataclasses import dataclass
from typing import Any

from chplib.economics import capital_recovery_factor
from chplib.plant.chp import Chp, Corner, Steps
from chplib.plant.storage import Storage
from chplib.studies.expansion.case import Case

GENERATORS = {"DG1": "electricity", "DG2": "electricity", "HOB": "heat"}
STORES = {"EES": "electricity", "TES": "heat"}

Portfolio = dict[str, float]  # MW of each resource; 0 if it is not built


@dataclass(frozen=True)
class Generator:
    low: Any
    high: Any
    efficiency: float


def _field(case: Case, resource: str, name: str) -> Any:
    return getattr(case, f"{resource.lower()}_{name}")


def yearly_cost_per_mw(case: Case, resource: str) -> float:
    """Return the annuity on the capital plus the fixed O&M, in $ per MW and year."""
    recovery = capital_recovery_factor(case.interest_rate, _field(case, resource, "lifetime"))
    return recovery * _field(case, resource, "capital_cost") + _field(case, resource, "fixed_om")


def running_price(case: Case, resource: str) -> float:
    """Return the $ per MWh of fuel burnt or, for a store, per MWh discharged."""
    fuel = 0.0 if resource in STORES else _field(case, resource, "fuel_cost")
    return fuel + _field(case, resource, "variable_om")


def generator(case: Case, resource: str, size: Any) -> Generator:
    return Generator(
        low=_field(case, resource, "min_output") * size,
        high=_field(case, resource, "max_output") * size,
        efficiency=_field(case, resource, "efficiency"),
    )


def store(case: Case, resource: str, size: Any) -> Storage:
    return Storage(
        min_level=_field(case, resource, "min_level") * size,
        max_level=_field(case, resource, "max_level") * size,
        max_charge=_field(case, resource, "charge_rate") * size,
        max_discharge=_field(case, resource, "discharge_rate") * size,
        charge_efficiency=_field(case, resource, "efficiency"),
        discharge_efficiency=_field(case, resource, "efficiency"),
    )


def chp_corners(case: Case, size: float) -> tuple[Corner, ...]:
    """Return where the CHP unit can run: a line in model A, a polygon in model B."""
    shape = (
        ((0, 0), (1, case.chp_heat_to_power)) if case.chp_model == "constant" else case.chp_region
    )
    return tuple((power * size, heat * size) for power, heat in shape)


def chp(case: Case, size: float) -> Chp:
    """Return the CHP unit of one size on offer."""
    power, heat = (case.efficiency_row(f"chp_{x}_efficiency", size) for x in ("power", "heat"))
    corners = chp_corners(case, size)
    if case.chp_model == "constant":
        steps = Steps((0, size), power[-1:]), Steps((0, corners[1][1]), heat[-1:])
    else:
        a, b, c, d = corners
        steps = Steps((d[0], c[0], b[0], a[0]), power), Steps((0, c[1], b[1]), heat)
    return Chp(corners, *steps, case.shared_fuel)
