"""The statements of Zhao et al. (2020), each as a test on our runs."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from chpbook.chapters.storage_value.valuation import Valuation
from chpbook.scoring.scorecard import RELATIVE_TOLERANCE

COST_ORDER = ["grid", "turbine", "boiler", "emissions"]
_NOISE = 1  # kW or kWh that may be the solver's doing


def hours_of_selling(dispatch: pd.DataFrame) -> int:
    return int((dispatch.grid < -_NOISE).sum())


def _buys_less_energy(group: Valuation) -> bool:
    before, after = (
        r.dispatch.grid.clip(lower=0).sum() for r in (group.without, group.with_battery)
    )
    return after < before - _NOISE


def _unchanged(group: Valuation, *parts: str) -> bool:
    """Whether the battery moves these costs by no more than a number's tolerance."""
    before, after = (r.costs[list(parts)] for r in (group.without, group.with_battery))
    return np.allclose(after, before, rtol=RELATIVE_TOLERANCE, atol=1e-4)


def of_cases(groups: Mapping[str, Valuation]) -> dict[str, bool]:
    """Test what the paper says of its four cases and its NPVs."""
    calm, windy = groups["without"], groups["with"]
    cases = dict(enumerate([calm.without, calm.with_battery, windy.without, windy.with_battery], 1))
    energy = {number: result.dispatch.sum() for number, result in cases.items()}
    moved = {number: day.battery_charge + day.battery_discharge for number, day in energy.items()}
    selling = {number: hours_of_selling(result.dispatch) for number, result in cases.items()}
    npvs = windy.npvs()
    return {
        "worth_more_with_renewables": windy.daily > calm.daily,
        "turbine_unchanged_without": np.isclose(energy[2].turbine, energy[1].turbine, rtol=0.01),
        "frees_turbine_reserve": energy[4].turbine > energy[3].turbine + _NOISE,
        "buys_less": windy.parts["grid"] > 0,
        "less_active_with_renewables": moved[4] < moved[2] - _NOISE,
        "nothing_curtailed": all(
            day.wind_curtailed + day.pv_curtailed < 0.01 for day in energy.values()
        ),
        "grid_is_largest_cost": all(result.costs.idxmax() == "grid" for result in cases.values()),
        "arbitrage_does_not_pay": npvs["arbitrage"] < 0,
        "whole_value_pays": npvs["whole"] > 0,
        "cost_order": all((np.diff(r.costs[COST_ORDER]) < 0).all() for r in cases.values()),
        "fuel_unchanged_without": _unchanged(calm, "turbine", "boiler", "emissions"),
        "boiler_unchanged_with": _unchanged(windy, "boiler", "emissions"),
        "trade_cheaper_without": calm.parts["grid"] > 0,
        "imports_less_without": _buys_less_energy(calm),
        "arbitrage_earns": calm.arbitrage > 0 and windy.arbitrage > 0,
        "fuel_rises_with": (windy.parts[["turbine", "emissions"]] < 0).all(),
        "imports_less_with": _buys_less_energy(windy),
        "sells_more_often": selling[4] > selling[3],
        "carbon_case_pays": npvs["carbon"] > 0,
        "carbon_adds_value": npvs["carbon"] > npvs["whole"],
    }


def of_sensitivities(sensitivities: pd.DataFrame) -> dict[str, bool]:
    """Test what the paper says of its Figures 13 and 14."""
    # A rising curve is judged on the points where a schedule exists, and needs two of them.
    curves = sensitivities.pivot(index="change", columns="input", values="npv")
    steps = {name: curve.dropna().diff().dropna() for name, curve in curves.items()}
    rises = {name: len(step) > 0 and (step > 0).all() for name, step in steps.items()}
    lead = curves["renewables"] - curves["price spread"]
    higher, steeper = lead.iloc[1:].dropna(), lead.diff().dropna()
    shared = curves.dropna()  # the inputs are ranked over the changes that all of them allow
    ranked = (shared.max() - shared.min()).sort_values().index.tolist() if len(shared) > 1 else []
    return {
        "npv_rises_with_renewables": rises["renewables"],
        "npv_rises_with_spread": rises["price spread"],
        "renewables_matter_more": len(higher) > 0 and (higher > 0).all(),
        "npv_peaks_in_capacity": 0 < curves["capacity"].argmax() < len(curves) - 1,
        "npv_rises_as_capital_falls": rises["lower capital cost"],
        "renewables_steeper": len(steeper) > 0 and (steeper > 0).all(),
        "capacity_matters_little": ranked[:1] == ["capacity"],
        "greatest_impacts": set(ranked[-2:]) == {"renewables", "lower capital cost"},
    }
