"""The parts of pages that come from the runs and from the code."""

import base64
import inspect
import io
import re
import subprocess
import sys
from collections.abc import Callable, Iterable, Mapping
from html import escape
from importlib import import_module
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from chplib import studies
from chplib.provenance import read_inputs
from chplib.publishing import tables
from chplib.publishing.book import current_run
from chplib.results_file import Record
from chplib.scorecard import EVIDENCE, Claim, claims_table, tally
from chplib.style import COLOURS, legend_below, panels, use_book_style

COMMANDS = ("run", "sweep", "inspect", "params", "scorecard", "book", "course init")
PUBLIC = {
    "chplib.profiles": ["read_series"],
    "chplib.sweeps": ["sweep"],
    "chplib.algorithms.ccg": ["solve_robust"],
    "chplib.algorithms.uncertainty": ["BudgetSet"],
    "chplib.errors": ["InputError", "InfeasibleError", "SolverError"],
}
_KINDS = {"exact": "From printed inputs", "predicted": "Held-out numbers", "trend": "Trends"}


def _raw(html: str) -> str:
    return f"```{{raw}} html\n{html}\n```"


def _table(table: pd.DataFrame) -> str:
    return _raw(tables.as_html(table))


def _all_claims(root: Path) -> dict[str, list[Claim]]:
    return {study: Record.read(current_run(study, root)).claims for study in studies.STUDIES}


def _held(claims: Iterable[Claim], evidence: str) -> tuple[int, int]:
    verdicts = [claim.holds for claim in claims if claim.evidence == evidence]
    return verdicts.count(True), len(verdicts)


def headline_figure(claims: Mapping[str, list[Claim]]) -> Figure:
    use_book_style()
    figure, axes = panels(1, 3, height=2.7, sharey=True)
    papers = [studies.STUDIES[study].replace(" Hamzehkolaei", "") for study in claims]
    for ax, (evidence, title) in zip(axes, _KINDS.items(), strict=True):
        held, total = pd.DataFrame(_held(each, evidence) for each in claims.values()).T.to_numpy()
        ax.barh(papers, held, color=COLOURS["CHP"], label="holds")
        ax.barh(papers, total - held, left=held, color=COLOURS["neutral"], label="missed")
        ax.set(title=f"{title}\n{held.sum()} of {total.sum()}", xlabel="Published results")
        ax.locator_params(axis="x", integer=True)
    axes[0].invert_yaxis()
    legend_below(figure, axes)
    return figure


def _headline(root: Path) -> str:
    claims, image = _all_claims(root), io.BytesIO()
    headline_figure(claims).savefig(image, format="png", dpi=130)
    every = [claim for each in claims.values() for claim in each]
    exact, predicted, trend, errata = (_held(every, kind) for kind in (*_KINDS, "erratum"))
    source = base64.b64encode(image.getvalue()).decode()
    alt = "Bars of the published results that hold and that are missed, for each paper"
    return (
        _raw(f'<img src="data:image/png;base64,{source}" alt="{alt}" style="background: white">')
        + f"\n\nWe confirm {exact[0]} results from printed inputs alone, and "
        f"{trend[0]} of {trend[1]} trends. But of the numbers that need the papers' loads "
        f"and were held out of our fits, only **{predicted[0]} of {predicted[1]}** hold. We also "
        f"find {errata[0]} places where a paper's arithmetic and its own inputs disagree."
    )


def _summary(root: Path) -> str:
    counts = {f"{s} ({studies.STUDIES[s]})": tally(each) for s, each in _all_claims(root).items()}
    return _table(pd.DataFrame(counts).T.rename_axis("Study"))


def _linked(study: str, claims: list[Claim], root: Path) -> list[str]:
    """Lay out claims of one kind, each linked to the section of its chapter that computes it."""
    notebook = (root / "notebooks" / f"{study}.ipynb").read_text(encoding="utf-8")
    word = {"erratum": "errata"}.get(claims[0].evidence, claims[0].evidence)
    [heading] = re.findall(rf'(?i)"### ((?:calibrated and )?{word}[\w ]*)', notebook)
    target = f"../../notebooks/{study}.html#{heading.lower().replace(' ', '-')}"
    html = tables.as_html(claims_table(claims))
    html = re.sub(r"(<tr>\s*<td>)(.*?)</td>", rf'\1<a href="{escape(target)}">\2</a></td>', html)
    return [_raw(html), *dict.fromkeys(c.note.replace("$", r"\$") for c in claims if c.note)]


def _claims(root: Path, kinds: Iterable[str] = EVIDENCE[:-1]) -> str:
    parts = []
    for study, claims in _all_claims(root).items():
        parts.append(f"### {studies.STUDIES[study]}")
        for evidence in kinds:
            parts += [f"**{evidence.capitalize()}**"] if evidence != "erratum" else []
            parts += _linked(study, [c for c in claims if c.evidence == evidence], root)
    return "\n\n".join(parts)


def _parameters(_: Path) -> str:
    parts = []
    for name in studies.STUDIES:
        table = tables.parameter_table(studies.load(name))
        table["Value"] += table.pop("Unit").map(lambda unit: f" ({unit})" if unit else "")
        table["Provenance"] = (table.Provenance + ": " + table.pop("Source")).str.removesuffix(": ")
        parts += [f"## `{name}`", _table(table)]
    return "\n\n".join(parts)


def _provenance(_: Path) -> str:
    counts = {
        name: pd.Series([entry.provenance for entry in read_inputs(name).values()]).value_counts()
        for name in studies.STUDIES
    }
    kinds = ["printed", "derived", "assumed", "calibrated"]
    parts = [_table(pd.DataFrame(counts).T[kinds].fillna(0).astype(int).rename_axis("Study"))]
    for name in studies.STUDIES:
        parts += [f"## The stand-in of `{name}`", _table(tables.stand_in_table(studies.load(name)))]
    return "\n\n".join(parts)


def _commands(_: Path) -> str:
    parts = []
    for command in COMMANDS:
        ask = [sys.executable, "-m", "chplib", *command.split(), "--help"]
        text = subprocess.run(ask, capture_output=True, text=True, check=True).stdout
        parts.append(f"```text\n{text}```")
    return "\n\n".join(parts)


def _api(_: Path) -> str:
    modules = {f"chplib.studies.{name}": studies.load(name).__all__ for name in studies.STUDIES}
    parts = []
    for module, names in (modules | PUBLIC).items():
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
    "headline": _headline,
    "summary": _summary,
    "claims": _claims,
    "errata": lambda root: _claims(root, ["erratum"]),
    "parameters": _parameters,
    "provenance": _provenance,
    "commands": _commands,
    "api": _api,
}
