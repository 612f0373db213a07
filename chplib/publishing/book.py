"""Keep the runs of the papers' cases up to date, and build the book from them."""

import hashlib
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from chplib import results_file
from chplib.errors import ChplibError, InputError
from chplib.publishing import runner
from chplib.resources import PACKAGE, data_folder, notebook_path
from chplib.studies import STUDIES


def fingerprint(study: str) -> str:
    """Hash all that a study's run depends on: the shared code, and its own code and data."""
    code = [
        file
        for file in PACKAGE.rglob("*")
        if file.suffix in (".py", ".css") and file.parent.name not in STUDIES.keys() - {study}
    ]
    files = sorted([*code, *data_folder(study).iterdir(), notebook_path(study)])
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def current_run(study: str, root: Path) -> Path:
    """Return the folder with the study's default run, running it first if it is stale."""
    folder = root / "_build" / "runs" / study
    stamp, expected = folder / ".fingerprint", fingerprint(study)
    outputs = [folder / results_file.NAME, folder / f"{study}.ipynb"]

    def state() -> str:  # covers the outputs too, in case another run was written over them
        return expected + "".join(hashlib.sha256(file.read_bytes()).hexdigest() for file in outputs)

    if not all(file.exists() for file in (stamp, *outputs)) or stamp.read_text() != state():
        runner.run(study, {}, folder)
        stamp.write_text(state())
    return folder


def build(root: Path) -> Path:
    """Build the site with warnings as errors, and return its front page."""
    if not (root / "_toc.yml").exists():
        raise InputError(f"There is no book in {root}. Run this at the top of the repository.")
    if find_spec("jupyter_book") is None:
        raise ChplibError('Building the book needs its extra: pip install -e ".[book]"')
    for study in STUDIES:
        current_run(study, root)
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
