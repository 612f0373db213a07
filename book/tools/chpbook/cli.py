"""The `chplib` command. Heavy imports wait inside the commands, so that --help is quick."""

import argparse
import csv
import io
import os
import re
import signal
import sys
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from chplib import studies
from chplib.errors import ChplibError, InputError
from meterfiles.reader_options import READER_OPTIONS

_WORDS = {"True": True, "False": False, "None": None}


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # a Windows pipe may lack a symbol such as ≥
    stops = (signal.SIGINT, signal.SIGTERM)
    previous = {stop: signal.signal(stop, signal.default_int_handler) for stop in stops}
    try:
        arguments.command(arguments)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (ChplibError, OSError) as error:
        print(f"chplib: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt as interrupt:
        print("chplib: Interrupted.", *getattr(interrupt, "__notes__", ()), file=sys.stderr)
        return 130
    finally:
        for stop, handler in previous.items():
            signal.signal(stop, handler)
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="chplib", description="Rerun the case studies of the CHP optimisation textbook."
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    study_help = f"one of: {', '.join(studies.NAMES)}"

    run = commands.add_parser("run", help="run a study's notebook and store its results")
    run.add_argument("study", metavar="STUDY", help=study_help)
    _add_parameters(run)
    run.add_argument("--out", type=Path, metavar="DIR", help="default: results/STUDY")
    run.add_argument("--exercises", action="store_true", help="also solve the exercises")
    run.set_defaults(command=_run)

    params = commands.add_parser("params", help="list a study's parameters")
    params.add_argument("study", metavar="STUDY", help=study_help)
    params.add_argument("--yaml", action="store_true", help="write a commented parameter file")
    params.set_defaults(command=_params)

    inspect = commands.add_parser("inspect", help="show what is understood of a data file")
    inspect.add_argument("file", type=Path, metavar="FILE", help="CSV, TSV or xlsx")
    inspect.add_argument(
        "--column",
        action="append",
        help="a header, or a number from 1; repeat to sum; default: all",
    )
    for option, values in READER_OPTIONS.items():
        inspect.add_argument(f"--{option}", help=values)
    inspect.set_defaults(command=_inspect)

    sweep = commands.add_parser("sweep", help="solve a study over a grid of parameters")
    sweep.add_argument("study", metavar="STUDY", help=study_help)
    sweep.add_argument(
        "-g",
        "--grid",
        nargs=2,
        action="append",
        required=True,
        metavar=("NAME", "V1,V2,..."),
        help="vary one parameter; repeat for more",
    )
    _add_parameters(sweep)
    sweep.add_argument("--out", type=Path, metavar="DIR", help="default: results/STUDY-sweep")
    sweep.add_argument("--workers", type=int, metavar="N", help="default: one per core, up to 8")
    sweep.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    sweep.set_defaults(command=_sweep)

    scorecard = commands.add_parser("scorecard", help="compare results with the papers")
    scorecard.add_argument(
        "folders",
        nargs="*",
        type=Path,
        metavar="DIR",
        help="results of `chplib run`; default: every paper's case, run into _build/runs if stale",
    )
    scorecard.set_defaults(command=_scorecard)

    book = commands.add_parser("book", help="run the notebooks and build _build/html")
    book.set_defaults(command=_book)

    course = commands.add_parser("course", help="set up assignments for nbgrader")
    init = course.add_subparsers(required=True, metavar="ACTION").add_parser(
        "init", help="write a course; files that exist are left as they are"
    )
    init.add_argument("folder", type=Path, metavar="DIR")
    init.add_argument("--seed", type=int, default=0, help="sets the term's numbers; default: 0")
    init.set_defaults(command=_course)
    return parser


def _add_parameters(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "-p",
        "--parameters",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set one parameter; this overrides -f",
    )
    command.add_argument(
        "-f",
        "--parameters_file",
        action="append",
        default=[],
        type=Path,
        metavar="FILE.yaml",
        help="read parameters from a YAML file",
    )
    # Let a list such as -0.1,0.2 be a value, where argparse would see an option.
    command._negative_number_matcher = re.compile(r"-\.?\d")


def _values(arguments: argparse.Namespace) -> dict[str, Any]:
    from chplib.records.parameter_files import read_parameter_file
    from chplib.records.parameters import FILE_FORMAT

    values: dict[str, Any] = {}
    for path in arguments.parameters_file:
        stated = read_parameter_file(path)
        if values.get("format_version") == 1 and stated.get("format_version") == FILE_FORMAT:
            # The older file keeps the stand-in that it was written for.
            del stated["format_version"]
        values |= stated
    return values | {name: _WORDS.get(text, text) for name, text in arguments.parameters}


@contextmanager
def _saying_what_is_left(result: Path) -> Iterator[None]:
    """Add to an interrupt whether the results were replaced. They change together, so one tells."""

    def state() -> tuple[int, int] | None:
        try:
            status = Path(os.path.realpath(result)).stat()
        except OSError:
            return None
        return status.st_ino, status.st_mtime_ns

    before = state()
    try:
        yield
    except KeyboardInterrupt as interrupt:
        complete = f"The new results in {result.parent} were already complete."
        interrupt.add_note("Earlier results are intact." if state() == before else complete)
        raise


def _run(arguments: argparse.Namespace) -> None:
    out = arguments.out or Path("results", arguments.study)
    with _saying_what_is_left(out / "results.json"):
        _run_into(out, arguments)


def _run_into(out: Path, arguments: argparse.Namespace) -> None:
    from chpbook.running import runner, terminal

    values = _values(arguments)
    case, _ = runner.checked(arguments.study, values)
    for line in terminal.what_was_read(case):
        print(line, flush=True)
    record = runner.run(
        arguments.study, values, out, arguments.exercises, arguments.parameters_file
    )
    print(*terminal.outcome(case, record, out), sep="\n")
    print(
        f"Open {out / arguments.study}.html. The notebook, tables and results.json are beside it."
    )


def _params(arguments: argparse.Namespace) -> None:
    study = studies.load(arguments.study)
    from chpbook.running.templates import template
    from chpbook.showing.tables import parameter_table

    if arguments.yaml:
        sys.stdout.flush()
        sys.stdout.buffer.write(f"{template(study)}\n".encode())  # UTF-8, whatever the terminal
        return
    for row in parameter_table(study, "reconstructed").itertuples():
        print(f"{row.Name} = {row.Value}" + (f"  ({row.Unit})" if row.Unit else ""))
        origin = f" {row.Provenance.capitalize()}: {row.Source}." if row.Provenance else ""
        print(
            textwrap.indent(
                textwrap.fill(f"{row.Meaning}. Valid: {row.Valid}.{origin}", 92), "    "
            )
        )


def _inspect(arguments: argparse.Namespace) -> None:
    from meterfiles.inspection import describe
    from meterfiles.options import Options

    options = Options.checked(**{name: getattr(arguments, name) for name in READER_OPTIONS})
    for line in describe(arguments.file, arguments.column, options):
        print(line)


def _sweep(arguments: argparse.Namespace) -> None:
    out = arguments.out or Path("results", f"{arguments.study}-sweep")
    with _saying_what_is_left(out / "sweep.csv"):
        _sweep_into(out, arguments)


def _sweep_into(out: Path, arguments: argparse.Namespace) -> None:
    from chplib.records.parameters import from_text
    from chplib.sweeps.folder import stand_in_of
    from chplib.sweeps.run import run_sweep

    grid = {}
    for name, text in arguments.grid:
        if name in grid:
            raise InputError(f"-g {name} is given twice.")
        nested = from_text(f"[{text}]") if text.lstrip().startswith(("[", "{")) else None
        items = (
            nested
            if isinstance(nested, list)
            else [
                item for row in csv.reader(io.StringIO(text), skipinitialspace=True) for item in row
            ]
        )
        grid[name] = [_WORDS.get(item, item) if isinstance(item, str) else item for item in items]

    def draw(table: Any, folder: Path) -> None:
        from chpbook.sweeps import save_plot  # seaborn is slow, and a refusal should not wait

        save_plot(table, list(grid), arguments.study, folder)

    table = run_sweep(
        arguments.study,
        grid,
        out,
        _values(arguments),
        stand_in_of(out, "reconstructed"),
        arguments.workers,
        arguments.scheduler,
        draw,
        arguments.parameters_file,
    )
    unsolved = table[table.error.notna()]
    for _, row in unsolved.head(10).iterrows():
        print(
            ", ".join(f"{name} = {row[name]!r}" for name in grid) + f": {row.status}. {row.error}"
        )
    used = " and the ".join(table.stand_in.dropna().unique()) if "stand_in" in table else "blind"
    print(f"{len(table) - len(unsolved)} of {len(table)} points are solved.")
    if arguments.study in studies.STUDIES:
        print(f"They use the {used} stand-in.")
    print(f"The table is {out / 'sweep.csv'}, and the plot {out / 'sweep.png'}.")
    if len(unsolved) == len(table):
        raise ChplibError("No point has a result.")


def _scorecard(arguments: argparse.Namespace) -> None:
    from chpbook.building.book import current_run
    from chpbook.running import terminal
    from chpbook.scoring.results_file import Record

    folders = vars(arguments).get("folders") or [
        current_run(s, Path.cwd()) for s in studies.STUDIES
    ]
    for folder in folders:
        print(*terminal.scorecard(Record.read(folder)), sep="\n")


def _book(arguments: argparse.Namespace) -> None:
    from chpbook.building.book import build

    front_page = build(Path.cwd())
    _scorecard(arguments)
    print(f"Open the book at {front_page.as_uri()}")


def _course(arguments: argparse.Namespace) -> None:
    from chpbook.course import kit

    written, kept = kit.init(arguments.folder, arguments.seed)
    print(f"Wrote {len(written)} files to {arguments.folder}, and left {len(kept)} as they were.")
    print(f"In that folder, start with: nbgrader generate_assignment {kit.assignments()[0].stem}")
    if find_spec("nbgrader") is None:
        print("nbgrader is not installed. It is the extra `course`: pip install nbgrader")
