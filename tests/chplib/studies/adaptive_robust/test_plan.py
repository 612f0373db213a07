"""Choosing the plant: both methods against enumeration, and the out-of-sample test."""

import itertools

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

from chplib import solvers
from chplib.errors import InfeasibleError, InputError, SolverError
from chplib.studies.adaptive_robust import Case, master, out_of_sample, sampling, solve
from chplib.studies.adaptive_robust.catalogue import Catalogue
from chplib.studies.adaptive_robust.mode_cuts import add_mode_cuts
from chplib.studies.adaptive_robust.model import Units, by_hour, day_model
from chplib.studies.adaptive_robust.search.criteria import Criterion, lower_total
from chplib.studies.adaptive_robust.search.cuts import Cut
from chplib.studies.adaptive_robust.search.day_costs import day_costs
from chplib.studies.adaptive_robust.search.dispatch import schedules
from chplib.studies.adaptive_robust.search.options import narrow

WAVE = np.sin(np.arange(24) / 24 * 2 * np.pi)
DAY = pd.DataFrame({"electricity": 32 - 18 * WAVE, "heat": 55 + 45 * WAVE**3})
SMALL = Case(
    profiles=DAY,
    years=1,
    deviation=0.2,
    chp_technologies=["engine", "stirling"],
    chp_sizes=[16, 26],
    engine_cost=300,
    stirling_cost=330,
    boiler_technologies=["conventional"],
    boiler_sizes=[40, 70],
    conventional_cost=30,
    tank_technologies=["heat_flo"],
    tank_sizes=[15, 40],
    heat_flo_cost=8,
    unserved_price=5,
    sampled_scenarios=20,
    kept_scenarios=2,
    test_scenarios=3,
)


def every_option(catalogue):
    return itertools.product(*map(range, catalogue.shape))


def test_the_deterministic_plan_equals_a_milp_for_each_option(solver):
    catalogue, [day] = Catalogue(SMALL), SMALL.days()
    options = list(every_option(catalogue))
    models = (day_model(catalogue.plant(option), day, day.loads) for option in options)
    costs = {
        option: catalogue.investment[option] + 365 / 1.1 * outcome.objective
        for option, (_, outcome) in zip(options, solvers.solve_each(models, solver), strict=True)
    }
    result = solve(SMALL.replace(plan="deterministic"), solver, gap=1e-6)
    assert result.plant == catalogue.plant(min(costs, key=costs.get))
    assert [result.objective, result.bound] == pytest.approx([min(costs.values())] * 2)


@pytest.mark.parametrize(
    "changes", [{"budget": 0.5}, {"budget": 12, "tank_rate": 0.2}, {"plan": "stochastic"}]
)
def test_the_plan_equals_enumeration(changes):
    case = SMALL.replace(**changes)
    catalogue, criterion, costs = Catalogue(case), Criterion(case), {}
    for option in every_option(catalogue):
        if not criterion.failures(plant := catalogue.plant(option)):
            narrow(days := criterion.assess(plant), 1e-3, 0, np.inf)
            costs[plant] = catalogue.investment[option] + lower_total(days)
    result = solve(case)
    assert 5 < len(costs) < catalogue.investment.size
    assert result.proven
    assert result.plant == min(costs, key=costs.get)
    assert result.objective == pytest.approx(min(costs.values()), rel=1e-3)


def test_no_cut_overstates_any_option(random_day):
    catalogue = Catalogue(SMALL.replace(tank_rate=0.3, tank_maintenance=0.001))
    for seed in range(3):
        _, day = random_day(seed)
        loads, pricing = 0.5 * day.loads[None], catalogue.plant((2, 2, seed))
        cut, options = Cut(pricing, day, loads, np.ones(1)), list(every_option(catalogue))
        costs = np.array([day_costs(catalogue.plant(o), day, loads, 1e4).cost[0] for o in options])
        assert (cut.broad(catalogue.all).ravel() <= costs + 1e-7).all()
        assert (cut.sharp(catalogue.some(tuple(np.transpose(options)))) <= costs + 1e-7).all()


