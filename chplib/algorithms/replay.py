"""Solve one model's linear relaxation for many values of its inputs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from chplib.solvers.linear import linear, rows_of
from chplib.solvers.warm import Highs


class Replay:
    """A model that minimises `cost` with its `inputs`, which are variables, held at given values.

    It stays in HiGHS's memory, so a solve takes a millisecond or two. All values must be feasible.
    """

    def __init__(
        self, model: pyo.Block, cost: Any, inputs: Sequence[Any], outputs: Sequence[Any]
    ) -> None:
        self._form = linear(rows_of(model), cost, inputs, outputs)
        self._lp = Highs(self._form.programme.continuous())

    def outputs(self, values: np.ndarray) -> np.ndarray:
        box = self._form.programme.box.copy()
        box[: values.size] = values.reshape(-1, 1)
        return self._form.outputs @ self._lp.solve(box).values + self._form.constants
