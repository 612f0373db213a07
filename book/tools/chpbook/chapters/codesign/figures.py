"""The figures of the co-design chapter."""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from chpbook.style import COLOURS, legend_below, panels, plot_bounds, stack_hours, system_diagram
from chplib.studies.codesign.case import CARRIERS, COMPONENTS, DESIGN, STORES, Case
from chplib.studies.codesign.catalogue import position
from chplib.studies.codesign.result import Result

Results = Mapping[str, Result]
KINDS = dict(
    zip(COMPONENTS, ("CHP", "boiler", "recovery", "heat store", "battery", "PV"), strict=True)
)


def in_words(name: str) -> str:
    """Turn the name of a design parameter, or of a disruption's target, into a label."""
    words = name.replace("_", " ").replace("chp", "CHP").replace("pv", "PV")
    return f"{words} rating" if name.endswith(("_power", "_heat")) else words


def with_unit(name: str) -> str:
    """Return a design parameter's label, with its unit if it has one."""
    units = {"efficiency": "", "capacity": " (kWh)", "up": " (kW/h)", "down": " (kW/h)"}
    return in_words(name) + units.get(name.rpartition("_")[2], " (kW)")


def system() -> Figure:
    return system_diagram(
        {
            "PV with\nconverter": ("PV", {"electricity": "out"}),
            "battery": ("battery", {"electricity": "both"}),
            "CHP with\nheat recovery": ("CHP", {"electricity": "out", "heat": "out"}),
            "heat store": ("heat store", {"heat": "both"}),
            "boiler": ("boiler", {"heat": "out"}),
        }
    )


def day(case: Case) -> Figure:
    figure, (top, bottom) = panels(2, 1, height=4.4, sharex=True, height_ratios=(3, 1.4))
    calm, disrupted = case.replace(disruptions="none").day_table(), case.day_table()
    for name, kind in {"electricity": "electricity", "heat": "heat", "pv": "PV"}.items():
        sns.lineplot(calm[name], ax=top, color=COLOURS[kind], label=kind, drawstyle="steps-mid")
        if not calm[name].equals(disrupted[name]):
            top.step(
                calm.index,
                disrupted[name],
                ":",
                where="mid",
                color=COLOURS[kind],
                label=f"{kind}, disrupted",
            )
    for row, event in enumerate(case.events()):
        bottom.barh(
            row, 1, left=np.subtract(event.hours, 0.5), color=COLOURS["neutral"], linewidth=0
        )
    labels = [f"{in_words(event.target)} × {event.factor:g}" for event in case.events()]
    bottom.set_yticks(range(len(labels)), labels)
    bottom.set(xlabel="Hour", xlim=(-0.5, len(calm) - 0.5))
    bottom.invert_yaxis()
    top.set_ylabel("Power (kW)")
    legend_below(figure, [top])
    return figure


def _fuel_curve(ax: Any, power: float, low: float, high: float) -> None:
    eta = np.linspace(low, high, 100)
    ax.plot(eta, power / eta, color=COLOURS["ink"], linewidth=1.2)
    ax.set(xlabel="Efficiency", xticks=np.linspace(low, high, 5))
    ax.margins(0.07)


def _box(ax: Any, power: float, low: float, high: float) -> None:
    """Draw a box, and the triangle in it where the envelope allows this power."""
    most, least = power / low, power / high
    ax.fill([low, high, high, low], [least, least, most, most], fill=False, ec=COLOURS["neutral"])
    etas, fuels = (
        [low, 2 * low * high / (low + high), high],
        [most, 2 * power / (low + high), least],
    )
    ax.fill(etas, fuels, color=COLOURS["CHP"], alpha=0.35, linewidth=0)


def _point(ax: Any, place: Any, text: str, offset: tuple[int, int], kind: str = "ink") -> None:
    ax.plot(*place, "o" if kind == "ink" else "X", color=COLOURS[kind], markersize=8)
    ax.annotate(text, place, offset, textcoords="offset points", va="center", fontsize=11)


