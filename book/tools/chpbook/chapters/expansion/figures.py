"""The figures of the expansion chapter."""

import calendar
import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from chpbook.chapters.expansion import checks
from chpbook.chapters.expansion.claims import Runs, total_efficiency
from chpbook.style import COLOURS, legend_below, panels, plot_bounds, system_diagram
from chplib.algorithms.staged_search import cheapest_path
from chplib.plant.chp import Steps
from chplib.studies.expansion import catalogue
from chplib.studies.expansion.case import CARRIERS, DAYS, MODELS, Case
from chplib.studies.expansion.result import Result

KINDS = {
    "CHP": "CHP",
    "DG1": "generator",
    "DG2": "small generator",
    "HOB": "boiler",
    "EES": "battery",
    "TES": "heat store",
}
_MODEL_COLOURS = {"A": COLOURS["ink"], "B": COLOURS["CHP"]}


def system() -> Figure:
    links = {
        "DG1": {"electricity": "out"},
        "DG2": {"electricity": "out"},
        "EES": {"electricity": "both"},
        "CHP": {"electricity": "out", "heat": "out"},
        "TES": {"heat": "both"},
        "HOB": {"heat": "out"},
    }
    words = {**KINDS, "CHP": "turbine", "DG1": "large\ngenerator", "DG2": "small\ngenerator"}
    figure = system_diagram({f"{n}\n{words[n]}": (KINDS[n], link) for n, link in links.items()})
    figure.set_figheight(3.2)  # room for three lines in a box
    return figure


def _label_days(ax: Any, hours: int) -> None:
    if hours == 12 * 24:
        ax.set_xticks(np.arange(0, hours + 1, 24), labels=[])
        ax.set_xticks(np.arange(12, hours, 24), labels=calendar.month_abbr[1:], minor=True)
        ax.set_xlabel("One day of 24 hours for each month")
    else:
        ax.set_xlabel("Hour of the representative days")
    ax.set_xlim(0, hours)


def loads(case: Case) -> Figure:
    figure, axes = panels(2, 1, height=4.6, sharey=True)
    for ax, days in zip(axes, DAYS, strict=True):
        table = case.replace(days=days).loads()
        for carrier, (year, line) in itertools.product(CARRIERS, {case.years: ":", 1: "-"}.items()):
            hourly = table[carrier][table.year == year].to_numpy()
            ax.plot(
                hourly, line, color=COLOURS[carrier], linewidth=1.2, label=f"{carrier}, year {year}"
            )
        _label_days(ax, len(hourly))
        ax.set(ylabel="Load (MW)", title=f"{days.capitalize()} days")
    axes[0].set(xlabel="", ylim=(0, None))
    legend_below(figure, axes)
    return figure


def _label(ax: Any, text: str, at: tuple[float, float], offset: Any, **style: Any) -> None:
    ax.annotate(text, at, offset, textcoords="offset points", va="center", size=10, **style)


def two_models(case: Case, size: float, power: float, heat: float) -> Figure:
    """Draw what one unit can do in each model, and how it meets one load."""
    figure, axes = panels(1, 2, height=3.9, sharex=True, sharey=True)
    line, polygon = axes
    green, ink = COLOURS["CHP"], COLOURS["ink"]
    made = case.chp_heat_to_power * power
    line.plot([0, case.chp_heat_to_power * size], [0, size], color=green, linewidth=2.5)
    line.plot(made, power, "o", color=green)
    dump = {"arrowstyle": "-|>", "color": COLOURS["heat"], "linewidth": 1.5, "shrinkB": 5}
    line.annotate("", (heat, power), (made, power), arrowprops=dump)
    _label(line, f"{made - heat:.0f} MW dumped", ((heat + made) / 2, power), (0, 12), ha="center")

    corners = catalogue.chp(case.replace(chp_model="region"), size).corners
    powers, heats = np.transpose(corners)
    polygon.fill(heats, powers, facecolor=(*green, 0.2), edgecolor=green, linewidth=2.5)
    polygon.plot(heats, powers, "o", color=green)
    offsets = [(2, 11), (-50, 19), (10, -6), (2, -13)]
    for number, ((y, x), offset) in enumerate(zip(corners, offsets, strict=True), 1):
        _label(polygon, f"{number}: ({x:g}, {y:g})", (x, y), offset)

    for ax, title in zip(axes, ("Model A: a line", "Model B: a region"), strict=True):
        ax.plot(heat, power, "s", color=ink)
        _label(ax, "load", (heat, power), (-7, 0), ha="right")
        ax.set(xlabel="Heat (MW)", title=title, xlim=(-0.04 * size, 1.07 * size))
    line.set(ylabel="Power (MW)", ylim=(0, 1.12 * powers.max()))
    return figure


