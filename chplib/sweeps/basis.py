"""What a point relies on beside its own parameters: defaults, the book's data, and the study."""

import hashlib
import io
import json
from collections.abc import Collection
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from chplib.records import parameters
from chplib.records.provenance import input_values, reconstructed_fields
from chplib.records.resources import data_folder
from chplib.studies.inputs import StudyCase

# Add 1 when the same inputs now give another answer. Sweeps then solve the study's points again.
# A changed default or stand-in needs no new number, as it is noticed.
REVISIONS = {
    "expansion": 1,
    "codesign": 1,
    "storage_value": 1,
    "adaptive_robust": 1,
    "minimax_regret": 1,
    "site": 2,
}
READER_REVISION = 2  # likewise, when the same file is now read otherwise
Basis: TypeAlias = dict[str, Any]  # as `basis_of` makes it, and a point stores it


def basis_of(case: Any, settings: Any, given: Collection[str]) -> Basis:
    """Describe it by values alone, so that a reworded source or note changes nothing."""
    plain = parameters.as_json(case, settings)
    defaults = {name: value for name, value in plain.items() if name not in given}
    if isinstance(case, StudyCase):
        files = [case.stand_in_file()]
    else:  # a site takes the book's value for a field that is None, and borrows from the hotel
        files = [f for name in (case.study, "example") for f in data_folder(name).glob("*.csv")]
        defaults |= {n: v for n, v in _book_values(case.study).items() if plain.get(n) is None}
    return {
        "revision": REVISIONS[case.study],
        "reader": None if case.profiles is None else READER_REVISION,
        "profiles": sorted(table_digest(file.read_bytes()) for file in files),
        "defaults": defaults,
    }


_book_values, _inferred = cache(input_values), cache(reconstructed_fields)


@lru_cache(16)
def table_digest(content: bytes) -> str:
    """Hash the values of a CSV file, however its numbers and line ends are written."""
    table = pd.read_csv(io.BytesIO(content))
    text = table.to_csv(index=False, float_format="%.12g", lineterminator="\n")
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def released_basis(study: str, stand_in: str) -> Basis:
    """Return what a point of release 1 or 2 relied on. It did not store that itself."""
    released = _released().get(study, {})
    defaults = released.get("blind", {}).get("defaults", {})
    own = released.get(stand_in, {})
    return {"revision": 1, **own, "defaults": defaults | own.get("defaults", {})}


@cache
def _released() -> dict[str, Any]:
    """The file is from commit cc796bf, and never changes. Release 1 had the same blind values."""
    return json.loads(Path(__file__).with_name("released.json").read_bytes())


def change_since(then: Basis, now: Basis, study: str, stand_in: str) -> str:
    """Say what has changed that a stored point relied on. It is empty if the point still holds."""
    if then.get("revision") != now["revision"]:
        return f"the results of {study} have been corrected"
    if then.get("reader") != now["reader"]:
        return "the reading of files has been corrected"
    if then.get("profiles") != now["profiles"]:
        return "the stand-in profiles have changed"
    # A parameter added since then keeps the old behaviour by default, but a reconstruction that
    # sets it does not.
    inferred = _inferred(study) if stand_in == "reconstructed" else {}
    before = {name: _book_values(study).get(name) for name in inferred} | then.get("defaults", {})
    changed = [name for name, value in now["defaults"].items() if before.get(name, value) != value]
    return f"the default of {', '.join(changed)} has changed" if changed else ""
