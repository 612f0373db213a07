"""Larger units for a user's loads at the paper's peaks, which the paper's own often cannot serve.

The paper's boiler is small, because its heat peaks when the CHP unit has plenty of power to make.
"""

import math
from typing import Any

from chplib.algorithms.staged_search import cheapest_path
from chplib.records.settings import Attempt
from chplib.studies.expansion.case import DAYS, Case, four_cases
from chplib.studies.expansion.search import bounds, reach
from chplib.studies.expansion.search.decomposition import Decomposition

_UNITS = {"dg1": "electricity", "hob": "heat"}


def may_widen(case: Case) -> bool:
    """Only a case that asks for the paper's scale, and leaves these units as they are."""
    own = {f"{unit}_{field}" for unit in _UNITS for field in ("sizes", "min_output", "max_output")}
    return case.scale_to_paper and case.profiles is not None and not own & set(case.changes())


def widened(case: Case) -> Case:
    """Swap the smaller DG1 and the smaller boiler for one that can follow its whole load alone."""
    days = [case.replace(days=kind).loads() for kind in DAYS]
    changes: dict[str, Any] = {}
    for unit, carrier in _UNITS.items():
        least, most = min(d[carrier].min() for d in days), max(d[carrier].max() for d in days)
        size = 10 * math.ceil(most / getattr(case, f"{unit}_max_output") / 10)
        changes[f"{unit}_sizes"] = sorted({size, max(case.sizes(unit))}, reverse=True)
        turndown = math.floor(1000 * least / size) / 1000
        changes[f"{unit}_min_output"] = min(getattr(case, f"{unit}_min_output"), turndown)
    return case.replace(**changes)


def for_all_runs(case: Case, solver: str) -> Case:
    """Widen a case unless both CHP models serve both kinds of day, so that its runs compare."""
    if not may_widen(case):
        return case
    return case if all(_has_a_plan(c, solver) for c in four_cases(case).values()) else widened(case)


def _has_a_plan(case: Case, solver: str) -> bool:
    """Only a plan that leans on the stores' energy needs a search."""
    is_short = reach.excess(case, loads := case.loads()) > bounds.TOLERANCE_MW
    short_years, short_without_stores = (
        cheapest_path(table.astype(float))[0] for table in (is_short, is_short[..., 0, 0])
    )
    if short_years or not short_without_stores:
        return not short_years
    return bool(Decomposition(case, loads, Attempt.begin(solver, 0.99)).run().path)
