"""Compare computed results with published ones, by the rule for each kind of evidence."""

import math
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any, Literal

import pandas as pd
from pydantic import BaseModel, ConfigDict

from chplib.records.resources import data_folder

Evidence = Literal["exact", "predicted", "trend", "calibrated", "erratum", "remark"]
EVIDENCE = ("exact", "predicted", "trend", "calibrated", "erratum")  # the kinds that are scored
Miss = Literal["impossible", "tie", "open"]
MISSES = {"impossible": "shown impossible", "tie": "a tie within the gap", "open": "open"}
NUMBERS = ("predicted", "calibrated")  # the results that need a stand-in
RELATIVE_TOLERANCE = 0.05
SMALL_PART_TOLERANCE = 0.01
_UNREACHED = "The blind fit aimed at this result among others, and its few parameters fell short."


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
    same_as: str | None = None  # a claim that this one repeats, and counts as one result with
    note: str = ""  # the likely cause of a miss, or a caveat
    miss: Miss = "open"  # how far the note settles a miss


class Claim(BaseModel):
    """A published result beside ours.

    `matches` says whether ours is within the tolerance, fitted or not. `holds` is None if it was
    fitted. Both are None if it cannot be compared.
    """

    model_config = ConfigDict(frozen=True)

    id: str
    source: str
    evidence: Evidence
    published: bool | float
    computed: bool | float | None
    holds: bool | None
    matches: bool | None = None
    applies: bool = True  # false when the case is not the paper's
    what: str = ""
    note: str = ""
    same_as: str | None = None
    miss: Miss | None = None  # of a claim that is missed

    @property
    def is_missed(self) -> bool:
        return self.verdict.endswith(("miss", "not shown"))

    @property
    def error(self) -> float | None:
        """The relative error, where there is one."""
        if self.computed is None or self.evidence not in ("exact", *NUMBERS) or not self.published:
            return None
        return (self.computed - self.published) / abs(self.published)

    @property
    def outcome(self) -> str:
        if self.evidence == "remark":
            return "not scored"
        if self.holds is None:
            return "fitted" if self.evidence == "calibrated" and self.applies else "does not apply"
        if self.evidence == "erratum":
            return "shown" if self.holds else "not shown"
        if not self.holds:
            return "miss"
        return "holds as a small part" if self.only_as_small_part else "holds"

    @property
    def verdict(self) -> str:
        """The outcome, and for a fitted result also how well it fits."""
        if self.outcome != "fitted" or self.matches is None:
            return self.outcome
        if not self.matches:
            return "fitted, miss"
        return "fitted, matches as a small part" if self.only_as_small_part else "fitted, matches"

    @property
    def only_as_small_part(self) -> bool:
        """Whether a number passes only because it is small beside its table's total."""
        if self.evidence not in NUMBERS or not (self.matches or self.holds):
            return False
        close = self.error is not None and abs(self.error) <= RELATIVE_TOLERANCE
        return not close and self.computed != self.published


def read_published(study: str) -> dict[str, Published]:
    entries = tomllib.loads((data_folder(study) / "published.toml").read_text(encoding="utf-8"))
    return {name: Published(**entry) for name, entry in entries.items()}


def count_published(study: str, *evidence: str) -> int:
    entries = read_published(study).values()
    return sum(entry.evidence in evidence and not entry.same_as for entry in entries)


def fitting_targets(study: str) -> dict[str, float]:
    """Return the only published results that the fit of a blind stand-in may see."""
    published = read_published(study)
    return {name: p.value for name, p in published.items() if p.evidence == "calibrated"}


def tolerance(value: float, total: float = 0.0) -> float:
    """Return how far a prediction of `value`, a part of `total`, may be off."""
    return max(RELATIVE_TOLERANCE * abs(value), SMALL_PART_TOLERANCE * abs(total))


