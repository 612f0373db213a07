"""One figure of how far each of a chapter's numbers lies from its paper's."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from chpbook.scoring.scorecard import NUMBERS, RELATIVE_TOLERANCE, Claim, distinct
from chpbook.showing.display import show_figure
from chpbook.style import COLOURS, legend_below, panels

EDGE = 25  # per cent; a larger error is drawn at the edge, so that the small ones stay apart
_MARKS = {
    "matches": ("o", "CHP"),
    "matches only as a small part": ("s", "electricity"),
    "missed": ("X", "heat"),
    "not judged": ("o", "neutral"),
}


def errors(claims: Sequence[Claim]) -> pd.DataFrame:
    """Return the source, the error in per cent and the outcome of each distinct number."""
    rows = []
    for claim in distinct(claim for claim in claims if claim.evidence in NUMBERS):
        # A printed zero, or a run with no answer, has no relative error.
        off = 0.0 if claim.computed == claim.published else np.inf
        outcome = {True: "matches", False: "missed", None: "not judged"}[claim.matches]
        outcome += " only as a small part" if claim.only_as_small_part else ""
        rows.append((claim.source, off if claim.error is None else 100 * claim.error, outcome))
    return pd.DataFrame(rows, columns=["source", "error", "outcome"])


def agreement_figure(claims: Sequence[Claim]) -> Figure:
    table = errors(claims)
    row, sources = pd.factorize(table.source)
    within = table.groupby("source").error
    table["row"] = row + 0.7 * ((within.cumcount() + 0.5) / within.transform("size") - 0.5)
    figure, ax = panels(height=1.4 + 0.45 * len(sources))
    band = 100 * RELATIVE_TOLERANCE
    ax.axvspan(-band, band, color=COLOURS["CHP"], alpha=0.12, linewidth=0)
    for outcome, (marker, kind) in _MARKS.items():
        if len(dots := table[table.outcome == outcome]):
            place, label = dots.error.clip(-EDGE, EDGE), f"{outcome} ({len(dots)})"
            ax.scatter(place, dots.row, 30, [COLOURS[kind]], marker=marker, label=label, zorder=3)
    ticks = np.arange(-EDGE, EDGE + 1, 5)
    ax.set_xticks(
        ticks, [f"≤ −{EDGE}", *(f"{t}".replace("-", "−") for t in ticks[1:-1]), f"≥ {EDGE}"]
    )
    ax.set_yticks(range(len(sources)), sources)
    ax.set(xlabel="Ours above the paper's (%)", ylabel="In the paper", xlim=(-EDGE - 2, EDGE + 2))
    ax.set_ylim(len(sources) - 0.5, -0.5)
    legend_below(figure, [ax])
    return figure


def show_agreement(claims: Sequence[Claim], caption: str) -> None:
    """Show each number as a dot. The caption gains the key, and a warning if the case differs."""
    key = f"""Each mark is one printed number, and the band is the tolerance of
    {RELATIVE_TOLERANCE:.0%}. Errors that are larger than {EDGE}%, or have no percentage, stand at
    the edge."""
    if not all(claim.applies for claim in claims):
        key += " This run differs from the paper's case, so the comparison does not apply."
    alt = "The error of each number against the paper's, in a row for each of its tables"
    show_figure(agreement_figure(claims), f"{caption} {key}", alt)
