"""A design with the demands and the rival behind its largest regret, as tables."""

from dataclasses import dataclass, field

import pandas as pd

from chplib.studies.minimax_regret.case import Case
from chplib.studies.minimax_regret.equipment import Design
from chplib.studies.minimax_regret.real_hours import operate
from chplib.studies.minimax_regret.search.regret import NEGLIGIBLE
from chplib.studies.real_hours import PlantProof, Shortfall


@dataclass(frozen=True, repr=False, eq=False)
class Result(PlantProof):
    """Regret is in yen a year.

    From `solve`, this design's regret is at most `objective`, and none is below `bound`.
    From `max_regret`, it is `objective` at these demands, and at most `bound` at any.

    dispatch: the worst demands, and the flows and cost of the `design` and the `rival`, by period.
    history: the bounds after each outer iteration.
    steps: each inner iteration's bounds and largest MILP, for the paper's method.
    timings: seconds by kind of step.
    fixed_costs: the yearly cost of the equipment and contracts of both.
    """

    OBJECTIVE = "Regret (yen a year)"

    case: Case
    design: Design
    rival: Design
    dispatch: pd.DataFrame
    history: pd.DataFrame
    steps: pd.DataFrame
    timings: pd.Series
    fixed_costs: pd.Series
    rival_added_sizes: dict[str, float] = field(default_factory=dict)

    @property
    def proven(self) -> bool:
        """A tiny regret needs no relative gap."""
        return super().proven or abs(self.objective - self.bound) <= NEGLIGIBLE

    @property
    def demands(self) -> pd.DataFrame:
        return self.dispatch.loc["design", ["hours", "electricity", "heat"]]

    @property
    def costs(self) -> pd.Series:
        """The yearly cost of the design and of its rival at the worst demands."""
        return self.fixed_costs + self.dispatch.cost.groupby("design").sum()

    def key_figures(self) -> dict[str, float | str]:
        """Return the design, for a sweep's table."""
        design, (engine, boiler) = self.design, self.design.plant
        return {
            **self._shortfall_figures(),
            **dict(zip(["engine", "engines", "boiler", "boilers"], engine + boiler, strict=True)),
            "cost_at_worst_demands": self.costs["design"],
            "grid_kw": design.grid_kw,
            "gas_m3_per_h": design.gas_m3_per_h,
        }

    def _operate(self, hours: pd.DataFrame) -> Shortfall:
        return operate(self.case, self.design, hours)

    def _repr_html_(self) -> str:
        table = pd.DataFrame([dict(self.design), dict(self.rival)], ["design", "rival"])
        return self._html_with(table.assign(cost=self.costs.map("{:,.0f}".format)))
