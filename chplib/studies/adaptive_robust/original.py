"""The model for which the search, the cuts and the dynamic programme were written."""

from collections.abc import Iterator

import pandas as pd
import pyomo.environ as pyo

from chplib.studies.adaptive_robust.case import Case
from chplib.studies.adaptive_robust.model import build
from chplib.studies.deciding import Original


def _small_builds() -> Iterator[pyo.Block]:
    day = pd.DataFrame({"electricity": range(30, 54), "heat": range(60, 84)})
    yield build(Case(profiles=day, years=1, tank_maintenance=0.001))


ORIGINAL = Original(_small_builds, -20.6379520788)
