"""The points of a grid, each with the key under which it is stored."""

import hashlib
import itertools
import json
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic_core import to_jsonable_python

from chplib import studies
from chplib.errors import InputError
from chplib.profiles.field import files_read, with_files
from chplib.records import parameters
from chplib.sweeps.basis import Basis, basis_of
from meterfiles.files import read_bytes

MOST_POINTS = 10_000


@dataclass(frozen=True, eq=False)
class Point:
    """`values` are ready to solve, unless there is a `refusal`. `shown` are the grid's alone.

    The `key` stands for the values and for the `hashes` of the profiles' files. The outcome holds
    only for these and for the `basis`. `read` has every file that the point names.
    """

    key: str
    shown: dict[str, Any]
    values: dict[str, Any]
    refusal: str = ""
    basis: Basis = field(default_factory=dict)
    hashes: dict[Path, str] = field(default_factory=dict)
    read: tuple[Path, ...] = ()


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
    points: dict[str, Point] = {}
    hash_of = cache(lambda file: bytes_hash(read_bytes(file)))  # once, so all points agree
    for combination in itertools.product(*axes.values()):
        varied = dict(zip(axes, combination, strict=True))
        point = _point(package, varied, fixed, stand_in, hash_of)
        if twin := points.get(point.key):  # such as a copy of a file, which is read all the same
            point = replace(point, read=twin.read + point.read)
        points[point.key] = point
    if all(point.refusal for point in points.values()):
        raise InputError(next(iter(points.values())).refusal)
    return list(points.values())


def _point(
    package: Any,
    varied: dict[str, Any],
    fixed: Mapping[str, Any],
    stand_in: str,
    hash_of: Callable[[Path], str],
) -> Point:
    given = package.Case.of_run({**fixed, **varied}, stand_in)
    try:
        case, settings = parameters.split(given, package.Case, package.Settings)
    except InputError as error:
        shown = to_jsonable_python(varied, fallback=str)
        return Point(digest(shown), shown, {}, str(error), read=tuple(files_read(given)))
    plain, checked = parameters.as_json(case, settings), {**dict(case), **dict(settings)}
    values = {name: value for name, value in checked.items() if name in given}
    if values.get("gas_bills") is not None:
        values["gas_bills"] = tuple(values["gas_bills"])  # the numbers in the key, not their file
    hashes: dict[Path, str] = {}
    identity = {name: plain[name] for name in values}
    if given.get("stand_in") == "blind":
        del identity["stand_in"]  # so that the points of a version 1 folder are found again
    if isinstance(case.profiles, pd.DataFrame):
        identity["profiles"] = digest(case.profiles.to_csv())
    elif case.profiles is not None:
        # A file counts by its content, so a corrected one is solved again, and a moved one is not.
        values["profiles"] = files = with_files(case.profiles, Path.resolve)
        identity["profiles"] = with_files(files, lambda f: hashes.setdefault(f, hash_of(f)))
    return Point(
        digest(identity),
        {name: plain[name] for name in varied},
        values,
        basis=basis_of(case, settings, values),
        hashes=hashes,
        read=tuple(files_read(checked)),
    )


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:24]


def bytes_hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