def fuel_pieces(steps: Steps, power: float) -> Figure:
    """Draw the fuel for power as one straight piece for each step, and mark one output."""
    figure, ax = panels(height=3.1)
    for k, (ends, eta) in enumerate(
        zip(itertools.pairwise(steps.edges), steps.efficiencies, strict=True), 1
    ):
        low, high = ends
        ax.plot([0, low], [0, low / eta], ":", color=COLOURS["neutral"], linewidth=1)
        ax.plot(ends, np.divide(ends, eta), "o-", color=COLOURS["electricity"], linewidth=2)
        _label(ax, f"step {k}, {eta:.0%}", (high, high / eta), (0, 12), ha="center")
        if low <= power < high:
            ax.plot(power, power / eta, "s", color=COLOURS["ink"])
            text = f"{power:g} MW burns {power / eta:.0f} MW"
            _label(ax, text, (power, power / eta), (-8, 8), ha="right")
    ax.set(xlabel="Power (MW)", ylabel="Fuel for power (MW)", xticks=[0, *steps.edges])
    ax.set(xlim=(0, 1.09 * steps.edges[-1]), ylim=(0, 1.12 * ax.get_ylim()[1]))
    return figure


def efficiency_steps(case: Case) -> Figure:
    figure, axes = panels(1, 2, height=2.9, sharey=True)
    for size, line in zip(case.chp_sizes, itertools.cycle(["-", "--", ":", "-."])):
        unit = catalogue.chp(case.replace(chp_model="region"), size)
        for ax, steps, carrier in zip(axes, (unit.power, unit.heat), CARRIERS, strict=True):
            ax.stairs(
                100 * np.array(steps.efficiencies),
                steps.edges,
                baseline=None,
                linestyle=line,
                color=COLOURS[carrier],
                linewidth=1.6,
                label=f"{size:g} MW",
            )
            ax.set_xlabel(f"CHP {carrier} (MW)")
            ax.legend(loc="lower right", title="Size")
    axes[0].set(ylabel="Efficiency (%)", ylim=(0, None))
    return figure


def region(runs: Runs, days: str, corner_names: str = "ABCD") -> Figure:
    figure, axes = panels(1, 2, height=3.9, sharex=True, sharey=True)
    for ax, label in zip(axes, MODELS, strict=True):
        result = runs[days, label]
        flows = result.dispatch
        ax.scatter(
            flows.heat,
            flows.electricity,
            s=5,
            color=COLOURS["neutral"],
            alpha=0.5,
            linewidth=0,
            label="load",
        )
        if size := result.built.CHP.max():
            corners = catalogue.chp(result.case, size).corners
            power, heat = np.transpose([*corners, corners[0]])
            ax.plot(
                heat, power, color=COLOURS["ink"], linewidth=1, label="what the CHP unit can do"
            )
            ax.scatter(
                flows.CHP_heat,
                flows.CHP_power,
                s=7,
                color=COLOURS["CHP"],
                linewidth=0,
                label="what it does",
                zorder=3,
            )
            if label == "B":
                for name, (y, x), up in zip(corner_names, corners, (3, 3, -11, -11), strict=True):
                    ax.annotate(name, (x, y), (4, up), textcoords="offset points")
        ax.margins(y=0.08)  # room for the corners' names
        ax.set(xlabel="Heat (MW)", title=f"Model {label}")
    axes[0].set_ylabel("Power (MW)")
    legend_below(figure, axes, markerscale=3)
    return figure


