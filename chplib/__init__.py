"""Models and algorithms for optimising combined heat and power systems."""

import sys

from chplib.moved import MovedModules

__all__ = [
    "algorithms",
    "economics",
    "errors",
    "example",
    "plant",
    "profiles",
    "solvers",
    "studies",
]

# First in line, or `backends.cbc` would be loaded a second time from the folder of `solvers`.
sys.meta_path.insert(0, MovedModules())
