"""The figures of a site's page."""

import re
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.dates import ConciseDateFormatter
from matplotlib.figure import Figure

from chpbook.chapters.site.energy import typical_weeks
from chpbook.chapters.site.sankey import draw_sankey
from chpbook.style import COLOURS, legend_below, panels, plot_bounds, system_diagram

# For each carrier, a flow's label -> its colour and its column. Supplies come first, then uses.
_SUPPLIES = {
    "electricity": {
        "CHP unit": ("CHP", "chp"),
        "PV": ("PV", "pv"),
        "battery": ("battery", "battery_discharge"),
        "grid": ("electricity", "bought"),
    },
    "heat": {
        "CHP unit": ("CHP", "chp_heat"),
        "heat pump": ("heat pump", "heat_pump"),
        "heat store": ("heat store", "heat_store_discharge"),
        "boiler": ("boiler", "boiler"),
    },
}
_USES = {
    "electricity": {
        "heat pump": ("heat pump", "heat_pump_input"),
        "battery": ("battery", "battery_charge"),
        "grid": ("electricity", "sold"),
    },
    "heat": {"heat store": ("heat store", "heat_store_charge")},
}


def system() -> Figure:
    return system_diagram(
        {
            "grid": ("electricity", {"electricity": "both"}),
            "PV": ("PV", {"electricity": "out"}),
            "battery": ("battery", {"electricity": "both"}),
            "CHP\nunit": ("CHP", {"electricity": "out", "heat": "out"}),
            "heat\npump": ("heat pump", {"electricity": "in", "heat": "out"}),
            "boiler": ("boiler", {"heat": "out"}),
            "heat\nstore": ("heat store", {"heat": "both"}),
        }
    )


def sankey(energy: pd.Series) -> Figure:
    """Draw the year's energy, with a colour for each carrier."""

    def kind(source: str, target: str) -> str:
        if target.endswith(("loss", "casing")) or target == "Dumped heat":
            return "neutral"
        own = {"Gas": "boiler", "PV": "PV", "Outdoor air": "heat pump"}
        return own.get(source, "electricity" if "Electricity" in (source, target) else "heat")

    figure, ax = panels(height=5.2)
    draw_sankey(ax, energy, {link: COLOURS[kind(*link)] for link in energy.index})
    return figure


def durations(flows: pd.DataFrame, years: float) -> Figure:
    """Draw each load and each supply, sorted on its own from the highest hour to the lowest."""
    carriers = _carriers(flows)
    figure, [axes] = panels(1, len(carriers), 3.4, squeeze=False)
    hours = np.arange(len(flows)) / years
    for ax, carrier in zip(axes, carriers, strict=True):
        for label, (kind, column) in {"load": ("ink", carrier), **_SUPPLIES[carrier]}.items():
            if _flows(flows[column]):
                # The load is wider, as one supply may meet all of it.
                line = {"color": COLOURS[kind], "linewidth": 3 if column == carrier else 1.5}
                ax.plot(hours, np.sort(flows[column])[::-1], label=label, **line)
        ax.update_datalim([(0, 0)])
        ax.set(xlabel="Hours a year", ylabel=f"{carrier.capitalize()} (kW)")
        ax.margins(x=0)
    legend_below(figure, axes, 4)
    return figure


def weeks(flows: pd.DataFrame) -> Figure:
    """Stack the supplies above zero and the other uses below it, in two typical weeks."""
    carriers = _carriers(flows)
    figure, axes = panels(len(carriers), 2, 1.2 + 2.1 * len(carriers), sharey="row", squeeze=False)
    for column, (title, rows) in zip(axes.T, typical_weeks(flows).items(), strict=True):
        week = flows.iloc[rows]
        column[0].set_title(f"{title}: from {week.index[0].day} {week.index[0]:%B %Y}")
        for ax, carrier in zip(column, carriers, strict=True):
            _stack(ax, week, _SUPPLIES[carrier], 1)
            _stack(ax, week, _USES[carrier], -1)
            ax.stairs(week[carrier], baseline=None, color=COLOURS["ink"], lw=0.9, label="load")
            ax.set_xticks(range(0, len(week), 24), week.index[::24].day_name().str[:3], ha="left")
            ax.set_xlim(0, len(week))
    for ax, carrier in zip(axes[:, 0], carriers, strict=True):
        ax.set_ylabel(f"{carrier.capitalize()} (kW)")
    legend_below(figure, axes.flat, 4)
    return figure


