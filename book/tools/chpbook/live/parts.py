"""What a live figure is made of. A value is a number, an expression, or a constraint's dual."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_args

import pyomo.environ as pyo

from chpbook.style import COLOURS
from chplib.errors import InputError

Look = Literal["bars", "steps", "line", "dots", "area"]


def parameters(**values: float) -> pyo.ConcreteModel:
    """Return mutable parameters by name, to give to a model in the place of numbers."""
    holder = pyo.ConcreteModel()
    for name, value in values.items():
        holder.add_component(name, pyo.Param(mutable=True, initialize=value))
    return holder


@dataclass(frozen=True)
class Slider:
    """Moves a mutable parameter, and starts from its present value."""

    parameter: Any
    label: str
    unit: str
    low: float
    high: float
    step: float

    def __post_init__(self) -> None:
        if not isinstance(self.parameter, pyo.Param._ComponentDataClass):
            raise InputError(f"The slider {self.label!r} needs a single mutable Pyomo parameter.")
        if not (self.low < self.high and self.step > 0):
            raise InputError(f"The slider {self.label!r} needs low < high, and a step above 0.")
        value = self.parameter.value
        steps = (value - self.low) / self.step
        if not (self.low <= value <= self.high and math.isclose(steps, round(steps), abs_tol=1e-9)):
            raise InputError(
                f"The slider {self.label!r} starts at {value}, which is none of its steps of "
                f"{self.step} from {self.low} to {self.high}."
            )


class Series:
    """Values in the colour of a `kind` of unit. Bars and steps stand at 0, 1, 2 and so on."""

    def __init__(
        self, label: str, kind: str, y: Any, look: Look = "bars", x: Any | None = None
    ) -> None:
        if kind not in COLOURS or look not in get_args(Look):
            raise InputError(
                f"The series {label!r} needs a kind among {', '.join(COLOURS)}, "
                f"and a look among {', '.join(get_args(Look))}."
            )
        self.label, self.kind, self.look, self.y = label, kind, look, _listed(y, label)
        self.x = list(range(len(self.y))) if x is None else _listed(x, label)
        if len(self.x) != len(self.y) or (x is not None and look in ("bars", "steps")):
            raise InputError(f"In {label!r}, x must be as long as y. Bars and steps take no x.")


def _listed(values: Any, label: str) -> list[Any]:
    if not isinstance(values, Iterable):
        raise InputError(f"The series {label!r} needs a list of values, and has only one.")
    return list(values.values() if isinstance(values, pyo.Component | Mapping) else values)


@dataclass(frozen=True)
class Panel:
    """One chart of a live figure: some series on a shared axis."""

    y_label: str
    series: Sequence[Series]
    x_label: str = "Hour"

    def __post_init__(self) -> None:
        if not (isinstance(self.series, Sequence) and self.series):
            raise InputError(f"The panel {self.y_label!r} needs a list of one or more series.")


@dataclass(frozen=True)
class Readout:
    """A number to show above the panels."""

    label: str
    value: Any
    unit: str
    digits: int = 0
