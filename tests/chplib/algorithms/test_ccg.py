import itertools

import numpy as np
import pyomo.environ as pyo
import pytest

from chplib import solvers
from chplib.algorithms.ccg import solve_robust
from chplib.algorithms.uncertainty import BudgetSet
from chplib.errors import InputError, SolverError

THREE = range(3)
ZENG_ZHAO = ([400, 414, 326], [18, 25, 20], [[22, 33, 24], [33, 23, 30], [20, 25, 27]])
DEMANDS = BudgetSet(
    {0: 206, 1: 274, 2: 220}, dict.fromkeys(THREE, 40), budgets=[({0, 1, 2}, 1.8), ({0, 1}, 1.2)]
)


def warehouses(opening, sizing, freight, scale=1, spoilage=0):
    model = pyo.ConcreteModel()
    model.open = pyo.Var(THREE, within=pyo.Binary)
    model.size = pyo.Var(THREE, within=pyo.NonNegativeReals)
    model.link = pyo.Constraint(THREE, rule=lambda m, i: m.size[i] <= 800 * m.open[i])
    model.cost = pyo.Objective(
        expr=scale * sum(opening[i] * model.open[i] + sizing[i] * model.size[i] for i in THREE)
    )

    def recourse(stage, demand):
        stage.ship = pyo.Var(THREE, THREE, bounds=(0, 500))
        stage.stock = pyo.Constraint(THREE, rule=lambda s, i: sum(s.ship[i, :]) <= model.size[i])
        stage.serve = pyo.Constraint(THREE, rule=lambda s, j: sum(s.ship[:, j]) == demand[j])
        unsold = sum(model.size.values()) - sum(demand.values())
        return scale * (
            sum(freight[i][j] * stage.ship[i, j] for i, j in stage.ship) + spoilage * unsold
        )

    return model, recourse


def vertices(uncertainty):
    """Intersect every three faces of the set in each orthant, with no help from chplib."""
    faces = np.vstack(
        [np.eye(3), -np.eye(3), [[k in keys for k in THREE] for keys, _ in uncertainty.budgets]]
    )
    limits = np.array([1, 1, 1, 0, 0, 0, *(size for _, size in uncertainty.budgets)])
    found = set()
    for active in map(list, itertools.combinations(range(len(faces)), 3)):
        if abs(np.linalg.det(faces[active])) > 1e-9:
            share = np.linalg.solve(faces[active], limits[active])
            if (faces @ share <= limits + 1e-9).all():
                ends = [(uncertainty.up[k], -uncertainty.down[k]) for k in THREE]
                found |= {tuple((share * reach).round(9)) for reach in itertools.product(*ends)}
    return [{k: uncertainty.nominal[k] + change[k] for k in THREE} for change in found]


@pytest.mark.parametrize("scale", [1, 10_000])
def test_zeng_and_zhao(solver, scale):
    model, recourse = warehouses(*ZENG_ZHAO, scale)
    outcome = solve_robust(model, recourse, DEMANDS, solver)
    assert outcome.status == "optimal"
    assert (outcome.objective, outcome.bound) == pytest.approx((33_680 * scale,) * 2)
    assert pyo.value(sum(model.size.values())) == pytest.approx(772)
    assert all(map(DEMANDS.contains, outcome.scenarios))
    assert model.cost.active and model.component("ccg_master") is None


@pytest.mark.parametrize("scale", [1, 10_000])
@pytest.mark.parametrize("seed", range(6))
def test_equal_to_vertex_enumeration(seed, scale):
    rng = np.random.default_rng(seed)
    data = (
        rng.uniform(100, 900, 3),
        rng.uniform(5, 30, 3),
        rng.uniform(10, 40, (3, 3)),
        scale,
        rng.choice([0, 25]),
    )
    nominal, up, down = (
        dict(enumerate(rng.uniform(*ends, 3).round())) for ends in [(150, 300), (10, 90), (10, 90)]
    )
    budgets = [
        ({0, 1, 2}, round(rng.uniform(0.5, 2.9), 1)),
        ({1, 2}, round(rng.uniform(0.2, 1.9), 1)),
    ]
    uncertainty = BudgetSet(nominal, up, down, budgets)
    outcome = solve_robust(*warehouses(*data), uncertainty, ["cbc", "highs"][seed % 2])

    model, recourse = warehouses(*data[:3], 1, data[4])
    corners = vertices(uncertainty)
    model.worst, model.stage = pyo.Var(), pyo.Block(range(len(corners)))
    model.cut = pyo.Constraint(
        range(len(corners)), rule=lambda m, v: m.worst >= recourse(m.stage[v], corners[v])
    )
    model.cost.set_value(model.cost.expr + model.worst)
    best = scale * solvers.solve(model, "highs").objective
    assert outcome.objective == pytest.approx(best, rel=2e-6)
    assert all(
        step["lower"] <= best * (1 + 1e-7) <= step["upper"] * (1 + 1e-6) for step in outcome.history
    )


def test_feasibility_alone_and_no_solution(solver):
    model, recourse = warehouses(*ZENG_ZHAO)

    def free_shipping(stage, demand):
        recourse(stage, demand)

    assert solve_robust(model, free_shipping, DEMANDS, solver).objective == pytest.approx(14_296)
    model.small = pyo.Constraint(expr=sum(model.size.values()) <= 771)
    outcome = solve_robust(model, free_shipping, DEMANDS, solver)
    assert (outcome.status, model.size[0].value) == ("infeasible", None)
    assert sum(outcome.scenarios[-1].values()) == pytest.approx(772)


