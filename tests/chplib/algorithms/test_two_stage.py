"""The methods that read only a model, each against that model solved whole."""

import itertools

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy import sparse

from chplib import solvers
from chplib.algorithms import ccg
from chplib.algorithms.affine import ruled
from chplib.algorithms.robust_arrays import RobustArrays
from chplib.algorithms.tightening import implied_box, tightened
from chplib.algorithms.two_stage import TwoStage, minimise_by_stages
from chplib.algorithms.uncertainty import BudgetSet
from chplib.plant.balance import add_balance
from chplib.plant.converter import add_recovery
from chplib.plant.generator import add_generator
from chplib.plant.grid import add_trade
from chplib.plant.storage import Storage, add_storage
from chplib.solvers.matrix import solve_all
from chplib.solvers.programme import Programme


def factories(seed, is_continuous):
    """Each of three machines may be bought. In a month it is off, or at half load or more."""
    rng, m = np.random.default_rng(seed), pyo.ConcreteModel()
    m.bought = pyo.Var(range(3), within=pyo.Binary)
    m.extra = pyo.Var(bounds=(0, 30 * is_continuous))
    m.month, sizes, prices = pyo.Block(range(4)), rng.uniform(20, 60, 3), rng.uniform(1, 3, 3)
    for b in m.month.values():
        b.on, b.made = pyo.Var(range(3), within=pyo.Binary), pyo.Var(range(3))
        b.hired = pyo.Var(bounds=(0, None))
        b.has = pyo.Constraint(range(3), rule=lambda b, j: b.on[j] <= m.bought[j])
        b.low = pyo.Constraint(range(3), rule=lambda b, j: b.made[j] >= sizes[j] / 2 * b.on[j])
        b.high = pyo.Constraint(range(3), rule=lambda b, j: b.made[j] <= sizes[j] * b.on[j])
        b.room = pyo.Constraint(expr=b.hired <= m.extra + 8)
        b.met = pyo.Constraint(expr=sum(b.made.values()) + b.hired == rng.uniform(10, 90))
        b.cost = pyo.Expression(
            expr=sum(prices[j] * b.made[j] + 9 * b.on[j] for j in b.on) + 6 * b.hired
        )
    first = sum(rng.uniform(20, 120) * bought for bought in m.bought.values()) + 2 * m.extra
    m.cost = pyo.Objective(expr=first + sum(b.cost for b in m.month.values()))
    return m


