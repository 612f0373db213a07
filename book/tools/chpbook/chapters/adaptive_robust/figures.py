"""The figures of the adaptive robust chapter."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from numpy.lib.stride_tricks import sliding_window_view

from chpbook.style import COLOURS, legend_below, panels, plot_bounds, stack_hours, system_diagram
from chplib.studies.adaptive_robust.case import Case
from chplib.studies.adaptive_robust.plant import CARRIERS, Day, Plant
from chplib.studies.adaptive_robust.result import Result
from chplib.studies.adaptive_robust.sampling import Trial

State = tuple[int, int]  # a price of heat, and the budget spent


def system() -> Figure:
    return system_diagram(
        {
            "grid": ("neutral", {"electricity": "both"}),
            "CHP unit": ("CHP", {"electricity": "out", "heat": "out"}),
            "resistor": ("resistor", {"electricity": "in", "heat": "out"}),
            "boiler": ("boiler", {"heat": "out"}),
            "tank": ("heat store", {"heat": "both"}),
        }
    )


def _four_days(table: pd.DataFrame) -> pd.Index:
    days = table.index.unique("day")
    return days[np.linspace(0, len(days) - 1, min(len(days), 4)).round().astype(int)]


def days(case: Case) -> Figure:
    """Draw up to four representative days, each above its tariff."""
    table = case.day_table()
    shown = _four_days(table)
    figure, axes = panels(
        2, len(shown), 4.2, sharex=True, sharey="row", squeeze=False, height_ratios=[2, 1]
    )
    for (top, bottom), number in zip(axes.T, shown, strict=True):
        day = table.loc[number]
        for carrier in CARRIERS:
            sns.lineplot(day[carrier], ax=top, color=COLOURS[carrier], label=carrier)
        top.set(title=f"Day {number}: {day.season[0]}, × {day.days[0]:.0f}", ylabel="Load (kW)")
        bottom.stairs(
            case.tariff(day.season[0]), baseline=None, color=COLOURS["ink"], label="buying price"
        )
        bottom.axhline(case.sell_price, color=COLOURS["CHP"], linestyle="--", label="selling price")
        bottom.set(xlabel="Hour", xticks=[0, 6, 12, 18])
    axes[1, 0].set_ylabel("Price ($/kWh)")
    legend_below(figure, axes.ravel())
    return figure


def hour_costs(costs: pd.DataFrame) -> Figure:
    """Draw an hour's cost against its electric load, with a column for each mode."""
    figure, ax = panels(height=3)
    for (name, cost), kind in zip(costs.items(), ("electricity", "CHP"), strict=True):
        sns.lineplot(cost, ax=ax, color=COLOURS[kind], label=name)
    least = costs.min(axis=1)
    ax.plot(least, color=COLOURS["ink"], linewidth=6, alpha=0.2, label="the cheaper of the two")
    ax.set(xlabel="Electric load (kW)", ylabel="Cost of the hour ($)")
    ax.legend()
    return figure


def convergence(result: Result) -> Figure:
    figure, ax = panels(height=3)
    plot_bounds(ax, result.history, "Step", "Cost (thousand $)", 1e3)
    return figure


def worst_loads(result: Result) -> Figure:
    """Draw the last year's loads in the result against their forecast and range."""
    case = result.case
    forecasts = {day.number: day.loads for day in case.days() if day.year == case.years}
    shown = _four_days(result.days)
    figure, axes = panels(2, len(shown), 4.2, sharex=True, sharey="row", squeeze=False)
    for column, number in zip(axes.T, shown, strict=True):
        worst = result.dispatch.loc[case.years, number, 0]
        ranges = zip(forecasts[number], forecasts[number] * (1 + case.deviations), strict=True)
        for ax, carrier, (forecast, highest) in zip(column, CARRIERS, ranges, strict=True):
            colour = COLOURS[carrier]
            ax.fill_between(worst.index, forecast, highest, color=colour, alpha=0.6, linewidth=1)
            raised = worst[carrier][worst[carrier] > forecast * (1 + 1e-6)]
            ax.plot(
                raised, "o", color=COLOURS["ink"], markersize=3, label="raised in the worst case"
            )
        column[0].set_title(f"Day {number}")
        column[1].set(xlabel="Hour", xticks=[0, 6, 12, 18])
    for ax, carrier in zip(axes[:, 0], CARRIERS, strict=True):
        ax.set_ylabel(f"{carrier.capitalize()} (kW)")
    legend_below(figure, axes.ravel())
    return figure


