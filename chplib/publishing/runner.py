"""Execute a study's notebook, and put its results in place only once all of them exist."""

import logging
import shutil
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError

from chplib import errors, parameters, results_file, studies
from chplib.publishing.page import render_page
from chplib.resources import notebook_path
from chplib.results_file import Record


class ThisPython(AsyncKernelManager):
    """Starts the kernel in the running Python, whatever kernels the user has registered."""

    @property
    def kernel_spec(self) -> KernelSpec:
        command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        return KernelSpec(argv=[*command, "--log-level=ERROR"], language="python")

    async def interrupt_kernel(self) -> None:  # type: ignore[override]
        """Skip the interrupt before the kernel and its solvers are killed: it only prints noise."""


def run(study: str, values: Mapping[str, Any], out: Path) -> Record:
    """Check the parameters, run the notebook, and write the results to `out`."""
    package = studies.load(study)
    case, settings = parameters.split(values, package.Case, package.Settings)
    checked = parameters.as_json(case, settings)
    injected = {name: value for name, value in checked.items() if name in values}
    if injected.get("profiles"):
        injected["profiles"] = parameters.with_files(case.profiles, lambda p: str(p.resolve()))
    _check_writable(out)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        notebook = execute(notebook_path(study), {**injected, "output_dir": "."}, folder)
        nbformat.write(notebook, folder / f"{study}.ipynb")
        (folder / f"{study}.html").write_text(render_page(notebook), encoding="utf-8")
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


def execute(path: Path, injected: dict[str, Any], folder: Path) -> nbformat.NotebookNode:
    logging.getLogger("papermill").setLevel(logging.ERROR)
    try:
        return papermill.execute_notebook(
            nbformat.read(path, as_version=4),
            None,
            parameters=injected,
            kernel_manager_class=ThisPython,
            shutdown_kernel="immediate",
            resources={"metadata": {"path": str(folder)}},
            progress_bar={"desc": f"Running {path.stem}", "unit": "cell", "mininterval": 1},
        )
    except papermill.PapermillExecutionError as error:
        if hasattr(errors, error.ename):
            raise getattr(errors, error.ename)(error.evalue) from None
        raise errors.ChplibError(
            f"The notebook failed with {error.ename}: {error.evalue}\nin this cell:\n{error.source}"
        ) from None
    except DeadKernelError:
        raise errors.ChplibError("The notebook was stopped. Earlier results are intact.") from None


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
