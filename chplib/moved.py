"""Keep the import paths of earlier releases working."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


def _each(old: str, new: str, names: str) -> dict[str, str]:
    return {f"{old}.{name}".lstrip("."): f"{new}.{name}" for name in names.split()}


def _study(study: str, chapter: str, search: str = "", **others: str) -> dict[str, str]:
    old, home = f"studies.{study}", f"chplib.studies.{study}"
    return {
        f"{old}.chapter": f"chpbook.chapters.{study}",
        **_each(old, f"chpbook.chapters.{study}", chapter),
        **_each(old, f"{home}.search", search),
        **{f"{old}.{name}": f"{home}.{new}" for name, new in others.items()},
    }


# Each released module that has moved, by its path below `chplib`, and where it is now.
# What is inside a package has moved with it.
MOVED = {
    "backends": "chplib.solvers",
    "parameter_template": "chpbook.running.templates",
    "proof": "chplib.solvers.proof",
    "publishing.live": "chpbook.live",
    "studies.judging": "chpbook.scoring.judging",
    "studies.minimax_regret.search.dispatch": "chplib.studies.minimax_regret.schedules",
    "sweeps.plot": "chpbook.sweeps",
    **_each("", "chplib.records", "csv_files parameter_files parameters provenance resources"),
    **_each("", "chpbook", "cli course style"),
    **_each("", "chpbook.scoring", "results_file scorecard"),
    **_each("", "meterfiles", "reader_options"),
    **_each("records", "chpbook.scoring", "results_file scorecard"),
    **_each("records", "meterfiles", "reader_options"),
    **_each("publishing", "chpbook", "chapter style"),
    **_each("publishing", "chpbook.building", "book front_page generated numbering"),
    **_each("publishing", "chpbook.building", "sphinx_extension sphinx_links"),
    **_each("publishing", "chpbook.running", "execution page runner templates terminal"),
    **_each("publishing", "chpbook.showing", "agreement comparison display own_data tables"),
    **_each("profiles", "meterfiles", "coded_times day_rows encodings files footers inspection"),
    **_each("profiles", "meterfiles", "limits numbers options patterns registers selection series"),
    **_each("profiles", "meterfiles", "sheet stamps time_columns time_headers timeline"),
    **_each("profiles", "meterfiles", "unit_text units"),
    **_study(
        "adaptive_robust",
        "claims comparison figures",
        "criteria cuts day_costs dispatch heat_prices lattice worst_case",
    ),
    **_study("codesign", "claims figures", audit="result"),
    **_study(
        "expansion",
        "claims figures",
        "bounds decomposition",
        audit="result",
        infeasibility="shortage",
    ),
    **_study(
        "minimax_regret",
        "claims comparison figures",
        "cells contracts modes rivals",
        dispatch="schedules",
    ),
    **_study(
        "storage_value",
        "claims figures sampling valuation",
        "reserve",
        audit="result",
        infeasibility="shortage",
    ),
    **_study("site", "answer", "commitment operation"),
    **_each("studies.site", "chplib.studies.site.inputs", "bills defaults loads tariff weather"),
    **_each("studies.site", "chplib.studies.site.appraisal", "accounts sensitivity"),
}
_EMPTIED = "chplib.publishing"  # a package whose modules went several ways


def new_path(name: str) -> str | None:
    """Return where a module is now, or None if it has not moved."""
    package, *parts = name.split(".")
    for end in range(len(parts), 0, -1) if package == "chplib" else ():
        if new := MOVED.get(".".join(parts[:end])):
            return ".".join([new, *parts[end:]])
    return None


class MovedModules(MetaPathFinder, Loader):
    """Answers an import of an old path with the very module at the new one."""

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        if name == _EMPTIED:
            return ModuleSpec(name, self, is_package=True)
        return ModuleSpec(name, self) if new_path(name) else None

    def exec_module(self, module: ModuleType) -> None:
        if new := new_path(module.__name__):
            sys.modules[module.__name__] = import_module(new)
