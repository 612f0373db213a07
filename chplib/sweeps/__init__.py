"""Solve a study over a grid of parameters, and keep each finished point."""

from importlib import import_module
from typing import Any

__all__ = ["sweep"]


def __getattr__(name: str) -> Any:
    """`sweep` draws a plot too, so it has moved. The released name still leads to it."""
    if name == "sweep":
        return import_module("chplib.sweeps.plot").sweep
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
