import fnmatch
import re

import pytest

from chpbook.scoring.scorecard import (
    Published,
    fitting_targets,
    matched,
    read_published,
    score,
    tally,
)
from chpbook.scoring.verdicts import Subject, Verdict, subjects
from chpbook.showing.claim_tables import claims_html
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
    assert "scorecard.py" in readers("book/tools")


def test_a_remark_is_never_scored():
    remark = judge(5, evidence="remark", value=1, note="We would count a year.")
    assert (remark.holds, remark.matches, remark.miss, remark.verdict) == (
        None,
        None,
        None,
        "not scored",
    )
    assert tally([remark]) == {}


def test_a_choice_that_every_row_repeats_is_one_result():
    rows = {
        f"row_{n}": Published(
            what="",
            source="",
            evidence="predicted",
            value=1,
            discrete=True,
            same_as="row_0" if n else None,
        )
        for n in range(6)
    }
    alike = dict.fromkeys(rows, 1)
    assert matched(score(rows, alike, applies=True), "predicted") == (1, 1)
    for name in rows:
        assert matched(score(rows, alike | {name: 2}, applies=True), "predicted") == (0, 1)


@pytest.mark.parametrize(
    ("matches", "word"), [(4, "reproduced"), (3, "in part"), (2, "in part"), (1, "not reproduced")]
)
def test_a_verdict_needs_all_results_or_half_of_them(matches, word):
    assert Verdict(Subject(kind="table", what="", claims=()), matches, 4).word == word


def test_a_miss_has_its_kind_and_its_reason_in_its_own_row():
    missed = judge(2, evidence="predicted", value=1, note="<b>Flat</b> optimum.", miss="tie")
    [row] = re.findall(
        '<tr class="miss">.*?</tr>', claims_html([missed, judge(1, evidence="exact", value=1)])
    )
    assert "a tie within the gap" in row and "&lt;b&gt;Flat" in row


@pytest.mark.parametrize("study", STUDIES)
def test_every_number_and_statement_counts_towards_a_verdict(study):
    published, listed = read_published(study), subjects(study)
    scored = [n for n, p in published.items() if p.evidence in ("predicted", "calibrated", "trend")]
    assert [name for name in scored if not any(s.covers(name) for s in listed)] == []
    assert all(fnmatch.filter(published, pattern) for s in listed for pattern in s.claims)
    assert {s.kind for s in listed} == {"table", "finding"}
    assert all(published[p.same_as].same_as is None for p in published.values() if p.same_as)
    assert all(p.note for p in published.values() if p.evidence == "remark")
