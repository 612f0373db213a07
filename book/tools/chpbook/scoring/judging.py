"""Compare a study's runs with its paper."""

from collections.abc import Mapping
from typing import Any

from chpbook.scoring.scorecard import Claim, read_published, score
from chplib.records.provenance import read_section
from chplib.studies.inputs import StudyCase


def changes_from_paper(case: StudyCase) -> list[str]:
    """Name the fields that make a chapter's runs differ from the paper's."""
    idle = ("day", "scale_to_paper") if case.profiles is None else ()
    return [name for name in case.changes() if name not in (*case.varied, *idle)]


def judge(case: StudyCase, computed: Mapping[str, Any]) -> list[Claim]:
    """Set our values beside the published results. One that we lack is a miss."""
    blind, published = case.stand_in == "blind", read_published(case.study)
    return score(
        published,
        {name: computed.get(name) for name in published},
        applies=not changes_from_paper(case),
        notes=None if blind else read_section(case.study, "reconstructed", "notes"),
        misses=read_section(case.study, "reconstructed", "misses"),
    )
