"""Run a plant through the user's own hours."""

import numpy as np
import pandas as pd

from chplib.studies.adaptive_robust.case import Case
from chplib.studies.adaptive_robust.plant import CARRIERS, Plant
from chplib.studies.adaptive_robust.shortage import shortages
from chplib.studies.real_hours import Shortfall, as_days, as_hours

CHECKED = (
    "The plant serves electricity first, and fills its tank whenever it can. As in the model, the "
    "tank ends each day as it began. The first year is run, and the last if the loads grow."
)
ADVICE = (
    "Representative days are flatter than real ones. Raise `deviation`, or for heat alone "
    "`heat_deviation_ratio`, in the robust plan with a `budget` of up to 48. "
    "More `representative_days` also help."
)


def operate(case: Case, plant: Plant, hours: pd.DataFrame) -> Shortfall:
    days, inside = as_days(hours, CARRIERS)
    unserved = {}
    for year in sorted({1, case.years if case.load_growth > 0 else 1}):
        day = case.day(days, "cold", year)  # the season only sets prices
        lacks = np.array(shortages(plant, day, day.loads))
        unserved[year] = as_hours(lacks.transpose(2, 0, 1), inside)
    return Shortfall.of(unserved, hours, CHECKED, ADVICE)