def product(power: float, low: float, high: float) -> Figure:
    """Draw the curve efficiency × fuel = power, and the triangle that relaxes it."""
    figure, (left, right) = panels(1, 2, height=3.6, sharey=True)
    ends = np.array([(low, power / low), (high, power / high)])
    middle = ends.mean(axis=0)
    corner = (2 * low * high / (low + high), 2 * power / (low + high))
    left.plot(*ends.T, "--", color=COLOURS["neutral"])
    _box(right, power, low, high)
    for ax in (left, right):
        _fuel_curve(ax, power, low, high)
    for end, offset in zip(ends, [(12, 2), (-72, -4)], strict=True):
        _point(left, end, f"{power:,.0f} kW", offset)
    _point(left, middle, f"halfway:\n{middle.prod():,.0f} kW", (10, 14), "heat")
    _point(right, corner, f"cheapest corner:\nonly {np.prod(corner):,.0f} kW", (-72, -28), "heat")
    right.plot(*ends.T, "o", color=COLOURS["ink"], markersize=8)
    left.set(title="The true choices: a curve", ylabel="Fuel (kW)")
    right.set(title="The relaxation: a triangle")
    return figure


def splitting(power: float, boxes: pd.DataFrame) -> Figure:
    """Draw the last boxes of a search that split its root and then its second half, and its tree.

    `boxes` has the five boxes in order, each with its `low`, `high`, `bound` and `design`.
    """
    figure, (plane, tree) = panels(1, 2, height=3.9, width_ratios=(1, 1.25))
    places = [(0.4, 2), (-0.6, 1), (1.3, 1), (0.6, 0), (2, 0)]
    parents, best = [0, 0, 0, 2, 2], boxes.design.min()
    for number, (name, box) in enumerate(boxes.iterrows()):
        is_leaf = number not in parents
        fate = "split" if not is_leaf else "pruned" if box.bound >= best else "within the gap"
        colour = COLOURS["CHP" if fate == "within the gap" else "neutral"]
        tree.plot(*zip(places[number], places[parents[number]], strict=True), color=COLOURS["ink"])
        tree.text(
            *places[number],
            f"{name}: {box.low:.2f} to {box.high:.2f}\nbound {box.bound:.1f} \\$\n{fate}",
            ha="center",
            va="center",
            fontsize=11,
            bbox={"boxstyle": "round,pad=0.4", "fc": "white", "ec": colour, "lw": 2},
        )
        if is_leaf:
            _box(plane, power, box.low, box.high)
            corner = (box.high, power / box.low)
            plane.annotate(name, corner, (-13, -13), textcoords="offset points", fontsize=11)
    _fuel_curve(plane, power, boxes.low.min(), boxes.high.max())
    plane.set(title="The boxes at the end", ylabel="Fuel (kW)")
    plane.grid(False)
    tree.set(title="The tree", xlim=(-1.3, 2.7), ylim=(-0.4, 2.4))
    tree.set_axis_off()
    return figure


def envelope(efficiency: tuple[float, float], most_fuel: float, fuel: float) -> Figure:
    """Draw McCormick's envelope of efficiency × fuel at one fuel flow, whole and split in two."""
    figure, axes = panels(1, 2, height=3, sharey=True)
    for ax, pieces in zip(axes, (1, 2), strict=True):
        for low, high in itertools.pairwise(np.linspace(*efficiency, pieces + 1)):
            eta = np.linspace(low, high, 200)
            floor = np.maximum(low * fuel, high * fuel + (eta - high) * most_fuel)
            ceiling = np.minimum(high * fuel, low * fuel + (eta - low) * most_fuel)
            ax.fill_between(
                eta,
                floor,
                ceiling,
                color=COLOURS["CHP"],
                alpha=0.3,
                label="allowed by the envelope",
            )
        ax.plot(
            efficiency, np.multiply(efficiency, fuel), color=COLOURS["ink"], label="true product"
        )
        ax.set(xlabel="Efficiency", title=["One interval", "After one split"][pieces - 1])
    axes[0].set_ylabel("Power (kW)")
    legend_below(figure, axes)
    return figure


