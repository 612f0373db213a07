"""Each notebook, run headlessly on its paper's case, against the published numbers."""

import json
import os
import runpy
import tomllib
from pathlib import Path

import pandas as pd
import pytest

from chpbook.building.book import current_blind
from chpbook.scoring.results_file import Record
from chpbook.scoring.scorecard import matched
from chplib import studies
from chplib.records.resources import data_folder

pytestmark = pytest.mark.notebook
PINS = runpy.run_path(str(Path(__file__).with_name("pins.py")))
# The distinct numbers and trends that each reconstruction must match.
FEWEST_MATCHES = {
    "expansion": (24, 19),
    "codesign": (49, 20),
    "storage_value": (8, 17),
    "adaptive_robust": (18, 12),
    "minimax_regret": (16, 8),
}


@pytest.fixture(scope="module", params=studies.STUDIES)
def study(request):
    return request.param


@pytest.fixture(scope="module")
def published(study):
    return tomllib.loads((data_folder(study) / "published.toml").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def record(study, default_runs):
    if os.environ.get("PIN"):
        PINS["write_pins"](default_runs(study))
    return Record.read(default_runs(study))


@pytest.fixture(scope="module")
def blind(study, default_runs):
    record = Record.read(current_blind(study, default_runs.root))
    if os.environ.get("PIN"):
        PINS["write_blind_pins"](record)
    return record


def assert_as_pinned(claims, outcomes, path):
    pinned = json.loads(path.read_text())
    assert list(pinned) == [claim.id for claim in claims]
    for claim, outcome in zip(claims, outcomes, strict=True):
        value, expected = pinned[claim.id]
        if isinstance(value, float):  # solutions within the gap differ in their last digits
            value = pytest.approx(value, abs=2e-3 * max(abs(value), abs(claim.published), 1e-3))
        assert [claim.computed, outcome] == [value, expected], claim.id


def test_every_published_result_is_scored_and_none_as_a_prediction(record, published):
    assert record.stand_in == "reconstructed"
    assert [claim.id for claim in record.claims] == list(published)
    fitted = [
        c for c in record.claims if published[c.id]["evidence"] in ("predicted", "calibrated")
    ]
    assert {(claim.evidence, claim.holds) for claim in fitted} == {("calibrated", None)}


def test_each_match_is_within_tolerance_of_the_published_value(record, published):
    """The rule is restated here, so that a slip in the scorecard's own cannot pass."""
    for claim in (c for c in record.claims if c.evidence in ("calibrated", "trend")):
        entry = published[claim.id]
        printed = entry.get("value", True)
        if claim.evidence == "trend" or entry.get("discrete"):
            allowed = 1e-9
        else:
            total = published[entry["part_of"]]["value"] if "part_of" in entry else 0
            allowed = max(0.05 * abs(printed), 0.01 * abs(total))
        close = claim.computed is not None and abs(claim.computed - printed) <= allowed
        assert claim.matches == close, claim.id


def test_enough_numbers_and_trends_match(record):
    numbers, trends = FEWEST_MATCHES[record.study]
    assert matched(record.claims, "calibrated")[0] >= numbers
    assert matched(record.claims, "trend")[0] >= trends


def test_every_exact_claim_holds_and_every_erratum_is_shown(record):
    assert not [c.id for c in record.claims if c.evidence in ("exact", "erratum") and not c.holds]


def test_every_miss_is_explained(record, blind):
    assert not [c.id for c in record.claims if c.verdict.endswith("miss") and not c.note]
    assert not [c.id for c in blind.claims if c.is_missed and not c.note]


def test_every_run_is_proven(record):
    gaps = [value for name, value in record.values.items() if name.endswith("_gap")]
    assert gaps
    assert max(gaps) <= record.parameters["gap"] + 1e-6


def test_the_reconstruction_is_as_pinned(record):
    path = PINS["PINNED"] / "reconstructed" / f"{record.study}.json"
    assert_as_pinned(record.claims, [claim.verdict for claim in record.claims], path)


def test_the_blind_scorecard_is_as_pinned(blind):
    path = PINS["PINNED"] / f"{blind.study}.json"
    assert_as_pinned(blind.claims, [claim.outcome for claim in blind.claims], path)


def test_three_wrong_models_lose_the_pinned_results(record, default_runs):
    path = PINS["PINNED"] / "reconstructed" / f"{record.study}_wrong_models.json"
    lost = PINS["pins_of"](default_runs(record.study))[path]
    assert len(lost) >= 3
    assert lost == json.loads(path.read_text())


def test_the_run_writes_the_table_that_it_solved(record, default_runs):
    case = studies.load(record.study).Case(stand_in="reconstructed")
    written = default_runs(record.study) / "profile_table.csv"
    again = case.replace(profiles=written).profile_table()
    pd.testing.assert_frame_equal(again, case.profile_table(), check_dtype=False)
