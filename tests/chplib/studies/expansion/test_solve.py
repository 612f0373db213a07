import dataclasses
import json
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest

from chplib import solvers
from chplib.errors import InfeasibleError, SolverError
from chplib.studies.expansion import Case, solve
from chplib.studies.expansion.model import day_model
from chplib.studies.expansion.search import bounds, reach, rough, storeless
from chplib.studies.expansion.search.check import check
from chplib.studies.expansion.search.decomposition import Decomposition


def flat_day(electricity, heat):
    return pd.DataFrame({"electricity": [float(electricity)] * 24, "heat": float(heat)})


def seeded_case(seed, **fields):
    rng = np.random.default_rng(seed)
    wave = np.sin(np.arange(24) * np.pi / 12 + rng.uniform(0, 6, (2, 1)))
    day = rng.uniform((750, 300), (1050, 600)) + 150 * wave.T + rng.normal(0, 25, (24, 2))
    return Case(
        profiles=pd.DataFrame(day, columns=["electricity", "heat"]),
        chp_model=["constant", "region"][seed % 2],
        demand_growth=rng.uniform(0, 0.15),
        whole_year_fuel=seed % 3 == 0,
        ees_capital_cost=rng.uniform(1e4, 4e5),
        tes_capital_cost=rng.uniform(1e4, 4e5),
        **{"years": 2, **fields},
    )


@pytest.mark.parametrize("row", [0, 1])
def test_reference_cases(shared, solver, row):
    reference = json.loads((shared / "reference/expansion.json").read_text())[row]
    profiles = pd.read_csv(shared / "reference/expansion.csv")
    result = solve(Case(profiles=profiles, **reference["case"]), solver=solver, gap=1e-5)
    assert result.objective == pytest.approx(reference["objective"], rel=reference["rel_tol"])
    assert result.built.to_dict("list") == reference["built"]
    assert (result.solver, result.status) == (solver, "optimal")


@pytest.mark.parametrize("method", ["default", "paper"])
@pytest.mark.parametrize(
    ("chp_model", "fuel"),
    [("constant", 700 / 0.34 + 644 / 0.46), ("region", 700 / 0.26 + 400 / 0.46)],
)
def test_a_case_worked_out_on_paper(solver, method, chp_model, fuel):
    case = Case(profiles=flat_day(700, 400), years=1, interest_rate=0, chp_model=chp_model)
    result = solve(case, solver, gap=0, method=method)
    assert result.objective == pytest.approx(800 * (1_150_000 / 20 + 5850) + 24 * 25.52 * fuel)


@pytest.mark.parametrize("seed", range(6))
def test_the_two_methods_agree(seed):
    case = seeded_case(seed, ees_sizes=[24], tes_sizes=[30])
    default = solve(case, "cbc", gap=1e-4)
    single = solve(case, "highs", gap=1e-3, method="paper")
    assert default.proven and single.proven
    assert single.bound <= default.objective * (1 + 1e-7)
    assert default.bound <= single.objective * (1 + 1e-7)


@pytest.mark.parametrize("seed", range(40))
def test_the_cheap_bound_is_a_bound_and_is_exact_without_stores(seed):
    rng = np.random.default_rng(seed)
    corner_c = rng.uniform((0.35, 0.25), (0.45, 0.4))
    case = seeded_case(
        seed,
        years=1,
        chp_region=[[1.2, 0], [1, 0.9], list(corner_c), [0.3, 0]],
        chp_power_efficiency=[list(rng.uniform(0.2, 0.4, 3))],
        chp_heat_efficiency=[list(rng.uniform(0.2, 0.5, 2))],
    )
    state = (1 + seed % 3, *rng.integers(3, size=3), *(rng.integers(3, size=2) * (seed % 4 < 2)))
    portfolio, loads = bounds.portfolio_of(case, state), case.loads()
    true_cost = solvers.solve(day_model(case, loads, portfolio), "highs", gap=1e-7).objective
    [bound] = bounds.daily_bounds(case, loads, portfolio, try_prices=True)
    assert bound <= true_cost * (1 + 1e-7)
    if not (portfolio["EES"] or portfolio["TES"]):
        assert bound == pytest.approx(true_cost, rel=1e-6)


def test_a_battery_covers_a_short_peak_but_not_a_long_one():
    day = flat_day(1000, 500)
    day.loc[18, "electricity"] = 1209
    case = Case(profiles=day, years=1, chp_model="constant")
    assert list(solve(case).built.loc[1, ["EES", "DG2"]]) == [20, 0]
    day.loc[15:21, "electricity"] = 1209
    assert list(solve(case.replace(profiles=day)).built.loc[1, ["EES", "DG2"]]) == [0, 80]


@pytest.mark.parametrize("method", ["default", "paper"])
def test_unmeetable_demand_names_carrier_year_hour_and_shortfall(method):
    day = flat_day(1000, 500)
    day.loc[17, "electricity"] = 1500
    case = Case(profiles=day, years=2, demand_growth=0.4, chp_model="constant")
    # In year 2 the peak is 2100 MW, against 1200 + 630 + 81 + 12.
    with pytest.raises(
        InfeasibleError, match="shortfall of 177 MW of electricity in year 2, day 1, hour 17"
    ):
        solve(case, method=method)


def test_heat_that_no_unit_on_offer_can_make():
    case = Case(profiles=flat_day(50, 20), years=1, chp_sizes=[], hob_sizes=[], tes_sizes=[])
    with pytest.raises(InfeasibleError, match="shortfall of 20 MW of heat in year 1"):
        solve(case)


