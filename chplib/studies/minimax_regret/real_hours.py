"""Run a design through the user's own hours."""

import numpy as np
import pandas as pd

from chplib.studies.minimax_regret.case import Case
from chplib.studies.minimax_regret.equipment import Design
from chplib.studies.minimax_regret.search.modes import ROUNDING, Modes
from chplib.studies.real_hours import Shortfall

CHECKED = (
    "Each hour is run alone, within both contracts and the units' least loads. Heat is served "
    "first, and the engines then make all the power that they can."
)
ADVICE = (
    "A season's mean day is flatter than real ones. Raise `alpha`, or shorten `period_length`. "
    "For a sharper peak, add it to `profile_table.csv` as a period of few hours, and give that "
    "file as `profiles`."
)
_HALVINGS = 24  # to well within the rounding of a shortfall


def operate(case: Case, design: Design, hours: pd.DataFrame) -> Shortfall:
    modes, gas = Modes.all_of(case).of(design.plant), np.array(design.gas_m3_per_h)
    electricity, heat = hours.electricity.to_numpy(), hours.heat.to_numpy()

    def most_power(load: np.ndarray, served: np.ndarray) -> np.ndarray:
        """Return -inf where that heat cannot be made. No power can be sold."""
        low, high = modes.power_ranges(served, gas)
        return np.where(low <= load + ROUNDING, np.minimum(high, load), -np.inf).max(axis=0)

    served, power = heat.copy(), most_power(electricity, heat)
    if (short := np.isinf(power)).any():
        low, high = np.zeros(short.sum()), heat[short]
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            met = np.isfinite(most_power(electricity[short], middle))
            low, high = np.where(met, middle, low), np.where(met, high, middle)
        served[short], power[short] = low, most_power(electricity[short], low)
    lacks = np.column_stack([electricity - power - design.grid_kw, heat - served])
    return Shortfall.of({1: lacks}, hours, CHECKED, ADVICE)
