"""A day-ahead schedule and its costs, as tables."""

from dataclasses import dataclass

import pandas as pd
import pyomo.environ as pyo

from chplib.plant.flows import read_flows
from chplib.solvers.proof import Proof
from chplib.studies.storage_value import catalogue
from chplib.studies.storage_value.case import Case


@dataclass(frozen=True, repr=False, eq=False)
class Result(Proof):
    """A schedule that survives the whole uncertainty set. `objective` is its cost in $.

    dispatch: a row per hour, with the day's inputs and the scheduled flows in kW.
    scenarios: wind and PV in the realisations that C&CG added; scenario 0 is the forecast.
    history: the bounds and the worst violation in each iteration.
    """

    case: Case
    dispatch: pd.DataFrame
    scenarios: pd.DataFrame
    history: pd.DataFrame

    @property
    def costs(self) -> pd.Series:
        """The parts of the day's cost, in $. Revenue is negative.

        What an edited model costs beyond the paper's accounts is the part "edits".
        """
        parts = catalogue.hourly_costs(self.case, self.dispatch, self.dispatch.price)
        costs = pd.DataFrame(parts).sum()
        if abs(rest := self.objective - costs.sum()) > 1e-6 * costs.abs().sum() + 1e-3:
            costs["edits"] = rest
        return costs.rename("cost").rename_axis("part")

    def key_figures(self) -> dict[str, float | str]:
        """Return the parts of the cost, for a sweep's table."""
        return {f"{part}_cost".replace(" ", "_"): cost for part, cost in self.costs.items()}

    def _repr_html_(self) -> str:
        return self._html_with(self.costs.to_frame())


def read_schedule(plan: pyo.Block, day: pd.DataFrame) -> pd.DataFrame:
    """Return the day's table with the scheduled flows in kW and the battery's state beside it."""
    flows = read_flows(plan)
    return day.join(flows.assign(charging=flows.charging > 0.5))
