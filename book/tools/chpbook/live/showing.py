"""Solve a live figure's model once, draw it, and attach the model for the book to find."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
import pyomo.environ as pyo
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from pyomo.core.base.constraint import ConstraintData

from chpbook import style
from chpbook.live.export import Export
from chpbook.live.parts import Panel, Readout, Slider
from chpbook.showing.display import show_with_metadata
from chplib.errors import InputError
from chplib.solvers import solve


def show(
    name: str,
    model: pyo.ConcreteModel,
    sliders: Sequence[Slider],
    panels: Sequence[Panel],
    readouts: Sequence[Readout],
    caption: str,
    alt: str,
    seconds: float = 5,
) -> None:
    """Show a model's optimum. In the built book, the reader can move the `sliders`.

    The `name` stands in the page's address. The browser has `seconds` for each solve.
    """
    if not re.fullmatch(r"[a-z][a-z0-9_-]*", name):
        raise InputError(f"A live figure's name takes small letters, digits, - and _: {name!r}")
    if len({slider.parameter.name for slider in sliders}) < len(sliders):
        raise InputError(f"Two sliders of {name} have parameters of the same name.")
    if not (sliders and panels):
        raise InputError(f"The live figure {name} needs at least one slider and one panel.")
    exported = as_data(model, sliders, panels, readouts, seconds)
    data = json.dumps(exported, separators=(",", ":"), default=float)  # for NumPy's integers
    if (status := solve(model).status) != "optimal":
        raise InputError(f"The model of {name} is {status} at the settings that it starts from.")
    for variable in model.component_data_objects(pyo.Var):
        if variable.value is None:  # its factors are all 0 for now, so the solver never saw it
            variable.set_value(float(np.clip(0, *variable.bounds)))

    def number(value: Any) -> float:
        return model.dual[value] if isinstance(value, ConstraintData) else pyo.value(value)

    settings = [f"{s.label}: {s.parameter.value:g} {s.unit}".strip() for s in sliders]
    results = [f"{r.label}: {number(r.value):z,.{r.digits}f} {r.unit}".strip() for r in readouts]
    figure = static_figure(panels, number)
    text = {"fontsize": "medium", "parse_math": False, "wrap": True}
    figure.suptitle("Sliders in the online book. " + "; ".join(settings), **text)
    figure.supxlabel("; ".join(results), **text)
    show_with_metadata(figure, caption, alt, {"live": {"name": name, "figure": data}})


def as_data(
    model: pyo.ConcreteModel,
    sliders: Sequence[Slider],
    panels: Sequence[Panel],
    readouts: Sequence[Readout],
    seconds: float,
) -> dict[str, Any]:
    """Return the `Figure` of `book/live/src/model.ts`. It holds no answer."""
    export = Export(model, [slider.parameter for slider in sliders])
    return {
        "sliders": [
            {"name": s.parameter.name, "value": s.parameter.value, **_fields(s, "parameter")}
            for s in sliders
        ],
        "panels": [
            {**_fields(panel, "series"), "series": [_series(s, export) for s in panel.series]}
            for panel in panels
        ],
        "readouts": [{**_fields(r, "value"), "value": export.place(r.value)} for r in readouts],
        "model": export.as_data(seconds),  # last, as the others add to its formulas
    }


def _fields(part: Any, left_out: str) -> dict[str, Any]:
    return {f.name: getattr(part, f.name) for f in fields(part) if f.name != left_out}


def _series(series: Any, export: Export) -> dict[str, Any]:
    colour = style.COLOURS[series.kind]
    return {
        "label": series.label,
        "look": series.look,
        "colour": None if colour == style.COLOURS["ink"] else to_hex(colour),  # the theme's text
        "x": [export.place(x) for x in series.x],
        "y": [export.place(y) for y in series.y],
    }


def static_figure(panels: Sequence[Panel], number: Callable[[Any], float]) -> Figure:
    figure, axes = style.panels(1, len(panels), height=4)
    for ax, panel in zip(np.atleast_1d(axes), panels, strict=True):
        bars = {}
        for series in panel.series:
            x, y = (np.array([number(value) for value in axis]) for axis in (series.x, series.y))
            paint = {"color": style.COLOURS[series.kind], "label": series.label}
            if series.look == "bars":
                bars[series.label] = series.kind, y
            elif series.look == "steps":
                edges = np.arange(len(y) + 1) - 0.5
                ax.stairs(y, edges, baseline=None, linewidth=1.5, zorder=3, **paint)
            elif series.look == "area":
                ax.fill(x, y, alpha=0.2, **paint)
            else:
                ax.plot(x, y, "o" if series.look == "dots" else "-", markersize=4, **paint)
        if bars:
            style.stack_hours(ax, bars)
        ax.set(xlabel=panel.x_label, ylabel=panel.y_label)
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False, fontsize="small")
    return figure
