"""What a table of flows costs and emits. No solver runs here."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from chplib.plant.flows import read_flows
from chplib.studies.site.problem import STORES, UNITS, Problem, Sizes

STORE_FLOWS = [f"{name}_{flow}" for name in STORES for flow in ("charge", "discharge", "level")]
FLOWS = ["chp", "chp_heat", "boiler", "heat_pump", "heat_pump_input", "pv", "bought", "sold"]
FLOWS += STORE_FLOWS


@dataclass(frozen=True, eq=False)
class Run:
    """A plant and its flows. With a column `on`, minimum loads and starts count.

    `edits` is what an edited model costs in a year beyond these accounts.
    """

    sizes: Sizes
    flows: pd.DataFrame
    edits: float = 0.0

    def priced_at(self, site: Problem, cost: float) -> "Run":
        """Return the run whose yearly cost, without starts, is the edited model's."""
        if not site.is_edited:
            return self
        bare = Run(self.sizes, self.flows.drop(columns="on", errors="ignore"))
        return replace(self, edits=cost - bare.cost(site))

    @property
    def starts(self) -> int:
        """The hours repeat, as for the stores, so the last one comes before the first."""
        on = np.asarray(self.flows.get("on", [False]), dtype=bool)
        return int((on & ~np.roll(on, 1)).sum())

    def gas(self, site: Problem) -> float:
        """Return the kWh of gas in all the hours."""
        boilers = site.boiler_gas(self.flows.boiler, self.sizes["boiler"])
        return self.flows.chp.sum() / site.chp_electric_efficiency + boilers

    def investment(self, site: Problem) -> float:
        return sum(o.investment * (self.sizes[u] - o.existing) for u, o in site.offers.items())

    def costs(self, site: Problem) -> pd.Series:
        """Return the parts of the yearly cost. Revenue is negative."""
        flows, hours = self.flows, site.hours
        upkeep = sum(o.upkeep * (self.sizes[u] - o.existing) for u, o in site.offers.items())
        peaks = demand(site, flows).groupby(hours.month.to_numpy()).max()
        bills = {
            "gas": site.gas_price * self.gas(site),
            "electricity": hours.buy.to_numpy() @ flows.bought.to_numpy(),
            "demand charge": site.demand_charge * peaks.sum(),
            "exports": 0.0 - hours.sell.to_numpy() @ flows.sold.to_numpy(),
            "CHP wear": site.chp_running_cost * flows.chp.sum(),
            "CHP starts": site.chp_start_cost * self.sizes["chp"] * self.starts,
        }
        plant = {"annuities": site.plant_cost(self.sizes) - upkeep, "upkeep": upkeep}
        yearly = {part: bill / site.years for part, bill in bills.items()}
        return pd.Series(plant | yearly | ({"edits": self.edits} if site.is_edited else {}))

    def cost(self, site: Problem) -> float:
        return float(self.costs(site).sum())

    def co2_t(self, site: Problem, gas_co2: float) -> float:
        """Return the tonnes a year from gas and the grid. An export is credited like a purchase."""
        net = (self.flows.bought - self.flows.sold).to_numpy()
        kg = gas_co2 * self.gas(site) + site.hours.grid_co2.to_numpy() @ net
        return float(kg / 1000 / site.years)

    def primary_energy(self, site: Problem, grid_efficiency: float) -> float:
        """Return the kWh of fuel a year, here and in the power stations. Sunshine is free."""
        net = self.flows.bought.sum() - self.flows.sold.sum()
        return float((self.gas(site) + net / grid_efficiency) / site.years)


def demand(site: Problem, flows: pd.DataFrame) -> pd.Series:
    """Return each hour's highest purchase."""
    return flows.bought + (site.surge - flows.sold).clip(lower=0)


def grid_and_boiler(site: Problem) -> Run:
    """Return the baseline: all power is bought, and the boiler is enlarged if it is too small."""
    flows = pd.DataFrame(0.0, site.hours.index, FLOWS)
    flows = flows.assign(bought=site.hours.electricity, boiler=site.hours.heat, on=False)
    sizes = {unit: site.offers[unit].existing for unit in UNITS}
    sizes["boiler"] = max(sizes["boiler"], site.hours.heat.max())
    return Run(sizes, flows, site.baseline_edits)


def flows_of(m: pyo.Block, site: Problem) -> pd.DataFrame:
    return read_flows(m).set_axis(site.hours.index)


def tolerance(site: Problem, sizes: Sizes) -> float:
    """Return the kW that count as rounding. CBC prints eight digits."""
    peak = site.hours[["electricity", "heat"]].to_numpy().max()
    return float(1e-6 * max(peak, *(sizes[unit] for unit in UNITS), 1))
