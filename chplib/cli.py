"""The `chplib` command. Heavy imports wait inside the commands, so that --help is quick."""

import argparse
import os
import signal
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from chplib import studies
from chplib.errors import ChplibError, InputError

if TYPE_CHECKING:
    from chplib.results_file import Record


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
    except KeyboardInterrupt:
        print("chplib: Interrupted. Earlier results are intact.", file=sys.stderr)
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
    study_help = f"one of: {', '.join(studies.STUDIES)}"

    run = commands.add_parser("run", help="run a study's notebook and store its results")
    run.add_argument("study", metavar="STUDY", help=study_help)
    run.add_argument(
        "-p",
        "--parameters",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set one parameter; this overrides -f",
    )
    run.add_argument(
        "-f",
        "--parameters_file",
        action="append",
        default=[],
        type=Path,
        metavar="FILE.yaml",
        help="read parameters from a YAML file",
    )
    run.add_argument("--out", type=Path, metavar="DIR", help="default: results/STUDY")
    run.set_defaults(command=_run)

    params = commands.add_parser("params", help="list a study's parameters")
    params.add_argument("study", metavar="STUDY", help=study_help)
    params.set_defaults(command=_params)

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
    return parser


def _run(arguments: argparse.Namespace) -> None:
    from chplib.parameter_files import read_parameter_file

    values: dict[str, Any] = {}
    for path in arguments.parameters_file:
        values |= read_parameter_file(path)
    words = {"True": True, "False": False, "None": None}
    values |= {name: words.get(text, text) for name, text in arguments.parameters}

    from chplib.publishing.runner import run

    out = arguments.out or Path("results", arguments.study)
    _print_scorecard(run(arguments.study, values, out))
    print(
        f"Open {out / arguments.study}.html. The notebook, tables and results.json are beside it."
    )


def _params(arguments: argparse.Namespace) -> None:
    study = studies.load(arguments.study)
    from chplib.publishing.tables import parameter_table

    for row in parameter_table(study).itertuples():
        print(f"{row.Name} = {row.Value}" + (f"  ({row.Unit})" if row.Unit else ""))
        origin = f" {row.Provenance.capitalize()}: {row.Source}." if row.Provenance else ""
        print(
            textwrap.indent(
                textwrap.fill(f"{row.Meaning}. Valid: {row.Valid}.{origin}", 92), "    "
            )
        )


def _scorecard(arguments: argparse.Namespace) -> None:
    from chplib.publishing.book import current_run
    from chplib.results_file import Record

    folders = vars(arguments).get("folders") or [
        current_run(s, Path.cwd()) for s in studies.STUDIES
    ]
    for folder in folders:
        _print_scorecard(Record.read(folder))


def _book(arguments: argparse.Namespace) -> None:
    from chplib.publishing.book import build

    front_page = build(Path.cwd())
    _scorecard(arguments)
    print(f"Open the book at {front_page.as_uri()}")


def _print_scorecard(record: "Record") -> None:
    from chplib.scorecard import claims_table, tally

    print(f"\nScorecard of {record.study}")
    if not all(claim.applies for claim in record.claims):
        print("  This run differs from the paper's case, so the comparison does not apply.\n")
        return
    for evidence, count in tally(record.claims).items():
        print(f"  {evidence:<11}{count}")
    for row in claims_table(c for c in record.claims if c.holds is False).itertuples():
        print(f"  miss: {row.Claim}: paper {row.Paper}, ours {row.Ours}")
    print()