def test_a_time_limit_gives_a_plan_marked_unproven():
    case = seeded_case(9)
    hurried, best = solve(case, gap=0, time_limit=1e-3), solve(case, gap=0)
    assert hurried.status == "unproven"
    assert "unproven" in hurried._repr_html_()
    assert hurried.bound <= best.objective <= hurried.objective * (1 + 1e-9)


@pytest.fixture(scope="module")
def result():
    return solve(seeded_case(3))


@pytest.mark.parametrize(
    "column",
    ["CHP_power", "CHP_heat_efficiency", "DG1", "TES_level", "EES_charge", "dumped_heat", "weight"],
)
def test_the_model_rejects_a_wrong_table(result, column):
    dispatch = result.dispatch.copy()
    dispatch.loc[5, column] += 0.5
    with pytest.raises(SolverError, match="model rejects"):
        check(dataclasses.replace(result, dispatch=dispatch))


def test_a_forced_surplus_is_named_for_the_smallest_unit():
    day = flat_day(50, 40)
    day.loc[3, "heat"] = 2
    # The smaller boiler cannot go below 12.5 MW.
    with pytest.raises(
        InfeasibleError, match=r"HOB 250 MW.*surplus of 10.5 MW of heat .* hour 3, forced by"
    ):
        solve(Case(profiles=day, years=1, chp_sizes=[], tes_sizes=[]))


@pytest.mark.parametrize("method", ["default", "paper"])
def test_shared_fuel_burns_what_a_datasheet_says(method):
    datasheet = {"chp_power_efficiency": [[0.4] * 3], "chp_heat_efficiency": [[0.44] * 2]}
    case = Case(
        profiles=flat_day(700, 770),
        years=1,
        chp_model="constant",
        chp_heat_to_power=1.1,
        **datasheet,
    )
    for shared_fuel, fuel in {True: 700 / 0.4, False: 2 * 700 / 0.4}.items():
        result = solve(case.replace(shared_fuel=shared_fuel), gap=0, method=method)
        assert result.cost_summary().chp_variable == pytest.approx(24 * 25.52 * fuel)
        assert result.costs.discounted.sum() == pytest.approx(result.objective)
    assert all("shared_fuel" in Case.model_fields[name].description for name in datasheet)


@pytest.mark.parametrize("seed", range(10))
def test_the_search_is_exact_under_shared_fuel(seed):
    rng = np.random.default_rng(seed)
    case = seeded_case(
        seed | (seed > 1),
        years=1,
        shared_fuel=True,
        chp_heat_efficiency=[rng.uniform(0.08, 0.3, 2).tolist()],
        hob_fuel_cost=rng.uniform(0, 60),
        dg1_fuel_cost=rng.uniform(5, 40),
    )
    loads = case.loads()
    plain = {"CHP": 1000, "DG1": 600, "DG2": 0, "HOB": 300, "EES": 0, "TES": 0}
    best = solvers.solve(day_model(case, loads, plain), "highs", time_limit=30)
    assert storeless.operate(case, loads, plain)[0] == pytest.approx(best.objective, rel=1e-6)
    stored = plain | {"EES": 24, "TES": 30}
    found = solvers.solve(day_model(case, loads, stored), "highs", gap=0.01, time_limit=30)
    bound = bounds.daily_bounds(case, loads, stored, try_prices=True).sum()
    assert bound <= found.objective * (1 + 1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_the_quick_screens_agree_with_the_hourly_bounds(seed):
    case = seeded_case(seed, shared_fuel=seed > 1)
    loads = case.loads()
    excess, least = reach.excess(case, loads), rough.running_costs(case, loads)
    for state in np.ndindex(least.shape[1:]):
        for stores in ((0, 0), (1, 1)):
            portfolio = bounds.portfolio_of(case, (*state, *stores))
            costs = bounds.daily_bounds(case, loads, portfolio, try_prices=False)
            is_served = excess[:, *state, *stores] <= bounds.TOLERANCE_MW
            assert (is_served == np.isfinite(costs)).all()
            assert any(stores) or (least[:, *state] <= costs * (1 + 1e-9)).all()


@pytest.mark.parametrize("time_limit", [1e-3, 60])
def test_a_hurried_start_keeps_its_bounds_valid(monkeypatch, time_limit):
    best = solve(case := seeded_case(3))
    monkeypatch.setattr(bounds, "_QUICK_HOURS", 0)
    hurried = solve(case, time_limit=time_limit)
    assert hurried.bound <= best.objective * (1 + 1e-9)
    assert hurried.objective >= best.bound * (1 - 1e-9)
    assert hurried.proven == (time_limit > 1)


def test_the_largest_case_bounds_no_portfolio_once_its_time_is_up(monkeypatch):
    sizes = {"chp": (800, 1500, 8), "dg1": (300, 650, 8), "dg2": (20, 90, 8)}
    sizes |= {"hob": (100, 400, 4), "ees": (6, 24, 4), "tes": (12, 30, 4)}
    offer = {f"{name}_sizes": np.linspace(*span).tolist() for name, span in sizes.items()}
    case = Case(profiles=flat_day(900, 500), years=50, demand_growth=0.005, **offer)
    monkeypatch.delattr(Decomposition, "_yearly_bounds")
    monkeypatch.setattr(bounds, "cheapest_hours", counted := Mock(wraps=bounds.cheapest_hours))
    assert solve(case, time_limit=1e-3).status == "unproven"
    with pytest.raises(InfeasibleError, match="shortfall"):
        solve(case.replace(profiles=flat_day(9000, 500)), time_limit=1e-3)
    assert counted.call_count <= 2 * case.years