def schedules(runs: Runs) -> Figure:
    figure, axes = panels(2, 2, height=4.8)
    for ax, ((days, label), result) in zip(axes.flat, runs.items(), strict=True):
        for row, (name, sizes) in enumerate(result.built.items()):
            if len(standing := sizes[sizes > 0]):
                start = standing.index[0] - 0.5
                ax.barh(row, len(standing), left=start, color=(*COLOURS[KINDS[name]], 0.6))
                ax.text(
                    start + len(standing) / 2,
                    row,
                    f"{standing.iloc[0]:g} MW",
                    ha="center",
                    va="center",
                    size=9,
                )
        ax.set_yticks(range(len(result.built.columns)), result.built.columns)
        ax.set_xticks(result.built.index[:: 1 + len(result.built) // 11])
        ax.set(
            xlim=(0.5, len(result.built) + 0.5),
            ylim=(5.6, -0.6),
            xlabel="Year",
            title=f"Model {label}, {days} days",
        )
        ax.grid(False)
    return figure


def efficiency(runs: Runs) -> Figure:
    figure, axes = panels(2, 1, height=4.4, sharey=True)
    for ax, days in zip(axes, DAYS, strict=True):
        for label, colour in _MODEL_COLOURS.items():
            result = runs[days, label]
            hourly = total_efficiency(result)[result.dispatch.year == result.case.years].to_numpy()
            ax.stairs(hourly, baseline=None, color=colour, linewidth=1.3, label=f"Model {label}")
        _label_days(ax, len(hourly))
        ax.set(
            ylabel="Total efficiency (%)",
            title=f"{days.capitalize()} days, year {result.case.years}",
        )
    axes[0].set_xlabel("")
    legend_below(figure, axes)
    return figure


def hardest_day(case: Case, portfolios: Mapping[str, catalogue.Portfolio]) -> Figure:
    figure, ax = panels(height=3.6)
    day = checks.equivalent_load(case).loc[6:]
    for year, load in day.items():
        ax.plot(load, color=COLOURS["electricity"], linewidth=1.4)
        ax.annotate(
            f"year {year}",
            (load.index[-1], load.iloc[-1]),
            (4, 0),
            textcoords="offset points",
            va="center",
            size=9,
        )
    for (name, portfolio), line in zip(portfolios.items(), itertools.cycle(["-", "--", ":"])):
        limit = checks.reach(case, portfolio)
        ax.axhline(limit, color=COLOURS["ink"], linestyle=line, linewidth=1, label=name)
    ax.set(xlabel="Hour of the day", ylabel="Equivalent load (MW)", xticks=range(6, 24, 2))
    ax.set_xlim(6, 24.8)
    ax.margins(y=0.08)
    legend_below(figure, [ax])
    return figure


def decomposition() -> Figure:
    """Draw how a plan falls apart into years, a year into days and a day into hours."""
    figure, ax = panels(height=2.9)
    levels = [
        ("Years", "linked by what\nis already built", ["1", "2", "3", "4", "5"], True),
        ("Days", "not linked, given\nthe portfolio", list(calendar.month_abbr[1:]), False),
        ("Hours", "linked only by\nthe stores' levels", [""] * 24, True),
    ]
    for row, (name, link, boxes, linked) in enumerate(levels):
        edges = np.linspace(0, 1, len(boxes) + 1)
        centres, width, opened = (edges[:-1] + edges[1:]) / 2, 0.8 * edges[1], len(boxes) // 2
        if linked:
            ax.plot(centres[[0, -1]], [-row, -row], color=COLOURS["ink"], linewidth=2, zorder=1)
        ax.bar(centres, 0.4, width, -row - 0.2, color="white", edgecolor=COLOURS["CHP"], zorder=2)
        for centre, text in zip(centres, boxes, strict=True):
            ax.text(centre, -row, text, ha="center", va="center", size=10)
        if row + 1 < len(levels):
            fan = [centres[opened] - width / 2, centres[opened] + width / 2, 1, 0]
            heights = np.array([0.2, 0.2, 0.78, 0.78])
            ax.fill(fan, -row - heights, color=COLOURS["CHP"], alpha=0.15, linewidth=0)
        ax.text(-0.02, -row, name, ha="right", va="center", weight="bold")
        ax.text(1.02, -row, link, va="center", size=10)
    ax.set(xlim=(-0.13, 1.27), ylim=(-2.35, 0.35))
    ax.set_axis_off()
    return figure


def search_rounds(
    bounds: np.ndarray, true_cost: np.ndarray, priced: Sequence[tuple[int, int]]
) -> Figure:
    """Draw a search over one resource: at its start, after one true cost, and at its end.

    `priced` lists the (stage, option) of each true cost, in the order in which it was asked for.
    """
    figure, axes = panels(1, 3, height=3.0)
    titles = {0: "Bounds only", 1: "One true cost", len(priced): f"{len(priced)} true costs"}
    for ax, (count, title) in zip(axes, titles.items(), strict=True):
        table, known = bounds.copy(), priced[:count]
        for entry in known:
            table[entry] = true_cost[entry]
        entries = [(int(stage), int(option)) for stage, option in np.argwhere(np.isfinite(table))]
        for (stage, option), (later, kept) in itertools.product(entries, repeat=2):
            if later == stage + 1 and option in (0, kept):
                ax.plot([stage, later], [option, kept], color="0.8", linewidth=1)
        total, path = cheapest_path(table)
        ax.plot([option for (option,) in path], color=COLOURS["CHP"], linewidth=4)
        for entry in entries:
            fill, ink = (COLOURS["ink"], "white") if entry in known else ("white", COLOURS["ink"])
            ax.plot(*entry, "o", markersize=23, color=COLOURS["ink"], markerfacecolor=fill)
            ax.text(*entry, f"{table[entry]:g}", ha="center", va="center", color=ink)
        ax.set_xticks(range(3), ["1", "2", "3"])
        ax.set_yticks(range(3), ["wait", "small", "large"] if count == 0 else [])
        ax.set(xlabel="Year", title=f"{title}: path {total:g}", xlim=(-0.4, 2.4), ylim=(-0.4, 2.4))
        ax.grid(False)
    return figure


def price_bound(prices: np.ndarray, bounds: np.ndarray, true_cost: float) -> Figure:
    """Draw the lower bound that each price of stored energy gives, under the true cost."""
    figure, ax = panels(height=2.8)
    ax.axhline(true_cost, color=COLOURS["CHP"], linewidth=1.6, label="true cost")
    ax.plot(prices, bounds, color=COLOURS["ink"], linewidth=1.6, label="lower bound")
    ax.set(xlabel="Price of stored energy, λ ($/MWh)", ylabel="Cost of the two hours ($)")
    ax.margins(x=0, y=0.1)
    ax.legend(loc="lower center")
    return figure


def convergence(result: Result) -> Figure:
    figure, ax = panels(height=2.8)
    plot_bounds(ax, result.history, "Estimates made", "Discounted cost (million $)", 1e6)
    return figure