@pytest.mark.parametrize("seed", range(8))
def test_stages_give_the_whole_optimum(seed, solver):
    best = solvers.solve(factories(seed, seed % 2), "highs")
    m = factories(seed, seed % 2)
    outcome, history = minimise_by_stages(m, [(b, b.cost) for b in m.month.values()], solver, 1e-6)
    assert (outcome.status, outcome.objective) == (
        best.status,
        pytest.approx(best.objective, rel=1e-5),
    )
    assert all(step["lower"] <= best.objective * (1 + 1e-6) for step in history)
    if best.has_solution:
        assert pyo.value(m.cost) == pytest.approx(best.objective, rel=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_binary_links_need_no_whole_milp(seed):
    best, m = solvers.solve(factories(seed, False), "highs"), factories(seed, False)
    stages = TwoStage(m, "highs")
    for b in m.month.values():
        b.cost.set_value(stages.add(b, b.cost.expr))
    outcome = stages.solve(1e-5)
    assert (outcome.status, outcome.objective) == (
        best.status,
        pytest.approx(best.objective, rel=1e-4),
    )


@pytest.mark.parametrize("seed", range(20))
def test_tightening_keeps_the_optimum_and_never_weakens_the_relaxation(seed):
    rng = np.random.default_rng(seed)
    rows = np.vstack(
        [
            np.hstack([np.eye(3), np.diag(rng.choice([-50, 50], 3))]),
            np.c_[rng.uniform(0.2, 2, (2, 3)), np.zeros((2, 3))],
        ]
    )
    highs = np.r_[np.maximum(rows[:3, 3:].sum(axis=1), 0), rng.uniform(5, 20, 2)]
    flip = rng.choice([1, -1], (5, 1))
    sides = np.sort(flip * np.c_[np.full(5, -np.inf), highs], axis=1)
    box, whole = np.array([[0, np.inf]] * 3 + [[0, 1]] * 3, dtype=float), np.arange(6) > 2
    given = Programme(
        np.r_[-rng.uniform(1, 3, 3), rng.uniform(-9, 9, 3)],
        0,
        sparse.csr_array(flip * rows),
        sides,
        box,
        whole,
    )
    tight = tightened(given)
    best, same, weak, strong = solve_all(
        [given, tight, given.continuous(), tight.continuous()], "highs", np.inf
    )
    assert same.cost == pytest.approx(best.cost, abs=1e-5)
    assert weak.cost - 1e-6 <= strong.cost <= best.cost + 1e-6
    assert abs(tight.rows).max() < 50 or implied_box(given)[:3, 1].max() >= 50
    assert (best.values <= implied_box(given)[:, 1] + 1e-7).all()


def plant_for(hours, budget):
    """A CHP unit, a boiler and a tank to be sized for loads that may rise by a fifth."""
    m = pyo.ConcreteModel()
    m.size = pyo.Var(["chp", "boiler", "tank"], bounds=(0, 1000))
    m.cost = pyo.Objective(
        expr=hours / 24 * (0.5 * m.size["chp"] + 0.05 * m.size["boiler"] + 0.01 * m.size["tank"])
    )

    def operate(b, loads):
        b.hours = steps = pyo.RangeSet(0, hours - 1)
        b.chp, b.recovery, b.boiler, b.tank = (pyo.Block() for _ in range(4))
        add_generator(b.chp, steps, 0, m.size["chp"], 0.35)
        add_recovery(b.recovery, steps, lambda t: 1.4 * b.chp.output[t])
        add_generator(b.boiler, steps, 0, m.size["boiler"], 0.9)
        tank = m.size["tank"]
        add_storage(b.tank, steps, Storage(0, tank, tank / 3, tank / 3, 0.98, 0.98, 0.99))
        bill = add_trade(b, steps, 150, [0.08 + 0.12 * (t % 4 > 1) for t in steps], [0.04] * hours)
        power, heat = ([loads[carrier, t] for t in steps] for carrier in ("power", "heat"))
        add_balance(b, steps, "electricity", power, [b.chp.output, b.bought], [b.sold])
        add_balance(
            b,
            steps,
            "heat",
            heat,
            [b.recovery.output, b.boiler.output, b.tank.discharge],
            [b.tank.charge],
        )
        return bill + 0.045 * sum(b.chp.fuel[t] + b.boiler.fuel[t] for t in steps)

    nominal = {("power", t): 120 + 50 * np.sin(t / 4) for t in range(hours)}
    nominal |= {("heat", t): 180 + 80 * np.cos(t / 2) for t in range(hours)}
    up = {key: 0.2 * load for key, load in nominal.items()}
    return m, operate, BudgetSet(nominal, up, budgets=[(set(nominal), budget)])


def test_affine_rules_and_the_adversary_bracket_the_enumerated_optimum(solver, monkeypatch):
    m, operate, loads = plant_for(4, 2)
    pairs = itertools.combinations(loads.nominal, 2)
    corners = [
        {k: kw + loads.up[k] * (k in pair) for k, kw in loads.nominal.items()} for pair in pairs
    ]
    m.worst, m.stage = pyo.Var(), pyo.Block(range(len(corners)))
    m.cut = pyo.Constraint(
        range(len(corners)), rule=lambda m, v: m.worst >= operate(m.stage[v], corners[v])
    )
    m.cost.expr += m.worst
    best = solvers.solve(m, "highs").objective

    m, operate, loads = plant_for(4, 2)
    [cap] = solve_all(
        [ruled(RobustArrays(m, m.cost.expr, operate, loads), np.zeros(3))], solver, np.inf
    )
    assert best * (1 - 1e-7) <= cap.cost <= 1.01 * best
    monkeypatch.setattr(ccg, "_MANY_VALUES", 0)
    outcome = ccg.solve_robust(m, operate, loads, solver)
    assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(best, rel=2e-6))


def test_a_whole_day_with_a_budget_of_six_is_solved():
    m, operate, loads = plant_for(24, 6)
    outcome = ccg.solve_robust(m, operate, loads, gap=0.01)
    assert outcome.status == "optimal"
    for variable in m.size.values():
        variable.fix()
    m.cost.deactivate()
    for scenario in loads.sample(5):
        day = pyo.ConcreteModel()
        day.cost = pyo.Objective(expr=m.cost.expr + operate(day, scenario))
        assert solvers.solve(day, "highs").objective <= outcome.objective + 1e-6
