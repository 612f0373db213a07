"""What a battery is worth: the difference it makes to a day, and that day over its life."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import pandas as pd

from chplib.economics import annuity_factor, discount_factor
from chplib.errors import InfeasibleError
from chplib.studies.batch import Batch
from chplib.studies.storage_value import catalogue
from chplib.studies.storage_value.case import Case
from chplib.studies.storage_value.result import Result

Solve = Callable[[Case], Result]
CHANGES = (0.1, 0.2, 0.3)


def _pair(case: Case) -> list[Case]:
    return [case.replace(battery=battery) for battery in (False, True)]


def prepare(solve: Solve, cases: Iterable[Case]) -> None:
    """If `solve` is a batch, let it solve side by side what the valuation of these cases needs."""
    if isinstance(solve, Batch):
        solve.prepare(variant for case in cases for variant in _pair(case))


def capital_cost(case: Case) -> float:
    return (
        case.battery_power_cost * case.battery_power
        + case.battery_energy_cost * case.battery_max_level
    )


def npv(case: Case, daily_value: float) -> float:
    """Return the life's revenue and the residual value, both discounted, less the capital."""
    rate, years = case.interest_rate, case.battery_lifetime
    revenue = daily_value * case.operating_days * annuity_factor(rate, years)
    residual = case.residual_share * capital_cost(case) * discount_factor(rate, years)
    return revenue + (1 + case.count_residual_twice) * residual - capital_cost(case)


def daily_value_for(case: Case, target_npv: float) -> float:
    """Return the $ a day that give this NPV, or NaN if the battery never runs."""
    per_dollar = npv(case, 1) - npv(case, 0)
    return (target_npv - npv(case, 0)) / per_dollar if per_dollar else float("nan")


@dataclass(frozen=True)
class Valuation:
    """The same case solved without the battery and with it."""

    without: Result
    with_battery: Result

    @classmethod
    def of(cls, case: Case, solve: Solve) -> "Valuation":
        return cls(*map(solve, _pair(case)))

    @property
    def _days(self) -> float:
        """A user's table may be shorter or longer than a day."""
        return len(self.without.dispatch) / 24

    @property
    def parts(self) -> pd.Series:
        """What the battery saves on each part of the day's cost, in $."""
        return (self.without.costs - self.with_battery.costs) / self._days

    @property
    def daily(self) -> float:
        return (self.without.objective - self.with_battery.objective) / self._days

    @property
    def arbitrage(self) -> float:
        """What the battery's own energy earns at market prices, less its wear, in $ a day."""
        flows, wear = self.with_battery.dispatch, self.with_battery.case.battery_wear_price
        sold, bought = flows.battery_discharge, flows.battery_charge
        return float((flows.price * (sold - bought) - wear * (sold + bought)).sum()) / self._days

    @property
    def reserve(self) -> float:
        """What is left of the value after arbitrage, however often that is counted, in $ a day."""
        flows = self.with_battery.dispatch
        in_the_trade = (flows.price * (flows.battery_discharge - flows.battery_charge)).sum()
        return self.daily - float(self.parts["battery"] + in_the_trade / self._days)

    @property
    def carbon_saved(self) -> float:
        """Tonnes of CO₂ a day, from gas and from the grid."""
        case = self.without.case
        change = self.without.dispatch.sum() - self.with_battery.dispatch.sum()
        gas = sum(catalogue.gas(case, unit, change[unit]) for unit in ("turbine", "boiler"))
        return float(case.gas_carbon * gas + case.grid_carbon * change["grid"]) / 1e3 / self._days

    def npvs(self) -> dict[str, float]:
        """Return the paper's three cases, in $."""
        case = self.with_battery.case
        with_carbon = self.daily + case.carbon_price * self.carbon_saved
        daily = {"arbitrage": self.arbitrage, "whole": self.daily, "carbon": with_carbon}
        return {name: npv(case, value) for name, value in daily.items()}


def _above_mean(price: pd.Series) -> pd.Series:
    return (price - price.mean()).round(12)  # rounded, so that a price at the mean is at the mean


def price_difference_coefficient(price: pd.Series) -> float:
    """Return Eq. 65: the dear hours' prices less the cheap hours', over the cheap hours'."""
    dear, cheap = price[_above_mean(price) > 0].sum(), price[_above_mean(price) < 0].sum()
    return (dear - cheap) / cheap if cheap > 0 else float("nan")


def with_wider_prices(case: Case, change: float) -> Case:
    """Stretch the prices about their mean until Eq. 65 has risen by the share `change`.

    Where Eq. 65 is not positive such a share means nothing, so the stretch itself grows by it.
    """
    price = case.day_table().price
    above, target = _above_mean(price), (1 + change) * price_difference_coefficient(price)
    stretch = 1 + change
    if target > 1e-9:
        # The stretch adds a multiple of the excess to the dear hours, and takes it from the cheap.
        hours = (1 + target) * (above < 0).sum() - (above > 0).sum()
        stretch = price.mean() * hours / ((2 + target) * above.clip(lower=0).sum())
    return case.replace(price_spread=case.price_spread * stretch)


def sensitivities(base: Valuation, solve: Solve) -> pd.DataFrame:
    """Return the NPV in $ as each of four inputs changes. It is NaN where no schedule exists."""
    case = base.with_battery.case

    def scaled(factor: float, *names: str) -> Case:
        return case.replace(**{name: factor * getattr(case, name) for name in names})

    def worth(variant: Case) -> float:
        try:
            return npv(variant, Valuation.of(variant, solve).daily)
        except InfeasibleError:
            return float("nan")

    levels = ("battery_min_level", "battery_start_level", "battery_max_level")
    variants = {
        "renewables": [scaled(1 + x, "renewable_scale") for x in CHANGES],
        "price spread": [with_wider_prices(case, x) for x in CHANGES],
        "capacity": [scaled(1 + x, *levels) for x in CHANGES],
    }
    prepare(solve, (variant for each in variants.values() for variant in each))
    npvs = {name: list(map(worth, each)) for name, each in variants.items()}
    npvs["lower capital cost"] = [
        npv(scaled(1 - x, "battery_power_cost", "battery_energy_cost"), base.daily) for x in CHANGES
    ]
    rows = [
        (name, 100 * change, value)
        for name, values in npvs.items()
        for change, value in zip((0, *CHANGES), (npv(case, base.daily), *values), strict=True)
    ]
    return pd.DataFrame(rows, columns=["input", "change", "npv"])
