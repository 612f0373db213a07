"""Let a study's shortcut answer only for the unedited model, and only if the model agrees."""

import inspect
import sys
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeVar

import pandas as pd
import pyomo.environ as pyo

from chplib.algorithms.checking import signature
from chplib.errors import RejectedError

Decided = TypeVar("Decided")


@dataclass(frozen=True)
class Original:
    """The model that a shortcut was written for: some small builds of it, and their signature."""

    builds: Callable[[], Iterable[pyo.Block]]
    signature: float

    def is_edited(self) -> bool:
        return not abs(self.present_signature() - self.signature) < 1e-8

    def present_signature(self) -> float:
        packages = ("chplib.plant", ".".join(self.builds.__module__.split(".")[:3]))
        modules = [
            module for name, module in list(sys.modules.items()) if name.startswith(packages)
        ]
        items = (item for module in modules for item in vars(module).values())
        code = tuple((item, item.__code__) for item in items if inspect.isfunction(item))
        return _signature(self.builds, code)

    def serves(self, extend: Any) -> bool:
        """Whether the shortcut may run. If an edit of the source rules it out, say so."""
        if extend is None and self.is_edited():
            warnings.warn("The model has been edited, so a slower method solves it.", stacklevel=3)
            return False
        return extend is None


@lru_cache(16)
def _signature(builds: Callable[[], Iterable[pyo.Block]], _code: Any) -> float:
    """The builds are repeated only when a function has been replaced since."""
    try:
        return signature(builds())
    except Exception:  # an edit may suit its author's case and not these
        return float("nan")


def checked(shortcut: Callable[[], Decided] | None, by_the_model: Callable[[], Decided]) -> Decided:
    """Return the shortcut's answer, unless there is none or the model rejects it."""
    if shortcut is not None:
        try:
            return shortcut()
        except RejectedError as error:
            warnings.warn(f"{error} A slower method takes over.", stacklevel=3)
    return by_the_model()


def outputs_of(block: pyo.Block, names: Iterable[str] | None = None) -> dict[Any, Any]:
    """Return a block's flows by name and step, for a `Check`."""
    names = block.flow.decided if names is None else names
    return {(name, t): block.flow[name, t] for name in names for t in block.steps}


def cells_of(table: pd.DataFrame, names: Iterable[str]) -> dict[Any, float]:
    """Return some columns of a table by name and step, where the steps count its rows."""
    return {(name, t): value for name in names for t, value in enumerate(table[name].tolist())}
