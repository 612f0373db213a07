"""Keep the runs of the papers' cases up to date, and build the book from them."""

import hashlib
import multiprocessing
import operator
import os
import re
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import nbformat
from tqdm import tqdm

import chpbook
import chplib
import meterfiles
from chpbook.live import bundle
from chpbook.running import execution, runner
from chpbook.scoring import results_file
from chpbook.scoring.results_file import Record
from chplib import studies
from chplib.errors import ChplibError, InputError
from chplib.records import parameters
from chplib.records.resources import data_folder, notebook_path
from chplib.solvers.progress import SWITCH
from chplib.studies import NAMES, STUDIES
from chplib.studies.batch import MOST_WORKERS

_PACKAGES = [Path(package.__path__[0]) for package in (chpbook, chplib, meterfiles)]
_AROUND_A_RUN = {"cli", "sweeps", "course", "building", "sphinx_figures", "bundle"}  # no cell's


def fingerprint(notebook: Path) -> str:
    """Hash all that a notebook's run depends on: the shared code, and the studies that it names."""
    source = "\n".join(c.source for c in nbformat.read(notebook, 4).cells if c.cell_type == "code")
    used = {name for name in (*NAMES, "example") if re.search(rf"\b{name}\b", source)}
    used |= {"example"} if "site" in used else set()  # the hotel is its default case
    unused = _AROUND_A_RUN | (set(NAMES) - used)
    code = [
        file
        for package in _PACKAGES
        for file in package.rglob("*")
        if file.suffix in (".py", ".css")
        and set(file.relative_to(package).with_suffix("").parts).isdisjoint(unused)
    ]
    files = [*sorted([*code, *(f for name in used for f in data_folder(name).iterdir())]), notebook]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def _kept_fresh(notebook: Path, outputs: list[Path], run: Callable[[], object]) -> None:
    stamp, expected = outputs[0].with_name(".fingerprint"), fingerprint(notebook)

    def state() -> str:  # covers the outputs too, in case another run was written over them
        return expected + "".join(hashlib.sha256(file.read_bytes()).hexdigest() for file in outputs)

    if not all(file.exists() for file in (stamp, *outputs)) or stamp.read_text() != state():
        run()
        stamp.write_text(state())


def current_run(study: str, root: Path) -> Path:
    """Return the folder with the study's default run, running it first if it is stale."""
    folder = root / "_build" / "runs" / study
    outputs = [folder / results_file.NAME, folder / f"{study}.ipynb"]
    _kept_fresh(
        notebook_path(study), outputs, lambda: runner.run(study, {}, folder, exercises=True)
    )
    return folder


def current_blind(study: str, root: Path) -> Path:
    """Return the folder with the study's blind scorecard, computing it first if it is stale."""
    folder = root / "_build" / "runs" / f"{study}-blind"

    def run() -> None:
        package = studies.load(study)
        case, settings = package.Case(), package.Settings()
        claims = import_module(f"chpbook.chapters.{study}.claims").scorecard(case, settings)
        folder.mkdir(parents=True, exist_ok=True)
        given = parameters.as_json(case, settings)
        Record(study=study, parameters=given, values={}, claims=claims).write(folder)

    _kept_fresh(notebook_path(study), [folder / results_file.NAME], run)
    return folder


def current_page(notebook: Path, root: Path) -> Path:
    """Return the executed copy of one of the book's other notebooks."""
    executed = root / "_build" / "runs" / notebook.stem / notebook.name

    def run() -> None:
        executed.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(execution.execute(notebook, {}, executed.parent, exercises=True), executed)

    _kept_fresh(notebook, [executed], run)
    return executed


def pages(root: Path) -> list[Path]:
    parts = ("foundations", "practice", "synthesis", "reference")
    return sorted(page for part in parts for page in (root / "book" / part).glob("*.ipynb"))


def run_all(root: Path) -> None:
    """Bring every run that the book shows up to date, side by side."""
    jobs = [partial(run, study, root) for run in (current_run, current_blind) for study in STUDIES]
    jobs += [partial(current_page, page, root) for page in pages(root)]
    workers = min(os.cpu_count() or 1, MOST_WORKERS)
    with multiprocessing.get_context("spawn").Pool(workers, _share_the_machine) as pool:
        finished = pool.imap_unordered(operator.call, jobs)
        list(tqdm(finished, desc="Running the chapters", total=len(jobs), unit="run"))


def _share_the_machine() -> None:
    """The runs fill the cores already, and their progress would write over each other's."""
    os.environ |= {SWITCH: "0", "LOKY_MAX_CPU_COUNT": "1"}


def build(root: Path) -> Path:
    """Build the site with warnings as errors, and return its front page."""
    if not (root / "_toc.yml").exists():
        raise InputError(f"There is no book in {root}. Run this at the top of the repository.")
    if find_spec("jupyter_book") is None:
        raise ChplibError('Building the book needs its extra: pip install -e ".[book]"')
    run_all(root)
    if missing := bundle.prepare(root):
        print(f"The live figures will be static: {missing}", file=sys.stderr)
    print("Building the site...", file=sys.stderr, flush=True)
    jupyter_book = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    built = subprocess.run(
        [*jupyter_book, "build", "--all", "-W", "-n", "--keep-going", "-q", str(root)],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    if built.returncode:
        raise ChplibError(
            f"The book did not build:\n{built.stderr.partition('Traceback')[0] or built.stderr}"
        )
    return root / "_build" / "html" / "index.html"
