"""A linear stand-in for a Pyomo model whose only non-linear terms are products of two variables."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.repn import generate_standard_repn

from chplib.errors import InputError


class Relaxation:
    """Replaces each product x·y by a variable w, held in McCormick's envelope.

    Each product has one of the `factors` as its x, and both are bounded. The envelope is exact at
    the ends of either interval, so its error shrinks with them. A box holds the intervals of the
    `axes`: the factors that are in a product, the variables in `narrow`, then the other y.
    `model` shares its variables with the original, so solving it fills in the original.
    """

    def __init__(
        self, original: pyo.Block, factors: Iterable[Any], narrow: Iterable[Any] = ()
    ) -> None:
        self._candidates = ComponentSet(factors)
        self._products: dict[tuple[int, int], tuple[Any, Any, Any]] = {}
        self.model = model = pyo.ConcreteModel()
        model.product = pyo.VarList()
        model.zero = pyo.Var(bounds=(0, 0))  # keeps a row of constants from being a plain bool
        rows = list(original.component_data_objects(pyo.Constraint, active=True))
        model.original = pyo.Constraint(
            range(len(rows)), rule=lambda _, i: (rows[i].lb, self._linear(rows[i].body), rows[i].ub)
        )
        [cost] = original.component_data_objects(pyo.Objective, active=True)
        if cost.sense != pyo.minimize:
            raise InputError("The objective must be minimised.")
        self._cost = self._linear(cost.expr)
        model.objective = pyo.Objective(expr=self._cost)
        self._integers = [v for v in original.component_data_objects(pyo.Var) if v.is_integer()]

        self.factors = list(ComponentSet(x for x, _, _ in self._products.values()))
        narrow = list(narrow)
        self.narrow = range(len(self.factors), len(self.factors) + len(narrow))
        self.axes = list(
            ComponentSet([*self.factors, *narrow, *(y for _, y, _ in self._products.values())])
        )
        self._axis = ComponentMap((variable, i) for i, variable in enumerate(self.axes))
        self.box = np.array([variable.bounds for variable in self.axes], dtype=float).reshape(-1, 2)
        self._add_envelopes()

    def _linear(self, expression: Any) -> Any:
        terms = generate_standard_repn(expression, quadratic=True)
        if terms.nonlinear_expr is not None:
            raise InputError(f"{terms.nonlinear_expr} is not a product of two variables.")
        variables = [*terms.linear_vars, *(self._product(*pair) for pair in terms.quadratic_vars)]
        weighted = zip([*terms.linear_coefs, *terms.quadratic_coefs], variables, strict=True)
        return terms.constant + (sum(a * x for a, x in weighted) if variables else self.model.zero)

    def _product(self, x: Any, y: Any) -> Any:
        if x not in self._candidates:
            x, y = y, x
        if x not in self._candidates or None in (*x.bounds, *y.bounds):
            raise InputError(f"{x.name} × {y.name} needs bounds on both, and one of the factors.")
        if (id(x), id(y)) not in self._products:
            self._products[id(x), id(y)] = (x, y, self.model.product.add())
        return self._products[id(x), id(y)][2]

    def _add_envelopes(self) -> None:
        model, products, ends = self.model, list(self._products.values()), (0, 1)
        model.end = pyo.Param(range(len(self.axes)), ends, mutable=True, initialize=0)

        def end(variable: Any, which: int) -> Any:
            return model.end[self._axis[variable], which]

        @model.Constraint(range(len(products)), ends, ends)
        def envelope(_: pyo.Block, product: int, x_end: int, y_end: int) -> Any:
            """Inside the box, (x - a)(y - b) has a known sign for each corner (a, b)."""
            x, y, w = products[product]
            a, b = end(x, x_end), end(y, y_end)
            expanded = w - a * y - b * x + a * b
            return expanded >= 0 if x_end == y_end else expanded <= 0

        @model.Constraint(range(len(products)))
        def exact(_: pyo.Block, product: int) -> Any:
            x, y, w = products[product]
            return w == end(x, 0) * y

        @model.Constraint(range(len(self.axes)))
        def interval(m: pyo.Block, axis: int) -> Any:
            return (m.end[axis, 0], self.axes[axis], m.end[axis, 1])

        model.most_cost = pyo.Param(mutable=True, initialize=0)
        model.cheap_enough = pyo.Constraint(expr=self._cost <= model.most_cost)
        model.cheap_enough.deactivate()

    def over(self, box: np.ndarray) -> pyo.ConcreteModel:
        """Return the model inside `box`. Its optimum is a lower bound there."""
        self.model.end.store_values({index: float(end) for index, end in np.ndenumerate(box)})
        self.model.envelope.activate()
        self.model.exact.deactivate()
        return self.model

    def at(self, point: Sequence[float]) -> pyo.ConcreteModel:
        """Return the model with the factors fixed. Its solutions solve the original."""
        self.over(np.vstack([np.column_stack([point, point]), self.box[len(point) :]]))
        self.model.envelope.deactivate()
        self.model.exact.activate()
        return self.model

    def extremes(
        self, box: np.ndarray, axes: Iterable[int], most_cost: float
    ) -> Iterator[pyo.Block]:
        """Yield two LPs for each axis: its least value, and minus its greatest, at that cost."""
        model = self.over(box)
        domains = [(variable, variable.domain, variable.bounds) for variable in self._integers]
        for variable, _, bounds in domains:
            variable.domain, variable.bounds = pyo.Reals, bounds
        model.most_cost = most_cost
        model.cheap_enough.activate()
        try:
            for axis in axes:
                for sign in (1, -1):
                    model.objective.set_value(sign * self.axes[axis])
                    yield model
        finally:
            model.objective.set_value(self._cost)
            model.cheap_enough.deactivate()
            for variable, domain, _ in domains:
                variable.domain = domain

    def diagnose(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return each factor's value, the value its products act on, and each axis's Σ|w - x·y|."""
        stated = np.array([factor.value for factor in self.factors], dtype=float)
        (moment, weight), error = np.zeros((2, len(stated))), np.zeros(len(self.axes))
        for x, y, w in self._products.values():
            moment[self._axis[x]] += w.value * y.value
            weight[self._axis[x]] += y.value**2
            error[[self._axis[x], self._axis[y]]] += abs(w.value - x.value * y.value)
        return stated, np.divide(moment, weight, out=stated.copy(), where=weight > 1e-9), error