def operation(plant: Plant, flows: pd.DataFrame) -> Figure:
    figure, axes = panels(1, 2, height=3.4)
    electricity = {
        "CHP unit": ("CHP", flows.chp),
        "grid": ("neutral", flows.bought - flows.sold),
        "resistor": ("resistor", -flows.resistor),
    }
    heat = {
        "CHP unit": ("CHP", flows.chp_heat),
        "boiler": ("boiler", flows.boiler),
        "resistor": ("resistor", plant.resistor_efficiency * flows.resistor),
        "tank": ("heat store", flows.tank_discharge - flows.tank_charge),
    }
    for ax, carrier, parts in zip(axes, CARRIERS, (electricity, heat), strict=True):
        stack_hours(ax, parts, flows[carrier])
        ax.set_ylabel(f"{carrier.capitalize()} (kW)")
    legend_below(figure, axes)
    return figure


def trade(flows: pd.DataFrame, day: Day) -> Figure:
    figure, ax = panels(height=2.8)
    stack_hours(ax, {"bought": ("electricity", flows.bought), "sold": ("CHP", -flows.sold)})
    for hour in np.flatnonzero(day.buy == day.buy.max()):
        ax.axvspan(
            hour - 0.5, hour + 0.5, color="0.9", linewidth=0, zorder=0, label="dearest hours"
        )
    ax.set_ylabel("From the grid (kW)")
    legend_below(figure, [ax])
    return figure


def distributions(trials: Mapping[str, Trial]) -> Figure:
    """Draw each plan's costs in all scenarios, and beside them those of the plans near the best."""
    costs = pd.DataFrame({n: t.investment + t.scenarios.operation for n, t in trials.items()}) / 1e3
    figure, axes = panels(1, 2, height=3.2, sharey=True)
    for ax in axes:
        sns.boxplot(costs, ax=ax, orient="h", color=COLOURS["battery"], fliersize=1.5)
        means = [trial.cost / 1e3 for trial in trials.values()]
        ax.plot(means, range(len(means)), "D", color=COLOURS["heat"], markersize=4, label="mean")
        ax.set_xlabel("Out-of-sample cost (thousand $)")
    low, high = costs.min(axis=None), costs.quantile(0.9).median()
    axes[1].set(xlim=(low - 0.1 * (high - low), high + 0.3 * (high - low) + 1e-3), title="Close up")
    axes[0].set_title("All scenarios")
    legend_below(figure, axes)
    return figure


def _two_hours(share: np.ndarray) -> np.ndarray:
    """Return the example's extra cost in cents, [price, share], at the selling and buying price."""
    return np.array([70 + 20 * share, 90 - 30 * share])


def _arrow(ax: Any, start: Any, end: Any, bend: float) -> None:
    line = {"arrowstyle": "-|>", "color": COLOURS["electricity"], "shrinkA": 6, "shrinkB": 6}
    ax.annotate("", end, start, arrowprops={**line, "connectionstyle": f"arc3,rad={bend}"})


def local_search() -> Figure:
    """Draw BCD's steps on the chapter's two examples."""
    figure, (left, right) = panels(1, 2, height=3.6)
    share, demand = np.array([0, 0.4, 1]), np.arange(11)
    left.plot(share, _two_hours(share).min(axis=0), color=COLOURS["ink"], label="true cost")
    left.set(xlabel="Share of the budget in hour 1", ylabel="Extra cost (cents)", ylim=(55, 82))
    left.set_title("It jumps over the top")
    _arrow(left, (1, 60), (0, 70), -0.15)
    _arrow(left, (0, 70), (1, 60), -0.15)
    left.text(0.3, 61, "step 2", ha="center", color=COLOURS["electricity"])
    left.text(0.42, 70, "step 3", ha="center", color=COLOURS["electricity"])
    left.text(1, 57.5, "step 1", ha="right", color=COLOURS["electricity"])
    right.plot(demand, np.where(demand < 4, 5 * demand, demand), ".-", color=COLOURS["ink"])
    right.set(xlabel="Demand (kWh)", ylabel="Cost (cents)", ylim=(-1, 17))
    right.set_title("It climbs the wrong hill")
    _arrow(right, (5, 5), (10, 10), 0.3)
    for ax, visits, top in (
        (left, [(1, 60), (0, 70)], (0.4, 78)),
        (right, [(5, 5), (10, 10)], (3, 15)),
    ):
        ax.plot(*np.transpose(visits), "o", color=COLOURS["electricity"], label="BCD's visits")
        ax.plot(*top, "*", color=COLOURS["heat"], markersize=14, label="worst case")
    legend_below(figure, [left, right])
    return figure


