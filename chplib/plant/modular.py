"""Several equal units with a part-load curve, which switch on one by one."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo

from chplib.plant.expressions import Row
from chplib.plant.ports import add_ports


@dataclass(frozen=True)
class Segment:
    """A straight part of one unit's curve. Gas, in m³/h, and heat are (intercept, slope)."""

    low: float
    high: float
    gas: tuple[float, float]
    heat: tuple[float, float]


def add_modular(
    b: pyo.Block,
    parts: Mapping[tuple[int, int], Segment],
    standing: Mapping[int, Any],
    most: int,
    *,
    carrier: str | None = None,
    kwh_per_m3: float | None = None,
) -> None:
    """Add one period of up to `most` units. Those that are on share the load equally.

    `parts` holds each candidate's segments by (candidate, position), and `standing` its number.
    The output is of `carrier`. If that is heat, it is the segments' heat.
    """
    b.on = pyo.Var(list(parts), within=pyo.Integers, bounds=(0, most))
    b.made = pyo.Var(list(parts), bounds=lambda _, *p: (0, most * parts[p].high))
    b.least = pyo.Constraint(list(parts), rule=lambda b, *p: b.made[p] >= parts[p].low * b.on[p])
    b.most = pyo.Constraint(list(parts), rule=lambda b, *p: b.made[p] <= parts[p].high * b.on[p])

    @b.Constraint(sorted(standing))
    def installed(b: pyo.Block, j: int) -> Row:
        return sum(b.on[j, :]) <= standing[j]

    if most > 1 and any(s for _, s in parts):
        b.used = pyo.Var(list(parts), within=pyo.Binary)
        b.if_used = pyo.Constraint(list(parts), rule=lambda b, *p: b.on[p] <= most * b.used[p])
        b.one_segment = pyo.Constraint(expr=sum(b.used.values()) <= 1)
    b.output = pyo.Expression(expr=sum(b.made.values()))
    b.gas = pyo.Expression(
        expr=sum(s.gas[0] * b.on[p] + s.gas[1] * b.made[p] for p, s in parts.items())
    )
    b.heat = pyo.Expression(
        expr=sum(s.heat[0] * b.on[p] + s.heat[1] * b.made[p] for p, s in parts.items())
    )
    fuel: dict[Any, Any] = {"gas": {None: kwh_per_m3 * b.gas}} if kwh_per_m3 else {None: b.gas}
    add_ports(b, {carrier: b.output, "heat": b.heat}, fuel, columns={"": b.output, "heat": b.heat})
