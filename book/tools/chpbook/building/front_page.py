"""The front page's figure: a year of the hotel's loads, and the cheapest way to meet them."""

from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from chpbook.style import COLOURS, use_book_style
from chplib import example
from chplib.solvers import solve

_MODES = {"flat out": "CHP", "follows the heat": "heat", "follows the electricity": "electricity"}


def best_power(hotel: example.Hotel, loads: pd.DataFrame) -> np.ndarray:
    """Return the CHP unit's power in each hour of the cheapest dispatch."""
    solve(m := example.dispatch_model(hotel, loads))
    return np.array([power.value for power in m.chp.output.values()])


def year_figure() -> Figure:
    hotel, loads = example.Hotel(), example.year()
    power = best_power(hotel, loads)
    limits = np.broadcast_arrays(hotel.chp_kw, loads.heat / hotel.heat_ratio, loads.electricity)
    mode = np.abs(np.array(limits) - power).argmin(axis=0)

    use_book_style()
    figure = Figure(figsize=(8, 5.6), layout="constrained")
    axes = figure.subplot_mosaic([["electricity", "heat"], ["best", "best"]], height_ratios=[1, 2])
    place: dict[str, Any] = {"aspect": "auto", "origin": "lower", "extent": (0, 12, 0, 24)}
    for carrier in ("electricity", "heat"):
        shades = sns.light_palette(COLOURS[carrier], as_cmap=True)
        image = axes[carrier].imshow(loads[carrier].to_numpy().reshape(-1, 24).T, shades, **place)
        figure.colorbar(image, pad=0.02)
        axes[carrier].set_title(f"A hotel's need for {carrier} (kW)")
    colours = [COLOURS[kind] for kind in _MODES.values()]
    carpet = mode.reshape(-1, 24).T
    axes["best"].imshow(carpet, ListedColormap(colours), interpolation="nearest", **place)
    axes["best"].set_title("The cheapest way to run its CHP unit, in each hour of the year")
    for ax in axes.values():
        ax.set_xticks(np.arange(12) + 0.5, list("JFMAMJJASOND"))
        ax.set(yticks=[0, 6, 12, 18, 24], ylabel="Hour")
        ax.grid(False)
    keys = [Patch(color=colour, label=name) for name, colour in zip(_MODES, colours, strict=True)]
    figure.legend(handles=keys, loc="outside lower center", ncols=3, frameon=False, fontsize=12)
    return figure
