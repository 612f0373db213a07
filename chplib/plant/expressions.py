"""Names for what Pyomo leaves untyped."""

from typing import Any, TypeAlias

Expression: TypeAlias = Any  # a number, a variable, or arithmetic on them
Flow: TypeAlias = Any  # an `Expression` for each step, such as an indexed variable or a list
Step: TypeAlias = Any  # an hour or a period: a member of a block's `steps`
Row: TypeAlias = Any  # what a constraint's rule returns
