"""How to solve a case, and the clock of one attempt."""

import time
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, PlainSerializer, PrivateAttr

from chplib import solvers
from chplib.records.parameters import Parameters, Positive, about


def _name_of(solver: Any) -> str:
    return str(solver if isinstance(solver, str) else solvers.available(solver))


Solver = Annotated[Any, AfterValidator(solvers.require_known), PlainSerializer(_name_of)]


class Settings(Parameters):
    """How to solve a case. None of these changes the case itself."""

    solver: Solver = about(
        "", "Solver", valid="'cbc', 'highs', or any other that Pyomo has", default="cbc"
    )
    method: Literal["default", "paper", "printed"] = about(
        "",
        "The fastest method that proves its answer, or the paper's with or without our speed-ups",
        default="default",
    )
    gap: float = about("", "Relative gap to prove", ge=0, lt=1, default=1e-3)
    time_limit: Positive | None = about(
        "s", "Time allowed for each solve", valid="> 0, or None", default=None
    )


class Attempt(Settings):
    """The settings of one call of `solve`, and when it began."""

    _started: float = PrivateAttr(default_factory=time.monotonic)

    @classmethod
    def begin(
        cls, solver: Any, gap: float, method: str = "default", time_limit: float | None = None
    ) -> Self:
        """Validate the arguments, and name the solver that will really run."""
        values = {"solver": solver, "gap": gap, "method": method, "time_limit": time_limit}
        Settings.model_validate(values)
        return cls.model_validate(values | {"solver": solvers.available(solver)})

    @property
    def deadline(self) -> float:
        return self._started + (self.time_limit or float("inf"))

    @property
    def left(self) -> float:
        """The seconds until the deadline."""
        return max(self.deadline - time.monotonic(), 0.0)

    def proof(self, objective: float, bound: float, solver: str = "") -> dict[str, Any]:
        """Return the fields of a `Proof` that is complete now."""
        return {
            "objective": objective,
            "bound": bound,
            "requested_gap": self.gap,
            "solver": str(solver or self.solver),
            "method": self.method,
            "seconds": time.monotonic() - self._started,
        }
