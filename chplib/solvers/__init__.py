"""Solve linear and mixed-integer Pyomo models with CBC or HiGHS, and report what was proven.

SCIP, an optional extra, also takes models with products of variables. Any other solver that Pyomo
has can be named or passed.
"""

from chplib.solvers.call import (
    Outcome,
    available,
    deadline_after,
    require_known,
    round_integers,
    set_values,
    solve,
    solve_each,
)
from chplib.solvers.cbc import cbc_path
from chplib.solvers.exchange import Status, ending
from chplib.solvers.foreign import Foreign
from chplib.solvers.options import bound_first, quick_start, strict_integers
from chplib.solvers.proof import relative_gap

__all__ = ["solve", "solve_each"]
