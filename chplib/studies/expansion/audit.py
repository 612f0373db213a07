"""Check a result from its tables alone, without the solver or the Pyomo model."""

import numpy as np
import pandas as pd

from chplib.plant.chp import Chp, half_planes
from chplib.plant.storage import audit_storage
from chplib.proof import require_at_most, require_between, require_equal
from chplib.studies.expansion import catalogue
from chplib.studies.expansion.case import RESOURCES
from chplib.studies.expansion.catalogue import GENERATORS, STORES
from chplib.studies.expansion.result import Result


def audit(result: Result) -> None:
    """Raise `SolverError` unless the balances, the limits and the cost all hold."""
    case, built, flows = result.case, result.built, result.dispatch
    # A binary may be off by 1e-6, and it multiplies a size.
    tolerance = 1e-5 * max(built.to_numpy().max(), 1)
    for name in RESOURCES:
        require_equal(f"the size of {name}", built[name].isin([0, *case.sizes(name)]), 1, 0)
        before = built[name].shift(fill_value=0)
        require_equal(f"keeping {name}", before, built[name].where(before > 0, 0), 0)

    supply = {"electricity": flows.CHP_power, "heat": flows.CHP_heat - flows.dumped_heat}
    for name, carrier in GENERATORS.items():
        unit = catalogue.generator(case, name, flows.year.map(built[name]))
        require_between(f"the output of {name}", unit.low, flows[name], unit.high, tolerance)
        supply[carrier] = supply[carrier] + flows[name]
    for name, carrier in STORES.items():
        audit_storage(
            name, catalogue.store(case, name, flows.year.map(built[name])), flows, tolerance
        )
        supply[carrier] = supply[carrier] + flows[f"{name}_discharge"] - flows[f"{name}_charge"]
    for carrier, supplied in supply.items():
        require_equal(f"the {carrier} balance", supplied, flows[carrier], tolerance)
    most_dumped = np.inf if case.chp_model == "constant" else 0
    require_between("dumped heat", 0, flows.dumped_heat, most_dumped, tolerance)

    for size, hours in flows.groupby(flows.year.map(built.CHP)):
        if size:
            _audit_chp(catalogue.chp(case, size), hours, tolerance)
        else:
            require_equal("an unbuilt CHP unit", hours[["CHP_power", "CHP_heat"]], 0, tolerance)

    slack = 1e-6 * abs(result.objective) + 1e-6
    require_equal("the cost", result.costs.discounted.sum(), result.objective, slack)


def _audit_chp(chp: Chp, hours: pd.DataFrame, tolerance: float) -> None:
    for a, b, c in half_planes(chp.corners):
        require_at_most("the CHP region", a * hours.CHP_power + b * hours.CHP_heat, c, tolerance)
    for output, steps in (("power", chp.power), ("heat", chp.heat)):
        made = hours[f"CHP_{output}"].to_numpy()[:, None]
        outside = np.maximum(steps.edges[:-1] - made, made - steps.edges[1:])
        claimed = np.isclose(
            hours[f"CHP_{output}_efficiency"].to_numpy()[:, None], steps.efficiencies
        )
        distance = np.where(claimed, outside, np.inf).min(axis=1)
        require_at_most(f"the CHP {output} step", distance, 0, tolerance)