def test_integer_recourse_is_refused_and_the_model_is_left_as_it_was():
    model, recourse = warehouses(*ZENG_ZHAO)

    def with_lorries(stage, demand):
        stage.lorries = pyo.Var(within=pyo.Binary)
        return recourse(stage, demand) + stage.lorries

    with pytest.raises(InputError, match="lorries is an integer"):
        solve_robust(model, with_lorries, DEMANDS)
    assert model.cost.active and not model.size[0].fixed


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"up": {9: 1}}, "no nominal value"),
        ({"budgets": [({0}, -1)]}, "not negative"),
        ({"budgets": [({0, 1}, 1), ({1, 2}, 1)]}, "overlap"),
    ],
)
def test_a_bad_set_is_refused(fields, message):
    with pytest.raises(InputError, match=message):
        BudgetSet(DEMANDS.nominal, **fields)


def test_samples_lie_in_the_set_and_reach_its_edge():
    samples = list(DEMANDS.sample(200))
    assert all(map(DEMANDS.contains, samples))
    assert max(sum(sample.values()) for sample in samples) == pytest.approx(772)
    assert not DEMANDS.contains({0: 246, 1: 290, 2: 220})


def capacity_problem(penalty):
    model = pyo.ConcreteModel()
    model.size = pyo.Var(within=pyo.NonNegativeReals)
    model.cost = pyo.Objective(expr=10 * model.size)

    def recourse(stage, demand):
        stage.made = pyo.Var(THREE, within=pyo.NonNegativeReals)
        stage.short = pyo.Var(THREE, within=pyo.NonNegativeReals)
        stage.fits = pyo.Constraint(THREE, rule=lambda s, t: s.made[t] <= model.size)
        stage.met = pyo.Constraint(THREE, rule=lambda s, t: s.made[t] + s.short[t] >= demand[t])
        return 2 * sum(stage.made.values()) + penalty * sum(stage.short.values())

    demands = BudgetSet({0: 100, 1: 120, 2: 90}, {0: 30, 1: 10, 2: 20}, budgets=[(THREE, 1.5)])
    return model, recourse, demands


@pytest.mark.parametrize("penalty", [1e2, 1e6, 1e8])
def test_a_large_penalty_does_not_hide_ordinary_costs(solver, penalty):
    # The size is 130, and the dearest demand adds 30 + 10 to the nominal 310.
    outcome = solve_robust(*capacity_problem(penalty), solver)
    assert outcome.objective == pytest.approx(10 * 130 + 2 * 350)


def test_an_unbounded_second_stage_is_an_error(solver):
    with pytest.raises(SolverError, match="unbounded"):
        solve_robust(*capacity_problem(-1), solver)


def test_no_time_means_no_solution():
    assert solve_robust(*warehouses(*ZENG_ZHAO), DEMANDS, time_limit=0).status == "no_solution"


@pytest.mark.parametrize("seed", range(3))
def test_many_values_skip_proofs_and_still_equal_enumeration(solver, seed):
    rng, sites, towns = np.random.default_rng(seed), range(3), range(7)
    sizing, freight = rng.uniform(5, 30, 3), rng.uniform(1, 90, (3, 7))
    nominal, up = (dict(enumerate(rng.uniform(10, 90, 7).round())) for _ in range(2))
    model = pyo.ConcreteModel()
    model.size = pyo.Var(sites, within=pyo.NonNegativeReals)
    model.cost = pyo.Objective(expr=sum(sizing[i] * model.size[i] for i in sites))

    def recourse(stage, demand):
        stage.ship = pyo.Var(sites, towns, within=pyo.NonNegativeReals)
        stage.stock = pyo.Constraint(sites, rule=lambda s, i: sum(s.ship[i, :]) <= model.size[i])
        stage.serve = pyo.Constraint(towns, rule=lambda s, j: sum(s.ship[:, j]) >= demand[j])
        return sum(freight[key] * stage.ship[key] for key in stage.ship)

    outcome = solve_robust(model, recourse, BudgetSet(nominal, up, budgets=[(towns, 2)]), solver)
    corners = [
        {j: nominal[j] + up[j] * (j in pair) for j in towns}
        for pair in itertools.combinations(towns, 2)
    ]
    model.worst, model.stage = pyo.Var(), pyo.Block(range(len(corners)))
    model.cut = pyo.Constraint(
        range(len(corners)), rule=lambda m, v: m.worst >= recourse(m.stage[v], corners[v])
    )
    model.cost.set_value(model.cost.expr + model.worst)
    assert outcome.status == "optimal"
    assert outcome.objective == pytest.approx(solvers.solve(model, "highs").objective, rel=2e-6)


def cover(rounded_row=False):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(within=pyo.NonNegativeReals)
    model.cost = pyo.Objective(expr=model.x)

    def recourse(stage, demand):
        stage.y = pyo.Var(within=pyo.NonNegativeReals)
        stage.met = pyo.Constraint(expr=stage.y + model.x >= demand[0])
        if rounded_row:
            stage.floor = pyo.Constraint(expr=0.3 * model.x >= 0.9)
        return 3 * stage.y

    return model, recourse, BudgetSet({0: 1}, {0: 1})


def test_a_row_of_first_stage_variables_may_be_missed_by_rounding(solver):
    assert solve_robust(*cover(rounded_row=True), solver).objective == pytest.approx(3)


def test_running_out_of_time_proves_nothing():
    for limit in np.linspace(0, 0.06, 8):
        outcome = solve_robust(*cover(), time_limit=limit)
        assert outcome.bound - 1e-6 <= 2 <= outcome.objective + 1e-6
