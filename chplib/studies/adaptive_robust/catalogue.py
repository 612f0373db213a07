"""Every plant on offer."""

from collections.abc import Mapping, Sequence
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from chplib.studies.adaptive_robust.case import UNITS, Case
from chplib.studies.adaptive_robust.plant import Plant

Option = tuple[int, int, int]  # a row of the CHP, the boiler and the tank table

SIZE = {"chp": "chp_kw", "boiler": "boiler_kw", "tank": "tank_kwh"}
# Each field of a Plant, and how the name of its field in the Case ends.
_FIGURES = {
    "chp": {
        "electric_efficiency": "electric_efficiency",
        "heat_efficiency": "heat_efficiency",
        "chp_maintenance": "maintenance",
    },
    "boiler": {"boiler_efficiency": "efficiency", "boiler_maintenance": "maintenance"},
    "tank": {"tank_loss": "loss"},
}
_SPARE = {"chp": "engine", "boiler": "conventional", "tank": "heat_flo"}


class Listing(NamedTuple):
    technology: str
    price: float  # for a kW, or a kWh of a tank
    size: float


class Catalogue:
    """A table for each kind of unit, whose first row leaves it out.

    `all` is every plant at once: each of its attributes broadcasts over [CHP, boiler, tank].
    """

    def __init__(self, case: Case) -> None:
        self.tables = {unit: _offers(case, unit) for unit in UNITS}
        self.tables["tank"]["tank_kw"] = case.tank_rate * self.tables["tank"].tank_kwh
        self._case = case
        self.shape = tuple(len(table) for table in self.tables.values())
        self.common = {
            name: getattr(case, name)
            for name in ("tank_maintenance", "resistor_kw", "resistor_efficiency")
        }
        self.all, self.investment = SimpleNamespace(**self.common), np.zeros(self.shape)
        for axis, table in enumerate(self.tables.values()):
            along = [-1 if other == axis else 1 for other in range(3)]
            for name in table.columns.intersection(list(Plant.model_fields)):
                setattr(self.all, name, table[name].to_numpy(float).reshape(along))
            self.investment += table.investment.to_numpy().reshape(along)

    def offers(self, rows: Sequence[Any]) -> dict[tuple[str, int], Listing]:
        """Return some rows of each table, by unit and row, without those that leave a unit out."""
        return {
            (unit, row): Listing(technology, getattr(self._case, f"{technology}_cost"), size)
            for (unit, table), some in zip(self.tables.items(), rows, strict=True)
            for row, technology, size in table.iloc[some][["technology", SIZE[unit]]].itertuples()
            if size
        }

    def units(self, ratings: Mapping[str, Any]) -> list[list[SimpleNamespace]]:
        """Return the CHP units, boilers and tanks of some technologies, at these ratings."""
        found: dict[str, list[SimpleNamespace]] = {unit: [] for unit in self.tables}
        for unit, table in self.tables.items():
            for figures in table.drop_duplicates("technology").to_dict("records"):
                if (rating := ratings.get(figures["technology"])) is not None:
                    sizes = {SIZE[unit]: rating, "tank_kw": self._case.tank_rate * rating}
                    found[unit].append(SimpleNamespace(**figures | self.common | sizes))
        return list(found.values())

    def option(self, flat: int | np.integer) -> Option:
        chp, boiler, tank = map(int, np.unravel_index(flat, self.shape))
        return chp, boiler, tank

    def some(self, options: Any) -> SimpleNamespace:
        """Pick plants from `all` by an index over [CHP, boiler, tank]."""
        values = vars(self.all).items()
        return SimpleNamespace(**{n: np.broadcast_to(v, self.shape)[options] for n, v in values})

    def plant(self, option: Option) -> Plant:
        return Plant(**vars(self.some(option)))

    def design(self, option: Option) -> pd.DataFrame:
        """Return the technology, size and investment of each unit."""
        rows = {
            unit: table.loc[row, ["technology", SIZE[unit], "investment"]].tolist()
            for (unit, table), row in zip(self.tables.items(), option, strict=True)
        }
        columns = ["technology", "size", "investment"]
        return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("unit")


def _offers(case: Case, unit: str) -> pd.DataFrame:
    sizes = sorted(set(getattr(case, f"{unit}_sizes")))
    technologies = dict.fromkeys(getattr(case, f"{unit}_technologies"))
    offers = [(_SPARE[unit], 0.0), *((name, size) for name in technologies for size in sizes)]
    return pd.DataFrame(
        {
            "technology": name if size else "none",
            SIZE[unit]: size,
            "investment": size * getattr(case, f"{name}_cost"),
            **{field: getattr(case, f"{name}_{end}") for field, end in _FIGURES[unit].items()},
        }
        for name, size in offers
    )
