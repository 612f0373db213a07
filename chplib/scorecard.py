"""Compare computed results with published ones, by the rule for each kind of evidence."""

import math
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any, Literal

import pandas as pd
from pydantic import BaseModel, ConfigDict

from chplib.resources import data_folder

Evidence = Literal["exact", "predicted", "trend", "calibrated", "erratum"]
EVIDENCE = ("exact", "predicted", "trend", "calibrated", "erratum")
RELATIVE_TOLERANCE = 0.05
SMALL_PART_TOLERANCE = 0.01


class Published(BaseModel):
    """One entry of `published.toml`."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    what: str
    source: str
    evidence: Evidence
    value: bool | float = True
    rounding: float = 0.0  # the unit of the last printed digit
    part_of: str | None = None  # the claim that holds the table's total
    discrete: bool = False
    note: str = ""  # the likely cause of a miss, or a caveat


class Claim(BaseModel):
    """A published result beside ours. `holds` is None if it was fitted or cannot be compared."""

    model_config = ConfigDict(frozen=True)

    id: str
    source: str
    evidence: Evidence
    published: bool | float
    computed: bool | float | None
    holds: bool | None
    applies: bool = True  # false when the case is not the paper's
    what: str = ""
    note: str = ""

    @property
    def error(self) -> float | None:
        """The relative error, where there is one."""
        if self.computed is None or self.evidence in ("trend", "erratum") or not self.published:
            return None
        return (self.computed - self.published) / abs(self.published)

    @property
    def outcome(self) -> str:
        if self.holds is None:
            return "fitted" if self.evidence == "calibrated" and self.applies else "does not apply"
        if self.evidence == "erratum":
            return "shown" if self.holds else "not shown"
        if self.holds and self.evidence == "predicted" and self.computed != self.published:
            close = self.error is not None and abs(self.error) <= RELATIVE_TOLERANCE
            return "holds" if close else "holds as a small part"
        return "holds" if self.holds else "miss"


def read_published(study: str) -> dict[str, Published]:
    entries = tomllib.loads((data_folder(study) / "published.toml").read_text(encoding="utf-8"))
    return {name: Published(**entry) for name, entry in entries.items()}


def fitting_targets(study: str) -> dict[str, float]:
    """Return the only published results that a fitting script may see."""
    published = read_published(study)
    return {name: p.value for name, p in published.items() if p.evidence == "calibrated"}


def tolerance(value: float, total: float = 0.0) -> float:
    """Return how far a prediction of `value`, a part of `total`, may be off."""
    return max(RELATIVE_TOLERANCE * abs(value), SMALL_PART_TOLERANCE * abs(total))


def score(
    published: Mapping[str, Published], computed: Mapping[str, Any], *, applies: bool
) -> list[Claim]:
    """Judge every published result. `applies` is false when the case is not the paper's."""
    claims = []
    for name, entry in published.items():
        value = computed[name]
        if value is not None:
            value = bool(value) if isinstance(entry.value, bool) else float(value)
            value = value if math.isfinite(value) else None
        total = published[entry.part_of].value if entry.part_of else 0.0
        claims.append(
            Claim(
                id=name,
                source=entry.source,
                evidence=entry.evidence,
                published=entry.value,
                computed=value,
                holds=_holds(entry, value, total) if applies else None,
                applies=applies,
                what=entry.what,
                note=entry.note if applies else "",
            )
        )
    return claims


def _holds(entry: Published, computed: float | None, total: float) -> bool | None:
    if entry.evidence == "calibrated":
        return None
    if computed is None:
        return False
    difference = abs(computed - entry.value)
    if entry.evidence == "predicted" and not entry.discrete:
        return difference <= tolerance(entry.value, total)
    equal_as_printed = difference <= entry.rounding / 2 + 1e-9 * abs(entry.value)
    return not equal_as_printed if entry.evidence == "erratum" else equal_as_printed


def tally(claims: Iterable[Claim]) -> dict[str, str]:
    """Count, for each kind of evidence, the claims that hold."""
    claims = list(claims)
    counts = {}
    for evidence in EVIDENCE:
        verdicts = [claim.holds for claim in claims if claim.evidence == evidence]
        if not all(claim.applies for claim in claims):
            counts[evidence] = "does not apply"
        elif evidence == "calibrated":
            counts[evidence] = f"{len(verdicts)} fitted"
        else:
            counts[evidence] = f"{verdicts.count(True)} of {len(verdicts)}"
    if weak := sum(claim.outcome == "holds as a small part" for claim in claims):
        counts["predicted"] += f" ({weak} only as a small part)"
    return counts


def claims_table(claims: Iterable[Claim]) -> pd.DataFrame:
    """Lay claims out for reading."""
    rows = [
        (
            claim.what or claim.id,
            claim.source,
            _figure(claim.published),
            _figure(claim.computed),
            "" if claim.error is None else f"{claim.error:+z.1%}",
            claim.outcome,
        )
        for claim in claims
    ]
    table = pd.DataFrame(rows, columns=["Claim", "Source", "Paper", "Ours", "Error", "Outcome"])
    return table if table.Error.ne("").any() else table.drop(columns="Error")


def _figure(value: float | None) -> str:
    if value is None:
        return "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if abs(value) >= 1e6:
        return f"{value / 1e6:.4g}\N{NO-BREAK SPACE}M"
    return f"{value:,.1f}".removesuffix(".0") if abs(value) >= 100 else f"{value:z.4g}"
