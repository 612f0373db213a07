"""A day-ahead schedule and its costs, as tables."""

from dataclasses import dataclass

import pandas as pd

from chplib.proof import Proof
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
        """The parts of the day's cost, in $. Revenue is negative."""
        parts = catalogue.hourly_costs(self.case, self.dispatch, self.dispatch.price)
        return pd.DataFrame(parts).sum().rename("cost").rename_axis("part")

    def key_figures(self) -> dict[str, float | str]:
        """Return the parts of the cost, for a sweep's table."""
        return {f"{part}_cost".replace(" ", "_"): cost for part, cost in self.costs.items()}

    def _repr_html_(self) -> str:
        return self._html_with(self.costs.to_frame())
