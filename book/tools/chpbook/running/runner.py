"""Execute a study's notebook, and put its results in place only once all of them exist."""

import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from chpbook.scoring import outputs
from chpbook.scoring.results_file import Record
from chplib import studies
from chplib.profiles.field import files_read, with_files
from chplib.records import parameters
from chplib.records.resources import notebook_path


def checked(study: str, values: Mapping[str, Any]) -> tuple[Any, Any]:
    """Return the case and the settings of a run."""
    package = studies.load(study)
    return parameters.split(package.Case.of_run(values), package.Case, package.Settings)


def run(
    study: str,
    values: Mapping[str, Any],
    out: Path,
    exercises: bool = False,
    parameter_files: Iterable[Path] = (),
) -> Record:
    """Check the parameters, run the notebook, and write the results to `out`."""
    case, settings = checked(study, values)
    plain = parameters.as_json(case, settings)
    injected = {name: value for name, value in plain.items() if name in (*values, "stand_in")}
    if injected.get("profiles"):
        injected["profiles"] = with_files(case.profiles, lambda p: str(p.resolve()))
    if bills := getattr(getattr(case, "gas_bills", None), "source", None):
        injected["gas_bills"] = to_jsonable_python(dict(bills))  # the page says how they were read
    read = [*parameter_files, *files_read(dict(case))]
    outputs.require_room(out, [*outputs.of_notebook(case), *outputs.of_runner(study)], read)
    # These take seconds to load, which a refusal should not wait for.
    import nbformat

    from chpbook.running.execution import execute
    from chpbook.running.page import render_page

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        notebook = execute(notebook_path(study), {**injected, "output_dir": "."}, folder, exercises)
        nbformat.write(notebook, folder / f"{study}.ipynb")
        (folder / f"{study}.html").write_text(render_page(notebook), encoding="utf-8")
        return outputs.publish(folder, out, read)
