"""The tables and sentences in which a site's page gives its answer."""

from collections.abc import Iterator

import pandas as pd

from chplib.records.parameters import unit_of
from chplib.studies.site.appraisal.sensitivity import NAMES
from chplib.studies.site.case import Case
from chplib.studies.site.result import NEVER, Result

_COUNTS = {"chp": " of power", "boiler": " of heat", "heat_pump": " of heat", "pv": " at peak"}
# The parameter behind an assumption, where it is not the name with underscores.
_PARAMETERS = {
    "CHP efficiency": "chp_electric_efficiency",
    "PV yield": "pv_yield",
    "heat pump COP": "carnot_share",
}
_COLUMNS = {"electricity_price": "price", "pv_yield": "sun"}  # of profiles, which replace them


def money(amount: float, case: Case) -> str:
    """Write an amount as Markdown in which the user's name for the currency stays text."""
    name = "".join(c if c.isalnum() or c == "$" else f"&#{ord(c)};" for c in case.currency)
    return f"{rounded(amount)} {name}"


def rounded(value: float) -> str:
    """Write a number in whole units, or to three digits if it is small."""
    return f"{value:z,.0f}" if abs(value) >= 100 else f"{round(value, 6):z.3g}"


def additions(result: Result) -> list[str]:
    """Name what is to be built, as in "a CHP unit of 50 kW"."""
    return [
        f"{'' if name == 'pv' else 'a '}{NAMES[name]} of {rounded(row.new)} {row.unit}"
        for name, row in result.plan.iterrows()
        if row.new > 0
    ]


def verdict(result: Result) -> Iterator[str]:
    """Give the answer in a few paragraphs of Markdown."""
    figures, case = result.key_figures(), result.case
    said = {name: money(abs(figures[name]), case) for name in ("investment", "saving")}
    if new := additions(result):
        named = " and ".join(filter(None, [", ".join(new[:-1]), new[-1]]))
        yield f"**Build {named}.** That is an investment of {said['investment']}. {_return(result)}"
    else:
        yield "**Build nothing.** No new plant on offer was found to repay its cost."
    if not result.proven:
        yield "**Time ran out before the sizes were proven best**, so a better plant may exist."
    yield from result.notes

    tiny = 1e-6 * abs(figures["baseline_cost"])
    cost = f"The site's energy costs {money(figures['annual_cost'], case)} a year"
    if abs(figures["saving"]) <= tiny:
        yield f"{cost}, as it does with the grid and a boiler alone."
        return
    fuel = figures["primary_energy_saving"]
    yield (
        f"{cost}, which is **{said['saving']} {'less' if figures['saving'] > 0 else 'more'}** than "
        "with the grid and a boiler alone. The ideal saving, with no minimum load and free starts, "
        f"is {money(figures['ideal_saving'], case)}. Against the grid and a boiler, yearly CO₂ "
        f"goes from {rounded(figures['baseline_co2_t'])} t to {rounded(figures['co2_t'])} t, and "
        f"the use of primary energy {'falls' if fuel >= 0 else 'rises'} by {abs(fuel):.0%}."
    )
    if new and (earned := figures["baseline_cost"] - figures["standing_cost"]) > tiny:
        yield (
            f"The plant that is already there saves {money(earned, case)} a year by itself. "
            "Payback and NPV count only what the new plant adds."
        )


def _return(result: Result) -> str:
    figures, case = result.key_figures(), result.case
    needed = figures["investment"] - figures["net_investment"]
    if result.operated is result.standing:
        return "The site needs it to meet its heat load, and nothing else on offer repays its cost."
    years = figures["payback_years"]
    back = "never pays back" if years >= NEVER else f"pays back in **{years:.1f} years**"
    worth = (
        f"{back if years else 'pays back at once'}, and its net present value (NPV) over "
        f"{case.project_years} years is {money(figures['npv'], case)}."
    )
    if needed > 1e-6 * figures["investment"]:
        return f"A boiler alone would take {money(needed, case)}. The difference {worth}"
    return f"It {worth}"


def why_not(name: str, row: pd.Series, case: Case) -> str:
    """Explain a row of `break_even`: how far a unit that is not built is from paying."""
    unit = f"**No {NAMES[name]}.**"
    if row.break_even <= 0:
        return f"{unit} Beside the rest of this plant, a small one would not pay even as a gift."
    ideal = (
        " That is in ideal operation, which flatters it." if row.share > 1 and name == "chp" else ""
    )
    return (
        f"{unit} A small one would pay at up to {money(row.break_even, case)} a {row.unit}, "
        f"and its price is taken as {money(row.investment, case)}.{ideal}"
    )