def test_the_ends_of_the_budget_are_deterministic_plans():
    for budget, loads in {0: DAY, 48: 1.2 * DAY}.items():
        robust = solve(SMALL.replace(budget=budget), gap=1e-6)
        plain = solve(SMALL.replace(profiles=loads, plan="deterministic"), gap=1e-6, method="paper")
        assert robust.plant == plain.plant
        assert robust.objective == pytest.approx(plain.objective)


@pytest.mark.parametrize("changes", [{"budget": 3}, {"plan": "stochastic"}])
def test_the_papers_method_agrees(changes, solver):
    ours, paper = (solve(SMALL.replace(**changes), solver, method=m) for m in ("default", "paper"))
    assert paper.proven
    assert paper.objective == pytest.approx(ours.objective, rel=1e-3)
    assert paper.bound <= ours.objective + 1e-3
    assert ours.bound <= paper.objective + 1e-3


def test_a_master_that_never_enforces_the_modes_still_closes_the_gap(monkeypatch):
    monkeypatch.setattr(master, "FEW_MODES", 0)
    case = SMALL.replace(years=2, load_growth=0.01, budget=2, tank_sizes=[15, 16, 40])
    ours, paper = (solve(case, "highs", 2e-4, method=m) for m in ("default", "paper"))
    assert paper.proven
    assert paper.plant == ours.plant
    assert len(paper.history) > 1
    assert paper.history.lower.max() <= ours.objective + 1e-3


def test_the_masters_shortcuts_overstate_no_plant(random_day):
    catalogue, tighter = Catalogue(SMALL.replace(tank_rate=0.3)), 0
    for seed in range(4):
        _, day = random_day(seed)
        loads, option = 0.6 * day.loads, (2 + 2 * (seed % 2), 2, seed % 3)
        plant = catalogue.plant(option)
        exact = day_costs(plant, day, loads[None], 1e4).cost[0]
        assert master._floor(catalogue, day, loads[None])[0, option[0]] <= exact + 1e-7
        model = day_model(plant, day, loads)
        add_mode_cuts(model, by_hour(loads), Units.of(plant), plant.chp_kw, plant.tank_kw)
        assert solvers.solve(model, "highs").objective == pytest.approx(exact)
        model.buying.domain = pyo.UnitInterval
        relaxed = solvers.solve(model, "highs").objective
        model.mode_cuts.deactivate()
        tighter += solvers.solve(model, "highs").objective < relaxed - 1e-3
    assert tighter


@pytest.mark.parametrize("method", ["default", "paper"])
def test_loads_that_no_plant_serves_are_located(method):
    case = SMALL.replace(years=2, load_growth=0.1, budget=1)  # 50 × 1.1 × 1.2 against 26 + 35
    with pytest.raises(
        InfeasibleError, match="shortfall of 5 kW of electricity in year 2, day 1, hour 18"
    ):
        solve(case, method=method)


@pytest.mark.parametrize("method", ["default", "paper"])
@pytest.mark.parametrize("plan", ["robust", "stochastic"])
def test_a_time_limit_gives_a_safe_plant_that_is_not_called_optimal(method, plan):
    case = SMALL.replace(boiler_sizes=range(30, 80), heat_flo_cost=1, plan=plan)
    result, criterion = solve(case, method=method, time_limit=1e-3), Criterion(case)
    assert result.status == "unproven"
    assert not criterion.failures(result.plant)
    narrow(days := criterion.assess(result.plant), 1e-3, 0, np.inf)
    assert -np.inf < result.bound < result.investment + lower_total(days) <= result.objective + 1e-6


@pytest.mark.parametrize("factor", [0.9, 1.1])
def test_the_model_rejects_bounds_that_miss_its_cost(factor):
    plant = solve(SMALL).plant
    narrow(days := Criterion(SMALL).assess(plant), 1e-3, 0, np.inf)
    assert schedules(plant, days, "cbc").cost.sum() == pytest.approx(days[0].lower)
    days[0].lower, days[0].upper = factor * days[0].lower, factor * days[0].upper
    with pytest.raises(SolverError, match=r"model rejects.*day 1 of year 1"):
        schedules(plant, days, "cbc")


