"""Report first what a run's plants leave unserved in the user's own hours."""

import re
from collections.abc import Mapping
from html import escape
from typing import Any

import pandas as pd

from chpbook.showing import tables

_FIGURE = re.compile(r"(?:plant_(.+?)_)?((?:worst_year_)?unserved_(?:hours|\w+_kwh))")
_TITLES = {
    "unserved_electricity_kwh": "Electricity (kWh)",
    "unserved_heat_kwh": "Heat (kWh)",
    "unserved_hours": "Hours",
}
_TITLES |= {f"worst_year_{name}": f"{title}, worst year" for name, title in _TITLES.items()}


class Notice:
    """A place under a chapter's title, which stays empty unless the run has dated profiles."""

    def __init__(self) -> None:
        from IPython.display import display  # slow to load, and the terminal needs none of it

        self._place = display({"text/html": ""}, raw=True, display_id=True)

    def fill(self, results: Mapping[str, Any], own: Any) -> dict[str, float]:
        """Show each plant's shortfall, and return the figures for `results.json`.

        Those of the case's `own` result have no prefix.
        """
        if own.shortfall is None:
            return {}
        figures = {label: result.shortfall.figures() for label, result in results.items()}
        if self._place is not None:  # there is none outside a notebook
            label = next(label for label, result in results.items() if result is own)
            self._place.update({"text/html": _html(figures, label, own.shortfall)}, raw=True)
        return own.shortfall.figures() | {
            f"plant_{_slug(label)}_{name}": value
            for label, each in figures.items()
            for name, value in each.items()
        }


def stored_shortfalls(values: Mapping[str, float]) -> dict[str, dict[str, float]]:
    """Read back the figures of `Notice.fill` by plant. The case's own has the empty name."""
    plants: dict[str, dict[str, float]] = {}
    for name, value in values.items():
        if found := _FIGURE.fullmatch(name):
            plants.setdefault(found[1] or "", {})[found[2]] = value
    return plants


def _html(figures: Mapping[str, Mapping[str, float]], label: str, own: Any) -> str:
    table = pd.DataFrame(figures).T.rename(columns=_TITLES).rename_axis("Unserved by")
    parts = [f"<p><strong>{escape(own.verdict)}</strong> ({escape(label)})</p>"]
    if table.any(axis=None):
        parts += [tables.as_html(table, 0), _paragraph(own.advice)]
    return "\n".join([*parts, _paragraph(f"How your hours were run. {own.checked}"), "<hr>"])


def _paragraph(text: str) -> str:
    return "<p>" + re.sub(r"`(.+?)`", r"<code>\1</code>", escape(text)) + "</p>"


def _slug(label: str) -> str:
    words = label.replace("Γ", "budget").replace("α", "alpha").lower()
    return re.sub(r"[^a-z0-9.]+", "_", words)