def convergence(results: Results) -> Figure:
    figure, axes = panels(1, len(results), height=2.9)
    for ax, (title, result) in zip(axes, results.items(), strict=True):
        plot_bounds(ax, result.history, "Step", "Cost ($)")
        ax.set_title(title.capitalize())
    legend_below(figure, axes)
    return figure


def designs(results: Results) -> Figure:
    figure, ax = panels(height=5.6)
    points = pd.DataFrame(
        {
            "design": title,
            "parameter": "{}, {:g} to {:g}".format(with_unit(name), *getattr(result.case, name)),
            "position": position(result.case, name, result.design[name]),
        }
        for title, result in results.items()
        for name in DESIGN
        if not name.endswith("price")
    )
    sns.scatterplot(
        points,
        x="position",
        y="parameter",
        hue="design",
        style="design",
        s=55,
        ax=ax,
        palette=[COLOURS["neutral"], COLOURS["ink"]],
        markers=["o", "X"],
    )
    ax.set(xlabel="Position in the range (0 is low, 1 is high)", ylabel="", xlim=(-0.04, 1.04))
    legend_below(figure, [ax])
    return figure


def dispatch(results: Results) -> Figure:
    figure, axes = panels(2, len(results), height=5.2, sharex=True, sharey="row")
    for column, (title, result) in zip(axes.T, results.items(), strict=True):
        flows = result.dispatch
        sources = {
            "electricity": {
                "CHP": flows.chp_power,
                "PV": result.case.converter_efficiency * flows.pv_power,
            },
            "heat": {"CHP": flows.chp_heat, "boiler": flows.boiler_heat},
        }
        for name, carrier in STORES.items():
            sources[carrier][KINDS[name]] = flows[f"{name}_discharge"] - flows[f"{name}_charge"]
            sources[carrier]["unserved"] = flows[f"unserved_{carrier}"]
        for ax, carrier in zip(column, CARRIERS, strict=True):
            stack_hours(
                ax, {kind: (kind, kw) for kind, kw in sources[carrier].items()}, flows[carrier]
            )
            ax.set_ylabel(f"{carrier.capitalize()} (kW)")
            ax.label_outer()
        column[0].set_title(title.capitalize())
    legend_below(figure, axes.flat, columns=7)
    return figure


def storage(results: Results) -> Figure:
    figure, axes = panels(2, len(results), height=4.2, sharex=True, sharey="row")
    for column, (title, result) in zip(axes.T, results.items(), strict=True):
        flows = result.dispatch
        for ax, name in zip(column, ("battery", "heat_store"), strict=True):
            inflow = flows[f"{name}_charge"] - flows[f"{name}_discharge"]
            stack_hours(ax, {f"into the {KINDS[name]}": (KINDS[name], inflow)})
            ax.plot(flows.index + 0.5, flows[f"{name}_level"], color=COLOURS["ink"], label="level")
            ax.set_ylabel(f"{KINDS[name].capitalize()} (kWh)")
            ax.label_outer()
        column[0].set_title(title.capitalize())
    legend_below(figure, axes.flat)
    return figure


def states(results: Results) -> Figure:
    figure, axes = panels(len(results), 1, height=3.8, sharex=True)
    for ax, (title, result) in zip(axes, results.items(), strict=True):
        flows = result.dispatch
        for row, (name, kind) in enumerate(KINDS.items()):
            ax.bar(flows.index[flows[f"{name}_on"]], 0.8, 1, row - 0.4, color=COLOURS[kind])
        ax.set_yticks(range(len(KINDS)), KINDS.values())
        ax.set(
            title=title.capitalize(), xlim=(-0.5, len(flows) - 0.5), ylim=(len(KINDS) - 0.4, -0.6)
        )
        ax.grid(False)
    axes[-1].set_xlabel("Hour")
    return figure


def other_hours(costs: pd.Series) -> Figure:
    figure, ax = panels(height=2.9)
    sns.barplot(costs / 1e3, ax=ax, color=COLOURS["neutral"])
    ax.set(xlabel="All disruptions come this many hours later", ylabel="Cost (thousand $)")
    return figure