def test_the_trial_equals_a_loop_of_milps():
    case = SMALL.replace(years=2, spread=0.2, price_growth=0.1)
    plant, expected = solve(SMALL).plant, np.zeros(3)
    for day, loads, _ in sampling.unseen_days(case):
        models = (day_model(plant, day, kw, case.unserved_price) for kw in loads)
        costs = [outcome.objective for _, outcome in solvers.solve_each(models, "highs")]
        expected += 365 / 1.1**day.year * np.array(costs)
    trial = out_of_sample(case, plant, investment=7)
    assert trial.scenarios.operation.tolist() == pytest.approx(expected, rel=1e-3)
    assert trial.cost == pytest.approx(7 + expected.mean(), rel=1e-3)
    assert trial.standard_error == pytest.approx(expected.std(ddof=1) / 3**0.5, rel=0.02)
    assert trial.summary().unserved > 0


def test_scenarios_have_seven_levels_and_none_is_used_for_planning():
    case = SMALL.replace(test_scenarios=2000)
    [(day, unseen, _)] = sampling.unseen_days(case)
    levels = ((unseen / day.loads - 1) / case.spread).round(6)
    assert np.unique(levels).tolist() == list(range(-3, 4))
    assert (levels == 0).mean() == pytest.approx(0.383, abs=0.005)
    [seen], probabilities = sampling.planning_scenarios(case, [day])
    assert probabilities.sum() == pytest.approx(1)
    assert not (seen[:, None] == unseen).all(axis=(2, 3)).any()


def test_the_tariff_and_its_growth():
    warm, cold = Case().tariff("warm"), Case().tariff("cold")
    assert warm.tolist() == [0.0442] * 7 + [0.0866] * 12 + [0.2461] * 3 + [0.0442] * 2
    assert cold.tolist() == [0.0442] * 5 + [0.0866] * 12 + [0.2461] * 4 + [0.0442] * 3
    days = Case().days()
    assert sum(day.weight for day in days) == pytest.approx(365 * 3.790787)
    assert days[-1].loads == pytest.approx(days[3].loads * 1.05**4)
    assert days[-1].gas == pytest.approx(0.273 / 9.7 * 1.05**4)


def test_a_table_of_days_comes_back_with_its_counts_and_seasons(tmp_path):
    table = Case().day_table()
    table.to_csv(tmp_path / "days.csv", index=False)
    pd.testing.assert_frame_equal(Case(profiles=tmp_path / "days.csv").day_table(), table)
    assert Case(profiles=table.loc[4]).day_table().season.unique().tolist() == ["cold"]


def test_representative_days_keep_a_years_energy(shared):
    path = shared / "data/clean/apartment_baltimore.csv"
    table, year = Case(profiles=path).day_table(), pd.read_csv(path)
    assert table.heat @ table.days == pytest.approx(year.filter(like="heat").sum().item())
    assert table.groupby("day").season.first().tolist() == ["warm", "warm", "cold", "cold"]
    scaled, loads = Case(profiles=path, scale_to_paper=True).day_table(), ["electricity", "heat"]
    assert scaled[loads].max().tolist() == pytest.approx(Case().day_table()[loads].max().tolist())


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"budget": 1.234}, "nearest is 1.25"),
        ({"warm_periods": [8, 7, 23]}, "out of order"),
        ({"chp_technologies": ["turbine"]}, "any of engine"),
        ({"kept_scenarios": 30, "sampled_scenarios": 20}, "above sampled_scenarios"),
        ({"chp_sizes": range(1, 500)}, "3,193,600 options"),
        ({"unserved_price": 0.01}, "below the selling price"),
        ({"profiles": DAY.assign(season="fall")}, "neither 'warm' nor 'cold'"),
        ({"profiles": DAY.assign(days=range(24))}, "days changes within day 1"),
        ({"profiles": DAY[:20]}, "20 rows"),
    ],
)
def test_bad_cases_are_refused(fields, message):
    with pytest.raises((ValueError, InputError), match=message):
        Case(**fields)
