"""The parts of pages that come from the runs and from the code."""

import base64
import inspect
import io
import re
import subprocess
import sys
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from chpbook.building.book import current_blind, current_run
from chpbook.building.front_page import year_figure
from chpbook.scoring.results_file import Record
from chpbook.scoring.scorecard import NUMBERS, Claim, claims_table, matched, tally
from chpbook.showing import tables
from chpbook.showing.display import picture_html
from chpbook.style import COLOURS, legend_below, panels, use_book_style
from chplib import studies
from chplib.records.provenance import free_parameters, read_inputs

COMMANDS = ("run", "sweep", "inspect", "params", "scorecard", "book", "course init")
Claims = Mapping[str, list[Claim]]  # by study


def _raw(html: str) -> str:
    return f"```{{raw}} html\n{html}\n```"


def _table(table: pd.DataFrame) -> str:
    return _raw(tables.as_html(table))


def _claims_of(run: Callable[[str, Path], Path], root: Path) -> Claims:
    return {study: Record.read(run(study, root)).claims for study in studies.STUDIES}


def _pooled(claims: Claims) -> list[Claim]:
    return [claim for each in claims.values() for claim in each]


def headline_figure(reconstructed: Claims, blind: Claims) -> Figure:
    use_book_style()
    figure, axes = panels(1, 3, height=2.9, sharey=True)
    papers = [studies.STUDIES[study].replace(" Hamzehkolaei", "") for study in reconstructed]
    kinds = {
        "Numbers, on inferred inputs": (reconstructed, NUMBERS),
        "Trends, on inferred inputs": (reconstructed, ("trend",)),
        "Numbers, predicted blind": (blind, ("predicted",)),
    }
    for ax, (title, (claims, evidence)) in zip(axes, kinds.items(), strict=True):
        held, total = np.transpose([matched(each, *evidence) for each in claims.values()])
        ax.barh(papers, held, color=COLOURS["CHP"], label="within tolerance")
        ax.barh(papers, total - held, left=held, color=COLOURS["neutral"], label="missed")
        ax.set(title=f"{title}\n{held.sum()} of {total.sum()}", xlabel="Published results")
        ax.locator_params(axis="x", integer=True)
    axes[0].invert_yaxis()
    legend_below(figure, axes)
    return figure


def _picture(figure: Figure, alt: str) -> str:
    figure.savefig(image := io.BytesIO(), format="png", dpi=130)
    return _raw(picture_html(base64.b64encode(image.getvalue()).decode(), alt))


def _year(_: Path) -> str:
    alt = "Two loads by hour and day, and what sets the CHP unit's output in each of those hours"
    return _picture(year_figure(), alt)


def _headline(root: Path) -> str:
    ours, blind = _claims_of(current_run, root), _claims_of(current_blind, root)
    alt = "Bars of the published results that are matched and that are missed, for each paper"
    every = _pooled(ours)
    errata = sum(claim.evidence == "erratum" and bool(claim.holds) for claim in every)
    return (
        _picture(headline_figure(ours, blind), alt)
        + f"\n\nOn inputs that we inferred, the book reproduces **{_count(every, *NUMBERS)}** "
        f"printed numbers and {_count(every, 'trend')} trends. Blind, it predicted "
        f"{_count(_pooled(blind), 'predicted')} held-out numbers. It also confirms "
        f"{matched(every, 'exact')[0]} results from printed inputs alone, and finds "
        f"{errata} places where a paper's arithmetic and its own inputs disagree."
    )


def _count(claims: Iterable[Claim], *evidence: str) -> str:
    return "{} of {}".format(*matched(claims, *evidence))


def summary_table(reconstructed: Claims, blind: Claims) -> pd.DataFrame:
    """Count each study's matches on both stand-ins."""
    rows = {}
    for study, ours in reconstructed.items():
        rows[study] = {
            "Numbers": _with_small_parts(ours, *NUMBERS),
            "Free parameters": str(free_parameters(study, "reconstructed")),
            "Trends": _count(ours, "trend"),
            "Blind: predicted": _with_small_parts(blind[study], "predicted"),
            "Blind: trends": _count(blind[study], "trend"),
        }
    return pd.DataFrame.from_dict(rows, "index").rename_axis("Study")


def _with_small_parts(claims: list[Claim], *evidence: str) -> str:
    weak = sum(claim.only_as_small_part for claim in claims if claim.evidence in evidence)
    return _count(claims, *evidence) + (f" ({weak})" if weak else "")


def _summary(root: Path) -> str:
    return _table(summary_table(_claims_of(current_run, root), _claims_of(current_blind, root)))


def _blind_summary(root: Path) -> str:
    counts = {study: tally(each) for study, each in _claims_of(current_blind, root).items()}
    return _table(pd.DataFrame(counts).T.rename_axis("Study"))


def _claims(run: Callable[[str, Path], Path], kinds: tuple[str, ...], root: Path) -> str:
    """Lay out each study's claims of some kinds, and the notes on them."""
    parts = []
    for study, claims in _claims_of(run, root).items():
        parts.append(f"### {studies.STUDIES[study]}")
        if run is current_run:
            section = "errata" if kinds == ("erratum",) else "against-the-paper"
            link = f'<a href="../../notebooks/{study}.html#{section}">The chapter</a>'
            parts.append(_raw(f"<p>{link} computes these.</p>"))
        said: set[str] = set()  # a note may explain claims of several kinds
        for evidence in kinds:
            chosen = [claim for claim in claims if claim.evidence == evidence]
            table = tables.as_html(claims_table(chosen))
            if len(kinds) > 1:
                title = f"<summary>{evidence.capitalize()}: {len(chosen)} results</summary>"
                table = f"<details>{title}{table}</details>"
            parts.append(_raw(table))
            notes = dict.fromkeys(c.note for c in chosen if c.note and c.note not in said)
            parts += (note.replace("$", r"\$") for note in notes)
            said.update(notes)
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
    "summary": _summary,
    "claims": partial(_claims, current_run, ("calibrated", "trend", "exact")),
    "errata": partial(_claims, current_run, ("erratum",)),
    "blind_summary": _blind_summary,
    "blind_claims": partial(_claims, current_blind, ("predicted", "trend", "calibrated")),
    "parameters": _parameters,
    "provenance": _provenance,
    "commands": _commands,
    "api": _api,
}
