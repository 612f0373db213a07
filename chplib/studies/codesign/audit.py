"""Check a result against the original bilinear equations, from its tables alone."""

import dataclasses

import numpy as np

from chplib.plant.storage import audit_storage
from chplib.proof import require_at_most, require_between, require_equal
from chplib.studies.codesign import catalogue
from chplib.studies.codesign.case import STORES
from chplib.studies.codesign.result import Result


def audit(result: Result) -> None:
    """Raise `SolverError` unless the balances, the limits and the cost all hold."""
    case, design, flows = result.case, result.design, result.dispatch
    # A binary may be off by 1e-6, and it multiplies a rating.
    tolerance = 1e-5 * max(
        flows[["electricity", "heat", "chp_power", "boiler_heat"]].max(axis=None), 1
    )
    for name, value in design.items():
        low, high = case.limits(name)
        require_between(name, low, value, high, 0)

    eta = design["chp_efficiency"]
    recovered = flows.chp_power / eta * (1 - eta - case.chp_loss) * design["recovery_efficiency"]
    require_equal("the recovered heat", flows.chp_heat, recovered, tolerance)
    owners = {"chp_power": "chp", "chp_heat": "recovery", "boiler_heat": "boiler", "pv_power": "pv"}
    for flow, unit in owners.items():
        rating = design[flow] * flows[f"{unit}_factor"] * flows[f"{unit}_on"]
        require_between(flow, 0, flows[flow], rating, tolerance)
    require_at_most("the sunshine used", flows.pv_power, flows.pv * flows.pv_factor, tolerance)
    for unit, flow in (("chp", flows.chp_power), ("boiler", flows.boiler_heat)):
        up, down = design[f"{unit}_ramp_up"], design[f"{unit}_ramp_down"]
        require_between(f"the ramp of the {unit}", -down, np.diff(flow), up, tolerance)

    made = {
        "electricity": flows.chp_power + case.converter_efficiency * flows.pv_power,
        "heat": flows.chp_heat + flows.boiler_heat,
    }
    for name, carrier in STORES.items():
        store, on = catalogue.store(case, name, design), flows[f"{name}_on"]
        hourly = dataclasses.replace(
            store,
            max_charge=store.max_charge * catalogue.store_factor(flows, name, "charge") * on,
            max_discharge=store.max_discharge
            * catalogue.store_factor(flows, name, "discharge")
            * on,
        )
        audit_storage(name, hourly, flows, tolerance, day_length=len(flows))
        served = made[carrier] + flows[f"{name}_discharge"] - flows[f"{name}_charge"]
        unserved = flows[f"unserved_{carrier}"]
        require_between(f"unserved {carrier}", 0, unserved, flows[carrier], tolerance)
        require_equal(f"the {carrier} balance", served + unserved, flows[carrier], tolerance)

    slack = 1e-6 * abs(result.objective) + 1e-3
    require_equal("the cost", result.total, result.objective, slack)
