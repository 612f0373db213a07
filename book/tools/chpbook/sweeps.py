"""Solve a study over a grid of parameters, and plot the results."""

import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import matplotlib as mpl
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from chpbook.style import panels
from chplib import studies
from chplib.records.parameters import unit_of
from chplib.sweeps.folder import PLOT
from chplib.sweeps.run import run_sweep

__all__ = ["sweep"]

MOST_LINES = 10  # with a name each


def sweep(
    study: str,
    grid: Mapping[str, Iterable[Any]],
    out: str | Path,
    *,
    parameters: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Solve every combination of the `grid`'s values, and return a table with a row for each.

    `parameters` are the same at every point. Points that `out` holds already are not solved again.
    They run on `workers` local processes, or on the Dask cluster at `scheduler`.
    """

    def draw(table: pd.DataFrame, folder: Path) -> None:
        save_plot(table, list(grid), study, folder)

    return run_sweep(study, grid, Path(out), parameters or {}, "blind", workers, scheduler, draw)


def save_plot(table: pd.DataFrame, varied: list[str], study: str, out: Path) -> None:
    plot(table, varied, study).savefig(out / PLOT, dpi=130)


def plot(table: pd.DataFrame, varied: list[str], study: str) -> Figure:
    """Draw the objective against the first parameter, with a line for each setting of the rest."""
    package, (first, *rest) = studies.load(study), varied
    shown = table[table.status != "invalid"]
    numbers = pd.to_numeric(shown[first], errors="coerce")
    numeric = numbers.notna().all() and shown[first].map(type).ne(bool).all()
    x = numbers if numeric else pd.Series(pd.factorize(shown[first])[0], shown.index)
    lines = [", ".join(f"{n} = {_label(row[n])}" for n in rest) for _, row in shown.iterrows()]
    groups = shown.assign(x=x).groupby(pd.Series(lines, shown.index), sort=False)
    # A user's text must not be read as mathematics.
    with mpl.rc_context({**sns.axes_style("whitegrid"), "text.parse_math": False}):
        figure, ax = panels(height=4.5)
        ax.set_prop_cycle(color=sns.color_palette("colorblind"))
        for name, line in groups:
            line = line.sort_values("x")
            ax.plot(line.x, line.objective.astype(float), "o-" if numeric else "o", label=name)
        if not numeric:
            ax.set_xticks(x.unique(), map(_label, shown[first].unique()), rotation=20, ha="right")
        unit = unit_of({**package.Case.model_fields, **package.Settings.model_fields}[first])
        ax.set(xlabel=f"{first} ({unit})" if unit else first, ylabel=package.Result.OBJECTIVE)
        ax.ticklabel_format(axis="y", style="plain", useOffset=False)
        unsolved = int(table.objective.isna().sum())
        ax.set_title(
            study + (f": {unsolved} of {len(table)} points have no result" if unsolved else "")
        )
        if rest and len(groups) <= MOST_LINES:
            figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def _label(value: object) -> str:
    text = textwrap.shorten(str(value), 10_000)
    return text if len(text) <= 30 else f"…{text[-29:]}"
