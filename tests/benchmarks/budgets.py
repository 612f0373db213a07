"""Time and peak memory against the project's budgets."""

import shutil
import sys

from cases import YEARS
from cells import duration, memory
from measuring import CHPLIB, ROOT, measure

from chplib.studies import STUDIES

HEAD = "What", "Budget", "Time", "Memory", "Within it"


def notebooks_table(folder, tiny):
    yield HEAD
    yield row("`chplib --help`", measure([*CHPLIB, "--help"]), 1)
    refusal = measure([*CHPLIB, "run", "expansion", "-p", "x", "1"], status=2)
    yield row("Refusing a bad parameter", refusal, 3)
    for study in [] if tiny else STUDIES:
        run = [*CHPLIB, "run", study, "--out", folder / study]
        yield row(f"Notebook `{study}`", measure([*run, "--exercises"]), 180, gigabytes=2)
        for year in sorted(YEARS.glob("*_baltimore.csv"))[:1]:
            own = measure([*run, "-p", "profiles", year, "-p", "scale_to_paper", "True"])
            yield row("A rerun on a real year", own, 45)


def book_table(folder, tiny):
    yield HEAD
    if not tiny:
        shutil.rmtree(ROOT / "_build", ignore_errors=True)
        yield row("The book from cold", measure([*CHPLIB, "book"]), 900)
        yield row("The book with nothing changed", measure([*CHPLIB, "book"]), 60)


def tests_table(folder, tiny):
    yield HEAD
    if not tiny:
        pytest = [sys.executable, "-m", "pytest", "-n", "2"]
        yield row("`make quick`", measure([*pytest, "-m", "not notebook"]), 180)
        yield row("`make test`", measure(pytest), 1800)


def row(what, usage, seconds, gigabytes=None):
    budget = f"{seconds // 60} min" if seconds >= 60 else f"{seconds} s"
    within = usage.seconds <= seconds and (gigabytes is None or usage.gigabytes <= gigabytes)
    budget += f", {gigabytes} GB" if gigabytes else ""
    return what, budget, duration(usage), memory(usage), "yes" if within else "no"
