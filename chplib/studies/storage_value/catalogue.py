"""The units' physics and prices, as the model and the search need them."""

from typing import Any

from chplib.plant.storage import Storage
from chplib.studies.storage_value.case import SOURCES, Case


def wind_power(speed: Any, rating: float, cut_in: float, rated: float, cut_out: float) -> Any:
    """Return kW from wind speeds: a straight line from cut-in to the rating (Eq. 3)."""
    return rating * ((speed - cut_in) / (rated - cut_in)).clip(0, 1) * (speed < cut_out)


def pv_power(irradiance: Any, cos_incidence: Any, efficiency: float, area_m2: float) -> Any:
    """Return kW from irradiance in kW/m² (Eq. 4)."""
    return irradiance * cos_incidence * efficiency * area_m2


def heat_per_power(case: Case) -> float:
    """Return the most heat that can be recovered for each kW of turbine power."""
    waste = (1 - case.turbine_efficiency - case.turbine_loss) / case.turbine_efficiency
    return waste * case.turbine_heat_factor * case.recovery_efficiency


def ramp_can_bind(case: Case) -> bool:
    return 60 * case.turbine_ramp < case.turbine_max_power - case.turbine_min_power


def battery(case: Case) -> Storage:
    """Return the battery, or one that can do nothing.

    The paper takes the loss from the new level: (1 + loss) level = previous + inflow.
    """
    kept, size = 1 / (1 + case.battery_loss), float(case.battery)
    return Storage(
        min_level=size * case.battery_min_level,
        max_level=size * case.battery_max_level,
        max_charge=size * case.battery_power,
        max_discharge=size * case.battery_power,
        charge_efficiency=case.battery_charge_efficiency * kept,
        discharge_efficiency=case.battery_discharge_efficiency / kept,
        retention=kept,
        start_level=size * case.battery_start_level,
    )


def gas(case: Case, unit: str, output: Any) -> Any:
    """Return the m³ that the turbine or the boiler burns for some kWh."""
    return output / (getattr(case, f"{unit}_efficiency") * case.gas_kwh_per_m3)


def hourly_costs(case: Case, flows: Any, price: Any) -> dict[str, Any]:
    """Return the parts of the day-ahead cost. `flows` holds numbers, columns or variables."""
    costs, emissions = {}, 0
    for unit in ("turbine", "boiler"):
        burnt = gas(case, unit, flows[unit])
        made, removed = getattr(case, f"{unit}_pollutants"), getattr(case, f"{unit}_treatment")
        pollutants = zip(made, removed, case.pollutant_equivalents, strict=True)
        emissions += burnt / 1e4 * sum(kg * (1 - share) / mass for kg, share, mass in pollutants)
        costs[unit] = case.gas_price * burnt
    charge, discharge = flows["battery_charge"], flows["battery_discharge"]
    return costs | {
        "grid": price * flows["grid"],
        "battery": case.battery_wear_price * (charge + discharge)
        + case.count_arbitrage_twice * price * (charge - discharge),
        "curtailment": sum(
            getattr(case, f"{s}_curtailment_price") * flows[f"{s}_curtailed"] for s in SOURCES
        ),
        "emissions": case.emission_price * emissions,
    }
