"""The folder of a sweep: its record, its finished points, and its table and plot."""

import json
import os
import struct
from collections import defaultdict
from collections.abc import Collection
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from chplib.errors import InputError
from chplib.records.replacing import content_hash, replace_together, require_replaceable
from chplib.sweeps.basis import change_since, released_basis
from chplib.sweeps.points import Point, digest

# Version 1 has no `stand_in`, and means the blind one. Version 2 has no `files`, and its points
# have no `relied_on`.
FORMAT = 3
RECORD, TABLE, PLOT = "sweep.json", "sweep.csv", "sweep.png"
# These outcomes would only come again. Any other is tried anew when the sweep resumes.
FINAL = ("optimal", "unproven", "infeasible")
# What tells the table and the plot of versions 1 and 2: their columns, and their 130 dpi.
_OLD_MARKS = {
    TABLE: (b",status,objective,bound,proven_gap,seconds,",),
    PLOT: (b"Matplotlib", b"pHYs" + struct.pack(">II", 5118, 5118)),
}


def stand_in_of(folder: Path, otherwise: str) -> str:
    """Return the default stand-in that a folder's sweep began with, if one has begun."""
    stored = _read(Path(os.path.realpath(folder), RECORD))
    return stored.get("stand_in", "blind") if stored else otherwise


class Folder:
    """`sweep.json` names the study and its default stand-in. `points/` has a file for each."""

    def __init__(
        self, path: Path, study: str, stand_in: str = "blind", read: Collection[Path] = ()
    ) -> None:
        """Open the folder, unless the sweep would replace a file that is `read` or not ours."""
        self.path, self.study, self._stand_in, self._inputs = path, study, stand_in, read
        record = self._checked_record()
        try:
            (path / "points").mkdir(parents=True, exist_ok=True)
            _write(path / RECORD, record)
        except OSError as error:
            raise InputError(f"Cannot write results to {path}: {error.strerror}.") from None
        self._files: dict[str, list[Path]] = defaultdict(list)
        for file in sorted((path / "points").glob("*.json")):
            self._files[file.stem.partition("-")[0]].append(file)

    def _checked_record(self) -> dict[str, Any]:
        """Return the record in the present format."""
        real = Path(os.path.realpath(self.path))
        stored = _read(real / RECORD) or {}
        if not {"format_version", "study"} <= stored.keys():
            require_replaceable(self.path, (RECORD, TABLE, PLOT), {}, self._inputs)
            stored = {"study": self.study, "stand_in": self._stand_in, "files": {}}
        elif stored["format_version"] not in range(1, FORMAT + 1):
            raise InputError(
                f"{self.path} has format_version {stored['format_version']!r}, and this chplib "
                f"reads 1 to {FORMAT}. Upgrade chplib."
            )
        elif stored["study"] != self.study:
            raise InputError(
                f"{self.path} holds a sweep of {stored['study']!r}. Choose another folder."
            )
        else:
            if not isinstance(stored.get("files"), dict):
                old = [name for name in _OLD_MARKS if _is_old_result(real / name)]
                stored["files"] = {name: content_hash(real / name) for name in old}
            ours = stored["files"] | {RECORD: content_hash(real / RECORD)}
            require_replaceable(self.path, (RECORD, TABLE, PLOT), ours, self._inputs)
        return stored | {"format_version": FORMAT, "stand_in": stored.get("stand_in", "blind")}

    def finished(self, point: Point) -> tuple[dict[str, Any] | None, str]:
        """Return the point's stored outcome, or else why the one that is stored no longer holds."""
        stand_in, change = point.values.get("stand_in", "blind"), ""
        for file in () if point.refusal else self._files[point.key]:
            stored = _read(file) or {}
            outcome = stored.get("outcome")
            if isinstance(outcome, dict) and outcome.get("status") in FINAL:
                then = stored.get("relied_on") or released_basis(self.study, stand_in)
                if not (change := change_since(then, point.basis, self.study, stand_in)):
                    return outcome, ""
        return None, change

    def store(self, point: Point, outcome: dict[str, Any]) -> None:
        given = to_jsonable_python(point.values, fallback=lambda t: f"a table of {len(t)} rows")
        # The name has the basis in it, so that a point solved again leaves the earlier one.
        _write(
            self.path / "points" / f"{point.key}-{digest(point.basis)[:12]}.json",
            {"parameters": given | point.shown, "outcome": outcome, "relied_on": point.basis},
        )

    def publish(self, scratch: Path) -> None:
        """Put the table and the plot from `scratch` in place, and record them as ours."""
        record, files = self._checked_record(), sorted(scratch.iterdir())
        record["files"] |= {file.name: content_hash(file) for file in files}
        _write(scratch / RECORD, record)
        replace_together([*files, scratch / RECORD], self.path)


def _is_old_result(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(4096)
    return all(mark in start for mark in _OLD_MARKS[path.name])


def _read(path: Path) -> dict[str, Any] | None:
    try:
        stored = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None
    return stored if isinstance(stored, dict) else None


def _write(path: Path, content: dict[str, Any]) -> None:
    """Replace a file in one step, so that a kill leaves the old one or the new."""
    partial = path.with_suffix(f".{os.getpid()}.partial")
    with partial.open("w", encoding="utf-8") as file:
        json.dump(content, file, indent=1)
        file.flush()
        os.fsync(file.fileno())
    partial.replace(path)
