"""What the case of every study has: defaults from its data files, a stand-in, and profiles."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from chplib.profiles.days import borrowed_from_day, borrowed_from_year, scale_peaks
from chplib.profiles.plausibility import doubts_of_price
from chplib.profiles.reduction import Reduction
from chplib.profiles.sources import COUNTS, Hourly, read_hourly
from chplib.records.parameters import Parameters, about, unit_of
from chplib.records.provenance import input_values, reconstructed_fields
from chplib.records.resources import data_folder

FROM_INPUTS: Any = Field()  # for a field whose type says all but its default


class BaseCase(Parameters):
    """The inputs of one study. Each default is read from `data/<study>/inputs.toml`."""

    study: ClassVar[str]

    @classmethod
    def __pydantic_init_subclass__(cls, **_: Any) -> None:
        for name, value in input_values(cls.study).items() if hasattr(cls, "study") else ():
            if cls.model_fields[name].is_required():
                cls.model_fields[name].default = value
        cls.model_rebuild(force=True)

    @classmethod
    def of_run(cls, values: Mapping[str, Any], stand_in: str = "reconstructed") -> dict[str, Any]:
        """Complete the parameters of a run with its stand-in, if the study has a choice of them."""
        return with_stand_in(values, stand_in) if "stand_in" in cls.model_fields else dict(values)

    def price_doubts(self, usual: Mapping[str, Any], currency: str = "currency") -> list[str]:
        """Question each price of energy that is far from its `usual` value."""
        doubts: list[str] = []
        for name, field in type(self).model_fields.items():
            given, book = getattr(self, name), usual.get(name)
            if re.search("price|cost|surcharge", name) and given is not None and book is not None:
                unit = unit_of(field).replace("currency", currency)
                if re.search("/ ?(kWh|MWh|m³)$", unit) and np.size(given) and np.size(book):
                    doubts += doubts_of_price(name, np.max(given), np.max(book), unit)
        return doubts


class StudyCase(BaseCase):
    """The inputs of a paper's study.

    A study adds its fields, among them `profiles` and `scale_to_paper`, and `reduce`.
    """

    carriers: ClassVar[tuple[str, ...]] = ("electricity", "heat")
    unit: ClassVar[str] = "kW"
    counts: ClassVar[tuple[str, ...]] = ()  # a column that says what each undated row stands for
    varied: ClassVar[tuple[str, ...]] = ()  # fields that the paper's own runs vary
    if TYPE_CHECKING:
        profiles: Any = None
        scale_to_paper: bool = False

    stand_in: Literal["blind", "reconstructed"] = about(
        "",
        "The unprinted inputs: fitted to a few of the paper's results, or to all",
        default="blind",
    )

    @model_validator(mode="wrap")
    @classmethod
    def _fill_from_the_reconstruction(cls, values: Any, check: Callable[[Any], Self]) -> Self:
        if not isinstance(values, Mapping) or str(values.get("stand_in")) != "reconstructed":
            return check(values)
        case = check({**reconstructed_fields(cls.study), **values})
        # What was filled in stays unset, so that it follows a later change of `stand_in`.
        case.model_fields_set.intersection_update(values)
        return case

    @model_validator(mode="after")
    def _check_profiles(self) -> Self:
        if self.profiles is not None:
            self.profile_table()
        return self

    def defaults(self) -> Self:
        """Return the paper's case on the same stand-in."""
        return type(self)(stand_in=self.stand_in)

    def stand_in_file(self) -> Path:
        """Return the file with the stand-in's profiles."""
        name = "profiles" if self.stand_in == "blind" else "reconstructed"
        return data_folder(self.study) / f"{name}.csv"

    def reduce(self, hourly: pd.DataFrame) -> pd.DataFrame:
        """Bring a dated series to the study's time structure, or check that an undated one is."""
        raise NotImplementedError

    def hourly_loads(self) -> pd.DataFrame:
        """Return the profiles before they are reduced."""
        stand_in = self._stand_in_profiles()
        if self.profiles is None:
            return stand_in
        return borrowed_from_year(self._read().table, stand_in)

    def profile_table(self) -> pd.DataFrame:
        """Return the undated table that this case solves, in the form that `profiles` takes."""
        if self.profiles is None:
            return _reduced_stand_in(self).copy()
        table = self.reduce(self.hourly_loads())
        if self.scale_to_paper:
            table = scale_peaks(table, self._paper_peaks())
        return borrowed_from_day(table, self._stand_in_profiles())

    def notes(self) -> list[str]:
        """Say how the user's profiles were read, and what looks wrong in them or in a price."""
        doubts = self.price_doubts(dict(self.defaults()))
        if self.profiles is None:
            return doubts
        read, stand_in = self._read(), self._stand_in_profiles()
        if "price" in read.table and "price" in stand_in:
            means = read.table.price.mean(), stand_in.price.mean()
            doubts += doubts_of_price("The mean of price", *means, "a kWh")
        return [*read.notes, *doubts]

    def reduction(self) -> Reduction | None:
        """Say how the user's profiles were read and reduced. The stand-in gives None."""
        if self.profiles is None:
            return None
        stand_in = self._stand_in_profiles()
        table = borrowed_from_day(self.reduce(self.hourly_loads()), stand_in)
        read = replace(self._read(), notes=self.notes())
        return Reduction(read, self.unit, table, self._weights(table), list(stand_in))

    def _stand_in_profiles(self) -> pd.DataFrame:
        return _stored(self.stand_in_file()).copy()

    def _read(self) -> Hourly:
        others = [name for name in _stored(self.stand_in_file()) if name not in self.carriers]
        return read_hourly(self.profiles, self.carriers, self.unit, [*others, *self.counts])

    def _paper_peaks(self) -> Mapping[str, float]:
        paper = self.defaults().profile_table()
        return dict(paper.drop(columns=["price", *COUNTS], errors="ignore").max(numeric_only=True))

    def _weights(self, table: pd.DataFrame) -> Any:
        return table[self.counts[0]] if self.counts else None


@cache
def _stored(file: Path) -> pd.DataFrame:
    table = pd.read_csv(file)
    if "time" in table:
        table.index = pd.DatetimeIndex(table.pop("time"))
    return table.astype(float)


@lru_cache(64)
def _reduced_stand_in(case: StudyCase) -> pd.DataFrame:
    return case.reduce(case.hourly_loads())


def with_stand_in(values: Mapping[str, Any], default: str = "reconstructed") -> dict[str, Any]:
    """Name the stand-in of a run whose parameters leave it open.

    Inputs inferred for the paper's loads say nothing of a user's own, and version 1 of the
    parameter file knew only the blind ones.
    """
    profiles = values.get("profiles")
    own = isinstance(profiles, pd.DataFrame) or profiles not in (None, "")
    implied = "blind" if own or values.get("format_version") == 1 else default
    chosen = values.get("stand_in")
    return {**values, "stand_in": implied if chosen is None else chosen}
