"""The engines and boilers on offer, their part-load curves, and what a design costs a year."""

import itertools

import numpy as np
from pydantic import NonNegativeInt

from chplib.economics import capital_recovery_factor
from chplib.errors import InputError
from chplib.plant.modular import Segment
from chplib.records.parameters import Parameters, about
from chplib.studies.minimax_regret.case import Case

KINDS = ("engine", "boiler")
Choice = tuple[int, int]  # a candidate, counted from 1, and the number of units; (0, 0) for none
Equipment = tuple[Choice, Choice]

_Choice = tuple[NonNegativeInt, NonNegativeInt]
_PAIR = "[candidate, number], or [0, 0] for none"


class Design(Parameters):
    """Equipment and contracts. `design.engine` and `design["engine"]` are the same."""

    engine: _Choice = about("", "Gas engines", valid=_PAIR, default=(0, 0))
    boiler: _Choice = about("", "Boilers", valid=_PAIR, default=(0, 0))
    grid_kw: float = about("kW", "Contracted electricity", ge=0)
    gas_m3_per_h: float = about("m³/h", "Contracted gas", ge=0)

    def __getitem__(self, name: str) -> object:
        return dict(self)[name]

    @classmethod
    def of(cls, plant: Equipment, contracts: np.ndarray) -> "Design":
        grid, gas = np.maximum(contracts, 0)
        return cls(engine=plant[0], boiler=plant[1], grid_kw=grid, gas_m3_per_h=gas)

    @property
    def plant(self) -> Equipment:
        return self.engine, self.boiler

    @property
    def contracts(self) -> np.ndarray:
        return np.array([self.grid_kw, self.gas_m3_per_h])


def ratings(case: Case, kind: str) -> tuple[float, ...]:
    return case.engine_power if kind == "engine" else case.boiler_heat


def rating(case: Case, kind: str, choice: Choice) -> float:
    """Return the kW of all the units: power for engines, and heat for boilers."""
    return ratings(case, kind)[choice[0] - 1] * choice[1] if all(choice) else 0.0


def curve(case: Case, kind: str, candidate: int) -> np.ndarray:
    """Return one unit's output, gas and heat at each corner of its curve."""
    size = ratings(case, kind)[candidate - 1]
    gas = size / getattr(case, f"{kind}_efficiency")[candidate - 1] / case.gas_kwh_per_m3
    loads, gas_shares, heat_shares = case.part_load(kind)
    heat = case.engine_heat[candidate - 1] * heat_shares if kind == "engine" else size * loads
    return np.array([size * loads, gas * gas_shares, heat])


def segments(case: Case, kind: str, candidate: int) -> list[Segment]:
    found = []
    for (low, *start), (high, *end) in itertools.pairwise(curve(case, kind, candidate).T.tolist()):
        # A unit that only runs flat out has a segment of no length.
        slopes = [
            (b - a) / (high - low) if high > low else b / high
            for a, b in zip(start, end, strict=True)
        ]
        gas, heat = ((round(a - s * low, 12), s) for a, s in zip(start, slopes, strict=True))
        found.append(Segment(low, high, gas, heat))
    return found


def most_gas(case: Case, plant: Equipment) -> float:
    """Return the gas that all the units burn flat out."""
    pairs = zip(KINDS, plant, strict=True)
    return sum(n * curve(case, kind, candidate)[1, -1] for kind, (candidate, n) in pairs if n)


def choices(case: Case, kind: str) -> list[Choice]:
    candidates = range(1, len(ratings(case, kind)) + 1)
    return [(0, 0), *itertools.product(candidates, range(1, getattr(case, f"most_{kind}s") + 1))]


def plants(case: Case) -> list[Equipment]:
    return list(itertools.product(choices(case, "engine"), choices(case, "boiler")))


def check_on_offer(case: Case, design: Design) -> Design:
    """Return the design with any absent kind of unit written as (0, 0)."""
    picks = {kind: c if c[1] else (0, 0) for kind, c in zip(KINDS, design.plant, strict=True)}
    for kind, choice in picks.items():
        if choice not in choices(case, kind):
            raise InputError(
                f"{kind} = {choice} is not on offer. Choose from {choices(case, kind)}."
            )
    return design.replace(**picks)


def recovery_factor(case: Case) -> float:
    exact = capital_recovery_factor(case.interest_rate, case.lifetime)
    return exact if case.recovery_factor is None else case.recovery_factor


def capital_cost(case: Case, plant: Equipment) -> float:
    """Return the equipment's yearly cost."""
    pairs = zip(KINDS, plant, strict=True)
    return recovery_factor(case) * sum(
        getattr(case, f"{k}_cost") * rating(case, k, c) for k, c in pairs
    )


def contract_prices(case: Case) -> np.ndarray:
    """Return the yearly price of a kW of electricity and of a m³/h of gas."""
    return 12 * np.array([case.electricity_demand_charge, case.gas_demand_charge])


def fixed_cost(case: Case, design: Design) -> float:
    return capital_cost(case, design.plant) + float(contract_prices(case) @ design.contracts)
