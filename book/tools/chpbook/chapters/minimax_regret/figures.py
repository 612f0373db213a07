"""The figures of the minimax regret chapter."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from chpbook.chapters.minimax_regret.claims import inside
from chpbook.style import COLOURS, legend_below, panels, plot_bounds, stack_hours, system_diagram
from chplib.studies.minimax_regret.case import Case
from chplib.studies.minimax_regret.periods import CARRIERS, SEASONS
from chplib.studies.minimax_regret.result import Result
from chplib.studies.minimax_regret.search.cells import cost_cells
from chplib.studies.minimax_regret.search.modes import Modes

Results = Mapping[float, Result]
HourlyCost = Callable[[Any, Any], Any]  # yen an hour, from the electricity and the heat demand
_ALPHA = "Uncertainty α"
_HEAT, _ELECTRICITY = "Heat demand (kW)", "Electricity demand (kW)"
# The worked hour: each way to run the engine of 20 to 40 kW, with corners as (heat, electricity).
_WAYS = {
    "off": ("neutral", [(24, 15), (72, 15), (72, 20), (24, 20)]),
    "least\nload": ("boiler", [(24, 20), (30, 20), (30, 45), (24, 45)]),
    "follows\nthe heat": ("heat", [(30, 20), (60, 40), (60, 45), (30, 45)]),
    "follows the\nelectricity": ("electricity", [(30, 20), (72, 20), (72, 40), (60, 40)]),
    "flat\nout": ("CHP", [(60, 40), (72, 40), (72, 45), (60, 45)]),
}


def system() -> Figure:
    return system_diagram(
        {
            "grid, within\nits contract": ("neutral", {"electricity": "out"}),
            "gas engines": ("CHP", {"electricity": "out", "heat": "out"}),
            "boilers": ("boiler", {"heat": "out"}),
            "heat\ndisposal": ("neutral", {"heat": "in"}),
        }
    )


def demands(case: Case, result: Result | None = None) -> Figure:
    """Draw each period's interval, and with a result its worst demands."""
    table = case.period_table()
    figure, axes = panels(2, height=4.2, sharex=True)
    for ax, carrier in zip(axes, CARRIERS, strict=True):
        mean, colour = table[carrier], COLOURS[carrier]
        width = 2 * case.alpha * mean
        ax.bar(mean.index, width, 0.7, mean - width / 2, color=colour, alpha=0.3)
        ax.hlines(mean, mean.index - 0.35, mean.index + 0.35, color=colour, label=f"mean {carrier}")
        if result is not None:
            worst, interior, ink = result.demands[carrier], inside(result)[carrier], COLOURS["ink"]
            ax.plot(worst[~interior], "o", color=ink, markersize=4, label="worst, at an end")
            ax.plot(worst[interior], "D", color=ink, fillstyle="none", label="worst, inside")
        ax.set(ylabel=f"{carrier.capitalize()} (kW)", ylim=(0, 1.05 * (mean + width).max() + 1e-3))
    if case.profiles is None:
        top = axes[0].secondary_xaxis("top")
        top.set_xticks((np.arange(3) + 0.5) * len(table) / 3 - 0.5, list(SEASONS))
        top.tick_params(length=0)
    axes[1].set_xlabel("Period")
    axes[1].locator_params(axis="x", integer=True, min_n_ticks=1)
    legend_below(figure, axes)
    return figure


def tiny_example(costs: pd.DataFrame) -> Figure:
    """Draw a column of costs for each design, and beside them their regrets."""
    figure, axes = panels(1, 2)
    colours = [COLOURS[kind] for kind in ("boiler", "CHP", "electricity")]
    regrets = costs.sub(costs.min(axis=1), axis=0)
    for ax, table, what in zip(axes, (costs, regrets), ("Cost", "Regret"), strict=True):
        sns.lineplot(table, ax=ax, palette=colours, dashes=False)
        ax.set(xlabel="Demand", ylabel=what)
    legend_below(figure, axes)
    return figure


