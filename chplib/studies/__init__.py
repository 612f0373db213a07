"""A package for each paper, and one for any site. Each has `Case`, `Settings` and `solve`."""

from importlib import import_module
from types import ModuleType

from chplib.errors import InputError, nearest

__all__ = ["adaptive_robust", "codesign", "expansion", "minimax_regret", "site", "storage_value"]

STUDIES = {
    "expansion": "Ko & Kim 2019",
    "codesign": "Li et al. 2021",
    "storage_value": "Zhao et al. 2020",
    "adaptive_robust": "Teymoori Hamzehkolaei et al. 2021",
    "minimax_regret": "Yokoyama et al. 2018",
}
NAMES = (*STUDIES, "site")  # all that can be run; STUDIES are those with a paper


def load(study: str) -> ModuleType:
    if study not in NAMES:
        raise InputError(f"Unknown study {study!r}. Did you mean {nearest(study, NAMES)!r}?")
    return import_module(f"{__name__}.{study}")
