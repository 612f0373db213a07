import gc
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
for limit in ("OMP_NUM_THREADS", "LOKY_MAX_CPU_COUNT"):  # the workers fill the cores already
    os.environ.setdefault(limit, "1")


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("the reference cases and public data in ../shared are absent")
    return folder


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8", name="load.csv"):
        (tmp_path / name).write_text(text, encoding=encoding, newline="")
        return tmp_path / name

    return write


@pytest.fixture(params=["cbc", "highs"])
def solver(request):
    return request.param


@pytest.fixture(scope="session")
def chplib():
    """Run the command line as a user would."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "chplib", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, check=False, **options)

    return run


@pytest.fixture(scope="session")
def default_runs(tmp_path_factory):
    """Execute each notebook afresh with papermill, once, where the book's tests can reuse it."""
    from chpbook.building.book import current_run

    folder = tmp_path_factory.mktemp("book")

    def run_of(study):
        return current_run(study, folder)

    run_of.root = folder
    return run_of


def pytest_collection_finish():
    gc.freeze()  # or each collection of a model's garbage walks through all that was imported


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep the tests that share the executed notebooks on one worker, so that they run once."""
    for item in items:
        if "default_runs" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("book"))
