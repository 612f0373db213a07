"""Measure time and peak memory against the project's budgets. Run it on an idle machine.

Arguments choose rows by a word in their name, such as `expansion` or `book`.
"""

import contextlib
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from chplib.studies import STUDIES

ROOT = Path(__file__).resolve().parents[2]
YEARS = ROOT.parent / "shared/data/clean"  # left out where it is absent
CHPLIB = [sys.executable, "-m", "chplib"]


def measure(name, budget, command, status=0):
    """Print the wall time, and the peak of the summed memory of the whole process tree."""
    if sys.argv[1:] and not set(sys.argv[1:]) & set(name.replace("`", "").split()):
        return
    started, peak = time.monotonic(), 0
    with tempfile.TemporaryFile() as log:
        process = psutil.Popen(command, cwd=ROOT, stdout=log, stderr=log)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                tree = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in tree))
            with contextlib.suppress(psutil.TimeoutExpired, subprocess.TimeoutExpired):
                process.wait(0.1)
        if process.returncode != status:
            log.seek(0)
            sys.exit(f"{name} failed:\n{log.read().decode()[-2000:]}")
    print(
        f"| {name} | {budget} | {time.monotonic() - started:.1f} s | {peak / 1e9:.2f} GB |",
        flush=True,
    )


def main():
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    print("| What | Budget | Time | Memory |\n|---|---|---|---|")
    measure("`chplib --help`", "1 s", [*CHPLIB, "--help"])
    measure("Refusing a bad parameter", "3 s", [*CHPLIB, "run", "expansion", "-p", "x", "1"], 2)
    with tempfile.TemporaryDirectory() as out:
        for study in STUDIES:
            measure(f"Notebook `{study}`", "3 min, 2 GB", [*CHPLIB, "run", study, "--out", out])
        for year in sorted(YEARS.glob("*_baltimore.csv"))[:1]:
            own = ["-p", "profiles", year, "-p", "scale_to_paper", "True", "--out", out]
            for study in STUDIES:
                measure(f"`{study}` on a real year", "twice its own", [*CHPLIB, "run", study, *own])
    if not sys.argv[1:] or "book" in sys.argv[1:]:
        shutil.rmtree(ROOT / "_build", ignore_errors=True)
    measure("The book from cold", "15 min", [*CHPLIB, "book"])
    measure("The book with nothing changed", "1 min", [*CHPLIB, "book"])
    pytest = [sys.executable, "-m", "pytest"]
    measure("The quick tests", "3 min", [*pytest, "-n", "2", "-m", "not notebook"])
    measure("The whole suite", "25 min", [*pytest, "-n", "2"])


if __name__ == "__main__":
    main()
