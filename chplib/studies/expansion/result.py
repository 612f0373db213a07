"""A plan, its operation and its costs, as tables."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from chplib import solvers
from chplib.economics import discount_factor
from chplib.plant.flows import read_flows
from chplib.studies.expansion import catalogue
from chplib.studies.expansion.case import RESOURCES, Case
from chplib.studies.expansion.catalogue import GENERATORS, STORES
from chplib.studies.expansion.real_hours import operate
from chplib.studies.real_hours import PlantProof, Shortfall


@dataclass(frozen=True, repr=False, eq=False)
class Result(PlantProof):
    """A plan. `objective` and `bound` are discounted costs in $.

    built: MW standing, with a row per year and a column per resource.
    dispatch: a row per year, day and hour, with the loads and every flow in MW.
    history: the bounds after each step of the search.
    yearly_costs: the model's own `fixed` and `variable` cost, if it was solved with no shortcut.
    """

    case: Case
    built: pd.DataFrame
    dispatch: pd.DataFrame
    history: pd.DataFrame
    yearly_costs: pd.DataFrame | None = None

    @property
    def costs(self) -> pd.DataFrame:
        """A row per year and resource, with the `fixed`, `variable` and `discounted` cost in $.

        What an edited model costs beyond the paper's accounts has the resource "edits".
        """
        case, flows = self.case, self.dispatch
        charged = {name: flows[f"{name}_discharge"] for name in STORES}
        for name in GENERATORS:
            charged[name] = flows[name] / catalogue.generator(case, name, 0).efficiency
        needs = (flows[f"CHP_{x}"] / flows[f"CHP_{x}_efficiency"] for x in ("power", "heat"))
        charged["CHP"] = (np.maximum if case.shared_fuel else np.add)(*needs).fillna(0)
        rows = []
        for name in RESOURCES:
            yearly = (charged[name] * flows.weight).groupby(flows.year).sum()
            for year, size in self.built[name].items():
                fixed = size * catalogue.yearly_cost_per_mw(case, name)
                variable = yearly[year] * catalogue.running_price(case, name)
                discounted = (fixed + variable) * discount_factor(case.interest_rate, year)
                rows.append((year, name, fixed, variable, discounted))
        costs = pd.DataFrame(rows, columns=["year", "resource", "fixed", "variable", "discounted"])
        if self.yearly_costs is None:
            return costs
        rest = self.yearly_costs - costs.groupby("year")[["fixed", "variable"]].sum()
        if rest.abs().max(axis=None) <= 1e-6 * self.yearly_costs.abs().max(axis=None):
            return costs
        discounted = rest.sum(axis=1) * [discount_factor(case.interest_rate, y) for y in rest.index]
        rest = rest.assign(year=rest.index, resource="edits", discounted=discounted)
        return pd.concat([costs, rest], ignore_index=True)

    def cost_summary(self) -> pd.Series:
        """Return the rows of the paper's Tables 6 and 7: undiscounted sums, in $."""
        costs = self.costs
        group = costs.resource.map({"CHP": "chp", "edits": "edits", **GENERATORS, **STORES})
        sums = costs.groupby(group)[["fixed", "variable"]].sum().stack()
        parts = {f"{group}_{kind}": cost for (group, kind), cost in sums.items()}
        return pd.Series({"total": sums.sum(), **parts})

    def key_figures(self) -> dict[str, float | str]:
        """Return the MW standing in the last year, for a sweep's table."""
        standing = {f"{name.lower()}_mw": mw for name, mw in self.built.iloc[-1].items()}
        return {**self._shortfall_figures(), **standing}

    def _operate(self, hours: pd.DataFrame) -> Shortfall:
        return operate(self.case, self.built, hours)

    def _repr_html_(self) -> str:
        return self._html_with(self.built)


def read_day(day: pyo.Block, loads: pd.DataFrame) -> pd.DataFrame:
    """Return a solved day's loads with every flow beside them, in MW."""
    solvers.round_integers(day)
    flows = read_flows(day).set_axis(loads.index)
    # A unit that does not stand has no efficiency.
    efficiencies = ["CHP_power_efficiency", "CHP_heat_efficiency"]
    flows[efficiencies] = flows[efficiencies].where(flows[efficiencies] > 1e-6)
    return pd.concat([loads, flows], axis=1)
