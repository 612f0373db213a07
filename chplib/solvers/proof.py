"""What every study's result says about its own quality."""

import math
from dataclasses import dataclass, field
from html import escape
from typing import Any, ClassVar


def relative_gap(objective: float, bound: float) -> float:
    """Return |objective - bound| / |objective|, or infinity while either is unknown."""
    if not (math.isfinite(objective) and math.isfinite(bound)):
        return math.inf
    return abs(objective - bound) / max(abs(objective), 1e-9)


@dataclass(frozen=True, repr=False, eq=False)
class Proof:
    """The cost of a solution, and the bound that no solution can beat."""

    OBJECTIVE: ClassVar[str] = "Cost ($)"

    objective: float
    bound: float
    requested_gap: float
    solver: str
    method: str
    seconds: float
    added_sizes: dict[str, float] = field(default_factory=dict, kw_only=True)

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)

    @property
    def proven(self) -> bool:
        """Whether the requested gap was proven, up to the solvers' own tolerance."""
        return bool(self.gap <= self.requested_gap + 1e-6)

    @property
    def status(self) -> str:
        return "optimal" if self.proven else "unproven"

    def __repr__(self) -> str:
        return (
            f"{self.OBJECTIVE.split()[0]} {self.objective:,.1f}, bound {self.bound:,.1f}, "
            f"gap {self.gap:.3%}: "
            f"{self.status} ({self.method} method, {self.solver}, {self.seconds:.1f} s)"
        )

    def _html_with(self, table: Any) -> str:
        return f"<p>{escape(repr(self))}</p>{table.to_html(float_format='{:g}'.format, border=0)}"
