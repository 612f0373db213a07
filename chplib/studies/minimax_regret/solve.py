"""Find the design of least maximum regret, or a given design's regret."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd
import pyomo.environ as pyo

from chplib.algorithms.checking import require_equal, require_satisfied
from chplib.algorithms.regret import RegretOutcome
from chplib.algorithms.regret_as_printed import Assessed
from chplib.plant.flows import Extension
from chplib.records.settings import Attempt
from chplib.studies.deciding import Original, checked
from chplib.studies.minimax_regret import equipment, shortage
from chplib.studies.minimax_regret.case import Case
from chplib.studies.minimax_regret.equipment import Design
from chplib.studies.minimax_regret.model import add_design, build, operation_model, values_of
from chplib.studies.minimax_regret.paper_method import NEGLIGIBLE, YEN, NestedBounds, in_yen
from chplib.studies.minimax_regret.result import Result
from chplib.studies.minimax_regret.schedules import schedules
from chplib.studies.minimax_regret.search import regret
from chplib.studies.minimax_regret.search.contracts import Shared
from chplib.studies.minimax_regret.search.regret import Plan
from chplib.studies.real_hours import with_real_hours


def _small_builds() -> Iterator[pyo.Block]:
    periods = pd.DataFrame({"hours": 480.0, "electricity": range(40, 58), "heat": range(20, 38)})
    yield build(Case(profiles=periods, engine_part_load=((0.7, 0.9, 1.05),)))
    design = pyo.ConcreteModel()
    design.cost = pyo.Objective(expr=add_design(design, Case(), 100))
    yield design


_PATIENCE_S = 170  # an edit can make the problem as hard as the paper found it
ORIGINAL = Original(_small_builds, 7.6816009836)


def solve(
    case: Case,
    solver: Any = "cbc",
    gap: float = 1e-3,
    *,
    method: str = "default",
    time_limit: float | None = None,
    extend: Extension | None = None,
) -> Result:
    """Find the flexible design of least maximum regret, to a relative `gap` in that regret.

    `method="printed"` nests MILPs over on/off patterns and their KKT conditions, and "paper" does
    so a period at a time. The default solves each period in closed form. `extend(block)` changes
    the year's operation, for the design and for its rivals.
    """
    attempt = Attempt.begin(solver, gap, method, time_limit)
    is_original = ORIGINAL.serves(extend) if method == "default" else not ORIGINAL.is_edited()

    def by_search() -> Result:
        shortage.require_some_plant(site := Shared(case))
        plan = regret.least_regret(site, attempt.gap, attempt.deadline)
        return _checked(site, plan, plan.worst.upper, attempt)

    def by_the_model() -> Result:
        if is_original and extend is None:
            shortage.require_some_plant(Shared(case))  # which can say more of a failure
        nested = NestedBounds(case, attempt, extend)
        is_patient = time_limit or method == "printed" or (is_original and extend is None)
        worst, found = nested.least_regret(attempt.left if is_patient else _PATIENCE_S)
        return _read(nested, worst, found)

    result = checked(by_search if is_original and method == "default" else None, by_the_model)
    return with_real_hours(result, case, ORIGINAL, extend)


def max_regret(
    case: Case,
    design: Design | Mapping[str, Any],
    solver: Any = "cbc",
    gap: float = 1e-3,
    *,
    extend: Extension | None = None,
    added_sizes: Mapping[str, float] | None = None,
) -> Result:
    """Find a design's largest regret, with the demands and the rival that cause it."""
    attempt = Attempt.begin(solver, gap)
    offered = equipment.check_on_offer(case, Design(**dict(design)))

    def by_search() -> Result:
        shortage.require_flexible(site := Shared(case), offered)
        worst = regret.largest_regret(site, offered, attempt.gap)
        return _checked(site, Plan(worst, worst.upper), worst.lower, attempt)

    def by_the_model() -> Result:
        nested = NestedBounds(case, attempt, extend)
        return _read(nested, nested.largest_regret(offered, added_sizes or {}), None)

    edit = extend or added_sizes or None
    result = checked(by_search if ORIGINAL.serves(edit) else None, by_the_model)
    return with_real_hours(result, case, ORIGINAL, edit)


def _checked(site: Shared, plan: Plan, objective: float, attempt: Attempt) -> Result:
    """The model must allow both designs, and find the search's cost for each in every period."""
    worst, case = plan.worst, site.case
    assert worst.rival is not None
    designs = {"design": worst.design, "rival": worst.rival}
    for design in designs.values():
        add_design(block := pyo.ConcreteModel(), case, design.grid_kw, design.gas_m3_per_h)
        for name, value in values_of(design, block).items():
            block.find_component(name).set_value(value, skip_validation=True)
        require_satisfied(block, 1e-6)

    def check(costs: pd.Series) -> None:
        for name, design in designs.items():
            claimed = site.annual_cost(design, worst.demands)
            require_equal(f"the {name}", claimed, costs[name], 1e-6 * claimed + 1)
        _require_regret(costs, worst.lower, worst.upper)

    models = {n: operation_model(case, d, worst.demands, site.hours) for n, d in designs.items()}
    tables = schedules(models, attempt.solver, check)
    return Result(
        **attempt.proof(objective, plan.bound),
        case=case,
        design=worst.design,
        rival=worst.rival,
        **tables,
        history=pd.DataFrame(plan.history, columns=["lower", "upper"]),
        steps=pd.DataFrame(),
        timings=pd.Series(plan.seconds, dtype=float),
    )


def _read(nested: NestedBounds, worst: Assessed, found: RegretOutcome | None) -> Result:
    """Return the least regret that was `found`, or with None the regret of one design."""
    upper = YEN * worst.upper if worst.upper > NEGLIGIBLE else 0.0
    both = {"design": worst.design, "rival": worst.rival}
    models = {name: nested.operation(values, worst.points) for name, values in both.items()}
    lower = min(YEN * worst.lower, upper)
    tables = schedules(models, nested.settings.solver, lambda c: _require_regret(c, lower, upper))
    (design, sizes), (rival, rival_sizes) = map(nested.read, both.values())
    bounds = (upper, min(YEN * found.bound, upper)) if found else (lower, upper)
    found = found or RegretOutcome()
    return Result(
        **nested.settings.proof(*bounds),
        case=nested.case,
        design=design,
        rival=rival,
        **tables,
        history=in_yen(found.history).reindex(columns=["lower", "upper"]),
        steps=in_yen(found.inner),
        timings=pd.Series(found.seconds, dtype=float),
        added_sizes=sizes,
        rival_added_sizes=rival_sizes,
    )


def _require_regret(costs: pd.Series, lower: float, upper: float) -> None:
    ours, theirs = costs
    claimed = min(max(ours - theirs, lower), upper)
    require_equal("the regret", claimed, ours - theirs, 1e-5 * abs(ours) + 1)
