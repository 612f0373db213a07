"""What a chapter shows beside its paper: tables, claims, inferred inputs and wrong models."""

from collections.abc import Mapping, Sequence
from types import ModuleType
from typing import Any

import pandas as pd
from IPython.display import HTML, display

from chpbook.scoring.scorecard import NUMBERS, Claim, count_published, rescore, tally
from chpbook.scoring.verdicts import verdicts
from chpbook.showing import tables
from chpbook.showing.claim_tables import MISS, claims_html, verdicts_html
from chpbook.showing.display import say, show_table
from chplib.records.provenance import free_parameters, read_inputs, reconstructed_fields
from chplib.studies.inputs import StudyCase

_STAND_INS = {
    "blind": "the **blind** stand-in, which was fitted to only a few of the paper's results",
    "reconstructed": "the **reconstruction**, which was inferred from all of the paper's results",
}
_MOST_NAMED = 4  # lost results that a row lists by name


def show_changes(case: StudyCase, changed: Sequence[str]) -> None:
    """Say whether this is the paper's case, and list what differs."""
    unprinted = f"Inputs that the paper does not print come from {_STAND_INS[case.stand_in]}."
    if not changed:
        say(f"This run is the paper's case. {unprinted}")
        return
    say(
        f"**This run differs from the paper's case, so the comparison does not apply.** {unprinted}"
    )
    defaults = case.defaults()
    rows = [(n, *(tables.written(getattr(c, n)) for c in (case, defaults))) for n in changed]
    show_table(pd.DataFrame(rows, columns=["Parameter", "This run", "The paper's case"]))


def show_tally(claims: Sequence[Claim]) -> None:
    """Count the results that hold, for each kind of evidence."""
    if all(claim.applies for claim in claims):
        show_table(pd.DataFrame([tally(claims)]))
    else:
        say("""**This run differs from the paper's case, so the comparison does not apply.** The
        tables below put both sets of numbers side by side, and judge none.""")


def show_claims(claims: Sequence[Claim], *evidence: str) -> None:
    """Show the claims of some kinds of evidence, each with the note on it."""
    if chosen := [claim for claim in claims if claim.evidence in evidence]:
        display(HTML(claims_html(chosen)))


def show_verdicts(case: StudyCase, claims: Sequence[Claim]) -> None:
    """Show a verdict on each of the paper's tables and main findings, if this is its case."""
    if all(claim.applies for claim in claims):
        blind = case.stand_in == "blind"
        title = "Predicted blind" if blind else "On inferred inputs"
        display(HTML(verdicts_html({title: verdicts(case.study, claims, blind)})))


def show_beside_paper(
    claims: Sequence[Claim], ids: pd.DataFrame, scale: float = 1, digits: int = 1
) -> None:
    """Show one of the paper's tables beside ours. `ids` has a claim's id, or None, in each cell."""
    by_id = {claim.id: claim for claim in claims}

    def text(name: Any, ours: bool) -> str:
        if not isinstance(name, str):
            return ""
        claim = by_id[name]
        value = claim.computed if ours else claim.published
        figure = "none" if value is None else f"{value / scale:z,.{digits}f}"
        return f"{MISS}\N{NO-BREAK SPACE}{figure}" if ours and claim.matches is False else figure

    columns = {
        f"{title}, {side}": [text(name, side == "ours") for name in column]
        for title, column in ids.items()
        for side in ("paper", "ours")
    }
    show_table(pd.DataFrame(columns, index=ids.index), numeric=True)
    if any(MISS in cell for column in columns.values() for cell in column):
        say(f"*{MISS} marks a result outside the tolerance.*")


def show_inputs(study: ModuleType, case: StudyCase) -> None:
    """List the inputs of the paper's case, each with its source."""
    inputs = tables.parameter_table(study, case.stand_in)
    show_table(inputs[["Name", "Value", "Unit", "Provenance", "Source"]])


def show_stand_in(study: ModuleType) -> None:
    """List what shapes the blind profiles."""
    show_table(tables.stand_in_table(study))


def show_inference(study: ModuleType | str) -> None:
    """List the reconstruction's inputs, and set the count of free ones beside that of results."""
    name = tables.name_of(study)
    fields = {
        field: entry
        for field, entry in read_inputs(name, "case", "reconstructed").items()
        if field in reconstructed_fields(name)
        or (entry.provenance == "calibrated" and entry.value is not None)
    }
    show_table(tables.input_table(read_inputs(name, "stand_in", "reconstructed") | fields))
    say(f"""The calibrated rows hold **{free_parameters(name, "reconstructed")} free parameters**.
    They were chosen with all **{count_published(name, *NUMBERS)} published numbers** and
    {count_published(name, "trend")} trends in view, so a match is a reproduction on inferred
    inputs, and no prediction.""")


def show_wrong_models(
    study: ModuleType | str, claims: Sequence[Claim], models: Mapping[str, Mapping[str, Any]]
) -> pd.DataFrame:
    """Show the matches that each wrong model loses, and return them with a row for each.

    A model gives its value for each claim that it recomputed, or None where it has no answer.
    """
    matched = {claim.id for claim in claims if claim.matches}
    summary, losses = [], []
    for title, computed in models.items():
        at_stake = [c for c in rescore(tables.name_of(study), computed) if c.id in matched]
        lost = [claim for claim in at_stake if not claim.matches]
        named = "; ".join(claim.what for claim in lost[:_MOST_NAMED]) or "nothing"
        more = f"; and {len(lost) - _MOST_NAMED} more" if len(lost) > _MOST_NAMED else ""
        summary.append((title, f"{len(lost)} of {len(at_stake)}", named + more))
        losses += [(title, claim.id, claim.published, claim.computed) for claim in lost]
    show_table(pd.DataFrame(summary, columns=["Wrong model", "Matches lost", "What it loses"]))
    say("""Each count is out of the matches that we recomputed with that model. The wrong models
    were **not refitted**: with inputs inferred for it, one of them might win some results back.""")
    return pd.DataFrame(losses, columns=["model", "claim", "published", "computed"])
