"""What every study's result says about its own quality, and the audit that it must pass."""

from dataclasses import dataclass
from html import escape
from typing import Any, ClassVar

import numpy as np

from chplib.errors import SolverError
from chplib.solvers import relative_gap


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


def require_at_most(what: str, smaller: Any, larger: Any, tolerance: float) -> None:
    """Refuse a solution in which `smaller <= larger` fails anywhere."""
    excess = np.max(np.asarray(smaller, dtype=float) - np.asarray(larger, dtype=float))
    if not excess <= tolerance:  # written so that NaN fails too
        raise SolverError(f"The solution fails its audit: {what} is off by {excess:g}.")


def require_equal(what: str, left: Any, right: Any, tolerance: float) -> None:
    require_at_most(what, np.abs(np.asarray(left) - np.asarray(right)), 0, tolerance)


def require_between(what: str, low: Any, value: Any, high: Any, tolerance: float) -> None:
    require_at_most(what, low, value, tolerance)
    require_at_most(what, value, high, tolerance)
