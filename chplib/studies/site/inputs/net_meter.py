"""Recover a site's own use of power from a grid meter, which does not see what its PV supplies."""

import pandas as pd

from chplib.errors import InputError
from chplib.studies.site.inputs.fields import Fields

_BRIGHTEST = 1.25  # kW from a kW of PV
_UNKNOWN_HOURS = ("chp", "battery", "heat_pump")


def may_be_net(case: Fields) -> bool:
    return bool(case.pv_existing) if case.net_meter is None else case.net_meter


def own_use(case: Fields, table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Return the table with electricity as the site uses it. A negative hour shows a net meter."""
    others = [f"{unit}_existing" for unit in _UNKNOWN_HOURS if getattr(case, f"{unit}_existing")]
    if not (case.net_meter or (table.electricity < 0).any()):
        if case.net_meter is None and (case.pv_existing or others):
            notes.append(
                "Electricity is taken as the site's own use. It must include what existing plant "
                "supplies, and leave out what an existing heat pump or battery draws. If it is "
                "from a grid meter that is net of PV, set net_meter to True."
            )
        return table
    if others:
        raise InputError(
            f"electricity is from a net meter, and with {others[0]} the site's own use cannot be "
            "told from it. Add that unit's own meter, as in {file: FILE, electricity: {column: "
            "[GRID, UNIT]}}, and set net_meter only if the sum is still net of PV."
        )
    if not case.pv_existing:
        raise InputError("net_meter is set, so set pv_existing to the PV behind the meter.")
    least = -table.electricity / case.pv_existing
    if least.max() > _BRIGHTEST:
        raise InputError(
            f"The meter exports {-table.electricity.min():,.4g} kW at {least.idxmax()}, which "
            f"pv_existing = {case.pv_existing:g} cannot make. Check both."
        )
    sun = table.sun.clip(lower=least)
    made = case.pv_existing * sun
    raised = int((least > table.sun + 1e-9).sum())
    notes.append(
        f"Electricity is taken as net of the {case.pv_existing:g} kW of PV (net_meter), so "
        f"{made.sum():,.0f} kWh from that are added back."
        + f" In {raised:,} hours the exports show more sun than assumed, and it is raised."
        * bool(raised)
    )
    metered = table.filter(["electricity", "electricity_peak"])
    return table.assign(sun=sun, **metered.add(made, axis=0).clip(lower=0))