def polygons(ours: HourlyCost, rival: HourlyCost) -> Figure:
    """Draw the worked hour's five polygons, and beside them the regret at every demand."""
    figure, (left, right) = panels(1, 2, height=3.7, sharey=True)
    heat, electricity = np.meshgrid(np.linspace(24, 72, 193), np.linspace(15, 45, 121))
    _shade_regret(right, heat, electricity, ours(electricity, heat) - rival(electricity, heat))
    for name, (kind, corners) in _WAYS.items():
        outline, turn = np.transpose(corners), 90 * name.startswith("least")
        left.fill(*outline, facecolor=(*COLOURS[kind], 0.3), edgecolor=COLOURS["ink"])
        label = name if name.startswith("follows") else name.replace("\n", " ")
        left.text(*outline.mean(axis=1), label, ha="center", va="center", rotation=turn)
        right.fill(*outline, fill=False, edgecolor=COLOURS["ink"])
    right.plot([30, 72], [19.7, 19.7], color=COLOURS["ink"], linewidth=4, label="worst demands")
    for ax, title in ((left, "How our engine runs"), (right, "What we regret")):
        ax.set(xlabel=_HEAT, xlim=(24, 72), ylim=(15, 45), title=title, xticks=[24, 30, 45, 60, 72])
        ax.grid(False)
    left.set_ylabel(_ELECTRICITY)
    legend_below(figure, [right])
    return figure


def virtual_supply(ours: HourlyCost, price: float) -> Figure:
    """Draw what the worked hour's engine can serve alone, and its cost along one line."""
    figure, (left, right) = panels(1, 2, height=3.7)
    green, red, ink = COLOURS["CHP"], COLOURS["heat"], COLOURS["ink"]
    left.fill([24, 72, 72, 24], [15, 15, 45, 45], facecolor=(*red, 0.12), edgecolor=ink)
    left.fill([24, 30, 60, 60, 24], [20, 20, 40, 45, 45], facecolor="white")
    left.fill([24, 30, 60, 60, 24], [20, 20, 40, 45, 45], facecolor=(*green, 0.3), edgecolor=ink)
    left.text(36, 35, "the engine\nalone can serve", ha="center", va="center")
    left.text(58, 26, "needs virtual\nsupply", ha="center", va="center")
    arrow = {"arrowstyle": "-|>", "color": red, "linewidth": 2, "shrinkA": 0, "shrinkB": 0}
    for edge, demand in (((60, 42), (66, 42)), ((27, 20), (27, 16))):
        left.annotate("", demand, edge, arrowprops=arrow)
        left.plot(*demand, "o", color=ink, markersize=4)
    left.text(66, 40.8, "6 kW\nof heat", ha="center", va="top")
    left.text(29, 17.3, "4 kW of power to absorb", va="center")
    left.set(xlim=(24, 72), ylim=(15, 45), ylabel=_ELECTRICITY, title="One pattern's reach")
    left.grid(False)
    served, beyond = np.array([24, 30, 60]), np.array([60, 66, 72])
    right.plot(served, ours(42, served), color=green, label="engine alone")
    penalised = ours(42, 60) + price * (beyond - 60)
    right.plot(beyond, penalised, "o--", markevery=[1], color=red, label="with virtual supply")
    right.plot(
        beyond, ours(42, beyond), "o-", markevery=[1], color=COLOURS["boiler"], label="with boiler"
    )
    right.set(ylabel="Cost (yen an hour)", title="At 42 kW of electricity")
    for ax in (left, right):
        ax.set(xlabel=_HEAT, xticks=[24, 30, 45, 60, 72])
    legend_below(figure, [right])
    return figure


def period_polygons(result: Result, period: int) -> Figure:
    """Draw the search's own polygons for a period, whose intervals must both have some width."""
    case, modes = result.case, Modes.all_of(result.case)
    mean = case.period_table().loc[period, list(CARRIERS)].to_numpy(float)
    low, high = box = np.outer([1 - case.alpha, 1 + case.alpha], mean)
    electricity, heat = np.meshgrid(*np.linspace(low, high, 120).T)
    points = np.stack([electricity, heat], axis=-1)
    # A contract that is only just enough must not fail by rounding.
    ours, theirs = (
        modes.of(d.plant).cost(points, d.contracts + 1e-6) for d in (result.design, result.rival)
    )
    figure, ax = panels(height=3.6)
    _shade_regret(ax, heat, electricity, ours - theirs)
    for cell in cost_cells(modes.of(result.design.plant), result.design.contracts, box[:, None]):
        ax.fill(cell.corners[:, 1], cell.corners[:, 0], fill=False, edgecolor=COLOURS["ink"])
    worst = result.demands.loc[period]
    mark = {"color": COLOURS["ink"], "markeredgecolor": "white", "markersize": 9, "clip_on": False}
    ax.plot(worst.heat, worst.electricity, "D", label="worst demands", zorder=4, **mark)
    ax.set(xlabel=_HEAT, ylabel=_ELECTRICITY, xlim=box[:, 1], ylim=box[:, 0])
    ax.grid(False)
    legend_below(figure, [ax])
    return figure


