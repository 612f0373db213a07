"""The master problem of the paper's C&CG: the cheapest plant for the loads found so far."""

import time
from collections.abc import Sequence

import numpy as np
import pyomo.environ as pyo

from chplib import solvers
from chplib.studies.adaptive_robust.catalogue import Catalogue, Option
from chplib.studies.adaptive_robust.mode_cuts import add_mode_cuts
from chplib.studies.adaptive_robust.model import add_choice, add_day, by_hour
from chplib.studies.adaptive_robust.plant import Day, boiler_price, deterrent
from chplib.studies.adaptive_robust.search.criteria import Criterion
from chplib.studies.adaptive_robust.search.heat_prices import power_cost

FEW_MODES = 100  # binaries that a solver can afford in a master


class OptionMaster:
    """`held` has each day's own list of loads. `alive` marks the options that none has broken."""

    def __init__(self, catalogue: Catalogue, criterion: Criterion, alive: np.ndarray) -> None:
        self.catalogue, self.days, self.chances = catalogue, criterion.days, criterion.probabilities
        self.held: list[list[np.ndarray]] = [[] for _ in self.days]
        self.alive = alive
        self._proposed: list[Option] = []
        self._floors = np.full((len(self.days), catalogue.shape[0]), -np.inf)

    def hold(self, number: int, loads: np.ndarray) -> None:
        """Add a day's loads, [scenario, carrier, hour], if they are new."""
        if not any(np.allclose(loads, known) for known in self.held[number]):
            self.held[number].append(loads)
            floor = self.chances @ _floor(self.catalogue, self.days[number], loads)
            self._floors[number] = np.maximum(self._floors[number], floor)

    def solve(
        self, known: dict[Option, float], solver: str, gap: float, deadline: float
    ) -> tuple[Option | None, float]:
        """Return the best option whose cost is not `known`, if any, and a bound on all options."""
        cutoff = min(known.values())
        operation = np.array([day.weight for day in self.days]) @ self._floors
        floor = self.catalogue.investment + operation[:, None, None]
        open_ = self.alive & (floor < cutoff)
        for option in known:
            open_[option] = False
        least = float(floor[open_].min(initial=cutoff))
        if not open_.any() or time.monotonic() > deadline:
            return None, least
        offered = [np.unique(rows) for rows in np.nonzero(open_)]
        model = self._model(offered, [*known, *(o for o in self._proposed if not self.alive[o])])
        modes = [mode for day in model.day.values() for mode in day.buying.values()]
        if len(known) == 1 or len(modes) > FEW_MODES:
            for mode in modes:
                mode.domain = pyo.UnitInterval
        outcome = solvers.solve(
            model,
            solver,
            gap=gap,
            time_limit=deadline - time.monotonic(),
            options=_plain_branching(solver),
        )
        bound = min(max(outcome.bound, least), cutoff)
        if not outcome.has_solution:
            return None, bound
        chp, boiler, tank = (
            next((row for (u, row), v in model.chosen.items() if u == unit and v.value > 0.5), 0)
            for unit in self.catalogue.tables
        )
        self._proposed.append((chp, boiler, tank))
        return self._proposed[-1], bound

    def _model(self, offered: Sequence[np.ndarray], known: list[Option]) -> pyo.ConcreteModel:
        model, tables = pyo.ConcreteModel(), self.catalogue.tables
        site = add_choice(model, self.catalogue, offered)
        self._rule_out(model, offered, known)
        largest = tables["chp"].chp_kw[offered[0]].max(), tables["tank"].tank_kw[offered[2]].max()
        model.day = pyo.Block(pyo.NonNegativeIntegers)
        model.worst, model.at_least = pyo.Var(range(len(self.days))), pyo.ConstraintList()
        for number, day in enumerate(self.days):
            for scenarios in self.held[number]:
                mean = 0
                for chance, loads in zip(self.chances, map(by_hour, scenarios), strict=True):
                    block = model.day[len(model.day)]
                    mean += chance * add_day(block, site, day, loads)
                    add_mode_cuts(block, loads, site, *largest)
                model.at_least.add(model.worst[number] >= mean)
        model.investment.expr += sum(d.weight * model.worst[n] for n, d in enumerate(self.days))
        return model

    def _rule_out(
        self, model: pyo.ConcreteModel, offered: Sequence[np.ndarray], known: list[Option]
    ) -> None:
        """Forbid the known options, and ask each CHP unit and tank for a boiler that may serve."""
        chosen, (chps, boilers, tanks) = dict(model.chosen.items()), offered
        model.ruled_out = rows = pyo.ConstraintList()
        model.left_out = pyo.Var(list(self.catalogue.tables), bounds=(0, 1))
        for unit, some in zip(self.catalogue.tables, offered, strict=True):
            chosen[unit, 0] = model.left_out[unit]
            rows.add(sum(chosen[unit, row] for row in {0, *some}) == 1)
            model.left_out[unit].setub(int(0 in some))
        for option in known:
            keys = list(zip(self.catalogue.tables, option, strict=True))
            if all(key in chosen for key in keys):
                rows.add(sum(chosen[key] for key in keys) <= 2)
        sizes = self.catalogue.tables["boiler"].boiler_kw.to_numpy()
        beyond = sizes[boilers].max() + 1
        needed = np.where(self.alive, sizes[:, None], beyond).min(axis=1)[np.ix_(chps, tanks)]
        boiler = sum(sizes[row] * chosen["boiler", row] for row in boilers)
        for chp, needs in zip(chps, needed, strict=True):
            need = sum(kw * chosen["tank", row] for row, kw in zip(tanks, needs, strict=True))
            rows.add(boiler >= need - (needs - needed.min(axis=0)).max() * (1 - chosen["chp", chp]))


def _plain_branching(solver: str) -> dict[str, object]:
    """Return options for a model that is tight already, where more cuts only cost time."""
    if solver == "cbc":
        return {"cuts": "off", "heuristics": "off", "preprocess": "off"}
    return solvers.quick_start(solver) | solvers.bound_first(solver)


def _floor(catalogue: Catalogue, day: Day, loads: np.ndarray) -> np.ndarray:
    """Bound a day's cost from below, [scenario, CHP row], whatever the boiler and the tank.

    Let the plant trade heat freely, at one price that no boiler beats. Each hour is then a merit
    order.
    """
    plants = catalogue.some((slice(None), 0, 0))
    prices = np.linspace(0, boiler_price(catalogue.all, day).min(), 5).reshape(-1, 1, 1, 1, 1)
    power, heat = loads.transpose(1, 0, 2)[:, :, :, None, None]
    trade = [price[:, :, None] for price in day.modes()]
    hourly = power_cost(plants, day, power, prices, trade, deterrent(plants, day)) + prices * heat
    return hourly.min(axis=3).sum(axis=2).max(axis=0)
