"""A plan, and one plant's worst day, as tables."""

from dataclasses import dataclass

import pandas as pd

from chplib.solvers.proof import Proof
from chplib.studies.adaptive_robust.case import Case
from chplib.studies.adaptive_robust.plant import Plant
from chplib.studies.adaptive_robust.real_hours import operate
from chplib.studies.real_hours import PlantProof, Shortfall


@dataclass(frozen=True, repr=False, eq=False)
class Result(PlantProof):
    """A plant. `objective` is its investment plus a proven cap on its discounted operation, in $.

    design: each unit's technology, size and investment.
    days: each day's weight, and a `lower` and an `upper` bound on its worst or mean cost.
    dispatch: loads, flows and cost by hour, on the worst days found or in the kept scenarios.
    history: the bounds after each step.
    certified: false if `objective` is only the cost on the worst loads that a search could find.
    """

    case: Case
    plant: Plant
    design: pd.DataFrame
    days: pd.DataFrame
    dispatch: pd.DataFrame
    history: pd.DataFrame
    certified: bool = True

    @property
    def proven(self) -> bool:
        return self.certified and super().proven

    @property
    def investment(self) -> float:
        return float(self.design.investment.sum())

    def key_figures(self) -> dict[str, float | str]:
        """Return the plant, for a sweep's table."""
        sizes = {name: getattr(self.plant, name) for name in ("chp_kw", "boiler_kw", "tank_kwh")}
        plant = {**self.design.technology, **sizes, "investment": self.investment}
        return {**self._shortfall_figures(), **plant}

    def _operate(self, hours: pd.DataFrame) -> Shortfall:
        return operate(self.case, self.plant, hours)

    def _repr_html_(self) -> str:
        return self._html_with(self.design)


@dataclass(frozen=True, repr=False, eq=False)
class WorstDay(Proof):
    """`dispatch` has the worst loads found, which cost `objective`. None cost more than `bound`."""

    dispatch: pd.DataFrame

    def _repr_html_(self) -> str:
        return self._html_with(self.dispatch.round(3))
