"""Write a linear Pyomo model as data, in which each number is a formula in the sliders."""

import math
from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.core import expr
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.expr.visitor import StreamBasedExpressionVisitor
from pyomo.repn import generate_standard_repn

from chplib.errors import InputError

_OPERATIONS = {
    expr.numeric_expr.SumExpression: "sum",
    expr.numeric_expr.ProductExpression: "product",
    expr.numeric_expr.DivisionExpression: "divide",
    expr.numeric_expr.PowExpression: "power",
    expr.numeric_expr.NegationExpression: "negate",
}
_FUNCTIONS = ("max", "min", "abs", "exp", "log", "sqrt")


class Export:
    """The model's columns and rows. Their numbers are places in `formulas`, as `place` returns.

    A formula is a constant, an input such as ("slider", 0), or an operation on earlier formulas.
    """

    def __init__(self, model: pyo.ConcreteModel, sliders: Sequence[Any]) -> None:
        self._places: dict[Any, int] = {}
        self._inputs = ComponentMap((p, ("slider", i)) for i, p in enumerate(sliders))
        self._variables: list[Any] = []
        self._walker = StreamBasedExpressionVisitor(exitNode=self._formula)

        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1:
            raise InputError(f"A live model needs one active objective, and has {len(objectives)}.")
        [objective], self._has_duals = objectives, model.component("dual") is not None
        self._maximise = objective.sense == pyo.maximize
        offset, self._costs = self._linear(objective.expr, objective.name)
        self._offset = self.place(offset)
        constraints = list(model.component_data_objects(pyo.Constraint, active=True))
        self._rows = [self._row(constraint) for constraint in constraints]
        self._columns = [self._column(*numbered) for numbered in enumerate(self._variables)]
        self._duals = ComponentMap((row, i) for i, row in enumerate(constraints))
        for parameter in sliders:
            if self._inputs[parameter] not in self._places:
                raise InputError(f"The model does not depend on {parameter.name}.")

    def as_data(self, seconds: float) -> dict[str, Any]:
        return {
            "formulas": list(self._places),
            "maximise": self._maximise,
            "offset": self._offset,
            "columns": self._columns,
            "rows": self._rows,
            "seconds": seconds,
        }

    def place(self, value: Any) -> int:
        """Return where the formula of a number, an expression or a constraint's dual stands."""
        if isinstance(value, pyo.Component) and value.is_indexed():
            raise InputError(f"{value.name} has many values. Give one of them, or their sum.")
        if not isinstance(value, ConstraintData):
            return self._walker.walk_expression(value)
        if any(variable.is_integer() for variable in self._variables):
            raise InputError(f"{value.name} has no dual, since the model has integer variables.")
        if not self._has_duals:
            raise InputError(f"To show the dual of {value.name}, the model needs a `dual` suffix.")
        return self._add(("dual", self._duals[value]))

    def _add(self, formula: Any) -> int:
        return self._places.setdefault(formula, len(self._places))

    def _formula(self, node: Any, arguments: list[int]) -> int:
        if not arguments:
            return self._add(self._leaf(node))
        if node.is_named_expression_type():
            return arguments[0]
        for kind, operation in _OPERATIONS.items():
            if isinstance(node, kind):
                return self._add((operation, *arguments))
        if node.getname() not in _FUNCTIONS:
            raise InputError(f"A live model cannot compute {node.getname()}, as in {node}.")
        return self._add((node.getname(), *arguments))

    def _leaf(self, node: Any) -> Any:
        if isinstance(node, expr.numvalue.NumericValue):
            if node in self._inputs:
                return self._inputs[node]
            if node.is_variable_type() and not node.fixed:
                raise InputError(f"{node.name} is in no constraint, and so has no value to show.")
        if not math.isfinite(number := float(pyo.value(node))):
            raise InputError(f"A live model needs finite numbers, and one is {number}.")
        return number

    def _linear(self, expression: Any, name: str) -> tuple[Any, dict[int, int]]:
        """Return an expression's constant, and the place of each of its columns' factors."""
        parts = generate_standard_repn(expression, compute_values=False, quadratic=False)
        if not parts.is_linear():
            raise InputError(f"A live model must be linear in its variables, and {name} is not.")
        factors = {}
        for variable, factor in zip(parts.linear_vars, parts.linear_coefs, strict=True):
            if variable not in self._inputs:
                self._inputs[variable] = "column", len(self._variables)
                self._variables.append(variable)
            factors[self._inputs[variable][1]] = self.place(factor)
        return parts.constant, factors

    def _limits(self, *limits: Any, constant: Any = 0) -> list[int | None]:
        return [None if limit is None else self.place(limit - constant) for limit in limits]

    def _row(self, constraint: Any) -> list[Any]:
        lower, body, upper = constraint.to_bounded_expression()
        constant, factors = self._linear(body, constraint.name)
        return [*self._limits(lower, upper, constant=constant), [*factors], [*factors.values()]]

    def _column(self, number: int, variable: Any) -> list[Any]:
        cost = self._costs.get(number, self.place(0))
        return [*self._limits(variable.lower, variable.upper), cost, int(variable.is_integer())]