def certificate(counts: Sequence[int]) -> Figure:
    """Draw the two-hour example with its range cut into each number of cells."""
    figure, axes = panels(1, len(counts), height=3.5, sharey=True)
    share = np.array([0, 0.4, 1])
    for ax, count in zip(axes, counts, strict=True):
        edges = np.linspace(0, 1, count + 1)
        ax.plot(share, _two_hours(share).min(axis=0), color="0.8", linewidth=7, label="true cost")
        bound = -np.inf
        for ends in sliding_window_view(edges, 2):
            price = _two_hours(ends).max(axis=1).argmin()
            costs = _two_hours(ends)[price]
            kind, name = [("CHP", "selling"), ("electricity", "buying")][price]
            ax.plot(ends, costs, "o-", color=COLOURS[kind], markersize=4, label=f"{name} price")
            bound = max(bound, costs.max())
        last = "upper bound" if ax is axes[-1] else None  # so that it ends the legend
        ax.axhline(bound, color=COLOURS["heat"], linestyle="--", label=last)
        ax.set_xticks(edges, minor=True)
        ax.grid(visible=True, which="minor", axis="x")
        ax.set(xticks=[0, 0.5, 1], xlabel="Share in hour 1")
        ax.set_title(f"{count} cell{'s' * (count > 1)}: at most {bound:g}")
    axes[0].set_ylabel("Extra cost (cents)")
    legend_below(figure, axes)
    return figure


def price_paths(stages: Sequence[Mapping[State, tuple[float, State]]]) -> Figure:
    """Draw a dynamic programme. Each hour maps a state to its best total and the state before."""
    figure, ax = panels(height=3.6)
    rows = {state: row for row, state in enumerate(sorted(stages[0]))}
    state, best = max(stages[-1], key=stages[-1].__getitem__), set()
    for hour in range(len(stages), 0, -1):
        best.add((hour, state))
        state = stages[hour - 1][state][1]

    def node(x: float, y: float, text: str, colour: Any) -> None:
        box = {"boxstyle": "round,pad=0.4", "facecolor": "white", "edgecolor": colour}
        ax.text(x, y, text, ha="center", va="center", bbox=box, fontsize=12)

    middle = (len(rows) - 1) / 2
    node(0, middle, "0", COLOURS["heat"])
    for hour, stage in enumerate(stages, 1):
        for state, (total, before) in stage.items():
            kind, width = ("heat", 3) if (hour, state) in best else ("neutral", 1)
            start = rows[before] if hour > 1 else middle
            ax.plot([hour - 1, hour], [start, rows[state]], color=COLOURS[kind], linewidth=width)
            node(hour, rows[state], f"{total:g}".replace("-", "−"), COLOURS[kind])
    hours = range(len(stages) + 1)
    ax.set_xticks(hours, ["Start", *(f"After hour {hour}" for hour in hours[1:])])
    ax.set_yticks(range(len(rows)), [f"{price} cents, {spent} spent" for price, spent in rows])
    ax.set(xlim=(-0.2, len(stages) + 0.2), ylim=(-0.5, len(rows) - 0.5))
    ax.set(ylabel="Price of heat, and budget", title="Greatest total so far (cents)")
    return figure


def missed_peak(day: Day, highest: np.ndarray, tried: np.ndarray, supply_kw: float) -> Figure:
    """Draw an evening's electric loads: their range, those that BCD `tried`, and the supply."""
    figure, ax = panels(height=3.4)
    hours = np.arange(17, day.hours)
    forecast, colour = day.loads[0, hours], COLOURS["electricity"]
    for hour in hours[day.buy[hours] == day.buy.max()]:
        ax.axvspan(hour - 0.5, hour + 0.5, color="0.9", lw=0, zorder=0, label="dearest hours")
    ax.bar(hours, highest[hours] - forecast, 0.3, forecast, color=colour, alpha=0.5, label="range")
    ax.plot(hours, tried[hours], "o", color=COLOURS["ink"], label="BCD's worst loads")
    ax.axhline(supply_kw, color=COLOURS["heat"], linestyle="--", label="CHP unit plus grid")
    ax.set_ylim(bottom=forecast.min() - 1)
    ax.set(xlabel="Hour", ylabel="Electric load (kW)")
    legend_below(figure, [ax])
    return figure
