"""A plan, its operation and its costs, as tables."""

from dataclasses import dataclass

import pandas as pd

from chplib.economics import discount_factor
from chplib.proof import Proof
from chplib.studies.expansion import catalogue
from chplib.studies.expansion.case import RESOURCES, Case
from chplib.studies.expansion.catalogue import GENERATORS, STORES


@dataclass(frozen=True, repr=False, eq=False)
class Result(Proof):
    """A plan. `objective` and `bound` are discounted costs in $.

    built: MW standing, with a row per year and a column per resource.
    dispatch: a row per year, day and hour, with the loads and every flow in MW.
    history: the bounds after each step of the search.
    """

    case: Case
    built: pd.DataFrame
    dispatch: pd.DataFrame
    history: pd.DataFrame

    @property
    def costs(self) -> pd.DataFrame:
        """A row per year and resource, with the `fixed`, `variable` and `discounted` cost in $."""
        case, flows = self.case, self.dispatch
        charged = {name: flows[f"{name}_discharge"] for name in STORES}
        for name in GENERATORS:
            charged[name] = flows[name] / catalogue.generator(case, name, 0).efficiency
        charged["CHP"] = (
            flows.CHP_power / flows.CHP_power_efficiency
            + flows.CHP_heat / flows.CHP_heat_efficiency
        ).fillna(0)
        rows = []
        for name in RESOURCES:
            yearly = (charged[name] * flows.weight).groupby(flows.year).sum()
            for year, size in self.built[name].items():
                fixed = size * catalogue.yearly_cost_per_mw(case, name)
                variable = yearly[year] * catalogue.running_price(case, name)
                discounted = (fixed + variable) * discount_factor(case.interest_rate, year)
                rows.append((year, name, fixed, variable, discounted))
        return pd.DataFrame(rows, columns=["year", "resource", "fixed", "variable", "discounted"])

    def cost_summary(self) -> pd.Series:
        """Return the rows of the paper's Tables 6 and 7: undiscounted sums, in $."""
        costs = self.costs
        group = costs.resource.map({"CHP": "chp", **GENERATORS, **STORES})
        sums = costs.groupby(group)[["fixed", "variable"]].sum().stack()
        parts = {f"{group}_{kind}": cost for (group, kind), cost in sums.items()}
        return pd.Series({"total": sums.sum(), **parts})

    def key_figures(self) -> dict[str, float | str]:
        """Return the MW standing in the last year, for a sweep's table."""
        return {f"{name.lower()}_mw": mw for name, mw in self.built.iloc[-1].items()}

    def _repr_html_(self) -> str:
        return self._html_with(self.built)
