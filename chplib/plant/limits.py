"""Limits on hourly flows. One that is a number becomes a bound, which costs the solver no row."""

from numbers import Real

import pyomo.environ as pyo

from chplib.plant.expressions import Expression, Flow


def keep_above(block: pyo.Block, name: str, flow: pyo.Var, least: Expression) -> None:
    """Require flow >= least. If that needs constraints, they go by `name`."""
    if isinstance(least, Real):
        flow.setlb(float(least))
    else:
        rows = pyo.Constraint(flow.index_set(), rule=lambda _, t: flow[t] >= least)
        block.add_component(name, rows)


def keep_below(
    block: pyo.Block, name: str, flow: pyo.Var, most: Expression, factor: Expression = 1
) -> None:
    """Require factor × flow <= most, for a factor above 0."""
    if isinstance(most, Real) and isinstance(factor, Real):
        flow.setub(float(most) / float(factor))
    else:
        rows = pyo.Constraint(flow.index_set(), rule=lambda _, t: factor * flow[t] <= most)
        block.add_component(name, rows)


def add_rating(block: pyo.Block, hours: pyo.Set, rating: Expression, available: Flow) -> None:
    """Hold a unit's `output` to the share of its rating that is available in each hour."""
    block.rating = pyo.Constraint(hours, rule=lambda b, t: b.output[t] <= available[t] * rating)
