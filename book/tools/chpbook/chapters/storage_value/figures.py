"""The figures of the storage-value chapter."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from chpbook.chapters.storage_value.claims import Cases, Groups
from chpbook.style import COLOURS, legend_below, panels, system_diagram
from chplib.studies.storage_value.case import CARRIERS, SOURCES, Case
from chplib.studies.storage_value.result import Result

_SOURCE_KINDS = {"wind": "wind", "pv": "PV"}
_FOUR_COLOURS = [COLOURS[kind] for kind in ("neutral", "battery", "ink", "electricity")]


def system() -> Figure:
    return system_diagram(
        {
            "grid": ("neutral", {"electricity": "both"}),
            "wind\nand PV": ("wind", {"electricity": "out"}),
            "battery": ("battery", {"electricity": "both"}),
            "gas\nturbine": ("CHP", {"electricity": "out", "heat": "out"}),
            "boiler": ("boiler", {"heat": "out"}),
            "chillers for\ncooling load": ("cooling", {"electricity": "in", "heat": "in"}),
        }
    )


def day(case: Case) -> Figure:
    figure, axes = panels(2, 2, height=5, sharex=True)
    table = case.replace(renewables=True).day_table()
    for ax, (source, kind) in zip(axes[0], _SOURCE_KINDS.items(), strict=True):
        low, high = table[f"{source}_min"], table[f"{source}_max"]
        ax.fill_between(table.index, low, high, color=COLOURS[kind], alpha=0.4)
        sns.lineplot(table[source], ax=ax, color=COLOURS["ink"], label="forecast")
        ax.set_ylabel(f"{kind[0].upper() + kind[1:]} range (kW)")
    sns.lineplot(table.price, ax=axes[1, 0], color=COLOURS["ink"], drawstyle="steps-mid")
    sns.lineplot(table[list(CARRIERS)], ax=axes[1, 1], palette=COLOURS, dashes=False)
    axes[1, 0].set(xlabel="Hour", ylabel="Price ($/kWh)")
    axes[1, 1].set(xlabel="Hour", ylabel="Load (kW)", ylim=(0, None))
    legend_below(figure, axes.flat)
    return figure


def scenarios(result: Result) -> Figure:
    """Draw how far each scenario that C&CG added lies from the forecast, and its progress."""
    figure, axes = panels(2, 2, height=4, width_ratios=(5, 3))
    for ax in axes[:, 0]:
        ax.remove()
    left, (above, below) = figure.add_subplot(axes[0, 1].get_gridspec()[:, 0]), axes[:, 1]
    total = result.scenarios.set_index(["scenario", "hour"])[list(SOURCES)].sum(axis=1).unstack()
    deviation = total - total.iloc[0]
    reach = max(np.abs(deviation).max(axis=None), 1)
    sns.heatmap(
        deviation,
        ax=left,
        cmap="RdBu",
        vmin=-reach,
        vmax=reach,
        cbar_kws={"label": "Off the forecast (kW)"},
    )
    left.set(xlabel="Hour", ylabel="Scenario")
    left.tick_params(axis="y", rotation=0)
    history = result.history.set_axis(result.history.index + 1)
    above.bar(history.index, history.scenarios - 1, color=COLOURS["electricity"])
    above.set(ylabel="Scenarios added\nso far", ylim=(0, None))
    above.locator_params(axis="y", integer=True, min_n_ticks=1)
    below.bar(history.index, history.violation, color=COLOURS["neutral"])
    below.set(ylabel="Worst miss\n(kW or kWh)", ylim=(0, None))
    for ax in (above, below):
        ax.set(xlabel="Iteration", xlim=(0.4, len(history) + 0.6))
        ax.locator_params(axis="x", nbins=8, integer=True, min_n_ticks=1)
    return figure


def _grouped_bars(table: pd.DataFrame, label: str, colours: list) -> Figure:
    figure, ax = panels(height=3.1)
    table = table.rename(index={"turbine": "gas turbine"})
    tidy = table.rename_axis(index="part", columns="group").stack().rename("value").reset_index()
    sns.barplot(tidy, x="part", y="value", hue="group", ax=ax, palette=colours)
    ax.axhline(0, color=COLOURS["ink"], linewidth=0.8)
    ax.set(xlabel="", ylabel=label)
    legend_below(figure, [ax])
    return figure


def costs(cases: Cases) -> Figure:
    table = pd.DataFrame({f"case {number}": result.costs for number, result in cases.items()})
    return _grouped_bars(table, "Cost ($)", [_FOUR_COLOURS[n - 1] for n in cases])


def value(groups: Groups) -> Figure:
    table = pd.DataFrame({f"{name} renewables": group.parts for name, group in groups.items()})
    table.loc["total"] = table.sum()
    colours = [_FOUR_COLOURS[3 if name == "with" else 1] for name in groups]
    return _grouped_bars(table, "Saved by the battery ($ a day)", colours)


def operation(cases: Cases) -> Figure:
    sides = sorted({number > 2 for number in cases})
    figure, axes = panels(3, len(sides), height=6.2, sharex=True, sharey="row", squeeze=False)
    for number, result in cases.items():
        flows, column = result.dispatch, axes[:, sides.index(number > 2)]
        lines = {
            "Gas turbine (kW)": flows.turbine,
            "Bought (kW)": flows.grid,
            "Into the battery (kW)": flows.battery_charge - flows.battery_discharge,
        }
        for ax, (label, line) in zip(column, lines.items(), strict=True):
            ax.step(
                flows.index,
                line,
                "-" if number % 2 else "--",
                where="mid",
                color=_FOUR_COLOURS[number - 1],
                label=f"case {number}",
            )
            ax.set(xlabel="Hour", ylabel=label)
            ax.label_outer()
        column[0].set_title("With renewables" if number > 2 else "Without renewables")
    legend_below(figure, axes.flat)
    return figure


def npvs(values: Mapping[str, float], corrected: Mapping[str, float] | None = None) -> Figure:
    """Draw the three NPVs, beside those with everything counted once if they are given."""
    figure, ax = panels(height=2.8 if corrected else 1.9)
    names = {
        "arbitrage": "arbitrage alone",
        "whole": "whole value",
        "carbon": "whole value and carbon",
    }
    accounts = [("counted once", corrected or values, "battery")]
    if corrected:
        accounts.insert(0, ("with double counting", values, "neutral"))
    width = 0.8 / len(accounts)
    for place, (label, dollars, kind) in enumerate(accounts):
        rows = np.arange(len(names)) - 0.4 + (place + 0.5) * width
        thousands = [dollars[name] / 1e3 for name in names]
        bars = ax.barh(rows, thousands, width, color=COLOURS[kind], label=label)
        ax.bar_label(bars, [f"{x:z,.0f}".replace("-", "−") for x in thousands], padding=3)
    ax.set_yticks(range(len(names)), names.values())
    ax.invert_yaxis()
    ax.margins(x=0.13)
    if corrected:
        legend_below(figure, [ax])
    ax.axvline(0, color=COLOURS["ink"], linewidth=0.8)
    ax.set(xlabel="NPV (thousand $)", ylabel="")
    return figure


def sensitivities(table: pd.DataFrame, corrected: pd.DataFrame | None = None) -> Figure:
    """Draw the NPV against each input, and dashed with everything counted once if that is given."""
    figure, axes = panels(1, 2, height=3.1, sharey=True)
    kinds = {
        "renewables": "wind",
        "price spread": "ink",
        "capacity": "battery",
        "lower capital cost": "neutral",
    }
    for place, (name, kind) in enumerate(kinds.items()):
        ax = axes[place // 2]
        marks = {"fillstyle": "none", "ms": 9} if place % 2 else {}  # two curves may coincide
        for accounts, line, label in ((table, "-", name), (corrected, "--", None)):
            if accounts is not None:
                curve, look = accounts[accounts.input == name], "os"[place % 2] + line
                ax.plot(curve.change, curve.npv / 1e3, look, c=COLOURS[kind], label=label, **marks)
        ax.set_xlabel("Change (%)")
    axes[0].set_ylabel("NPV (thousand $)")
    legend_below(figure, axes)
    return figure


def budgets(costs: pd.DataFrame) -> Figure:
    figure, ax = panels(height=2.9)
    sns.lineplot(costs, ax=ax, markers=True, dashes=False, palette=_FOUR_COLOURS[2:])
    ax.set(xlabel="Both budgets (hours)", ylabel="Cost ($)")
    legend_below(figure, [ax])
    return figure
