"""The parameters of a site, each with its unit and range."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PrivateAttr

from chplib.profiles.field import Profiles
from chplib.records.parameters import about
from chplib.studies.inputs import BaseCase
from chplib.studies.site.inputs.bills import GasBills

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def _day_name(value: Any) -> Any:
    """Shorten "Monday" to "mon"."""
    text = str(value).strip().lower()
    return text[:3] if text.endswith("day") else text


_HUGE = 1e12  # solvers take much more for infinity
_Hour = Annotated[int, Field(ge=0, le=24)]
_Day = Annotated[Literal[DAYS], BeforeValidator(_day_name)]  # type: ignore[valid-type]


def _open(unit: str, meaning: str, **limits: Any) -> Any:
    """Describe a field for which None takes a default in the site's size or currency."""
    limits = limits or {"ge": 0}
    valid = f"{about(unit, meaning, **limits).json_schema_extra['valid']}, or None"
    return about(unit, meaning, valid=valid, default=None, **{"le": _HUGE, **limits})


def _amount(unit: str, meaning: str) -> Any:
    return about(unit, meaning, valid="≥ 0", ge=0, le=_HUGE)


def _existing(unit: str, what: str) -> Any:
    return _amount(unit, f"{what} that is already there")


def _most(unit: str) -> Any:
    return _open(unit, "Greatest size, with what is there; 0 adds nothing")


def _investment(unit: str) -> Any:
    return _open(f"currency/{unit}", "Installed price of what is added")


def _upkeep(unit: str) -> Any:
    return _open(f"currency/{unit} a year", "Fixed upkeep of what is added")


def _lifetime() -> Any:
    return about("years", "Life over which the investment is repaid", ge=1, le=100)


