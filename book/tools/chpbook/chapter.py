"""All that a notebook calls: read its parameters, show its results and store them."""

import ast
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

import pandas as pd

from chpbook.scoring import outputs
from chpbook.scoring.results_file import PROFILE_TABLE, Record
from chpbook.scoring.scorecard import Claim
from chpbook.showing import tables
from chpbook.showing.agreement import show_agreement
from chpbook.showing.comparison import (
    show_beside_paper,
    show_changes,
    show_claims,
    show_inference,
    show_inputs,
    show_stand_in,
    show_tally,
    show_verdicts,
    show_wrong_models,
)
from chpbook.showing.display import listing, say, show_figure, show_proofs, show_source, show_table
from chpbook.showing.own_data import show_own_data
from chpbook.showing.shortfalls import Notice
from chpbook.style import use_book_style
from chplib.profiles.field import files_read
from chplib.records import parameters
from chplib.records.csv_files import write_csv
from chplib.records.provenance import reconstructed_fields
from chplib.studies.inputs import StudyCase, with_stand_in

__all__ = [
    "Notice",
    "begin",
    "listing",
    "save",
    "say",
    "show_agreement",
    "show_beside_paper",
    "show_changes",
    "show_claims",
    "show_figure",
    "show_inference",
    "show_inputs",
    "show_own_data",
    "show_proofs",
    "show_source",
    "show_stand_in",
    "show_table",
    "show_tally",
    "show_verdicts",
    "show_wrong_models",
    "stacked",
]


def begin(study: ModuleType, namespace: Mapping[str, Any]) -> tuple[Any, Any]:
    """Return the case and the settings that the notebook's parameters describe."""
    use_book_style()
    names = [*study.Case.model_fields, *study.Settings.model_fields, "format_version"]
    # papermill only warns of a misspelt name, so look at what it injected.
    for cell in namespace.get("In", []):
        if cell.startswith("# Parameters\n"):
            injected = [
                node.targets[0] for node in ast.parse(cell).body if isinstance(node, ast.Assign)
            ]
            parameters.refuse_unknown(map(ast.unparse, injected), [*names, "output_dir"])
    values = {name: namespace[name] for name in names if name in namespace}
    if "stand_in" in values:  # a notebook without it was written for the blind one
        left_open = [n for n in reconstructed_fields(study.Case.study) if values.get(n) is None]
        values = with_stand_in({n: v for n, v in values.items() if n not in left_open})
    case, settings = parameters.split(values, study.Case, study.Settings)
    if folder := _folder(namespace.get("output_dir")):
        outputs.require_room(folder, outputs.of_notebook(case), files_read(dict(case)))
    return case, settings


def _folder(output_dir: Any) -> Path | None:
    # papermill reads a name such as 2027 as a number.
    return None if output_dir in ("", None) else Path(str(output_dir))


def stacked(parts: Mapping[Any, pd.DataFrame], *keys: str) -> pd.DataFrame:
    """Join the tables of several runs into one tidy table, with the `keys` as columns."""
    tidy = {key: t.reset_index(drop=not any(t.index.names)) for key, t in parts.items()}
    return pd.concat(tidy, names=keys).reset_index(list(keys)).reset_index(drop=True)


def save(
    output_dir: str,
    study: ModuleType,
    run: Sequence[Any],
    values: Mapping[str, Any],
    claims: list[Claim],
    results: Mapping[str, pd.DataFrame],
    texts: Mapping[str, str] | None = None,
) -> None:
    """Write `results.json`, a CSV file for each table, and `texts` by their file names.

    An empty `output_dir` writes nothing.
    """
    if (out := _folder(output_dir)) is None:
        return
    if isinstance(run[0], StudyCase):  # only a paper's study reduces its hours, and is scored
        if reduction := run[0].reduction():
            results = {**results, "reduction": reduction.errors}
        results = {**results, "scorecard": pd.DataFrame([claim.model_dump() for claim in claims])}
    record = Record(
        study=tables.name_of(study),
        parameters=parameters.as_json(*run),
        values=dict(values),
        claims=claims,
    )
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_csv(run[0].profile_table(), folder / PROFILE_TABLE)
        for name, table in results.items():
            write_csv(table, folder / f"{name}.csv")
        for name, text in (texts or {}).items():
            (folder / name).write_text(text, encoding="utf-8")
        record.write(folder)
        outputs.publish(folder, out, files_read(dict(run[0])))
