import pytest

from chpbook.scoring.scorecard import Published, fitting_targets, read_published, score, tally
from chplib.studies import STUDIES


def judge(computed, applies=True, notes=None, **entry):
    published = {
        "it": Published(what="", source="", **entry),
        "total": Published(what="", source="", evidence="calibrated", value=1000),
    }
    return score(published, {"it": computed, "total": 1000}, applies=applies, notes=notes)[0]


@pytest.mark.parametrize(
    ("entry", "computed", "outcome"),
    [
        ({"evidence": "exact", "value": 5.39, "rounding": 0.01}, 5.394, "holds"),
        ({"evidence": "exact", "value": 5.39, "rounding": 0.01}, 5.396, "miss"),
        ({"evidence": "predicted", "value": 100}, 104.9, "holds"),
        ({"evidence": "predicted", "value": 100}, 94.9, "miss"),
        ({"evidence": "predicted", "value": 100}, float("nan"), "miss"),
        ({"evidence": "predicted", "value": 20, "part_of": "total"}, 29.9, "holds as a small part"),
        ({"evidence": "predicted", "value": 20, "part_of": "total"}, 30.1, "miss"),
        ({"evidence": "predicted", "value": 100, "discrete": True}, 101, "miss"),
        ({"evidence": "predicted", "value": 3, "discrete": True}, None, "miss"),
        ({"evidence": "trend"}, True, "holds"),
        ({"evidence": "trend"}, False, "miss"),
        ({"evidence": "calibrated", "value": 100}, 100, "fitted"),
        ({"evidence": "erratum", "value": 1.19, "rounding": 0.01}, 11.9, "shown"),
        ({"evidence": "erratum", "value": 1.19, "rounding": 0.01}, 1.191, "not shown"),
    ],
)
def test_rules(entry, computed, outcome):
    assert judge(computed, **entry).outcome == outcome
    assert judge(computed, applies=False, **entry).holds is None


def test_a_fitted_result_is_never_counted_as_reproduced():
    counts = tally([judge(1, evidence="calibrated", value=1), judge(2, evidence="exact", value=1)])
    assert (counts["calibrated"], counts["exact"]) == ("1 fitted, 1 match", "0 of 1")


@pytest.mark.parametrize(
    ("entry", "computed", "verdict"),
    [
        ({"value": 100}, 104.9, "fitted, matches"),
        ({"value": 100}, 105.1, "fitted, miss"),
        ({"value": 100}, None, "fitted, miss"),
        ({"value": 100, "discrete": True}, 101, "fitted, miss"),
        ({"value": 20, "part_of": "total"}, 29.9, "fitted, matches as a small part"),
    ],
)
def test_a_reconstructed_number_is_never_a_prediction(entry, computed, verdict):
    claim = judge(computed, notes={"it": "Why."}, evidence="predicted", note="Blind.", **entry)
    assert (claim.evidence, claim.holds, claim.note) == ("calibrated", None, "Why.")
    assert (claim.verdict, claim.matches) == (verdict, "matches" in verdict)
    assert judge(computed, False, {}, evidence="predicted", **entry).matches is None


@pytest.mark.parametrize("study", STUDIES)
def test_a_fit_sees_only_calibrated_results(study, root):
    published = read_published(study)
    assert {published[name].evidence for name in fitting_targets(study)} == {"calibrated"}
    script = (root / "data" / "make" / f"{study}.py").read_text(encoding="utf-8")
    assert not any(word in script for word in ("read_published", "published.toml", "claims"))


def test_no_model_reads_published_results(root):
    def readers(package):
        texts = {file.name: file.read_text("utf-8") for file in (root / package).rglob("*.py")}
        return {
            name
            for name, text in texts.items()
            if "read_published" in text or "published.toml" in text
        }

    assert readers("chplib") == set()
    assert readers("book/tools") == {"scorecard.py", "judging.py", "claims.py", "checks.py"}
