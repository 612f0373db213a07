"""Keep the import paths of earlier releases working."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Each released module that has moved, and where it is now. Both are below `chplib`.
MOVED = {
    "backends": "solvers",
    "backends.cbc": "solvers.cbc",
    "backends.exchange": "solvers.exchange",
    "backends.highs": "solvers.highs",
    "backends.scip": "solvers.scip",
    "csv_files": "records.csv_files",
    "parameter_files": "records.parameter_files",
    "parameter_template": "publishing.templates",
    "parameters": "records.parameters",
    "proof": "solvers.proof",
    "provenance": "records.provenance",
    "reader_options": "records.reader_options",
    "resources": "records.resources",
    "results_file": "records.results_file",
    "scorecard": "records.scorecard",
    "studies.adaptive_robust.claims": "studies.adaptive_robust.chapter.claims",
    "studies.adaptive_robust.comparison": "studies.adaptive_robust.chapter.comparison",
    "studies.adaptive_robust.criteria": "studies.adaptive_robust.search.criteria",
    "studies.adaptive_robust.cuts": "studies.adaptive_robust.search.cuts",
    "studies.adaptive_robust.day_costs": "studies.adaptive_robust.search.day_costs",
    "studies.adaptive_robust.dispatch": "studies.adaptive_robust.search.dispatch",
    "studies.adaptive_robust.figures": "studies.adaptive_robust.chapter.figures",
    "studies.adaptive_robust.heat_prices": "studies.adaptive_robust.search.heat_prices",
    "studies.adaptive_robust.lattice": "studies.adaptive_robust.search.lattice",
    "studies.adaptive_robust.worst_case": "studies.adaptive_robust.search.worst_case",
    "studies.codesign.audit": "studies.codesign.result",
    "studies.codesign.claims": "studies.codesign.chapter.claims",
    "studies.codesign.figures": "studies.codesign.chapter.figures",
    "studies.expansion.audit": "studies.expansion.result",
    "studies.expansion.bounds": "studies.expansion.search.bounds",
    "studies.expansion.claims": "studies.expansion.chapter.claims",
    "studies.expansion.decomposition": "studies.expansion.search.decomposition",
    "studies.expansion.figures": "studies.expansion.chapter.figures",
    "studies.expansion.infeasibility": "studies.expansion.shortage",
    "studies.minimax_regret.cells": "studies.minimax_regret.search.cells",
    "studies.minimax_regret.claims": "studies.minimax_regret.chapter.claims",
    "studies.minimax_regret.comparison": "studies.minimax_regret.chapter.comparison",
    "studies.minimax_regret.contracts": "studies.minimax_regret.search.contracts",
    "studies.minimax_regret.dispatch": "studies.minimax_regret.schedules",
    "studies.minimax_regret.search.dispatch": "studies.minimax_regret.schedules",
    "studies.minimax_regret.figures": "studies.minimax_regret.chapter.figures",
    "studies.minimax_regret.modes": "studies.minimax_regret.search.modes",
    "studies.minimax_regret.rivals": "studies.minimax_regret.search.rivals",
    "studies.storage_value.audit": "studies.storage_value.result",
    "studies.storage_value.claims": "studies.storage_value.chapter.claims",
    "studies.storage_value.figures": "studies.storage_value.chapter.figures",
    "studies.storage_value.infeasibility": "studies.storage_value.shortage",
    "studies.storage_value.reserve": "studies.storage_value.search.reserve",
    "studies.storage_value.sampling": "studies.storage_value.chapter.sampling",
    "studies.storage_value.valuation": "studies.storage_value.chapter.valuation",
    "style": "publishing.style",
}


class MovedModules(MetaPathFinder, Loader):
    """Answers an import of an old path with the very module at the new one."""

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        package, _dot, path = name.partition(".")
        return ModuleSpec(name, self) if package == "chplib" and path in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        new = MOVED[module.__name__.removeprefix("chplib.")]
        sys.modules[module.__name__] = import_module(f"chplib.{new}")
