"""The parts of pages that come from the runs and from the code."""

import base64
import inspect
import io
import re
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from chpbook.building.book import current_blind, current_run
from chpbook.building.front_page import year_figure
from chpbook.building.headlines import (
    Claims,
    counts_in_words,
    headline_figure,
    summary_table,
    verdict_table,
)
from chpbook.scoring.results_file import Record
from chpbook.scoring.scorecard import tally
from chpbook.scoring.verdicts import verdicts
from chpbook.showing import tables
from chpbook.showing.claim_tables import claims_html, verdicts_html
from chpbook.showing.display import picture_html
from chplib import studies
from chplib.records.provenance import read_inputs

COMMANDS = ("run", "sweep", "inspect", "params", "scorecard", "book", "course init")


def _raw(html: str) -> str:
    return f"```{{raw}} html\n{html}\n```"


def _table(table: pd.DataFrame) -> str:
    return _raw(tables.as_html(table))


def _claims_of(run: Callable[[str, Path], Path], root: Path) -> Claims:
    return {study: Record.read(run(study, root)).claims for study in studies.STUDIES}


def _picture(figure: Figure, alt: str) -> str:
    figure.savefig(image := io.BytesIO(), format="png", dpi=130)
    return _raw(picture_html(base64.b64encode(image.getvalue()).decode(), alt))


def _year(_: Path) -> str:
    alt = "Two loads by hour and day, and what sets the CHP unit's output in each of those hours"
    return _picture(year_figure(), alt)


def _headline(root: Path) -> str:
    ours, blind = _claims_of(current_run, root), _claims_of(current_blind, root)
    alt = "Bars of the published results that are matched and that are missed, for each paper"
    return f"{counts_in_words(ours, blind)}\n\n{_picture(headline_figure(ours, blind), alt)}"


def _verdicts(root: Path) -> str:
    return f":::{{div}} verdicts\n{verdict_table(_claims_of(current_run, root))}\n:::"


def _verdicts_in_full(root: Path) -> str:
    blind, parts = _claims_of(current_blind, root), []
    for study, claims in _claims_of(current_run, root).items():
        columns = {
            "On inferred inputs": verdicts(study, claims),
            "Predicted blind": verdicts(study, blind[study], blind=True),
        }
        parts += [f"**{studies.STUDIES[study]}**", _raw(verdicts_html(columns))]
    return "\n\n".join(parts)


def _summary(root: Path) -> str:
    return _table(summary_table(_claims_of(current_run, root), _claims_of(current_blind, root)))


def _blind_summary(root: Path) -> str:
    counts = {study: tally(each) for study, each in _claims_of(current_blind, root).items()}
    return _table(pd.DataFrame(counts).T.rename_axis("Study").fillna("–"))


def _claims(run: Callable[[str, Path], Path], kinds: tuple[str, ...], root: Path) -> str:
    """Lay out each study's claims of some kinds. Of several kinds, only the misses are unfolded."""
    parts = []
    for study, claims in _claims_of(run, root).items():
        if not (chosen := [claim for claim in claims if claim.evidence in kinds]):
            continue
        parts.append(f"### {studies.STUDIES[study]}")
        if run is current_run:
            section = "against-the-paper" if len(kinds) > 1 else "errata"
            link = f'<a href="../../notebooks/{study}.html#{section}">The chapter</a>'
            parts.append(_raw(f"<p>{link} has the working.</p>"))
        if len(kinds) == 1:
            parts.append(_raw(claims_html(chosen)))
            continue
        for title, missed in (("Missed", True), ("Within tolerance", False)):
            if rows := [claim for claim in chosen if claim.is_missed == missed]:
                fold = "<details open>" if missed and run is current_run else "<details>"
                summary = f"<summary>{title}: {len(rows)} rows</summary>"
                parts.append(_raw(f"{fold}{summary}{claims_html(rows)}</details>"))
    return "\n\n".join(parts)


def _parameters(_: Path) -> str:
    parts = []
    for name in studies.NAMES:
        table = tables.parameter_table(studies.load(name), "reconstructed")
        table["Value"] += table.pop("Unit").map(lambda unit: f" ({unit})" if unit else "")
        table["Provenance"] = (table.Provenance + ": " + table.pop("Source")).str.removesuffix(": ")
        parts += [f"## `{name}`", _table(table)]
    return "\n\n".join(parts)


def _provenance(_: Path) -> str:
    counts = {
        name: pd.Series(
            [entry.provenance for entry in read_inputs(name, "case", "reconstructed").values()]
        ).value_counts()
        for name in studies.STUDIES
    }
    kinds = ["printed", "derived", "assumed", "calibrated"]
    parts = [_table(pd.DataFrame(counts).T[kinds].fillna(0).astype(int).rename_axis("Study"))]
    for name in studies.STUDIES:
        parts.append(f"## The profiles of `{name}`")
        for stand_in in ("reconstructed", "blind"):
            shape = tables.stand_in_table(studies.load(name), stand_in)
            parts += [f"**{stand_in.capitalize()}**", _table(shape)]
    return "\n\n".join(parts)


def _commands(_: Path) -> str:
    parts = []
    for command in COMMANDS:
        ask = [sys.executable, "-m", "chplib", *command.split(), "--help"]
        text = subprocess.run(ask, capture_output=True, text=True, check=True).stdout
        parts.append(f"```text\n{text}```")
    return "\n\n".join(parts)


def public_names(package: str) -> dict[str, list[str]]:
    """Return the functions and classes in a package's `__all__`, and in its modules', by module."""
    module, found = import_module(package), {package: list[str]()}
    for name in module.__all__:
        if hasattr(module, "__path__") and not callable(getattr(module, name, None)):
            found |= public_names(f"{package}.{name}")
        elif callable(getattr(module, name)):
            found[package].append(name)
    return {module: names for module, names in found.items() if names}


def _api(_: Path) -> str:
    parts = []
    for package in ("chplib", "meterfiles", "chpbook"):
        for module, names in public_names(package).items():
            parts.append(f"## `{module}`")
            for name in names:
                item = getattr(import_module(module), name)
                call = f"{name}{_arguments(item)}" if inspect.isfunction(item) else f"class {name}"
                text = re.sub(r"\n(?=\w+: )", "\n\n", inspect.getdoc(item) or "")
                parts += [f"```python\n{call}\n```", text.replace("$", r"\$")]
    return "\n\n".join(parts)


def _arguments(function: Callable[..., object]) -> str:
    signature = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return str(signature.replace(parameters=bare, return_annotation=signature.empty))


PARTS: dict[str, Callable[[Path], str]] = {
    "year": _year,
    "headline": _headline,
    "verdicts": _verdicts,
    "verdicts_in_full": _verdicts_in_full,
    "summary": _summary,
    "claims": partial(_claims, current_run, ("calibrated", "trend", "exact")),
    "errata": partial(_claims, current_run, ("erratum",)),
    "remarks": partial(_claims, current_run, ("remark",)),
    "blind_summary": _blind_summary,
    "blind_claims": partial(_claims, current_blind, ("predicted", "trend", "calibrated")),
    "parameters": _parameters,
    "provenance": _provenance,
    "commands": _commands,
    "api": _api,
}
