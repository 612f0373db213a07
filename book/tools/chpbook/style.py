"""One look for all figures: a colour for each carrier and unit, and the system diagram."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

__all__ = [
    "COLOURS",
    "legend_below",
    "panels",
    "plot_bounds",
    "stack_hours",
    "system_diagram",
    "use_book_style",
]

_BLUE, _ORANGE, _GREEN, _RED, _PURPLE, _BROWN, _PINK, _GREY, _YELLOW, _SKY = sns.color_palette(
    "colorblind"
)
COLOURS = {
    "electricity": _BLUE,
    "heat": _RED,
    "CHP": _GREEN,
    "generator": _BROWN,
    "small generator": _PINK,
    "boiler": _ORANGE,
    "battery": _SKY,
    "heat store": _PURPLE,
    "heat pump": _PINK,
    "recovery": _GREEN,
    "resistor": _YELLOW,
    "PV": _YELLOW,
    "wind": _PINK,
    "cooling": _SKY,
    "unserved": (0.15, 0.15, 0.15),
    "neutral": _GREY,
    "ink": (0.15, 0.15, 0.15),
}


def use_book_style() -> None:
    """Give all later figures the book's grid, fonts and palette."""
    sns.set_theme(
        style="whitegrid", palette="colorblind", font_scale=0.9, rc={"grid.color": "0.92"}
    )


def panels(
    rows: int = 1, columns: int = 1, height: float = 3.2, **sharing: Any
) -> tuple[Figure, Any]:
    """Return a figure as wide as the page, and its axes."""
    figure = Figure(figsize=(8, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **sharing)


def legend_below(figure: Figure, axes: Any, columns: int = 6, markerscale: float = 1) -> None:
    """Replace the legends of several axes by one under the figure."""
    entries: dict[str, Any] = {}
    for ax in axes:
        handles, labels = ax.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
        if ax.get_legend():
            ax.get_legend().remove()
    if entries:
        figure.legend(
            entries.values(),
            entries,
            loc="outside lower center",
            ncols=columns,
            frameon=False,
            markerscale=markerscale,
        )


def stack_hours(ax: Any, flows: Mapping[str, tuple[str, Any]], load: Any = None) -> None:
    """Draw hourly flows, label -> (kind, kW), as bars that stack up if positive, down if not."""
    above = below = 0.0
    for label, (kind, flow) in flows.items():
        flow = np.asarray(flow, dtype=float)
        if np.abs(flow).max() > 1e-3:
            bottom = np.where(flow >= 0, above, below)
            ax.bar(
                np.arange(len(flow)),
                flow,
                1,
                bottom,
                color=COLOURS[kind],
                label=label,
                linewidth=0.3,
            )
            above, below = above + flow.clip(min=0), below + flow.clip(max=0)
    if load is not None:
        edges = np.arange(len(load) + 1) - 0.5
        ax.stairs(load, edges, baseline=None, color=COLOURS["ink"], linewidth=1.2, label="load")
    ax.use_sticky_edges = False
    ax.margins(x=0)
    ax.set_xlabel("Hour")


def plot_bounds(ax: Any, history: pd.DataFrame, step: str, cost: str, scale: float = 1) -> None:
    """Draw a search's lower bound and best solution against its steps."""
    bounds = history.replace([np.inf, -np.inf], np.nan).set_axis(history.index + 1) / scale
    dots = "o" if len(history) < 15 else None
    sns.lineplot(bounds.lower, ax=ax, marker=dots, color=COLOURS["ink"], label="lower bound")
    sns.lineplot(bounds.upper, ax=ax, marker="o", color=COLOURS["CHP"], label="best solution")
    ax.set(xlabel=step, ylabel=cost)
    ax.ticklabel_format(useOffset=False)
    ax.locator_params(axis="x", integer=True, min_n_ticks=1)


def system_diagram(units: Mapping[str, tuple[str, Mapping[str, str]]]) -> Figure:
    """Draw units between the electricity and the heat network.

    Each label maps to the unit's kind and its links: carrier -> "out", "in" or "both".
    """
    figure, ax = panels(height=2.7)
    networks = {"electricity": 1.0, "heat": -1.0}
    heads = {"out": "-|>", "in": "<|-", "both": "<|-|>"}
    for carrier, level in networks.items():
        line = {"arrowstyle": "-|>", "color": COLOURS[carrier], "linewidth": 3}
        ax.annotate("", (len(units) - 0.3, level), (-0.5, level), arrowprops=line)
        ax.text(len(units) - 0.25, level, f"{carrier}\nload", va="center")
    for place, (label, (kind, links)) in enumerate(units.items()):
        box = {
            "boxstyle": "round,pad=0.5",
            "facecolor": (*COLOURS[kind], 0.3),
            "edgecolor": COLOURS[kind],
        }
        ax.text(place, 0, label, ha="center", va="center", bbox=box)
        for carrier, direction in links.items():
            arrow = {"arrowstyle": heads[direction], "color": COLOURS[carrier], "linewidth": 1.6}
            ax.annotate(
                "", (place, networks[carrier]), (place, 0.28 * networks[carrier]), arrowprops=arrow
            )
    ax.set(xlim=(-0.6, len(units) + 0.5), ylim=(-1.25, 1.25))
    ax.set_axis_off()
    return figure