class Fields(BaseCase):
    """What a user gives, and the defaults that `Case` has resolved for it."""

    study = "site"

    profiles: Profiles = about(
        "kW",
        "A year or more of electricity, and of heat or gas; optionally price, temperature in °C, "
        "sun in kW for a kW of PV, and grid_co2 in kg/kWh",
        valid="a path, a DataFrame, a mapping of files, or None for the book's hotel",
    )
    start_date: date | None = about(
        "", "First day of rows that have no time stamps", valid="such as 2024-07-01, or None"
    )
    gas_bills: GasBills = about(
        "kWh",
        "The boiler's gas in each month, in place of a heat column",
        valid="12 numbers from January, a file, {file: FILE, column: HEADER, unit: UNIT}, or None",
    )
    old_boiler_efficiency: float | None = _open(
        "", "Efficiency of the boiler that is already there, and burnt any metered gas", gt=0, le=1
    )
    net_meter: bool | None = about(
        "",
        "Whether electricity is from a grid meter, and so net of existing PV",
        valid="True, False, or None for True if any hour is negative",
    )
    heating_limit: float = about("°C", "Outdoor temperature at which heating starts", ge=0, le=30)

    currency: str = about("", "Name of the currency", valid="1 to 20 printable characters")
    exchange_rate: float | None = _open(
        "currency/USD", "Converts the book's defaults, and none of your own prices", gt=0
    )
    gas_price: float | None = _open("currency/kWh", "Price of gas, at its higher heating value")
    electricity_price: float | None = _open("currency/kWh", "Price of power outside peak_hours")
    peak_price: float | None = _open("currency/kWh", "Price of power in peak_hours")
    peak_hours: tuple[_Hour, ...] = about(
        "h", "When each peak starts and ends", valid="pairs from 0 to 24, such as [7, 11, 17, 21]"
    )
    peak_days: tuple[_Day, ...] = about(
        "", "Days that have a peak", valid="a list such as [mon, tue, wed, thu, fri]"
    )
    price_surcharge: float = _amount("currency/kWh", "Network fees and taxes on each kWh bought")
    export_price: float | None = _open("currency/kWh", "Fixed part of the price of power sold")
    export_share: float = about(
        "", "Share of the hour's price, before the surcharge, that a sale earns too", ge=0, le=1
    )
    demand_charge: float = _amount("currency/kW a month", "Charge on each month's highest purchase")
    demand_minutes: int = about("min", "Span over which that purchase is averaged", ge=1, le=60)
    carbon_price: float = _amount("currency/t", "Price of the CO₂ of gas and of power bought")
    import_limit: float | None = _open("kW", "Greatest purchase")
    export_limit: float | None = _open("kW", "Greatest sale")

    interest_rate: float = about("a year", "Discount rate, net of inflation", ge=0, le=1)
    project_years: int = about("years", "Span of the net present value", ge=1, le=100)
    gas_co2: float = about("kg/kWh", "CO₂ from burning gas", ge=0, le=2)
    grid_co2: float = about("kg/kWh", "CO₂ of grid power, unless a column gives it", ge=0, le=2)
    grid_efficiency: float = about("", "Grid power for each kWh of primary energy", gt=0, le=1)

    pv_yield: float | None = _open("kWh/kW", "Yearly output of PV", ge=0, le=2500)
    mean_temperature: float | None = _open("°C", "Mean of the outdoor air", ge=-20, le=35)
    southern_hemisphere: bool = about("", "Move the typical weather by half a year")

    chp_existing: float = _existing("kW", "Electric power of CHP")
    chp_max: float | None = _most("kW")
    chp_investment: float | None = _investment("kW")
    chp_upkeep: float | None = _upkeep("kW")
    chp_lifetime: float = _lifetime()
    chp_electric_efficiency: float | None = _open("", "Power for each kWh of gas", ge=0.01, le=1)
    chp_heat_efficiency: float | None = _open("", "Heat for each kWh of gas", ge=0, le=1)
    chp_running_cost: float | None = _open("currency/kWh", "Wear for each kWh of power")
    chp_min_load: float = about("", "Least power when on, as a share of the size", ge=0, le=1)
    chp_start_cost: float | None = _open("currency/kW", "Cost of a start")

    boiler_existing: float | None = _open("kW", "Heat of the boiler that is already there")
    boiler_max: float | None = _most("kW")
    boiler_investment: float | None = _investment("kW")
    boiler_upkeep: float | None = _upkeep("kW")
    boiler_lifetime: float = _lifetime()
    boiler_efficiency: float = about("", "Heat for each kWh of gas, in a new boiler", ge=0.01, le=1)

    heat_pump_existing: float = _existing("kW", "Heat of the heat pump")
    heat_pump_max: float | None = _most("kW")
    heat_pump_investment: float | None = _investment("kW")
    heat_pump_upkeep: float | None = _upkeep("kW")
    heat_pump_lifetime: float = _lifetime()
    supply_temperature: float = about("°C", "Water that the heat pump must supply", ge=20, le=150)
    carnot_share: float = about("", "The heat pump's COP as a share of the ideal", gt=0, le=1)

    heat_store_existing: float = _existing("kWh", "Heat store")
    heat_store_max: float | None = _most("kWh")
    heat_store_investment: float | None = _investment("kWh")
    heat_store_upkeep: float | None = _upkeep("kWh")
    heat_store_lifetime: float = _lifetime()
    heat_store_hours: float = about("h", "Time to fill or empty it", ge=0.1, le=8760)
    heat_store_efficiency: float = about("", "Efficiency each way", ge=0.01, le=1)
    heat_store_loss: float = about("an hour", "Share of the level that is lost", ge=0, lt=1)

    pv_existing: float = _existing("kW", "Peak power of PV")
    pv_max: float | None = _most("kW")
    pv_investment: float | None = _investment("kW")
    pv_upkeep: float | None = _upkeep("kW")
    pv_lifetime: float = _lifetime()

    battery_existing: float = _existing("kWh", "Battery")
    battery_max: float | None = _most("kWh")
    battery_investment: float | None = _investment("kWh")
    battery_upkeep: float | None = _upkeep("kWh")
    battery_lifetime: float = _lifetime()
    battery_hours: float = about("h", "Time to fill or empty it", ge=0.1, le=8760)
    battery_efficiency: float = about("", "Efficiency each way", ge=0.01, le=1)
    battery_loss: float = about("an hour", "Share of the level that is lost", ge=0, lt=1)

    _resolved: dict[str, float] = PrivateAttr()

    def resolved(self) -> dict[str, float]:
        """Return each default that was scaled to the site or converted to its currency."""
        return dict(self._resolved)

    def value(self, name: str) -> Any:
        """Return the value of a field that is in force, whether it was given or resolved."""
        return self._resolved.get(name, getattr(self, name))
