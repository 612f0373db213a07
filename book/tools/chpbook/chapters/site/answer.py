"""A site's answer in plain text, from the files of its run."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from chpbook.scoring.results_file import Record
from chplib.studies.site.appraisal.sensitivity import NAMES
from chplib.studies.site.case import Case
from chplib.studies.site.problem import UNITS
from chplib.studies.site.result import NEVER

_OF = {"chp": " of power", "boiler": " of heat", "heat_pump": " of heat"}
_MOST_ASSUMPTIONS = 5


def lines(case: Case, record: Record, folder: Path) -> Iterator[str]:
    values, money = record.values, case.currency
    yield from _plant(case, values)
    payback = values["payback_years"]
    rows = {
        "Investment": f"{values['investment']:,.0f} {money}",
        "Yearly cost, with annuities": f"{values['annual_cost']:z,.0f} {money}",
        "  with grid and boiler alone": f"{values['baseline_cost']:z,.0f} {money}",
        "Yearly saving": f"{values['saving']:z,.0f} {money}",
        "  with no minimum load or starts": f"{values['ideal_saving']:z,.0f} {money}",
        "Payback": "never" if payback >= NEVER else f"{payback:.1f} years",
        f"Net present value over {case.project_years} years": f"{values['npv']:z,.0f} {money}",
        "Yearly CO₂": f"{values['co2_t']:z,.1f} t, against {values['baseline_co2_t']:,.1f} t",
        "Primary energy saving": f"{values['primary_energy_saving']:z.1%}",
    }
    if not values["investment"]:
        del rows["Payback"]
    yield ""
    yield from (f"  {label:<36}{text}" for label, text in rows.items())
    yield from _assumptions(folder / "sensitivity.csv", money)
    yield ""


def _plant(case: Case, values: dict[str, float]) -> Iterator[str]:
    rows, added = [], False
    for name, unit in UNITS.items():
        size, existing = values[f"{name}_size"], case.value(f"{name}_existing")
        what = unit + _OF.get(name, "")
        if size > existing * (1 + 1e-9):
            added = True
            beside = f", beside the {_size(existing)} {unit} there" if existing else ""
            capped = size >= case.value(f"{name}_max") * (1 - 1e-6)
            limit = f" (all that {name}_max allows)" if capped else ""
            rows.append(f"  {NAMES[name]:<12}add {_size(size - existing)} {what}{beside}{limit}")
        elif existing:
            rows.append(f"  {NAMES[name]:<12}keep {_size(existing)} {what}")
    yield "\nWhat to build" if added else "\nBuild nothing"
    yield from rows


def _size(size: float) -> str:
    return f"{size:,.0f}" if size >= 100 else f"{size:.3g}"


def _assumptions(file: Path, money: str) -> Iterator[str]:
    if not file.exists() or (table := pd.read_csv(file)).empty:
        return
    yield f"\nWhat matters most, and the yearly saving in {money} if it is lower and higher"
    for row in table.head(_MOST_ASSUMPTIONS).itertuples():
        yield f"  {f'{row.assumption}, {row.change}':<40}{row.lower:>z12,.0f}{row.higher:>z12,.0f}"
