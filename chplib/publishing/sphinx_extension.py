"""Give Sphinx the executed notebooks, and fill each `<!-- generated: name -->` in a page."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import nbformat
import pandas as pd

from chplib import studies
from chplib.publishing import tables
from chplib.publishing.book import current_run
from chplib.publishing.page import TABLE_STYLE, without_prose
from chplib.results_file import Record
from chplib.scorecard import EVIDENCE, claims_table, tally


def setup(app: Any) -> dict[str, Any]:
    app.connect("source-read", _replace_source)
    app.connect("config-inited", lambda _, config: config.html_static_path.append(str(TABLE_STYLE)))
    app.add_css_file(TABLE_STYLE.name)
    # Sphinx cannot see what the generated text depends on, so every page is read again.
    app.connect("env-get-outdated", lambda _, env, *__: env.found_docs)
    return {}


def _replace_source(app: Any, page: str, source: list[str]) -> None:
    root = Path(app.srcdir)
    if page.startswith("notebooks/"):
        source[0] = _executed_notebook(page.removeprefix("notebooks/"), root)
    else:
        source[0] = re.sub(r"<!-- generated: (\w+) -->", lambda m: _PARTS[m[1]](root), source[0])


def _executed_notebook(study: str, root: Path) -> str:
    notebook = nbformat.read(current_run(study, root) / f"{study}.ipynb", as_version=4)
    notebook.cells = [c for c in notebook.cells if "injected-parameters" not in c.metadata.tags]
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        cell.source = without_prose(cell.source)
        for output in cell.outputs:
            if alt := output.get("metadata", {}).get("image/png", {}).get("alt"):
                cell.metadata.setdefault("mystnb", {})["image"] = {"alt": alt}
    return nbformat.writes(notebook)


def _table(table: pd.DataFrame) -> str:
    return f"```{{raw}} html\n{tables.as_html(table)}\n```"


def _summary(root: Path) -> str:
    counts = {
        f"{study} ({paper})": tally(Record.read(current_run(study, root)).claims)
        for study, paper in studies.STUDIES.items()
    }
    return _table(pd.DataFrame(counts).T.rename_axis("Study"))


def _claims(root: Path) -> str:
    parts = []
    for study, paper in studies.STUDIES.items():
        claims = Record.read(current_run(study, root)).claims
        parts += [f"## {paper}", f"Computed in [](/notebooks/{study}.ipynb)."]
        for evidence in EVIDENCE:
            chosen = [claim for claim in claims if claim.evidence == evidence]
            parts += [f"### {evidence.capitalize()}", _table(claims_table(chosen))]
            parts += dict.fromkeys(c.note.replace("$", r"\$") for c in chosen if c.note)
    return "\n\n".join(parts)


def _parameters(_: Path) -> str:
    parts = []
    for name in studies.STUDIES:
        study = studies.load(name)
        table = tables.parameter_table(study)
        table["Value"] += table.pop("Unit").map(lambda unit: f" ({unit})" if unit else "")
        table["Provenance"] = (table.Provenance + ": " + table.pop("Source")).str.removesuffix(": ")
        parts += [f"## `{name}`", _table(table)]
        parts += ["Its stand-in profiles are shaped by:", _table(tables.stand_in_table(study))]
    return "\n\n".join(parts)


_PARTS: dict[str, Callable[[Path], str]] = {
    "summary": _summary,
    "claims": _claims,
    "parameters": _parameters,
}
