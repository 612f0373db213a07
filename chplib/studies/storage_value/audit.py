"""Check a day-ahead schedule from its tables alone."""

import numpy as np

from chplib.plant.storage import audit_storage
from chplib.proof import require_at_most, require_between, require_equal
from chplib.studies.storage_value import catalogue
from chplib.studies.storage_value.case import SOURCES
from chplib.studies.storage_value.result import Result


def audit(result: Result) -> None:
    """Raise `SolverError` unless the balances, the limits and the cost all hold."""
    case, flows = result.case, result.dispatch
    tolerance = 1e-5 * max(case.turbine_max_power, case.battery_power, 1)
    most_recovered = np.minimum(case.recovery_limit, catalogue.heat_per_power(case) * flows.turbine)
    limits = {
        "turbine": (case.turbine_min_power, case.turbine_max_power),
        "recovered": (0, most_recovered),
        "boiler": (0, case.boiler_limit),
        "absorption_input": (0, case.absorption_chiller_limit),
        "chiller_input": (0, case.electric_chiller_limit),
        "grid": (-case.grid_limit, case.grid_limit),
        **{
            f"{s}_curtailed": (0, getattr(case, f"{s}_curtailment_limit") * flows[s])
            for s in SOURCES
        },
    }
    for name, (low, high) in limits.items():
        require_between(name, low, flows[name], high, tolerance)
    require_at_most("the ramp", np.abs(np.diff(flows.turbine)), 60 * case.turbine_ramp, tolerance)
    store = catalogue.battery(case)
    audit_storage("battery", store, flows, tolerance, day_length=len(flows))
    require_equal("the last level", flows.battery_level.iloc[-1], store.start_level, tolerance)
    wrong_way = flows.battery_discharge.where(flows.charging, flows.battery_charge)
    require_at_most("the battery's declared state", wrong_way, 0, tolerance)

    renewable = sum(flows[source] - flows[f"{source}_curtailed"] for source in SOURCES)
    stored = flows.battery_charge - flows.battery_discharge
    supply = {
        "electricity": flows.turbine + flows.grid + renewable - stored - flows.chiller_input,
        "heat": flows.recovered + flows.boiler - flows.absorption_input,
        "cooling": case.absorption_chiller_cop * flows.absorption_input
        + case.electric_chiller_cop * flows.chiller_input,
    }
    for carrier, supplied in supply.items():
        require_equal(f"the {carrier} balance", supplied, flows[carrier], tolerance)
    slack = 1e-6 * abs(result.objective) + 1e-4
    require_equal("the cost", result.costs.sum(), result.objective, slack)
