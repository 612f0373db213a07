"""Claims and verdicts as HTML, in which a miss stands out."""

from collections.abc import Iterable, Sequence
from html import escape

from chpbook.scoring.scorecard import MISSES, Claim, claims_table
from chpbook.scoring.verdicts import WORDS, Verdict
from chpbook.showing.tables import framed

MISS = "✗"
_MARKS = dict(zip(WORDS, ("✓", "◐", MISS), strict=True))


def _table(headers: Iterable[str], rows: Iterable[str]) -> str:
    head = "".join(f"<th>{escape(header)}</th>" for header in headers)
    return framed(
        f'<table class="dataframe words claims"><thead><tr>{head}</tr></thead>'
        f"<tbody>{''.join(rows)}</tbody></table>"
    )


def claims_html(claims: Sequence[Claim]) -> str:
    """Give each claim a row, with its reason under its name."""
    table, rows = claims_table(claims), []
    if all(claim.evidence == "remark" for claim in claims):
        table = table.rename(columns={"Claim": "Remark"})
        table.loc[[claim.published is True for claim in claims], "Paper"] = "–"
        table.loc[[claim.computed is None for claim in claims], "Ours"] = "–"
    for claim, (name, *cells) in zip(claims, table.itertuples(index=False), strict=True):
        kind = f"<strong>{MISS} Missed: {MISSES[claim.miss]}.</strong> " if claim.miss else ""
        repeat = "It repeats an earlier row, and the two count once. " * bool(claim.same_as)
        reason = f"{kind}{repeat}{escape(claim.note)}"
        first = escape(name) + f'<div class="reason">{reason}</div>' * bool(reason)
        row = "".join(f"<td>{cell}</td>" for cell in (first, *map(escape, cells)))
        rows.append(f'<tr class="miss">{row}</tr>' if claim.is_missed else f"<tr>{row}</tr>")
    return _table(table.columns, rows)


def verdicts_html(columns: dict[str, list[Verdict]]) -> str:
    """Set a study's verdicts side by side, under their titles."""

    def cell(verdict: Verdict) -> str:
        if not verdict.results:
            return f"<td>{verdict}</td>"
        shade = ("match", "part", "miss")[WORDS.index(verdict.word)]
        return f'<td class="{shade}">{_MARKS[verdict.word]}&nbsp;{verdict}</td>'

    rows = (
        f"<tr><td>{escape(row[0].subject.title)}</td>{''.join(map(cell, row))}</tr>"
        for row in zip(*columns.values(), strict=True)
    )
    return _table(["Table or finding", *columns], rows)
