"""A verdict on each of a paper's tables and main findings, from the claims that make it up."""

from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Literal

from pydantic import BaseModel, ConfigDict

from chpbook.scoring.scorecard import Claim, distinct
from chplib.records.provenance import read_section

WORDS = ("reproduced", "in part", "not reproduced")


class Subject(BaseModel):
    """One entry of `verdicts.toml`. `claims` are ids, or patterns of them such as `case_?_cost`."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    kind: Literal["table", "finding"]
    what: str
    claims: tuple[str, ...]
    repaired: bool = False  # whether our result needs a model other than the printed one

    @property
    def title(self) -> str:
        return self.what + " (repaired model)" * self.repaired

    def covers(self, name: str) -> bool:
        return any(fnmatchcase(name, pattern) for pattern in self.claims)


@dataclass(frozen=True)
class Verdict:
    subject: Subject
    matches: int
    results: int

    @property
    def word(self) -> str:
        """All its results match, at least half do, or fewer."""
        return WORDS[(self.matches < self.results) + (2 * self.matches < self.results)]

    def __str__(self) -> str:
        return f"{self.word} ({self.matches} of {self.results})" if self.results else "fitted"


def subjects(study: str) -> list[Subject]:
    return [Subject(**entry) for entry in read_section(study, "verdicts", "subjects").values()]


def verdicts(study: str, claims: Sequence[Claim], blind: bool = False) -> list[Verdict]:
    """Judge each subject. On the `blind` stand-in, only what was held out counts."""
    left_out = ("erratum", "remark", *["calibrated"] * blind)
    found = []
    for subject in subjects(study):
        own = distinct(c for c in claims if subject.covers(c.id) and c.evidence not in left_out)
        found.append(Verdict(subject, sum(bool(claim.matches) for claim in own), len(own)))
    return found
