"""The points of a grid, and the folder that keeps those that are finished."""

import hashlib
import itertools
import json
import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic_core import to_jsonable_python

from chplib import studies
from chplib.errors import InputError
from chplib.profiles.field import with_files
from chplib.records import parameters
from meterfiles.files import read_bytes

FORMAT = 2  # version 1 has no `stand_in`, and means the blind one
MOST_POINTS = 10_000
# These outcomes would only come again. Any other is tried anew when the sweep resumes.
FINAL = ("optimal", "unproven", "infeasible")


@dataclass(frozen=True, eq=False)
class Point:
    """`values` are ready to solve, unless there is a `refusal`. `shown` are the grid's alone."""

    key: str
    shown: dict[str, Any]
    values: dict[str, Any]
    refusal: str = ""


def grid_points(
    study: str, grid: Mapping[str, Iterable[Any]], fixed: Mapping[str, Any], stand_in: str = "blind"
) -> list[Point]:
    package = studies.load(study)
    parameters.refuse_unknown(grid, [*package.Case.model_fields, *package.Settings.model_fields])
    axes = {
        n: [v]
        if isinstance(v, str) or not isinstance(v, Iterable)
        else list(itertools.islice(v, MOST_POINTS + 1))
        for n, v in grid.items()
    }
    if not axes or not all(axes.values()):
        raise InputError("A sweep needs at least one parameter, and a value for each.")
    if math.prod(map(len, axes.values())) > MOST_POINTS:
        raise InputError(f"The grid has more than {MOST_POINTS:,} points, which is the limit.")
    points = {}
    for combination in itertools.product(*axes.values()):
        point = _point(package, dict(zip(axes, combination, strict=True)), fixed, stand_in)
        points[point.key] = point
    if all(point.refusal for point in points.values()):
        raise InputError(next(iter(points.values())).refusal)
    return list(points.values())


def _point(package: Any, varied: dict[str, Any], fixed: Mapping[str, Any], stand_in: str) -> Point:
    given = package.Case.of_run({**fixed, **varied}, stand_in)
    try:
        case, settings = parameters.split(given, package.Case, package.Settings)
    except InputError as error:
        shown = to_jsonable_python(varied, fallback=str)
        return Point(_digest(shown), shown, {}, str(error))
    plain, checked = parameters.as_json(case, settings), {**dict(case), **dict(settings)}
    values = {name: value for name, value in checked.items() if name in given}
    identity = {name: plain[name] for name in values}
    if given.get("stand_in") == "blind":
        del identity["stand_in"]  # so that the points of a version 1 folder are found again
    if isinstance(case.profiles, pd.DataFrame):
        identity["profiles"] = _digest(case.profiles.to_csv())
    elif case.profiles is not None:
        # A file counts by its content, so a corrected one is solved again, and a moved one is not.
        identity["profiles"] = with_files(case.profiles, _file_digest)
        values["profiles"] = with_files(case.profiles, Path.resolve)
    return Point(_digest(identity), {name: plain[name] for name in varied}, values)


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:24]


def _file_digest(path: Path) -> str:
    return hashlib.sha256(read_bytes(path)).hexdigest()


def stand_in_of(folder: Path, otherwise: str) -> str:
    """Return the default stand-in that a folder's sweep began with, if one has begun."""
    stored = _read(folder / "sweep.json")
    return stored.get("stand_in", "blind") if stored else otherwise


class Folder:
    """`sweep.json` names the study and its default stand-in. `points/` has a file for each."""

    def __init__(self, path: Path, study: str, stand_in: str = "blind") -> None:
        self.path, heading = path, {"format_version": FORMAT, "study": study, "stand_in": stand_in}
        stored = _read(path / "sweep.json")
        if stored is None and (path / "sweep.json").exists():
            raise InputError(f"{path / 'sweep.json'} is not the record of a sweep.")
        if stored and stored.get("format_version") not in (1, FORMAT):
            raise InputError(
                f"{path} has format_version {stored.get('format_version')!r}, and this chplib "
                f"reads 1 to {FORMAT}. Upgrade chplib."
            )
        if stored and stored.get("study") != study:
            raise InputError(
                f"{path} holds a sweep of {stored.get('study')!r}. Choose another folder."
            )
        try:
            (path / "points").mkdir(parents=True, exist_ok=True)
            _write(path / "sweep.json", stored or heading)
        except OSError as error:
            raise InputError(f"Cannot write results to {path}: {error.strerror}.") from None

    def finished(self, point: Point) -> dict[str, Any] | None:
        outcome = (_read(self._file(point)) or {}).get("outcome")
        return outcome if isinstance(outcome, dict) and outcome.get("status") in FINAL else None

    def store(self, point: Point, outcome: dict[str, Any]) -> None:
        given = to_jsonable_python(point.values, fallback=lambda t: f"a table of {len(t)} rows")
        _write(self._file(point), {"parameters": given | point.shown, "outcome": outcome})

    def _file(self, point: Point) -> Path:
        return self.path / "points" / f"{point.key}.json"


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
