"""What a chapter shows of a user's own profiles."""

from types import ModuleType
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from chpbook.showing import tables
from chpbook.showing.display import listing, say, show_figure, show_table
from chpbook.style import COLOURS, panels
from chplib.profiles.reduction import Reduction
from chplib.records.provenance import read_inputs

_KINDS = {"wind": "wind", "pv": "PV", "price": "ink"}


def show_own_data(study: ModuleType, case: Any) -> None:
    """Plot the profiles, say how they were read and reduced, and list what is not the user's."""
    if (reduction := case.reduction()) is None:
        if doubts := case.notes():
            show_table(pd.DataFrame({"What to check": doubts}))
        return
    readings, errors = reduction.hourly.readings, reduction.errors
    say("### Your data")
    rows = [
        (n, r.source, r.header, r.unit, r.step.total_seconds() // 60, len(r.values))
        for n, r in readings.items()
    ]
    show_table(
        pd.DataFrame(rows, columns=["Input", "File", "Column", "Unit", "Step (min)", "Rows"]), 0
    )
    if reduction.hourly.notes:
        show_table(pd.DataFrame({"How it was read": reduction.hourly.notes}))
    scaled = " They are then scaled to the paper's size." if case.scale_to_paper else ""
    show_figure(
        _series(reduction),
        f"""Your {len(reduction.hourly.table):,} rows, which the study turns into
        {len(reduction.reduced)}.{scaled}""",
        alt="Each of your own profiles against time",
    )
    titles = [
        f"Mean ({reduction.unit})",
        f"Peak ({reduction.unit})",
        "Error in energy (%)",
        "Error in peak (%)",
    ]
    show_table((errors * [1, 1, 100, 100]).set_axis(titles, axis=1).rename_axis("Input"), 2)
    lowest = errors.peak_error.drop("price", errors="ignore").min()
    warning = (
        f" It **understates a peak by {-lowest:.0%}**, so a plant sized on it can fall short."
        if lowest < -0.01
        else ""
    )
    say(f"The errors are those of the reduced series, before any scaling.{warning}")
    changed = case.changes()
    guessed = [
        f"`{name}`"
        for name, entry in read_inputs(tables.name_of(study), "case", case.stand_in).items()
        if entry.provenance in ("assumed", "calibrated")
        and name not in (*changed, "scale_to_paper")
    ]
    borrowed = listing([f"`{name}`" for name in reduction.stand_ins], "none")
    say(f"**Columns taken from the book's stand-in:** {borrowed}.")
    say(f"""**Parameters that are still the book's assumptions:** {listing(guessed, "none")}. Any
    other that you have not set is the paper's.""")


def _series(reduction: Reduction) -> Figure:
    table = reduction.hourly.table[reduction.errors.index]
    figure, axes = panels(
        table.shape[1], height=0.6 + 1.3 * table.shape[1], sharex=True, squeeze=False
    )
    for [ax], (name, values) in zip(axes, table.items(), strict=True):
        kind = _KINDS.get(name.split("_")[0], name)
        ax.plot(values, color=COLOURS[kind], linewidth=0.4 if len(values) > 500 else 1.2)
        ax.set_ylabel(f"{name}\n({'per kWh' if name == 'price' else reduction.unit})")
    axes[-1, 0].set_xlabel("Time" if isinstance(table.index, pd.DatetimeIndex) else "Row")
    return figure
