"""What to build, how it runs and what it earns, as tables."""

from dataclasses import dataclass
from typing import ClassVar

import pandas as pd

from chplib.economics import annuity_factor
from chplib.solvers.proof import Proof
from chplib.studies.site.appraisal.accounts import Run, grid_and_boiler
from chplib.studies.site.case import Case
from chplib.studies.site.problem import UNITS, Problem

NEVER = 999.0  # the longest payback in years, as results.json can hold no infinity


@dataclass(frozen=True, repr=False, eq=False)
class Result(Proof):
    """A plant and its year. Money is in the case's currency, and flows are in kW.

    `objective` and `bound` are the sizing LP's, whose plant has no minimum load and starts for
    nothing. No real plant costs less than `bound`. The answer is the operated plant.

    sized: the LP's plant and flows.
    operated: the plant to build, and its flows with minimum loads and starts.
    standing: the site if it builds nothing, except a boiler that it cannot do without.
    notes: sentences on why the answer differs from the LP's plant, or loses money.
    history: the bounds of the sizing in each iteration.
    """

    OBJECTIVE: ClassVar[str] = "Cost a year"

    case: Case
    problem: Problem
    sized: Run
    operated: Run
    standing: Run
    notes: tuple[str, ...]
    history: pd.DataFrame

    @property
    def sizes(self) -> pd.Series:
        """The size of each unit, with what is already there."""
        sizes = {unit: float(self.operated.sizes[unit]) for unit in UNITS}
        return pd.Series(sizes, name="size").rename_axis("plant")

    @property
    def plan(self) -> pd.DataFrame:
        """What is there of each unit, what to add, and the price of that."""
        offers = pd.DataFrame({unit: vars(self.problem.offers[unit]) for unit in UNITS}).T
        new = self.sizes - offers.existing
        plan = {"existing": offers.existing, "new": new, "unit": pd.Series(UNITS)}
        return pd.DataFrame(plan | {"investment": new * offers.investment}).rename_axis("plant")

    @property
    def ideal(self) -> pd.DataFrame:
        """The loads and the LP's flows in each hour."""
        return self._with_loads(self.sized)

    @property
    def dispatch(self) -> pd.DataFrame:
        """The loads and the operated flows in each hour, and whether the CHP unit is `on`."""
        return self._with_loads(self.operated)

    @property
    def costs(self) -> pd.DataFrame:
        """The parts of the yearly cost. Existing plant bears no annuity or fixed upkeep."""
        baseline = grid_and_boiler(self.problem)
        runs = {"grid and boiler": baseline, "ideal": self.sized, "operated": self.operated}
        costs = {name: run.costs(self.problem) for name, run in runs.items()}
        return pd.DataFrame(costs).rename_axis("part")

    def key_figures(self) -> dict[str, float]:
        """Return the answer in numbers, all finite. Costs, tonnes, starts and hours are yearly.

        `saving`, `baseline_co2_t` and `primary_energy_saving` (a share) compare with grid and
        boiler alone. Exports are credited with the grid's CO₂ and fuel. `operation_gap` is the
        share of the operated cost that the LP does not see.

        `added_saving`, `payback_years` and `npv` credit the new plant only with what it adds to
        the standing site, which costs `standing_cost`. `net_investment` is `investment` less the
        boiler that the standing site would have to buy. Payback is `net_investment` over
        `cash_saving`, the fall in bills and upkeep. It is 0 if nothing is invested, and 999 if the
        money never returns. The NPV buys each unit again when it wears out, and values it at the
        project's end at the annuities left in it. So it is the present worth of `added_saving`.
        """
        site, case, run = self.problem, self.case, self.operated
        baseline, totals = grid_and_boiler(site), self.costs.sum()
        cost, ideal, base = totals["operated"], totals["ideal"], totals["grid and boiler"]
        gains = self.standing.costs(site) - run.costs(site)
        net, cash = (
            run.investment(site) - self.standing.investment(site),
            gains.drop("annuities").sum(),
        )
        payback = min(max(net, 0) / cash, NEVER) if cash > 0 else NEVER
        fuel, base_fuel = (r.primary_energy(site, case.grid_efficiency) for r in (run, baseline))
        figures = {
            "annual_cost": cost,
            "ideal_annual_cost": ideal,
            "baseline_cost": base,
            "standing_cost": self.standing.cost(site),
            "operation_gap": (cost - ideal) / max(abs(cost), 1e-9),
            "saving": base - cost,
            "ideal_saving": base - ideal,
            "added_saving": gains.sum(),
            "cash_saving": cash,
            "investment": run.investment(site),
            "net_investment": net,
            "payback_years": 0 if net <= 0 <= gains.sum() else payback,
            "npv": gains.sum() * annuity_factor(site.interest_rate, case.project_years),
            "co2_t": run.co2_t(site, case.gas_co2),
            "baseline_co2_t": baseline.co2_t(site, case.gas_co2),
            "primary_energy_saving": 1 - fuel / base_fuel if base_fuel else 0,
            "starts": run.starts / site.years,
            "chp_hours": run.flows.on.sum() / site.years,
            **{f"{unit}_size": size for unit, size in self.sizes.items()},
        }
        return {name: float(value) for name, value in figures.items()}

    def _with_loads(self, run: Run) -> pd.DataFrame:
        return pd.concat([self.problem.hours[["electricity", "heat"]], run.flows], axis=1)

    def _repr_html_(self) -> str:
        return self._html_with(self.plan)
