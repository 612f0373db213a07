"""Read the exports of meters, markets and weather services into series."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from meterfiles.errors import InputError

if TYPE_CHECKING:
    from meterfiles.series import read_series

__all__ = ["InputError", "read_series"]


def __getattr__(name: str) -> Any:
    """Load pandas only once a reader is asked for, so that a command's --help is quick."""
    if name == "read_series":
        return import_module("meterfiles.series").read_series
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
