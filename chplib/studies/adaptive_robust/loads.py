"""The hourly loads behind a case, whatever their length."""

import pandas as pd

from chplib.profiles.sources import Source
from chplib.studies.adaptive_robust.case import Case


def hourly_loads(profiles: Source | None) -> pd.DataFrame:
    """Return `Case.hourly_loads()`, also for profiles that are not whole days."""
    source = Case().stand_in_file() if profiles is None else profiles
    return Case.model_construct(profiles=source).hourly_loads()
