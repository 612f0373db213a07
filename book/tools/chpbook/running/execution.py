"""Execute a notebook with papermill, and raise its errors as they were."""

import logging
import os
import sys
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError

from chplib import errors
from chplib.solvers.progress import SWITCH

SOLUTION_TAG = "skip-execution"  # papermill passes over such a cell, and Jupyter runs it


class ThisPython(AsyncKernelManager):
    """Starts the kernel in the running Python, whatever kernels the user has registered."""

    @property
    def kernel_spec(self) -> KernelSpec:
        command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        # The matrices are small, and idle BLAS threads would spin on the solvers' cores.
        threads = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        # What is written to the process's own stderr, such as progress, reaches the terminal.
        command += ["--log-level=ERROR", "--IPKernelApp.capture_fd_output=False"]
        return KernelSpec(argv=command, language="python", env={**threads, SWITCH: _progress()})

    async def interrupt_kernel(self) -> None:  # type: ignore[override]
        """Skip the interrupt before the kernel and its solvers are killed: it only prints noise."""


def _progress() -> str:
    return os.environ.get(SWITCH, "1")


def _is_news(record: logging.LogRecord) -> bool:
    """An interrupted cell's task lingers, and may find the kernel dead that we have just killed."""
    return not (record.exc_info and isinstance(record.exc_info[1], DeadKernelError))


def execute(
    path: Path, injected: dict[str, Any], folder: Path, exercises: bool = False
) -> nbformat.NotebookNode:
    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells if exercises else ():
        cell.metadata["tags"] = [t for t in cell.metadata.get("tags", []) if t != SOLUTION_TAG]
    logging.getLogger("papermill").setLevel(logging.ERROR)
    logging.getLogger("asyncio").addFilter(_is_news)
    bar = {"desc": f"Running {path.stem}", "unit": "cell", "mininterval": 1}
    try:
        return papermill.execute_notebook(
            notebook,
            None,
            parameters=injected,
            kernel_manager_class=ThisPython,
            shutdown_kernel="immediate",
            resources={"metadata": {"path": str(folder)}},
            progress_bar=_progress() == "1" and bar,
        )
    except papermill.PapermillExecutionError as error:
        if hasattr(errors, error.ename):
            raise getattr(errors, error.ename)(error.evalue) from None
        raise errors.ChplibError(
            f"The notebook failed with {error.ename}: {error.evalue}\nin this cell:\n{error.source}"
        ) from None
    except DeadKernelError:
        raise errors.ChplibError("The notebook was stopped. Earlier results are intact.") from None
