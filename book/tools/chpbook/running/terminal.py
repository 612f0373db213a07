"""What the terminal shows of a run."""

import textwrap
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from chpbook.scoring.results_file import Record
from chpbook.scoring.scorecard import claims_table, figure_of, read_published, tally
from chpbook.scoring.verdicts import verdicts
from chpbook.showing.shortfalls import stored_shortfalls
from chplib import studies
from chplib.profiles.sources import COUNTS
from chplib.studies.inputs import StudyCase
from chplib.studies.real_hours import told

_WIDTH = 100


def what_was_read(case: Any) -> Iterator[str]:
    """Say of each of the user's columns what it was taken for. Totals are of the hours used."""
    if (reduction := case.reduction()) is None:
        yield from case.notes()
        return
    yield "\nRead from your files"
    hourly, unit = reduction.hourly, reduction.unit
    for name, reading in hourly.readings.items():
        if name in COUNTS:
            continue
        values, minutes = hourly.table[name], reading.step.total_seconds() / 60
        figures = f"total {figure_of(values.sum())} {unit}h, peak {figure_of(values.max())} {unit}"
        if name == "price":
            figures = f"mean {values.mean():.4g} and peak {values.max():.4g} for a kWh"
        elif name in reduction.other_units:
            figures = f"{values.min():.4g} to {values.max():.4g} {reduction.other_units[name]}"
        stated = repr(reading.unit) if reading.unit else "not stated"
        step = f"{minutes:g} min" if reading.dated else "a row, with no time stamps"
        yield f"  {name}: column {reading.header!r} of {reading.source!r}"
        yield f"    unit {stated}, step {step}; {len(values):,} hours: {figures}"
    yield from (f"  {note}" for note in hourly.notes)


def outcome(case: Any, record: Record, folder: Path) -> Iterator[str]:
    """Set a run beside its paper. A study that has none gives its answer."""
    if isinstance(case, StudyCase):
        yield from (*shortfall(case, record), *key_figures(case, record), *scorecard(record))
    else:
        yield from import_module(f"chpbook.chapters.{case.study}.answer").lines(
            case, record, folder
        )


def shortfall(case: StudyCase, record: Record) -> Iterator[str]:
    """Say what the run's plants leave unserved in the user's dated hours, if it has any."""
    plants = stored_shortfalls(record.values)
    if (own := plants.pop("", None)) is None:
        return
    yield "\n" + textwrap.fill(told(own), _WIDTH)
    short = [figures for figures in plants.values() if any(figures.values())]
    if short:
        count = f"{len(short)} of this run's {len(plants)} plants"
        yield textwrap.fill(f"The page begins with the shortfalls of {count}.", _WIDTH)
        advice = import_module(f"chplib.studies.{case.study}.real_hours").ADVICE
        yield textwrap.fill(advice, _WIDTH)


def key_figures(case: StudyCase, record: Record) -> Iterator[str]:
    """Set the run's main figures beside the printed ones of the paper's case."""
    labels = import_module(f"chpbook.chapters.{case.study}.claims").headline(case)
    printed = {claim.id: figure_of(claim.published) for claim in record.claims}
    rows = {
        label: {"This run": figure_of(record.values.get(name)), "The paper": printed.get(name, "")}
        for name, label in labels.items()
    }
    table = pd.DataFrame(rows).T
    yield "\n" + table.loc[:, table.ne("").any()].to_string()


def scorecard(record: Record) -> Iterator[str]:
    if record.study in set(studies.NAMES) - set(studies.STUDIES):
        yield f"\nThe study {record.study} has no published results to be scored against.\n"
        return
    yield f"\nScorecard of {record.study}, on the {record.stand_in} stand-in"
    if not all(claim.applies for claim in record.claims):
        yield "  This run differs from the paper's case, so the comparison does not apply.\n"
        return
    # A record of an earlier release lacks some of the claims that a verdict rests on.
    if [claim.id for claim in record.claims] == list(read_published(record.study)):
        for verdict in verdicts(record.study, record.claims, record.stand_in == "blind"):
            yield f"  {verdict.subject.title}: {verdict}"
        yield ""
    yield from (f"  {evidence:<11}{count}" for evidence, count in tally(record.claims).items())
    missed = [claim for claim in record.claims if claim.is_missed]
    for row in claims_table(missed).itertuples():
        yield f"  miss: {row.Claim}: paper {row.Paper}, ours {row.Ours}"
    yield ""
