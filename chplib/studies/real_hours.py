"""What a plant that was chosen on a few days leaves unserved in the user's own hours."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from chplib.profiles.days import is_dated
from chplib.solvers.proof import Proof
from chplib.studies.deciding import Original
from chplib.studies.inputs import StudyCase

CARRIERS = ["electricity", "heat"]
_ROUNDING = 1e-6  # of the highest load
_EDITED = " The model was edited, and this test knows only the paper's units and rules."


@dataclass(frozen=True, eq=False)
class Shortfall:
    """A plant on the user's dated hours.

    unserved: the kW of electricity and heat that it cannot supply, by year of the plan and time.
    checked: how it was operated.
    advice: what to change for a plant that serves more.
    """

    unserved: pd.DataFrame
    checked: str
    advice: str

    @classmethod
    def of(
        cls, kw: dict[int, np.ndarray], loads: pd.DataFrame, checked: str, advice: str
    ) -> "Shortfall":
        """Tabulate each year's unserved kW, [hour, carrier], beside `loads` in kW."""
        tables = {year: pd.DataFrame(lack, loads.index, CARRIERS) for year, lack in kw.items()}
        table = pd.concat(tables, names=["year", "time"])
        return cls(
            table.where(table > _ROUNDING * loads[CARRIERS].max(axis=None), 0.0), checked, advice
        )

    @property
    def found(self) -> bool:
        return bool(self.unserved.any(axis=None))

    def figures(self) -> dict[str, float]:
        """Return what is unserved of the loads as given, and in the worst year of a longer plan."""
        yearly = self.unserved.groupby("year").sum()
        years = {"": 1}
        if len(yearly) > 1:
            years["worst_year_"] = int(yearly.sum(axis=1).idxmax())
        figures: dict[str, float] = {}
        for prefix, year in years.items():
            figures |= {f"{prefix}unserved_{c}_kwh": float(yearly[c][year]) for c in CARRIERS}
            figures[f"{prefix}unserved_hours"] = float(self.unserved.loc[year].any(axis=1).sum())
        return figures

    @property
    def verdict(self) -> str:
        return told(self.figures())

    def __repr__(self) -> str:
        return f"{self.verdict} {self.advice}" if self.found else self.verdict


def told(figures: dict[str, float]) -> str:
    """Put the `figures` of a shortfall into a sentence."""

    def amounts(prefix: str) -> str:
        lacks = {c: figures.get(f"{prefix}unserved_{c}_kwh") for c in CARRIERS}
        parts = [f"{_energy(kwh)} of {carrier}" for carrier, kwh in lacks.items() if kwh]
        hours = figures.get(f"{prefix}unserved_hours")
        return f"{' and '.join(parts)} unserved in {hours:,.0f} of your hours" if parts else ""

    first, worst = amounts(""), amounts("worst_year_")
    if first and worst != first and worst:
        return f"The plant falls short: {first}. In the plan's worst year, {worst}."
    if first:
        return f"The plant falls short: {first}."
    if worst:
        return f"The plant falls short as loads grow: in the plan's worst year, {worst}."
    return "The plant serves all of your hours."


def _energy(kwh: float) -> str:
    amount, unit = (kwh / 1e3, "MWh") if kwh >= 1e4 else (kwh, "kWh")
    return f"{amount:,.0f} {unit}" if amount >= 100 else f"{amount:.3g} {unit}"


@dataclass(frozen=True, repr=False, eq=False)
class PlantProof(Proof):
    """The result of a study that chooses a plant. It keeps the user's hours as they were read."""

    real_hours: pd.DataFrame | None = field(default=None, kw_only=True)
    is_edited: bool = field(default=False, kw_only=True)

    @cached_property
    def shortfall(self) -> Shortfall | None:
        """The plant on the user's dated hours. A stand-in or an undated table gives None."""
        if self.real_hours is None:
            return None
        found = self._operate(self.real_hours)
        if self.is_edited:
            return replace(found, checked=found.checked + _EDITED, advice=found.advice + _EDITED)
        return found

    def _operate(self, hours: pd.DataFrame) -> Shortfall:
        raise NotImplementedError

    def _shortfall_figures(self) -> dict[str, float]:
        return self.shortfall.figures() if self.shortfall else {}

    def __repr__(self) -> str:
        is_short = self.shortfall is not None and self.shortfall.found
        return f"{self.shortfall}\n{super().__repr__()}" if is_short else super().__repr__()


Planned = TypeVar("Planned", bound=PlantProof)


def with_real_hours(result: Planned, case: StudyCase, original: Original, extend: Any) -> Planned:
    """Give a result the dated series behind its case, scaled as the case scaled its days."""
    if case.profiles is None or not is_dated(hours := case.hourly_loads()):
        return result
    if case.scale_to_paper or len(hours.columns) < len(case.defaults().hourly_loads().columns):
        solved, plain = case.profile_table(), case.reduce(hours)
        factors = {n: solved[n].max() / plain[n].max() for n in hours if plain[n].any()}
        hours = hours.assign(**{name: factor * hours[name] for name, factor in factors.items()})
        # A column from a stand-in of one day repeats on every day.
        borrowed = solved.columns.difference(plain.columns)
        hours = hours.assign(**{n: solved[n].to_numpy()[hours.index.hour] for n in borrowed})
    return replace(result, real_hours=hours, is_edited=bool(extend) or original.is_edited())


def as_days(hours: pd.DataFrame, columns: Sequence[str]) -> tuple[np.ndarray, slice]:
    """Return the hours as [day, column, hour], and where they lie among those days' hours.

    A first or last day that is not whole repeats its nearest hour.
    """
    before = hours.index[0].hour
    after = -(before + len(hours)) % 24
    padded = np.pad(hours[list(columns)].to_numpy(), [(before, after), (0, 0)], mode="edge")
    return padded.reshape(-1, 24, len(columns)).transpose(0, 2, 1), slice(
        before, before + len(hours)
    )


def as_hours(days: np.ndarray, inside: slice) -> np.ndarray:
    """Undo `as_days`."""
    return days.transpose(0, 2, 1).reshape(-1, days.shape[1])[inside]
