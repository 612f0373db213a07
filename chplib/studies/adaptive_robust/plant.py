"""One plant, and one day that it has to serve."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from chplib.records.parameters import Parameters, about

CARRIERS = ("electricity", "heat")
Deviation = float | np.ndarray  # one share for both carriers, or a column with one for each


class Plant(Parameters):
    """A CHP unit, a boiler, a tank and a resistor. A size of 0 leaves the unit out."""

    chp_kw: float = about("kW", "Electric rating of the CHP unit", ge=0)
    electric_efficiency: float = about("", "Power per unit of gas", gt=0, le=1)
    heat_efficiency: float = about("", "Usable heat per unit of gas", gt=0, le=1)
    chp_maintenance: float = about("$/kWh", "Per kWh of electricity", ge=0, default=0)
    boiler_kw: float = about("kW", "Heat rating of the boiler", ge=0, default=0)
    boiler_efficiency: float = about("", "Heat per unit of gas", gt=0, le=1.1, default=1)
    boiler_maintenance: float = about("$/kWh", "Per kWh of heat", ge=0, default=0)
    tank_kwh: float = about("kWh", "Capacity of the tank", ge=0, default=0)
    tank_kw: float = about("kW", "Fastest flow; by default an hour fills the tank", ge=0, default=0)
    tank_loss: float = about("an hour", "Share of the level lost", ge=0, le=0.25, default=0)
    tank_maintenance: float = about("$/kWh", "Per kWh held for an hour", ge=0, default=0)
    resistor_kw: float = about("kW", "Electric rating of the resistor", ge=0, default=0)
    resistor_efficiency: float = about("", "Heat per unit of power", gt=0, le=1, default=1)

    @model_validator(mode="before")
    @classmethod
    def _tank_fills_in_an_hour(cls, values: Any) -> Any:
        return {"tank_kw": values.get("tank_kwh", 0), **values}

    @model_validator(mode="after")
    def _check_the_chp_unit(self) -> Self:
        require_no_free_energy(self, "electric_efficiency", "heat_efficiency")
        return self


def require_no_free_energy(inputs: Parameters, electric: str, heat: str) -> None:
    """Condensing the exhaust can add a tenth to the lower heating value, and no more."""
    if (total := getattr(inputs, electric) + getattr(inputs, heat)) > 1.11:
        raise ValueError(
            f"{electric} and {heat} add up to {total:.3g}, so the unit gives more energy than its "
            "gas holds. The limit is 1.11."
        )


@dataclass(frozen=True, eq=False)
class Day:
    """A day's forecast in kW, indexed [carrier, hour], and its prices in $/kWh."""

    loads: np.ndarray
    buy: np.ndarray
    sell: np.ndarray
    gas: float
    grid_limit: float
    year: int = 1
    number: int = 1
    weight: float = 1.0  # the days that it stands for, discounted
    count: float = 1.0  # and undiscounted

    @property
    def hours(self) -> int:
        return len(self.buy)

    def modes(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the buying and the selling price, each indexed [hour, mode].

        Where selling pays more than buying costs, a trade g costs min(buy g, sell g). So the
        buy-or-sell binary only picks a price, and with it fixed the day is a linear programme.
        """
        low, high = np.minimum(self.buy, self.sell), np.maximum(self.buy, self.sell)
        return np.stack([self.buy, high], axis=1), np.stack([low, self.sell], axis=1)

    def in_modes(self, modes: np.ndarray) -> Self:
        buy, sell = (prices[np.arange(self.hours), modes] for prices in self.modes())
        return replace(self, buy=buy, sell=sell)


# These take one Plant, or a whole catalogue whose attributes are arrays.


def heat_ratio(plant: Any) -> Any:
    return plant.heat_efficiency / plant.electric_efficiency


def chp_price(plant: Any, day: Day) -> Any:
    """Return the cost of a kWh of electricity from the CHP unit."""
    return day.gas / plant.electric_efficiency + plant.chp_maintenance


def boiler_price(plant: Any, day: Day) -> Any:
    return day.gas / plant.boiler_efficiency + plant.boiler_maintenance


def tank_rate(plant: Any) -> Any:
    """Return the fastest flow: no tank moves more than its capacity in an hour."""
    return np.minimum(plant.tank_kw, plant.tank_kwh)


def deterrent(plant: Any, day: Day) -> float:
    """Return a price for unserved load at which a plant that can serve it always does.

    It exceeds the cost of the dearest kWh, made a whole day early and kept in the tank.
    """
    power = np.maximum(chp_price(plant, day), max(day.buy.max(), day.sell.max()))
    made = power / np.minimum(heat_ratio(plant), plant.resistor_efficiency)
    kept = made + boiler_price(plant, day) + day.hours * plant.tank_maintenance
    return float(np.max(1 + 2 * kept / (1 - plant.tank_loss) ** day.hours))