def plan(result: Result) -> pd.DataFrame:
    rows = {
        f"{NAMES[name]} ({row.unit}{_COUNTS.get(name, '')})": map(
            rounded, (row.existing, row.new, result.problem.offers[name].most, row.investment)
        )
        for name, row in result.plan.iterrows()
    }
    titles = ["Already there", "To add", "Cap", f"Investment ({result.case.currency})"]
    return pd.DataFrame(map(list, rows.values()), list(rows), titles).rename_axis("Unit")


def appraisal(result: Result) -> pd.DataFrame:
    figures, case = result.key_figures(), result.case
    yearly, years = f"{case.currency} a year", figures["payback_years"]
    payback = "never" if years >= NEVER else f"{years:.1f}"
    rows = {
        f"Investment ({case.currency})": rounded(figures["investment"]),
        f"Cost with grid and boiler alone ({yearly})": rounded(figures["baseline_cost"]),
        f"Cost with this plant ({yearly})": rounded(figures["annual_cost"]),
        f"Saving as operated ({yearly})": rounded(figures["saving"]),
        f"Ideal saving ({yearly})": rounded(figures["ideal_saving"]),
        f"Fall in bills and upkeep from new plant ({yearly})": rounded(figures["cash_saving"]),
        "Payback (years)": "–" if result.operated is result.standing else payback,
        f"NPV over {case.project_years} years ({case.currency})": rounded(figures["npv"]),
        "CO₂ with grid and boiler alone (t a year)": rounded(figures["baseline_co2_t"]),
        "CO₂ with this plant (t a year)": rounded(figures["co2_t"]),
        "Primary energy saving": f"{figures['primary_energy_saving']:z.1%}",
    }
    return pd.DataFrame({"Value": rows}).rename_axis("Figure")


def costs(result: Result) -> pd.DataFrame:
    parts = result.costs[result.costs.abs().max(axis=1) > 1e-6]
    table = pd.concat([parts, result.costs.sum().to_frame("total").T])
    return table.rename(columns=str.capitalize).rename_axis(f"{result.case.currency} a year")


def binding_caps(result: Result) -> Iterator[str]:
    """Say which limits the plant has reached. A unit that may not grow at all is no news."""
    site, flows = result.problem, result.dispatch
    for name, size in result.sizes.items():
        offer = site.offers[name]
        if offer.existing < offer.most <= size * (1 + 1e-6):
            yield f"`{name}_max`{_whose(result.case, f'{name}_max')} caps the {NAMES[name]}"
    for name, flow in (("import_limit", flows.bought), ("export_limit", flows.sold)):
        limit = getattr(site, name)
        if limit and (hours := (flow >= limit * (1 - 1e-6)).sum() / site.years):
            share = f"{rounded(hours)} of a year's hours"
            yield f"`{name}`{_whose(result.case, name)} is reached in {share}"


def _whose(case: Case, name: str) -> str:
    return "" if name in case.changes() else " (the book's default)"


def assumptions(case: Case, savings: pd.DataFrame) -> pd.DataFrame:
    """Add to each row of `sensitivities` its parameter, the value in force, and who set it."""
    changed, read = case.changes(), case.reduction()
    columns = read.hourly.readings if read else {}
    rows = []
    for assumption in savings.index:
        name = _PARAMETERS.get(
            assumption, assumption.lower().replace(" unit", "").replace(" ", "_")
        )
        if _COLUMNS.get(name) in columns:
            rows.append(("profiles", f"its {_COLUMNS[name]} column", False))
            continue
        names = [name]
        if name == "electricity_price" and case.value("peak_price") is not None:
            names.append("peak_price")
        if name == "export_price" and case.export_share:
            names.append("export_share")
        values = [f"{_written(case.value(each))} {_unit(case, each)}".strip() for each in names]
        rows.append((", ".join(names), ", ".join(values), any(n not in changed for n in names)))
    added = pd.DataFrame(rows, savings.index, ["parameter", "value", "is_default"])
    return savings.join(added.astype({"is_default": bool}))


def _written(value: float) -> str:
    return rounded(value) if value >= 1000 else f"{value:.4g}"


def _unit(case: Case, name: str) -> str:
    return unit_of(Case.model_fields[name]).replace("currency", case.currency)


def scaled_defaults(case: Case) -> pd.DataFrame:
    rows = [(name, _written(value), _unit(case, name)) for name, value in case.resolved().items()]
    return pd.DataFrame(rows, columns=["Parameter", "Value", "Unit"])


def readings(case: Case) -> pd.DataFrame:
    """List the user's columns, which the book's hotel has none of."""
    read = case.reduction()
    rows = [
        (name, r.source, r.header, r.unit, int(r.step.total_seconds() // 60), f"{len(r.values):,}")
        for name, r in (read.hourly.readings if read else {}).items()
    ]
    return pd.DataFrame(rows, columns=["Input", "File", "Column", "Unit", "Step (min)", "Rows"])
