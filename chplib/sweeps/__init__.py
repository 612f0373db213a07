"""Solve a study over a grid of parameters."""

from chplib.sweeps.run import sweep

__all__ = ["sweep"]
