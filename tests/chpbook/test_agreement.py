import numpy as np

from chpbook.scoring.scorecard import Claim
from chpbook.showing.agreement import EDGE, agreement_figure, errors


def claim(published, computed, matches, evidence="calibrated"):
    numbers = {"published": published, "computed": computed, "matches": matches}
    return Claim(id=str(computed), source="Table 1", evidence=evidence, holds=None, **numbers)


CLAIMS = [
    claim(100, 102, True),
    claim(10, 12, True),
    claim(100, 40, False),
    claim(0, 3, False),
    claim(100, 101, None),
    claim(True, True, True, "trend"),
]


def test_each_number_has_its_error_and_outcome():
    table = errors(CLAIMS)
    np.testing.assert_allclose(table.error, [2, 20, -60, np.inf, 1])
    outcomes = ["matches", "matches only as a small part", "missed", "missed", "not judged"]
    assert list(table.outcome) == outcomes


def test_a_large_miss_stays_in_the_picture():
    [ax] = agreement_figure(CLAIMS).axes
    [missed] = [dots for dots in ax.collections if dots.get_label() == "missed (2)"]
    assert list(missed.get_offsets()[:, 0]) == [-EDGE, EDGE]
