"""One plant on one day: the dynamic programmes against the solver and brute force."""

import itertools
import json

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

from chplib import solvers
from chplib.algorithms.max_min import solve_max_min
from chplib.errors import InfeasibleError, InputError
from chplib.studies.adaptive_robust import Case, Plant, sampling, shortage, worst_day
from chplib.studies.adaptive_robust.model import Units, add_day, by_hour, day_model
from chplib.studies.adaptive_robust.paper_method import bcd_days
from chplib.studies.adaptive_robust.plant import Day, deterrent, heat_ratio
from chplib.studies.adaptive_robust.search.day_costs import day_costs
from chplib.studies.adaptive_robust.search.worst_case import WorstCase

ENGINE = Plant(chp_kw=40, electric_efficiency=0.25, heat_efficiency=0.5)


def certified(plant, day, deviation, budget):
    worst = WorstCase(plant, day, deviation, budget)
    while not worst.exhausted and worst.upper - worst.lower > 1e-4 * abs(worst.lower):
        worst.tighten()
    return worst


def vertices(day, deviation, budget):
    """Every day whose loads are 0, half or wholly raised, within the budget."""
    shares = np.array(list(itertools.product([0, 0.5, 1], repeat=day.loads.size)))
    shares = shares[shares.sum(axis=1) <= budget].reshape(-1, *day.loads.shape)
    return day.loads * (1 + deviation * shares)


def test_reference_days(shared, solver):
    profiles = pd.read_csv(shared / "reference/adaptive_robust.csv")
    for row in json.loads((shared / "reference/adaptive_robust.json").read_text()):
        worst = worst_day(Plant(**row["plant"]), profiles, solver=solver, **row["day"])
        assert worst.proven
        assert [worst.objective, worst.bound] == pytest.approx(
            [row["objective"]] * 2, rel=row["rel_tol"]
        )


def test_an_hour_worked_out_on_paper():
    # Power costs 0.1 $/kWh and brings 2 kWh of heat, which the boiler makes for 0.025 $/kWh.
    plant = ENGINE.replace(boiler_kw=100)
    day = Day(np.array([[10.0], [80.0]]), np.array([0.04]), np.array([0.09]), 0.025, 35)
    buying, selling = 10 * 0.04 + 80 * 0.025, 40 * 0.1 - 30 * 0.09
    loads = np.array([day.loads, [[10], [20]]])
    solved = day_costs(plant, day, loads, 10)
    assert solved.cost == pytest.approx([min(buying, selling), 10 * 0.04 + 20 * 0.025])
    assert solved.modes.ravel().tolist() == [1, 0]


