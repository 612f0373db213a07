"""Help for the solver of the unedited model. These rows cut off no schedule of it."""

import pyomo.environ as pyo

from chplib.studies.adaptive_robust.model import Loads, Units
from chplib.studies.adaptive_robust.plant import heat_ratio


def add_own_use_cuts(b: pyo.Block, loads: Loads) -> None:
    """An hour that buys takes no more than its own known load and the resistor can use."""

    @b.Constraint(b.buying.index_set())
    def only_for_own_use(b: pyo.Block, t: int) -> object:
        return b.bought[t] <= loads["electricity", t] * b.buying[t] + b.resistor[t]


def add_mode_cuts(b: pyo.Block, loads: Loads, site: Units, chp_kw: float, tank_kw: float) -> None:
    """Tighten a day that serves known loads, for a CHP unit and a tank of at most these sizes.

    A fractional mode is an hour that buys in one part and sells in the other. These rows hold
    each part to its own share of the loads and the sizes.
    """
    add_own_use_cuts(b, loads)
    b.mode_cuts = rows = pyo.ConstraintList()
    ratios = [heat_ratio(unit) for unit in site.chps]
    for t, buying in b.buying.items():
        power, heat, selling = loads["electricity", t], loads["heat", t], 1 - buying
        rows.add(b.sold[t] <= (chp_kw - power) * selling)
        made = sum(ratio * chp.output[t] for ratio, chp in zip(ratios, b.chp.values(), strict=True))
        own_use = power * buying - b.bought[t]
        for share, output in ((selling, power * selling + b.sold[t]), (buying, own_use)):
            # Heat that this part of the hour can neither use nor store is dumped.
            surplus = min(ratios, default=0) * output - heat * share
            rows.add(made - b.chp_heat[t] >= surplus - tank_kw * share)
            rows.add(made - b.chp_heat[t] >= surplus - sum(unit.tank_kw for unit in site.tanks))
