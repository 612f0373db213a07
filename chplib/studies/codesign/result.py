"""A design, its operation and its costs, as tables."""

from dataclasses import dataclass

import pandas as pd
import pyomo.environ as pyo

from chplib.plant.flows import read_flows
from chplib.studies.codesign import catalogue
from chplib.studies.codesign.case import CARRIERS, COMPONENTS, Case
from chplib.studies.codesign.real_hours import operate
from chplib.studies.real_hours import PlantProof, Shortfall


@dataclass(frozen=True, repr=False, eq=False)
class Result(PlantProof):
    """A design. `objective` is the installation over `horizon_days`, plus one day, in $.

    design: the value of each of the 33 parameters. It can be passed as `Case(design=...)`.
    dispatch: a row per hour, with the loads, the flows in kW and the on/off states.
    history: the bounds after each step of the search.
    """

    case: Case
    design: dict[str, float]
    dispatch: pd.DataFrame
    history: pd.DataFrame

    @property
    def unserved(self) -> float:
        """The electricity and heat that were not served, in kWh."""
        return float(sum(self.dispatch[f"unserved_{carrier}"].sum() for carrier in CARRIERS))

    @property
    def penalty(self) -> float:
        """What the unserved energy costs, in $."""
        prices = {c: getattr(self.case, f"{c}_shortage_price") for c in CARRIERS}
        return float(sum(self.dispatch[f"unserved_{c}"].sum() * prices[c] for c in CARRIERS))

    @property
    def costs(self) -> pd.DataFrame:
        """Each component's whole `installation` cost and its day's `operation` cost, in $.

        What an edited model costs beyond the paper's accounts is the operation of "edits".
        """
        design, flows = self.design, self.dispatch
        fuel = {
            "chp": flows.chp_power.sum() / design["chp_efficiency"],
            "boiler": flows.boiler_heat.sum() / design["boiler_efficiency"],
        }
        rows = []
        for name in COMPONENTS:
            on = flows[f"{name}_on"].astype(int)
            upkeep = on.sum() * design[f"{name}_om_price"]
            upkeep += on.diff().eq(1).sum() * design[f"{name}_start_price"]
            operation = self.case.fuel_price * fuel.get(name, 0) + upkeep
            rows.append((catalogue.installation_cost(self.case, name, design), operation))
        costs = pd.DataFrame(
            rows, pd.Index(COMPONENTS, name="component"), ["installation", "operation"]
        )
        known = costs.installation.sum() / self.case.horizon_days + costs.operation.sum()
        if abs(rest := self.objective - known - self.penalty) > 1e-5 * abs(self.objective) + 1e-3:
            costs.loc["edits"] = [0.0, rest]
        return costs

    @property
    def total(self) -> float:
        """The objective, recomputed from the tables."""
        costs = self.costs.sum()
        return float(costs.installation / self.case.horizon_days + costs.operation + self.penalty)

    def figures(self) -> dict[str, float]:
        """Return the design, the costs and the unserved energy by name."""
        costs = self.costs
        parts = {f"{kind}_{name}": cost for (name, kind), cost in costs.stack().items()}
        totals = {"total": self.objective, "unserved": self.unserved, **costs.sum()}
        return {**self.design, **parts, **totals, "bound": self.bound, "gap": self.gap}

    def key_figures(self) -> dict[str, float | str]:
        """Return the unserved energy and the design, for a sweep's table."""
        return {**self._shortfall_figures(), "unserved_kwh": self.unserved, **self.design}

    def _operate(self, hours: pd.DataFrame) -> Shortfall:
        return operate(self.case, self.design, hours)

    def _repr_html_(self) -> str:
        return self._html_with(self.costs)


def read_dispatch(model: pyo.ConcreteModel, day: pd.DataFrame) -> pd.DataFrame:
    """Return the day's table with every flow in kW and every on/off state beside it."""
    flows = read_flows(model)
    flows = flows.mask((flows < 0) & (flows > -1e-2), 0.0)  # by rounding
    return day.join(flows.assign(**{f"{n}_on": flows[f"{n}_on"] > 0.5 for n in COMPONENTS}))