@pytest.mark.parametrize("seed", range(8))
def test_fast_costs_are_within_the_gap_of_the_milp_and_never_below(random_day, seed):
    plant, day = random_day(seed)
    loads = day.loads * np.random.default_rng(seed).uniform(0.7, 1.3, (2, 2, 24))
    penalty = [1, 500, 0.1][seed % 3]
    models = (day_model(plant, day, case, penalty) for case in loads)
    milp = np.array([outcome.objective for _, outcome in solvers.solve_each(models, "highs")])
    fast = day_costs(plant, day, loads, penalty, sampling.GAP)
    assert (fast.cost >= milp - 1e-6 * abs(milp)).all()
    assert (fast.cost <= milp + 1e-3 * abs(milp)).all()
    assert (fast.bound <= milp + 1e-6 * abs(milp)).all()
    assert day_costs(plant, day, loads, penalty).cost == pytest.approx(milp, rel=1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_unserved_energy_is_what_a_high_price_leaves(random_day, seed):
    plant, day = random_day(seed, hours=6)
    loads, price = day.loads[None] * 1.4, deterrent(plant, day)
    dear, dearer = (day_costs(plant, day, loads, p).cost for p in (price, price + 1))
    assert shortage.unserved(plant, day, loads) == pytest.approx(dearer - dear, abs=1e-5)


def test_breaking_loads_are_found_whenever_brute_force_finds_some(random_day):
    verdicts = []
    for seed, budget in itertools.product(range(150), [0.5, 2, 3.5]):
        plant, day = random_day(seed, hours=3)
        breaks = shortage.unserved(plant, day, vertices(day, 0.4, budget)).max() > 1e-7
        found = shortage.breaking_loads(plant, day, 0.4, budget)
        assert (found is not None) == breaks, (seed, budget)
        if breaks:
            assert shortage.unserved(plant, day, found) > 0
            assert (found / day.loads - 1).sum() <= 0.4 * budget + 1e-9
        verdicts.append(breaks)
    assert 0.2 < np.mean(verdicts) < 0.8


def test_no_loads_cost_more_than_the_certified_bound(random_day):
    gaps = []
    for seed, budget in itertools.product(range(60), [1.5, 4]):
        plant, day = random_day(seed, hours=3)
        if shortage.breaking_loads(plant, day, 0.4, budget) is None:
            worst = certified(plant, day, 0.4, budget)
            shares = np.random.default_rng(seed).uniform(0, 1, (500, 2, 3))
            shares *= np.minimum(1, budget / shares.sum(axis=(1, 2), keepdims=True))
            loads = np.vstack([vertices(day, 0.4, budget), day.loads * (1 + 0.4 * shares)])
            most = day_costs(plant, day, loads, deterrent(plant, day)).cost.max()
            assert most <= worst.upper + 1e-7, (seed, budget)
            assert (worst.loads / day.loads - 1).sum() <= 0.4 * budget + 1e-9
            gaps.append((worst.upper - worst.lower) / abs(worst.lower))
    assert len(gaps) > 30
    assert np.median(gaps) < 1e-4


def test_a_day_that_the_plant_cannot_serve_names_carrier_hour_and_shortfall():
    day = pd.DataFrame({"electricity": [10.0] * 24, "heat": [20.0] * 7 + [75] + [20] * 16})
    with pytest.raises(
        InfeasibleError, match=r"shortfall of 10 kW of heat in year 1, day 1, hour 7"
    ):
        worst_day(ENGINE, day, deviation=0.2, budget=1)


def test_bad_arguments_are_named():
    day = pd.DataFrame({"electricity": [10.0] * 24, "heat": 20.0})
    with pytest.raises(InputError, match="Did you mean 'cold'"):
        worst_day(ENGINE, day, season="cool")
    with pytest.raises(InputError, match="48 rows"):
        worst_day(ENGINE, pd.concat([day, day], ignore_index=True))
    with pytest.raises(InputError, match="8760 rows"):
        worst_day(ENGINE, None)
    with pytest.raises(InputError, match="does not take 'resistor_kw'"):
        worst_day(ENGINE, day, resistor_kw=5)
    with pytest.raises(ValueError, match="budget = 49"):
        worst_day(ENGINE, day, budget=49)


def nested_worst_case(plant, day, deviation, budget, solver, **limits):
    """Solve the paper's Eqs. 1 to 5 over its Eqs. 14 to 31, for a plant that cannot fail."""
    model, forecast = pyo.ConcreteModel(), by_hour(day.loads)
    model.share = pyo.Var(list(forecast), bounds=(0, 1))
    model.within_budget = pyo.Constraint(expr=sum(model.share.values()) <= budget)
    model.gain = pyo.Objective(expr=0, sense=pyo.maximize)
    loads = {key: kw * (1 + deviation * model.share[key]) for key, kw in forecast.items()}

    def operate(block):
        cost = add_day(block, Units.of(plant), day, loads)
        block.chp_heat.setub(heat_ratio(plant) * plant.chp_kw)
        return cost

    return solve_max_min(model, operate, deterrent(plant, day), solver, **limits)


@pytest.mark.parametrize(("seed", "budget"), [(59, 1.5), (48, 4), (11, 1.5)])
def test_nested_ccg_lies_between_the_certified_bounds(random_day, seed, budget):
    plant, day = random_day(seed, hours=3)
    worst = certified(plant, day, 0.2, budget)
    exact = nested_worst_case(plant, day, 0.2, budget, "highs", gap=1e-5)
    assert exact.status == "optimal"
    assert worst.lower - 1e-4 <= exact.objective <= worst.upper + 1e-4


def test_bcd_stops_short_of_the_certified_worst_day(solver):
    # The boiler's last kW is cheap, so its slope hides the dear CHP heat that comes after it.
    plant = ENGINE.replace(boiler_kw=50)
    loads = np.array([[0.0, 40.0], [49.0, 0.0]])
    day = Day(loads, np.full(2, 0.04), np.zeros(2), 0.025, 100)
    [local] = bcd_days(plant, [day], 0.5, 1, solver)
    forecast = 49 * 0.025 + 40 * 0.04
    assert local.cost == pytest.approx(forecast + 20 * 0.04)
    assert certified(plant, day, 0.5, 1).lower == pytest.approx(forecast + 0.025 + 23.5 * 0.05)


def test_a_large_tank_is_still_solved_to_the_gap():
    plant = Plant(
        chp_kw=52, electric_efficiency=0.32, heat_efficiency=0.58, boiler_kw=80, tank_kwh=400
    )
    day = Case().days()[2]
    solved = day_costs(plant, day, day.loads[None], 100, sampling.GAP)
    milp = solvers.solve(day_model(plant, day, day.loads, 100), "highs", gap=1e-4)
    assert milp.bound - 1e-6 <= solved.cost[0] <= milp.objective * 1.001
    assert solved.bound[0] <= milp.objective + 1e-6