def loads(hours: pd.DataFrame) -> Figure:
    """Draw each day's mean load, in the band between its lowest and its highest hour."""
    figure, axes = panels(2, height=3.6, sharex=True)
    for ax, carrier in zip(axes, ("electricity", "heat"), strict=True):
        days, colour = hours[carrier].resample("D"), COLOURS[carrier]
        ax.fill_between(days.min().index, days.min(), days.max(), color=colour, alpha=0.3, lw=0)
        ax.plot(days.mean(), color=colour, linewidth=1)
        ax.set(ylabel=f"{carrier.capitalize()} (kW)", ylim=(0, None))
        ax.margins(x=0)
    axes[1].xaxis.set_major_formatter(ConciseDateFormatter(axes[1].xaxis.get_major_locator()))
    return figure


def tornado(savings: pd.DataFrame, usual: float, currency: str) -> Figure:
    """Draw the saving at a `lower` and a `higher` value of each assumption, about the usual one."""
    figure, ax = panels(height=1.3 + 0.36 * len(savings))
    rows = np.arange(len(savings))
    for shift, side, kind in ((-0.18, "lower", "electricity"), (0.18, "higher", "boiler")):
        change = savings[side] - usual
        ax.barh(rows + shift, change, 0.36, usual, color=COLOURS[kind], label=f"if it is {side}")
    ax.axvline(usual, color=COLOURS["ink"], linewidth=1)
    ax.set_yticks(rows, savings.index + ", " + savings.change)
    ax.invert_yaxis()
    ax.use_sticky_edges = False
    ax.grid(axis="y", visible=False)
    ax.set_xlabel(f"Saving ({_label(currency)} a year)", parse_math=False)
    ax.xaxis.set_major_formatter("{x:z,.0f}")
    ax.locator_params(axis="x", nbins=5)
    legend_below(figure, [ax])
    return figure


def bounds(history: pd.DataFrame, currency: str) -> Figure:
    """Draw the search's bounds, leaving out first ones that are too far off to share an axis."""
    figure, ax = panels(height=2.8)
    plot_bounds(ax, history, "Round", "")
    upper = history.upper[np.isfinite(history.upper)]
    span = max(upper.max() - upper.min(), 0.01 * abs(upper.min()), 1e-6)
    ax.set_ylim(upper.min() - 1.5 * span, upper.min() + 1.2 * span)
    ax.set_ylabel(f"Cost ({_label(currency)} a year)", parse_math=False)
    ax.yaxis.set_major_formatter("{x:z,.0f}")
    return figure


def _label(currency: str) -> str:
    """The font may lack a letter of the user's text, and a long text would squeeze the axes."""
    return currency if re.fullmatch(r"[ -~€£¥]{1,12}", currency) else "money"


def _carriers(flows: pd.DataFrame) -> list[str]:
    return ["electricity", "heat"] if flows.heat.any() else ["electricity"]


def _flows(flow: pd.Series) -> bool:
    return bool(flow.max() > 1e-4)


def _stack(ax: Any, week: pd.DataFrame, parts: dict[str, tuple[str, str]], sign: int) -> None:
    base = np.zeros(len(week))
    for label, (kind, column) in parts.items():
        if _flows(week[column]):
            top = base + sign * week[column].to_numpy()
            ax.stairs(top, baseline=base, fill=True, color=COLOURS[kind], lw=0, label=label)
            base = top
