"""Run the benchmarks, and write their tables into the book. The machine should be idle."""

import argparse
import os
import platform
import re
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

import budgets
import extended
import live
import methods
import peers
import scaling
import sites
import variety
from measuring import HERE, ROOT, BenchmarkError

TABLES = {
    "methods": methods.table,
    "single_milp": methods.single_milp_table,
    "loops": methods.loops_table,
    "variety": variety.table,
    "scip": variety.scip_table,
    "extended": extended.table,
    "peers": peers.table,
    "scaling": scaling.table,
    "sweep": scaling.sweep_table,
    "site_peers": sites.peers_table,
    "site_years": sites.years_table,
    "site_runs": sites.runs_table,
    "notebooks": budgets.notebooks_table,
    "book": budgets.book_table,
    "live": live.table,
    "tests": budgets.tests_table,
}


def machine():
    listing = Path("/proc/cpuinfo")
    named = listing.exists() and re.search(r"model name\s*: (.*)", listing.read_text())
    packages = [f"{name} {version(name)}" for name in ("cbcbox", "highspy", "pyscipopt", "pyomo")]
    pins = re.findall(r"(oemof.solph|pypsa|rsome)==(.*)", (HERE / "peers.txt").read_text())
    return (
        f"The machine has {os.cpu_count()} cores ({named[1] if named else platform.machine()}), "
        f"{platform.system()} and Python {'.'.join(platform.python_version_tuple()[:2])}.\n"
        f"The packages are {', '.join([*packages, *map(' '.join, pins)])}."
    )


def markdown(rows):
    lines = []
    for row in rows:
        lines.append(f"| {' | '.join(row)} |")
        print(lines[-1], flush=True)
    return "\n".join([lines[0], "|---" * lines[0].count(" |") + "|", *lines[1:]])


def with_block(page, name, content):
    """Replace what stands between a block's two marks."""
    before, rest = page.split(opening := f"<!-- measured: {name} -->\n")
    return f"{before}{opening}\n{content}\n\n{rest[rest.index('<!-- end -->') :]}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"some of {', '.join(TABLES)}; default: all")
    parser.add_argument("--tiny", action="store_true", help="only try the benchmarks out")
    parser.add_argument("--page", type=Path, help="default: the book's, unless the run is tiny")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(TABLES):
        parser.error(f"There is no table {min(unknown)!r}. Choose from {', '.join(TABLES)}.")
    page = arguments.page or (None if arguments.tiny else ROOT / "book/reference/performance.md")
    if page and arguments.tables and machine() not in page.read_text(encoding="utf-8"):
        print("The page's other tables are from another machine, so it stays as it is.")
        page = None

    def write(name, content):
        if page:
            text = with_block(page.read_text(encoding="utf-8"), name, content)
            page.write_text(text, encoding="utf-8")

    write("machine", machine())
    for name in [] if arguments.tables else TABLES:
        write(name, "Not measured yet.")  # so that a run that is stopped leaves no mix of two
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.tables or TABLES:
            write(name, markdown(TABLES[name](Path(folder), arguments.tiny)))


if __name__ == "__main__":
    try:
        main()
    except BenchmarkError as error:
        sys.exit(str(error))
