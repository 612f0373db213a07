"""All five papers at a glance: their verdicts, and the counts beneath them."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from chpbook.scoring.scorecard import NUMBERS, Claim, distinct, matched
from chpbook.scoring.verdicts import WORDS, verdicts
from chpbook.style import COLOURS, legend_below, panels, use_book_style
from chplib import studies
from chplib.records.provenance import free_parameters

Claims = Mapping[str, list[Claim]]  # by study


def verdict_table(reconstructed: Claims) -> str:
    """Sort each paper's tables and findings by their verdict, as a table in Markdown."""
    lines = [f"| Paper | {' | '.join(map(str.capitalize, WORDS))} |", "|---" * 4 + "|"]
    for study, claims in reconstructed.items():
        found = verdicts(study, claims)
        repaired = all(verdict.subject.repaired for verdict in found)
        titles = [(v.word, v.subject.what if repaired else v.subject.title) for v in found]
        cells = ["<br>".join(f"• {t}" for w, t in titles if w == word) or "–" for word in WORDS]
        paper = studies.STUDIES[study] + ", all on a repaired model" * repaired
        lines.append(f"| {paper} | {' | '.join(cells)} |")
    return "\n".join(lines)


def headline_figure(reconstructed: Claims, blind: Claims) -> Figure:
    use_book_style()
    figure, axes = panels(1, 3, height=2.9, sharey=True)
    papers = [studies.STUDIES[study].replace(" Hamzehkolaei", "") for study in reconstructed]
    kinds = {
        "Numbers, inferred inputs": (reconstructed, NUMBERS),
        "Trends, inferred inputs": (reconstructed, ("trend",)),
        "Numbers, blind": (blind, ("predicted",)),
    }
    for ax, (title, (claims, evidence)) in zip(axes, kinds.items(), strict=True):
        held, total = np.transpose([matched(each, *evidence) for each in claims.values()])
        ax.barh(papers, held, color=COLOURS["CHP"], label="within tolerance")
        ax.barh(papers, total - held, left=held, color=COLOURS["neutral"], label="missed")
        ax.set(title=f"{title}\n{held.sum()} of {total.sum()}", xlabel="Published results")
        ax.locator_params(axis="x", integer=True)
    axes[0].invert_yaxis()
    legend_below(figure, axes)
    return figure


def summary_table(reconstructed: Claims, blind: Claims) -> pd.DataFrame:
    """Count each study's matches on both stand-ins."""
    rows = {}
    for study, ours in reconstructed.items():
        rows[study] = {
            "Numbers": _with_small_parts(ours, *NUMBERS),
            "Free parameters": str(free_parameters(study, "reconstructed")),
            "Trends": count([ours], "trend"),
            "Blind: predicted": _with_small_parts(blind[study], "predicted"),
            "Blind: trends": count([blind[study]], "trend"),
        }
    return pd.DataFrame.from_dict(rows, "index").rename_axis("Study")


def _with_small_parts(claims: list[Claim], *evidence: str) -> str:
    weak = sum(claim.only_as_small_part for claim in distinct(claims) if claim.evidence in evidence)
    return count([claims], *evidence) + (f" ({weak})" if weak else "")


def count(papers: Iterable[list[Claim]], *evidence: str) -> str:
    """Count the distinct results of some kinds that match, over several papers."""
    return "{} of {}".format(*np.sum([matched(claims, *evidence) for claims in papers], axis=0))


def counts_in_words(reconstructed: Claims, blind: Claims) -> str:
    ours = list(reconstructed.values())
    slips = sum(c.evidence == "erratum" and bool(c.holds) for each in ours for c in distinct(each))
    return (
        f"On inputs that we inferred, the book matches {count(ours, *NUMBERS)} printed numbers and "
        f"{count(ours, 'trend')} stated trends. Blind, it predicted "
        f"{count(blind.values(), 'predicted')} held-out numbers. From printed inputs alone it "
        f"confirms {count(ours, 'exact')} results, and finds {slips} slips of arithmetic."
    )