def _shade_regret(ax: Any, heat: np.ndarray, electricity: np.ndarray, regret: np.ndarray) -> None:
    reach = np.abs(regret[np.isfinite(regret)]).max(initial=1)
    shades = ax.pcolormesh(heat, electricity, regret, cmap="vlag", vmin=-reach, vmax=reach)
    ax.figure.colorbar(shades, ax=ax, label="Ours less the rival's (yen an hour)")


def convergence(small: Result, full: Result) -> Figure:
    """Draw the inner and outer loop of a run by nested polygons, and the default's only loop."""
    figure, axes = panels(1, 3, height=3.3)
    inner = small.steps[small.steps.step == "robustness"].reset_index(drop=True)
    for _, call in inner.groupby("call"):
        bounds = call[["lower", "upper"]].replace(np.inf, np.nan).set_axis(call.index + 1) / 1e3
        axes[0].plot(bounds.lower, "o-", color=COLOURS["ink"], markersize=3, zorder=3)
        axes[0].plot(bounds.upper, "o-", color=COLOURS["CHP"], markersize=7)
    axes[0].set(xlabel="Inner iteration", ylabel="Regret (thousand yen)", title="Nested, inner")
    axes[0].locator_params(axis="x", integer=True, min_n_ticks=1)
    for ax, result, title in zip(
        axes[1:], (small, full), ("Nested, outer", "Default"), strict=True
    ):
        plot_bounds(ax, result.history, "Outer iteration", "", 1e3)
        ax.set_title(title)
        ax.lines[1].set_label("upper bound")
    legend_below(figure, axes)
    return figure


def regret_and_costs(results: Results) -> Figure:
    figure, (left, right) = panels(1, 2)
    regret = pd.Series({alpha: result.objective / 1e3 for alpha, result in results.items()})
    sns.lineplot(regret, ax=left, marker="o", color=COLOURS["ink"])
    left.set(xlabel=_ALPHA, ylabel="Regret (thousand yen)")
    costs = pd.DataFrame({alpha: result.costs / 1e6 for alpha, result in results.items()}).T
    sns.lineplot(costs, ax=right, marker="o", palette=[COLOURS["CHP"], COLOURS["neutral"]])
    right.set(xlabel=_ALPHA, ylabel="Cost (million yen)")
    right.legend(title=None)
    return figure


def operation(flows: pd.DataFrame) -> Figure:
    figure, axes = panels(1, 2)
    electricity = {"engines": ("CHP", flows.engine), "grid": ("neutral", flows.bought)}
    heat = {"engines": ("CHP", flows.engine_heat), "boilers": ("boiler", flows.boiler)}
    for ax, carrier, parts in zip(axes, CARRIERS, (electricity, heat), strict=True):
        stack_hours(ax, parts, flows[carrier])
        every = len(flows) // 12 + 1
        ax.set_xticks(range(0, len(flows), every), flows.index[::every])
        ax.set(xlabel="Period", ylabel=f"{carrier.capitalize()} (kW)")
    legend_below(figure, axes)
    return figure


def times(groups: Mapping[str, Results]) -> Figure:
    figure, [axes] = panels(1, len(groups), height=3.3, sharey=True, squeeze=False)
    colours = iter(COLOURS[kind] for kind in ("CHP", "neutral", "electricity", "boiler", "heat"))
    chosen: dict[str, tuple[float, ...]] = {}
    for ax, (title, results) in zip(axes, groups.items(), strict=True):
        table = pd.DataFrame({f"{alpha:g}": r.timings for alpha, r in results.items()}).T
        chosen |= {step: next(colours) for step in table if step not in chosen}
        table.plot.bar(ax=ax, stacked=True, rot=0, color=chosen, width=0.7)
        ax.set(title=title, xlabel=_ALPHA, ylabel="Seconds")
    legend_below(figure, axes)
    return figure
