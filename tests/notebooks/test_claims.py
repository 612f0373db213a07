"""Each notebook, run headlessly on its paper's case, against the published numbers."""

import json
import os
from pathlib import Path

import pytest

from chplib.results_file import Record
from chplib.scorecard import read_published
from chplib.studies import STUDIES

pytestmark = pytest.mark.notebook
FEWEST_CLAIMS = {
    "expansion": 35,
    "codesign": 45,
    "storage_value": 18,
    "adaptive_robust": 35,
    "minimax_regret": 25,
}


@pytest.fixture(scope="module", params=STUDIES)
def record(request, default_runs):
    return Record.read(default_runs(request.param))


def test_every_published_result_is_scored(record):
    assert [claim.id for claim in record.claims] == list(read_published(record.study))
    assert len(record.claims) >= FEWEST_CLAIMS[record.study]


def test_every_exact_claim_holds_and_every_erratum_is_shown(record):
    assert not [c.id for c in record.claims if c.evidence in ("exact", "erratum") and not c.holds]


def test_every_miss_is_explained(record):
    assert not [claim.id for claim in record.claims if claim.holds is False and not claim.note]


def test_every_run_is_proven(record):
    gaps = [value for name, value in record.values.items() if name.endswith("_gap")]
    assert gaps
    assert max(gaps) <= record.parameters["gap"] + 1e-6


def test_values_and_outcomes_are_as_pinned(record):
    path = Path(__file__).parent / "pinned" / f"{record.study}.json"
    actual = {claim.id: [claim.computed, claim.outcome] for claim in record.claims}
    if os.environ.get("PIN"):
        lines = [f" {json.dumps(name)}: {json.dumps(row)}" for name, row in actual.items()]
        path.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    pinned = json.loads(path.read_text())
    assert list(pinned) == list(actual)
    for claim in record.claims:
        value, outcome = pinned[claim.id]
        if isinstance(value, float):  # solutions within the gap differ in their last digits
            value = pytest.approx(value, abs=2e-3 * max(abs(value), abs(claim.published), 1e-3))
        assert actual[claim.id] == [value, outcome], claim.id
