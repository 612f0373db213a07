"""The files that a run writes, and putting them in a folder without losing one of the user's."""

import os
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

from chpbook.scoring.released_outputs import recognised
from chpbook.scoring.results_file import NAME, PROFILE_TABLE, Record
from chplib.errors import InputError
from chplib.records import replacing
from chplib.studies.inputs import StudyCase

# What each notebook may hand to `chapter.save`. A folder is checked against this before anything
# is solved, and tests/notebooks/test_outputs.py holds it to what the notebooks write.
OUTPUTS = {
    "expansion": "table_6.csv table_7.csv built.csv costs.csv dispatch.csv wrong_models.csv",
    "codesign": "tables_3_and_4.csv table_5.csv dispatch.csv wrong_models.csv",
    "storage_value": (
        "table_2.csv dispatch.csv scenarios.csv sensitivities.csv cost_by_budget.csv failures.csv "
        "wrong_models.csv"
    ),
    "adaptive_robust": (
        "table_2.csv table_3.csv table_4.csv designs.csv printed_plants.csv local_search.csv "
        "dispatch.csv days.csv scenarios.csv wrong_models.csv"
    ),
    "minimax_regret": "table_4.csv dispatch.csv criteria.csv methods.csv wrong_models.csv",
    "site": (
        "plan.csv costs.csv dispatch.csv ideal_dispatch.csv energy.csv sensitivity.csv "
        "break_even.csv"
    ),
}


def of_notebook(case: Any) -> list[str]:
    names = [NAME, PROFILE_TABLE, *OUTPUTS[case.study].split()]
    if isinstance(case, StudyCase):
        names += ["scorecard.csv"] if case.profiles is None else ["scorecard.csv", "reduction.csv"]
    return names


def of_runner(study: str) -> list[str]:
    return [f"{study}.ipynb", f"{study}.html"]


def require_room(out: Path, names: Iterable[str], read: Collection[Path]) -> None:
    """Refuse a folder in which these names would replace a file that is `read`, or is not ours."""
    replacing.require_writable(out)
    replacing.require_replaceable(out, _to_write(out, names, read), _ours(out), read)


def publish(scratch: Path, out: Path, read: Collection[Path]) -> Record:
    """Put the files of a finished run in `out`, and record them as ours."""
    names = _to_write(out, sorted(f.name for f in scratch.iterdir() if f.name != NAME), read)
    ours, record = _ours(out), Record.read(scratch)
    # Again, as a file may have come during the run, and an edited notebook may write any name.
    replacing.require_replaceable(out, [*names, NAME], ours, read)
    ours.pop(NAME, None)
    # What only an earlier run wrote stays ours.
    record.files = ours | {name: replacing.content_hash(scratch / name) for name in names}
    record.write(scratch)
    replacing.replace_together([scratch / name for name in (*names, NAME)], out)
    return record


def _to_write(out: Path, names: Iterable[str], read: Collection[Path]) -> list[str]:
    """The table of profiles is there to be edited and read again. A run then leaves it alone."""
    return [n for n in names if n != PROFILE_TABLE or not replacing.is_among(out / n, read)]


def _ours(out: Path) -> dict[str, str]:
    """Return the hash that each file had when a run wrote it."""
    folder = Path(os.path.realpath(out))
    if not (folder / NAME).is_file():
        return {}
    try:
        record = Record.read(folder / NAME)
    except InputError:
        return {}
    if (files := record.files) is None:
        files = {file.name: replacing.content_hash(file) for file in recognised(folder, record)}
    return files | {NAME: replacing.content_hash(folder / NAME)}
