"""How much the reconstruction shows: the paper's designs on our day, and wrong models on it."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from chpbook.chapters.codesign import claims
from chpbook.chapters.codesign.claims import Runs
from chpbook.scoring.scorecard import read_published
from chplib.records.settings import Settings
from chplib.studies.batch import Batch
from chplib.studies.codesign.case import DESIGN, Case
from chplib.studies.codesign.result import Result
from chplib.studies.codesign.solve import solve


def printed_designs(runs: Runs, settings: Settings) -> pd.DataFrame:
    """Price Tables 3 and 4 on our day, beside our own design for the same run."""
    case = runs["disrupted"].case
    table_3, table_4 = map(claims.printed_design, claims.OPTIMISED)
    raised = table_4 | {name: case.limits(name)[1] for name in ("chp_power", "chp_ramp_down")}
    trials = {
        "Table 3": (table_3, runs["undisrupted"]),
        "Table 3, disrupted": (table_3, runs["unprepared"]),
        "Table 4": (table_4, runs["disrupted"]),
        "Table 4, CHP raised": (raised, runs["disrupted"]),
    }
    rows = []
    for design, ours in trials.values():
        theirs = claims.operate(design, ours.case, settings)
        rows.append((theirs.objective, ours.objective, theirs.unserved, ours.unserved))
    columns = ["Cost ($)", "Our cost ($)", "Unserved (kWh)", "Our unserved (kWh)"]
    return pd.DataFrame(rows, pd.Index(trials, name="Printed design"), columns)


def with_printed(case: Case, run: str, names: Iterable[str], settings: Settings) -> Result:
    """Design again, with some parameters held at the values that the paper prints for a run."""
    printed = claims.printed_design(run)
    return solve(case.replace(design={name: printed[name] for name in names}), **dict(settings))


def at_printed_efficiencies(runs: Runs, settings: Settings) -> dict[str, Result]:
    """Design again with the printed efficiencies, which reaches other designs within the gap."""
    again = dict(runs)
    efficiencies = [name for name in DESIGN if name.endswith("efficiency")]
    for run in claims.OPTIMISED:
        again[run] = with_printed(runs[run].case, run, efficiencies, settings)
    again["unprepared"] = claims.operate(
        again["undisrupted"].design, runs["disrupted"].case, settings
    )
    return again


def wrong_models(runs: Runs, settings: Settings) -> dict[str, dict[str, Any]]:
    """Return what each wrong model gives for the published numbers of the runs that it repeats."""
    calm, case = (runs[run].case for run in claims.OPTIMISED)
    shorter = case.replace(disruptions=[e.replace(hours=e.hours[:-1]) for e in case.events()])
    models = {
        "Fuel at the printed price": {
            "undisrupted": calm.replace(fuel_price=claims.PRINTED_FUEL_PRICE)
        },
        "PV installation in the printed range": {
            "undisrupted": calm.replace(pv_installation=claims.PRINTED_PV_RANGE)
        },
        "No loss in the PV converter": {"disrupted": case.replace(converter_efficiency=1)},
        "Disruptions end before their last hour": {
            "disrupted": shorter,
            "unprepared": shorter.replace(design=runs["undisrupted"].design),
        },
    }
    published, batch = read_published("codesign"), Batch(solve, settings)
    batch.prepare(variant for variants in models.values() for variant in variants.values())
    return {
        title: {
            f"{run}_{name}": value
            for run, variant in variants.items()
            for name, value in batch(variant).figures().items()
            if f"{run}_{name}" in published
        }
        for title, variants in models.items()
    }
