"""Optimisation methods that know nothing of energy, and take Pyomo models."""

from chplib.algorithms.ccg import solve_robust
from chplib.algorithms.max_min import solve_max_min
from chplib.algorithms.uncertainty import BudgetSet

__all__ = ["BudgetSet", "solve_max_min", "solve_robust"]
