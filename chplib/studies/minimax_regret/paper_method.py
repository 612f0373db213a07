"""Section 3 of the paper on the Pyomo model: as printed, or by polygons derived from it."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from chplib import solvers
from chplib.algorithms import regret
from chplib.algorithms.checking import require_satisfied
from chplib.algorithms.patterns import UnsuitedError, derive
from chplib.algorithms.regret_as_printed import Assessed, PrintedSearch
from chplib.algorithms.regret_problem import RegretModel, RegretProblem, Values, scenario_of
from chplib.algorithms.tightening import implied_box
from chplib.errors import InfeasibleError, InputError, RejectedError, SolverError
from chplib.plant.extending import sizes_of
from chplib.plant.flows import Extension
from chplib.plant.shortfall import contradiction, loosen, under_edits, worst_miss
from chplib.records.settings import Attempt
from chplib.solvers.linear import linear, rows_of
from chplib.studies.minimax_regret.case import Case
from chplib.studies.minimax_regret.equipment import KINDS, Design
from chplib.studies.minimax_regret.model import add_design, add_operation, values_of
from chplib.studies.minimax_regret.periods import CARRIERS

YEN = 1e3  # the solvers count in thousands
NEGLIGIBLE = 1e-2  # of those thousands
FEW_PERIODS = 4  # on which the printed form may stand in for the polygons


class NestedBounds:
    """A case's Pyomo model in the form that the general methods take."""

    def __init__(self, case: Case, settings: Attempt, extend: Extension | None) -> None:
        self.case, self.settings, self.extend = case, settings, extend
        table = case.period_table()
        self.hours, mean = table.hours.to_numpy(), table[list(CARRIERS)].to_numpy()
        box = np.array([(1 - case.alpha) * mean, (1 + case.alpha) * mean])
        self.model = RegretModel(self.add_design, self.operate, box, self.hours / YEN)
        self.most = [math.inf, math.inf]
        self.most = self._most_purchases()

    def add_design(self, block: pyo.Block) -> Any:
        cost = add_design(block, self.case, *self.most)
        self.operate(pyo.ConcreteModel(), block, scenario_of(self.model.box[1]))  # to add its sizes
        return (cost + sizes_of(block).yearly_cost()) / YEN

    def operate(self, block: pyo.Block, design: pyo.Block, u: Mapping[Any, Any]) -> Any:
        demands = {(CARRIERS[kind], t): value for (kind, t), value in u.items()}
        return add_operation(block, design, demands, self.case, self.hours, self.extend) / YEN

    def _most_purchases(self) -> list[float]:
        """No contract need exceed what the model's own rows let a period buy."""
        model, design = pyo.ConcreteModel(), pyo.ConcreteModel()
        self.add_design(design)
        self.operate(model, design, self.model.add_uncertain(model))
        flows = [b.component(name) for name in ("bought", "gas") for b in model.period.values()]
        box = implied_box(linear(rows_of(model), first=flows).programme)[: len(flows)]
        if np.isinf(box).any():
            raise InputError(f"Nothing limits what is bought{under_edits(model)}. Bound its flows.")
        return box[:, 1].reshape(2, -1).max(axis=1).clip(0).tolist()

    def polygons(self) -> RegretProblem | None:
        """Return what the polygon method needs, or None if the printed form has to take over."""
        if self.settings.method == "printed":
            return None
        try:
            problem = derive(self.model)
        except UnsuitedError as error:
            if len(self.hours) <= FEW_PERIODS:
                return None
            raise InputError(
                f'{error} Only method="printed" can solve that, and it suits up to {FEW_PERIODS} '
                f"periods, not {len(self.hours)}."
            ) from None
        # Under a row that links the periods, only the printed form is sure to close the gap.
        is_linked = any(math.isfinite(plant.limit) for plant in problem.plants)
        return None if is_linked and len(self.hours) <= FEW_PERIODS else problem

    def printed(self, seconds: float = math.inf) -> PrintedSearch:
        settings, deadline = self.settings, solvers.deadline_after(seconds)
        return PrintedSearch(self.model, settings.solver, settings.gap, deadline, NEGLIGIBLE)

    def least_regret(self, seconds: float) -> tuple[Assessed, regret.RegretOutcome]:
        settings = self.settings
        if (problem := self.polygons()) is None:
            found = self.printed(seconds).run()
        elif not problem.plants:
            raise self.explain(None)
        else:
            found = regret.solve_regret(
                problem, settings.solver, settings.gap, seconds, tolerance=NEGLIGIBLE
            )
        if math.isinf(found.bound):
            raise self.explain(None)
        if found.best is None:
            raise SolverError(
                "The paper's method bounded no design's regret in the time allowed. "
                "Raise time_limit, or use fewer periods or the default method."
            )
        return (found.best if problem is None else _by_name(problem, found.best)), found

    def largest_regret(self, design: Design, added_sizes: Mapping[str, float]) -> Assessed:
        self.most = np.maximum(self.most, design.contracts).tolist()
        self.add_design(block := pyo.ConcreteModel())
        values, sizes = values_of(design, block), sizes_of(block).chosen
        if odd := sizes.keys() ^ added_sizes.keys():
            raise InputError(f"added_sizes must hold just the extension's sizes, and {odd} differ.")
        values |= {size.name: added_sizes[name] for name, size in sizes.items()}
        require_allowed(self.model.fixed(values)[0])
        if (problem := self.polygons()) is None:
            if not (search := self.printed()).is_flexible(values):
                raise self.explain(values)
            return search.robustness(values)
        ours = problem.design({name: v for name, v in values.items() if "selected" not in name})
        solver, gap = self.settings.solver, self.settings.gap
        if not (worst := ours and regret.largest_regret(problem, ours, solver, gap, NEGLIGIBLE)):
            raise self.explain(values)
        return _by_name(problem, worst)

    def operation(self, values: Values, demands: np.ndarray) -> pyo.ConcreteModel:
        """Return the model of a design's cheapest operation, in yen."""
        model, (design, fixed_cost) = pyo.ConcreteModel(), self.model.fixed(values)
        model.fixed_cost = pyo.Expression(expr=YEN * fixed_cost)
        model.cost = pyo.Objective(expr=YEN * self.operate(model, design, scenario_of(demands)))
        return model

    def read(self, values: Values) -> tuple[Design, dict[str, float]]:
        block, picks = self.model.fixed(values)[0], {}
        for kind in KINDS:
            chosen = [
                (j, round(n.value)) for (k, j), n in block.number.items() if k == kind and n.value
            ]
            if len(chosen) > 1:
                raise InputError(f"The model chooses {kind}s of two sizes, and a Design holds one.")
            picks[kind] = chosen[0] if chosen else (0, 0)
        contracts = np.array([block.grid.value, block.gas.value])
        return Design.of((picks["engine"], picks["boiler"]), contracts), sizes_of(block).values()

    def explain(self, values: Values | None) -> InfeasibleError:
        """Name the worst shortfall at the highest demands, of a design or of the closest one."""
        model, who = pyo.ConcreteModel(), "The design cannot meet" if values else "No plant meets"
        design = self.model.fixed(values)[0] if values else pyo.ConcreteModel()
        if not values:
            self.add_design(design)
            model.design = design
        self.operate(model, design, scenario_of(self.model.box[1]))
        model.cost = pyo.Objective(expr=sum(loosen(model, CARRIERS).values()))
        if not solvers.solve(model, self.settings.solver, gap=0.01).has_solution:
            return contradiction(model)
        miss = worst_miss([model], CARRIERS)
        fault = (
            f" At the highest there is {miss.told('kW', f'period {miss.hour}')}." if miss else ""
        )
        return InfeasibleError(f"{who} all demands{under_edits(model)}.{fault}")


def require_allowed(design: pyo.Block) -> None:
    try:
        require_satisfied(design, 1e-6)
    except RejectedError as error:
        raise InputError(f"The model does not allow this design: {error.args[0]}") from None


def _by_name(problem: RegretProblem, worst: regret.Regret) -> Assessed:
    design, rival = problem.values(worst.design), problem.values(worst.rival)
    points = worst.points[:, :2].clip(*problem.box)
    return Assessed(design, rival, points, worst.rival_cost, worst.lower, worst.upper)


def in_yen(rows: list[dict[str, Any]]) -> pd.DataFrame:
    def scaled(row: dict[str, Any]) -> dict[str, Any]:
        factor = 1 if row.get("step") == "flexibility" else YEN
        return row | {end: factor * row[end] for end in ("lower", "upper") if end in row}

    return pd.DataFrame(map(scaled, rows))
