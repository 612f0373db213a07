"""Read a part of a Pyomo model as arrays, and keep the names of its rows and columns."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.repn import generate_standard_repn
from scipy import sparse

from chplib.errors import InputError
from chplib.solvers.programme import Programme, intervals

Term = tuple[Any, float]  # a variable and its weight


@dataclass(frozen=True)
class Linear:
    """A programme, with each column's variable and each row's constraint.

    `outputs` and `constants` give some further expressions from the columns.
    """

    programme: Programme
    variables: list[Any]
    constraints: list[Any]
    outputs: Any
    constants: np.ndarray


def rows_of(block: pyo.Block) -> list[Any]:
    for kind in (pyo.SOSConstraint, pyo.LogicalConstraint):
        for other in block.component_data_objects(kind, active=True):
            raise InputError(f"{other.name} is no linear row. Write it with binary variables.")
    return list(block.component_data_objects(pyo.Constraint, active=True))


def terms_of(expression: Any, name: Any = None, advice: str = "") -> tuple[list[Term], float]:
    """Return a linear expression's terms and its constant. A fixed variable counts as a number."""
    read = generate_standard_repn(expression, quadratic=False)
    if read.nonlinear_expr is not None:
        raise InputError(
            f"{expression if name is None else name} is not linear, as this method needs.{advice}"
        )
    return list(zip(read.linear_vars, read.linear_coefs, strict=True)), read.constant


def limits_of(block: pyo.Block) -> Iterator[tuple[Any, bool]]:
    """Yield each side of each row as an expression that is >= 0, and whether it must be = 0."""
    for row in rows_of(block):
        yield from sides_of(row.body, row.lb, row.ub)


def sides_of(body: Any, low: float | None, high: float | None) -> Iterator[tuple[Any, bool]]:
    if low is not None:
        yield body - low, low == high
    if high is not None and high != low:
        yield high - body, False


def linear(
    rows: Sequence[Any], cost: Any = 0, first: Iterable[Any] = (), outputs: Iterable[Any] = ()
) -> Linear:
    """Read some constraints and a cost. The columns begin with `first`, whether used or not.

    A fixed variable counts as a number.
    """
    variables = list(first)
    places = {id(variable): j for j, variable in enumerate(variables)}
    starts, columns, weights, constants, sides = [0], [], [], [], []

    def read(expression: Any, name: Any) -> None:
        terms, constant = terms_of(expression, name)
        for variable, weight in terms:
            if weight:
                if (place := places.setdefault(id(variable), len(variables))) == len(variables):
                    variables.append(variable)
                columns.append(place)
                weights.append(weight)
        starts.append(len(columns))
        constants.append(constant)

    with PauseGC():
        for row in rows:
            low, body, high = row.to_bounded_expression(evaluate_bounds=True)
            read(body, row)
            sides.append((low, high))
        read(cost, "The cost")
        for output in outputs:
            read(output, "A flow")
    count, shape = len(rows), (len(constants), len(variables))
    matrix = sparse.csr_array((weights, columns, starts), shape, dtype=float)
    offsets = np.array(constants, dtype=float)
    programme = Programme(
        cost=matrix[[count]].toarray()[0],
        offset=float(offsets[count]),
        rows=matrix[:count],
        sides=intervals(sides) - offsets[:count, None],
        box=intervals([(v.value,) * 2 if v.fixed else v.bounds for v in variables]),
        integer=np.array([variable.is_integer() for variable in variables], dtype=bool),
    )
    return Linear(programme, variables, list(rows), matrix[count + 1 :], offsets[count + 1 :])


def objective_of(model: pyo.Block) -> Any:
    [objective] = model.component_data_objects(pyo.Objective, active=True)
    if objective.sense != pyo.minimize:
        raise InputError(f"The objective {objective.name} must be minimised.")
    return objective
