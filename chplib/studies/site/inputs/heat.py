"""The hourly heat load: from a heat meter, or from the gas that the boiler burnt."""

import numpy as np
import pandas as pd

from chplib.studies.site.inputs.fields import Fields
from meterfiles.series import Reading
from meterfiles.units import HOUR


def heat_load(
    case: Fields, table: pd.DataFrame, readings: dict[str, Reading], notes: list[str]
) -> pd.Series:
    hours, name = table.index, "heat" if "heat" in table else "gas"
    if name in table and (step := readings[name].step) <= HOUR:
        load = table[name]
    else:
        if case.gas_bills is None:
            first = readings[name].values.index[0].tz_localize(None)
            means, spans = table[name], (hours - first) // step
            told = f"The {name} has a row for each {step / HOUR:g} hours. Each"
        else:
            spans = hours.month - 1
            means = pd.Series(np.array(case.gas_bills)[spans] / (24 * hours.days_in_month), hours)
            told = f"The bills come to {sum(case.gas_bills):,.0f} kWh a year. Each month's gas"
        load, steady = by_the_cold(means, np.asarray(spans), table.temperature, case.heating_limit)
        notes.append(
            f"{told} is spread over its hours: {steady:.0%} of the year's evenly, and the rest by "
            f"how far the air is below {case.heating_limit:g} °C (heating_limit). Real heat has "
            "morning peaks and idle hours, so the saving is less sure than with an hourly meter."
        )
    if name == "heat":
        return load
    efficiency = case.old_boiler_efficiency or case.boiler_efficiency
    notes.append(
        f"Heat is taken as {efficiency:g} of the gas (old_boiler_efficiency), all of which is "
        "taken to have gone to the boiler."
    )
    return efficiency * load


def by_the_cold(
    means: pd.Series, spans: np.ndarray, air: pd.Series, limit: float
) -> tuple[pd.Series, float]:
    """Shape a load that is known only as each span's mean. Also return its steady share.

    A steady use plus one in proportion to the cold is fitted to the spans. Each is then scaled to
    its own total.
    """
    cold = (limit - air).clip(lower=0)
    x, y = cold.groupby(spans).mean(), means.groupby(spans).mean()
    slope = max(x.cov(y) / x.var(), 0) if x.var() > 0 else 0
    # Some steady use keeps a summer's total from falling on its few cool hours.
    steady = max(y.mean() - slope * x.mean(), y.min(), 0.01 * y.mean()) or 1
    shape = steady + slope * cold
    scale = means.groupby(spans).transform("mean") / shape.groupby(spans).transform("mean")
    load = scale * shape
    return load, float(steady * scale.sum() / load.sum()) if load.any() else 1.0
