"""Lay out and draw a Sankey diagram of a site's energy."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

Link = tuple[str, str]
# The nodes of each column, from left to right. All others stand in a last one.
_COLUMNS = (
    ("PV", "Grid", "Gas"),
    ("CHP unit", "Boiler"),
    ("Electricity", "Outdoor air"),
    ("Heat pump",),
    ("Heat",),
)
_BAR = 0.03  # half the width of a node, in columns


def draw_sankey(ax: Any, energy: pd.Series, colours: Mapping[Link, Any]) -> None:
    """Draw links, given from top to bottom, as bands whose width is their energy."""
    nodes = {node for link in energy.index for node in link}
    used = [names for names in _COLUMNS if nodes.intersection(names)]
    last = len(used)
    column = dict.fromkeys(nodes, last) | {n: i for i, names in enumerate(used) for n in names}
    total = sum(mwh for (_, target), mwh in energy.items() if column[target] == last)
    stacks = [_slots(energy, column, place) for place in range(last + 1)]
    # Every column is spread over the same height, which keeps the outer bands level.
    height = total * (1 + 0.13 * max(1, len(stacks[-1]) - 1, len(stacks[0]) - 1))
    tops: dict[Link, list[float]] = {link: [] for link in energy.index}
    for place, slots in enumerate(stacks):
        sizes = {slot: _throughput(energy[links], slot) for slot, links in slots.items()}
        # Labels need room beside a node, and lanes can lie close together.
        room = {
            below: 1 if nodes.isdisjoint((above, below)) else 6 for above, below in pairwise(slots)
        }
        gap = (height - sum(sizes.values())) / max(1, sum(room.values()))
        top = 0.0
        for slot, links in slots.items():
            top -= gap * room.get(slot, 0)
            ends = [top, top]  # of the bands that arrive, and of those that leave
            for link in links:
                tops[link].append(ends[link[0] == slot])
                ends[link[0] == slot] -= energy[link]
            if slot in nodes:
                _node(ax, slot, place, top, sizes[slot], (place == last) - (place == 0))
            top -= sizes[slot]
    for link, levels in tops.items():
        x = np.linspace(column[link[0]] + _BAR, column[link[1]] - _BAR, 200)
        step, along = np.divmod(x - column[link[0]], 1)
        before, after = (np.take(levels, step.astype(int) + ahead) for ahead in (0, 1))
        y = before + (after - before) * along**2 * (3 - 2 * along)
        ax.fill_between(x, y - energy[link], y, color=colours[link], alpha=0.65, linewidth=0.3)
    ax.set(xlim=(-0.12 * last, 1.22 * last), ylim=(-1.05 * height, 0.09 * height))
    ax.set_axis_off()


def _slots(energy: pd.Series, column: Mapping[str, int], place: int) -> dict[Any, list[Link]]:
    """Group the links at a column by node. One that only passes gets a lane, and hides no node."""
    slots: dict[Any, list[Link]] = {}
    for link in energy.index:
        if column[link[0]] <= place <= column[link[1]]:
            slots.setdefault(next((n for n in link if column[n] == place), link), []).append(link)
    return slots


def _throughput(links: pd.Series, slot: Any) -> float:
    leaving = sum(mwh for (source, _), mwh in links.items() if source == slot)
    return leaving or links.sum()


def _node(ax: Any, name: str, place: int, top: float, size: float, side: int) -> None:
    """Draw a bar, with its label on the left (-1), above (0) or on the right (1)."""
    ax.fill_between([place - _BAR, place + _BAR], top - size, top, color="0.15", lw=0.4, zorder=3)
    amount = f"{size:,.0f}" if size >= 10 else f"{size:.2g}"
    if side:
        align = "left" if side > 0 else "right"
        ax.text(place + 2 * side * _BAR, top - size / 2, f"{name}\n{amount}", ha=align, va="center")
    else:
        plate = {"boxstyle": "round,pad=0.1", "facecolor": "white", "alpha": 0.75, "linewidth": 0}
        lifted = {"textcoords": "offset points", "ha": "center", "va": "bottom", "bbox": plate}
        ax.annotate(f"{name}\n{amount}", (place, top), (0, 2), **lifted)