def score(
    published: Mapping[str, Published],
    computed: Mapping[str, Any],
    *,
    applies: bool,
    notes: Mapping[str, str] | None = None,
    misses: Mapping[str, Miss] | None = None,
) -> list[Claim]:
    """Judge every published result. `applies` is false when the case is not the paper's.

    A reconstruction brings its own `notes` and kinds of `misses`. It was fitted to every number,
    so none is predicted.
    """
    claims = []
    for name, entry in published.items():
        if notes is not None and entry.evidence in (*NUMBERS, "trend"):
            evidence = "trend" if entry.evidence == "trend" else "calibrated"
            told = {"note": notes.get(name, ""), "miss": (misses or {}).get(name, "open")}
            entry = entry.model_copy(update={"evidence": evidence, **told})
        value = computed[name]
        if value is not None:
            value = bool(value) if isinstance(entry.value, bool) else float(value)
            value = value if math.isfinite(value) else None
        total = published[entry.part_of].value if entry.part_of else 0.0
        close = value is not None and _within_tolerance(entry, value, total)
        holds = {"calibrated": None, "erratum": value is not None and not close}
        judged = applies and entry.evidence != "remark"
        unreached = notes is None and entry.evidence == "calibrated" and not close
        claims.append(
            Claim(
                id=name,
                source=entry.source,
                evidence=entry.evidence,
                published=entry.value,
                computed=value,
                holds=holds.get(entry.evidence, close) if judged else None,
                matches=close if judged else None,
                applies=applies,
                what=entry.what,
                note=(entry.note or _UNREACHED * unreached) if applies else "",
                same_as=entry.same_as,
                miss=entry.miss if judged and not close and entry.evidence != "erratum" else None,
            )
        )
    return claims


def rescore(study: str, computed: Mapping[str, Any]) -> list[Claim]:
    """Judge only the results that are in `computed`."""
    published = read_published(study)
    claims = score(published, {name: computed.get(name) for name in published}, applies=True)
    return [claim for claim in claims if claim.id in computed]


def _within_tolerance(entry: Published, computed: float, total: float) -> bool:
    difference = abs(computed - entry.value)
    if entry.evidence in NUMBERS and not entry.discrete:
        return difference <= tolerance(entry.value, total)
    return difference <= entry.rounding / 2 + 1e-9 * abs(entry.value)


def distinct(claims: Iterable[Claim]) -> list[Claim]:
    """Keep one of the claims that repeat each other: a missed one, if there is any."""
    kept: dict[str, Claim] = {}
    for claim in claims:
        if (result := claim.same_as or claim.id) not in kept or claim.is_missed:
            kept[result] = claim
    return list(kept.values())


def matched(claims: Iterable[Claim], *evidence: str) -> tuple[int, int]:
    """Count a study's distinct results of some kinds that are within tolerance, and all."""
    verdicts = [c.matches for c in distinct(c for c in claims if c.evidence in evidence)]
    return verdicts.count(True), len(verdicts)


def tally(claims: Iterable[Claim]) -> dict[str, str]:
    """Count, for each kind of evidence that there is, the claims that hold."""
    claims = list(claims)
    counts = {}
    for evidence in EVIDENCE:
        if not (kind := distinct(claim for claim in claims if claim.evidence == evidence)):
            continue
        if not all(claim.applies for claim in claims):
            counts[evidence] = "does not apply"
        elif evidence != "calibrated":
            counts[evidence] = f"{sum(bool(claim.holds) for claim in kind)} of {len(kind)}"
        elif kind[0].matches is None:  # stored by a release that did not judge fitted results
            counts[evidence] = f"{len(kind)} fitted"
        else:
            counts[evidence] = f"{len(kind)} fitted, {matched(kind, evidence)[0]} match"
        if weak := sum(claim.only_as_small_part for claim in kind):
            counts[evidence] += f" ({weak} only as a small part)"
    return counts


def claims_table(claims: Iterable[Claim]) -> pd.DataFrame:
    """Lay claims out for reading."""
    rows = [
        (
            claim.what or claim.id,
            claim.source,
            figure_of(claim.published),
            figure_of(claim.computed),
            "" if claim.error is None else f"{claim.error:+z.1%}",
            claim.verdict,
        )
        for claim in claims
    ]
    table = pd.DataFrame(rows, columns=["Claim", "Source", "Paper", "Ours", "Error", "Outcome"])
    return table if table.Error.ne("").any() else table.drop(columns="Error")


def figure_of(value: float | None) -> str:
    if value is None:
        return "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if abs(value) >= 1e6:
        return f"{value / 1e6:.4g}\N{NO-BREAK SPACE}M"
    return f"{value:,.1f}".removesuffix(".0") if abs(value) >= 100 else f"{value:z.4g}"
