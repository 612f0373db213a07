"""Solve one point, on exactly the files and the defaults that its key and its basis stand for."""

import math
import tempfile
from pathlib import Path
from typing import Any

from chplib import studies
from chplib.errors import ChplibError, InfeasibleError, InputError
from chplib.profiles.field import with_files
from chplib.records import parameters
from chplib.sweeps.basis import basis_of
from chplib.sweeps.points import Point, bytes_hash
from meterfiles.files import read_bytes

UNSTORED = "unstored"  # marks an outcome that says nothing of the point that was asked for


class _OtherInputsError(Exception):
    """This process does not see the inputs with which the sweep began."""


def outcome_of(study: str, point: Point) -> dict[str, Any]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        copies = {file: Path(scratch, str(n), file.name) for n, file in enumerate(point.hashes)}
        outcome = _outcome(study, point, copies)
    for file, copy in copies.items() if "error" in outcome else ():
        outcome["error"] = outcome["error"].replace(str(copy), str(file))
    return outcome


def _outcome(study: str, point: Point, copies: dict[Path, Path]) -> dict[str, Any]:
    try:
        result = _solve(study, point, copies)
        proof = {"objective": result.objective, "bound": result.bound, "proven_gap": result.gap}
        figures = {**proof, "seconds": result.seconds, **result.key_figures()}
    except _OtherInputsError as error:
        return {"status": "failed", "error": str(error), UNSTORED: True}
    except InfeasibleError as error:
        return {"status": "infeasible", "error": str(error)}
    except Exception as error:  # one point must not end the sweep
        return {
            "status": "failed",
            "error": str(error) if isinstance(error, ChplibError) else repr(error),
        }
    defined = {n: v for n, v in figures.items() if isinstance(v, str) or math.isfinite(v)}
    return {
        "status": result.status,
        **{n: v if isinstance(v, str) else float(v) for n, v in defined.items()},
    }


def _solve(study: str, point: Point, copies: dict[Path, Path]) -> Any:
    # A case reads its files again while it is solved, so it gets copies that nobody will save to.
    for file, copy in copies.items():
        copy.parent.mkdir()
        copy.write_bytes(_hashed_content(file, point.hashes[file]))
    package, values = studies.load(study), dict(point.values)
    if copies:
        values["profiles"] = with_files(values["profiles"], copies.__getitem__)
    case, settings = parameters.split(values, package.Case, package.Settings)
    _require_basis(point, case, settings)
    try:
        return package.solve(case, **dict(settings))
    finally:
        _require_basis(point, case, settings)


def _hashed_content(file: Path, expected: str) -> bytes:
    try:
        content = read_bytes(file)
    except InputError as error:
        raise _OtherInputsError(f"{error} Repeat the sweep once its workers can.") from None
    if bytes_hash(content) != expected:
        raise _OtherInputsError(
            f"{file} is not as it was when the sweep began. Repeat the sweep to use it as it is."
        )
    return content


def _require_basis(point: Point, case: Any, settings: Any) -> None:
    if basis_of(case, settings, point.values) != point.basis:
        raise _OtherInputsError(
            "The worker has other defaults or stand-ins than the sweep began with. Give both the "
            "same release of chplib, and repeat the sweep in a new Python."
        )
