"""Read a part of a Pyomo model as arrays, and keep the names of its rows and columns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.repn import generate_standard_repn
from scipy import sparse

from chplib.errors import InputError
from chplib.solvers.matrix import Programme, intervals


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
        terms = generate_standard_repn(expression, quadratic=False)
        if terms.nonlinear_expr is not None:
            raise InputError(f"{name} is not linear, as this method needs.")
        for variable, weight in zip(terms.linear_vars, terms.linear_coefs, strict=True):
            if weight:
                if (place := places.setdefault(id(variable), len(variables))) == len(variables):
                    variables.append(variable)
                columns.append(place)
                weights.append(weight)
        starts.append(len(columns))
        constants.append(terms.constant)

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
