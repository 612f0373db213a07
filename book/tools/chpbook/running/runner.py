"""Execute a study's notebook, and put its results in place only once all of them exist."""

import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from chpbook.scoring import results_file
from chpbook.scoring.results_file import PROFILE_TABLE, Record
from chplib import errors, studies
from chplib.profiles.field import is_input, with_files
from chplib.records import parameters
from chplib.records.resources import notebook_path


def checked(study: str, values: Mapping[str, Any]) -> tuple[Any, Any]:
    """Return the case and the settings of a run."""
    package = studies.load(study)
    return parameters.split(package.Case.of_run(values), package.Case, package.Settings)


def run(study: str, values: Mapping[str, Any], out: Path, exercises: bool = False) -> Record:
    """Check the parameters, run the notebook, and write the results to `out`."""
    case, settings = checked(study, values)
    plain = parameters.as_json(case, settings)
    injected = {name: value for name, value in plain.items() if name in (*values, "stand_in")}
    if injected.get("profiles"):
        injected["profiles"] = with_files(case.profiles, lambda p: str(p.resolve()))
    _check_writable(out)
    # These take seconds to load, which a refusal should not wait for.
    import nbformat

    from chpbook.running.execution import execute
    from chpbook.running.page import render_page

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        notebook = execute(notebook_path(study), {**injected, "output_dir": "."}, folder, exercises)
        nbformat.write(notebook, folder / f"{study}.ipynb")
        (folder / f"{study}.html").write_text(render_page(notebook), encoding="utf-8")
        if is_input(out / PROFILE_TABLE, case.profiles):
            (folder / PROFILE_TABLE).unlink()
        _publish(folder, out)
    return Record.read(out)


def _check_writable(out: Path) -> None:
    existing = next(
        folder for folder in (out.absolute(), *out.absolute().parents) if folder.exists()
    )
    try:
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        raise errors.InputError(f"Cannot write results to {out}: {error.strerror}.") from None


def _publish(folder: Path, out: Path) -> None:
    """Copy everything beside its target first, so that a full disk replaces nothing."""
    out.mkdir(parents=True, exist_ok=True)
    files = sorted(folder.iterdir(), key=lambda file: file.name == results_file.NAME)
    if blocked := [file.name for file in files if (out / file.name).is_dir()]:
        raise errors.InputError(f"Cannot write results to {out}: {blocked[0]} is a folder.")
    with tempfile.TemporaryDirectory(dir=out, prefix=".incoming-") as incoming:
        copies = [Path(shutil.copy(file, incoming)) for file in files]
        for copy in copies:
            copy.replace(out / copy.name)
