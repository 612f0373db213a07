"""`extend` in every study: against the same limit as a parameter, and against the whole model."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

from chplib import solvers, studies
from chplib.algorithms import benders, regret
from chplib.errors import InfeasibleError, InputError
from chplib.plant.extending import add_cost, choose_size, join, limit_total
from chplib.plant.generator import add_generator
from chplib.plant.heat_pump import add_heat_pump
from chplib.plant.storage import Storage, add_storage, forbid_simultaneous_flows
from chplib.studies import adaptive_robust, codesign, expansion, minimax_regret, site, storage_value
from chplib.studies.minimax_regret import paper_method

OF_THE_SEARCH = {"least_net", "most_net"}


def at_most(name, most):
    def extend(block):
        block.cap = pyo.Constraint(block.steps, rule=lambda b, t: b.flow[name, t] <= most)

    return extend


def pump(most, yearly_cost):
    def extend(block):
        block.pump, size = pyo.Block(), choose_size(block, "pump_size", most, yearly_cost)
        add_heat_pump(block.pump, block.steps, size, [3] * len(block.steps))
        join(block, block.pump)

    return extend


def co2_cap(kg):
    def extend(block):
        limit_total(
            block, "co2", lambda t: 0.8 * block.flow["bought", t] + 2.29 * block.flow["gas", t], kg
        )

    return extend


@pytest.mark.parametrize(
    ("name", "flow", "most", "fields", "gap"),
    [
        ("expansion", "CHP_power", 0, {"chp_sizes": []}, 1e-4),
        ("expansion", "TES_level", 0, {"tes_sizes": []}, 1e-4),
        ("codesign", "pv_power", 0, {"disruptions": [("pv", "0-2", 0)]}, 1e-3),
        ("storage_value", "turbine", 750, {"turbine_max_power": 750}, 1e-5),
        ("adaptive_robust", "resistor", 0, {"resistor_kw": 0}, 1e-3),
        ("adaptive_robust", "chp", 0, {"chp_technologies": []}, 1e-3),
        ("minimax_regret", "engines_on", 1, {"most_engines": 1}, 5e-3),
        ("site", "bought", 60, {"import_limit": 60}, 1e-5),
    ],
)
def test_a_limit_by_extend_equals_the_same_limit_as_a_parameter(
    small, name, flow, most, fields, gap
):
    study, case = studies.load(name), getattr(small, name)
    if flow == "CHP_power":  # low enough to be served without the CHP unit
        case = case.replace(profiles=case.profiles * 0.5, hob_sizes=[400], dg1_fuel_cost=300)
    if flow == "TES_level":
        case = case.replace(tes_capital_cost=1, tes_fixed_om=0, tes_variable_om=0)
        case = case.replace(profiles=case.profiles.assign(heat=[250.0, 650.0] * 12))
    if flow == "resistor":
        case = case.replace(gas_price=0.6)
    free, expected = (study.solve(each, gap=gap) for each in (case, case.replace(**fields)))
    result = study.solve(case, gap=gap, extend=at_most(flow, most))
    assert free.dispatch[flow].max() > most + 0.5
    assert result.dispatch[flow].max() <= most + 1e-3
    assert result.objective == pytest.approx(expected.objective, rel=2.1 * gap)
    assert set(result.dispatch) == set(expected.dispatch) - OF_THE_SEARCH
    assert result.proven == (name != "adaptive_robust")


@pytest.mark.parametrize("name", studies.NAMES)
def test_every_column_of_the_dispatch_is_a_flow(small, name):
    names, study = set(), studies.load(name)
    study.build(getattr(small, name), lambda block: names.update(block.flow))
    assert (
        set(study.solve(getattr(small, name), gap=0.02).dispatch) - {"on"} - OF_THE_SEARCH <= names
    )


def test_a_heat_pump_of_its_own_size_worked_out_on_paper():
    # The pump's heat costs a third of DG1's 98 $/MWh. No other unit makes heat.
    day = pd.DataFrame({"electricity": [300.0] * 24, "heat": 90.0})
    none = {f"{unit}_sizes": [] for unit in ("chp", "dg2", "hob", "ees", "tes")}
    case = expansion.Case(profiles=day, years=2, demand_growth=0.1, interest_rate=0, **none)
    case = case.replace(dg1_sizes=[600], dg1_capital_cost=0, dg1_fixed_om=0)
    result = expansion.solve(case, gap=1e-6, extend=pump(200, 1000))
    power = (case.dg1_fuel_cost + case.dg1_variable_om) / case.dg1_efficiency
    assert result.built.pump_size.tolist() == pytest.approx([90, 99])
    assert result.added_sizes == pytest.approx({"pump_size": 99})
    assert result.objective == pytest.approx(2.1 * (24 * 330 * power + 90 * 1000))
    assert result.dispatch.pump_input.tolist() == pytest.approx([30] * 24 + [33] * 24)
    assert result.costs.discounted.sum() == pytest.approx(result.objective)


@pytest.mark.parametrize("method", ["default", "printed"])
def test_a_limit_over_all_years_of_expansion_equals_one_row(small, method):
    case = small.expansion
    most = 0.9 * 365 * expansion.solve(case).dispatch.CHP_power.sum()
    result = expansion.solve(
        case,
        "highs",
        method=method,
        extend=lambda b: limit_total(b, "use", lambda t: b.flow["CHP_power", t], most),
    )
    model = expansion.build(case)
    made = sum(sum(day.flow["CHP_power", :]) for day in model.day.values())
    model.use = pyo.Constraint(expr=365 * made <= most)
    assert result.objective == pytest.approx(
        solvers.solve(model, "highs", gap=1e-4).objective, rel=1.2e-3
    )
    assert 365 * result.dispatch.CHP_power.sum() <= most * (1 + 1e-5)


def test_a_row_that_reaches_into_another_day_is_kept(small):
    def steady(block):
        if block.year == 2:
            first = block.model().day[1, 1].flow["CHP_power", 6]
            block.model().steady = pyo.Constraint(expr=block.flow["CHP_power", 6] <= first - 50)

    power = expansion.solve(small.expansion, "highs", extend=steady).dispatch.CHP_power
    assert power[30] <= power[6] - 50 + 1e-3


def test_a_second_battery_alone_equals_the_first(small):
    case = small.storage_value.replace(battery_loss=0, count_arbitrage_twice=False)

    def second(block):
        block.spare, store = pyo.Block(), storage_value.catalogue.battery(case)
        add_storage(block.spare, block.steps, store, carrier="electricity")
        forbid_simultaneous_flows(block.spare, block.steps, store.max_charge, store.max_discharge)
        block.refilled = pyo.Constraint(expr=block.spare.level[4] == store.start_level)
        join(block, block.spare)
        moved = {t: block.spare.charge[t] + block.spare.discharge[t] for t in block.steps}
        add_cost(block, lambda t: case.battery_wear_price * moved[t])

    expected = storage_value.solve(case, gap=1e-5)
    result = storage_value.solve(case.replace(battery=False), gap=1e-5, extend=second)
    assert result.objective == pytest.approx(expected.objective, rel=1e-4)
    assert result.costs.sum() == pytest.approx(result.objective)
    assert result.dispatch.spare_discharge.sum() > 10


def test_a_joined_boiler_buys_gas_as_the_study_does(small):
    def boiler(efficiency):
        def extend(block):
            block.stove = pyo.Block()
            add_generator(block.stove, block.steps, 0, 800, efficiency, carrier="heat")
            join(block, block.stove)

        return extend

    case = small.storage_value.replace(emission_price=0, renewables=False)
    result = storage_value.solve(
        case.replace(boiler_limit=0), extend=boiler(case.boiler_efficiency)
    )
    assert result.objective == pytest.approx(storage_value.solve(case).objective, rel=1e-4)
    # With a free boiler that never has to stop, the gas contract must cover what it burns.
    hotel = small.minimax_regret.replace(most_engines=0, most_boilers=0)
    design = minimax_regret.solve(hotel, extend=boiler(0.8)).design
    assert design.gas_m3_per_h == pytest.approx(77 / 0.8 / hotel.gas_kwh_per_m3, rel=1e-4)


def test_a_heat_pump_may_need_more_from_the_grid_than_any_demand(small):
    hotel = small.minimax_regret.replace(most_engines=0, most_boilers=0)
    result = minimax_regret.solve(hotel, extend=pump(100, 4000))
    assert (result.design.grid_kw, result.added_sizes["pump_size"]) == pytest.approx(
        (88 + 77 / 3, 77), rel=1e-5
    )
    again = minimax_regret.max_regret(
        hotel, result.design, extend=pump(100, 4000), added_sizes={"pump_size": 80}
    )
    assert again.objective == pytest.approx(3 * 4000, abs=20)


def test_a_heat_pump_in_codesign_agrees_with_scip(small):
    ours, scip = (
        codesign.solve(small.codesign, method=m, gap=1e-3, extend=pump(900, 50))
        for m in ("default", "printed")
    )
    assert ours.added_sizes["pump_size"] > 100
    assert ours.bound <= scip.objective * (1 + 1e-6) and scip.bound <= ours.objective * (1 + 1e-6)
    assert ours.total == pytest.approx(ours.objective)


@pytest.mark.parametrize("plan", ["deterministic", "stochastic"])
def test_plans_with_no_worst_case_are_proven_and_agree_with_the_search(small, plan):
    case = small.adaptive_robust.replace(plan=plan)
    expected = adaptive_robust.solve(case)
    for settings in ({"extend": lambda _: None}, {"method": "printed"}):
        result = adaptive_robust.solve(case, **settings)
        assert result.objective == pytest.approx(expected.objective, rel=2e-3)
        assert result.proven and result.plant == expected.plant


def test_a_robust_heat_pump_covers_the_highest_load(small):
    case = small.adaptive_robust.replace(
        chp_technologies=[], boiler_technologies=[], tank_technologies=[], resistor_kw=0
    )
    result = adaptive_robust.solve(case, extend=pump(200, 10))
    assert result.added_sizes["pump_size"] == pytest.approx(1.2 * 100, rel=1e-4)
    assert result.investment == pytest.approx(120 * 10 / 1.1, rel=1e-4)
    trial = adaptive_robust.out_of_sample(
        case, result.plant, extend=pump(200, 10), added_sizes=result.added_sizes
    )
    assert trial.mean("unserved") < 0.01 * adaptive_robust.out_of_sample(case, result.plant).mean(
        "unserved"
    )


@pytest.mark.parametrize(("kg", "binds"), [(403e3, False), (380e3, True)])
def test_polygons_bound_the_regret_under_a_yearly_cap(small, monkeypatch, kg, binds):
    table = pd.DataFrame({"hours": 2920, "electricity": [40, 80, 60], "heat": [20, 70, 30]})
    case = small.minimax_regret.replace(profiles=table, alpha=0.05)
    free = minimax_regret.solve(case)
    printed = minimax_regret.solve(case, gap=0.01, extend=co2_cap(kg))
    monkeypatch.setattr(paper_method, "FEW_PERIODS", 0)
    monkeypatch.setattr(regret, "_MOST_BANDS", 4)
    ours = minimax_regret.solve(case, gap=0.01, extend=co2_cap(kg))
    assert printed.proven and (printed.objective > 1.1 * free.objective) == binds
    assert ours.bound <= printed.objective + 20 and printed.bound <= ours.objective + 20
    for result in (ours, printed):
        emitted = result.dispatch.eval("hours * (0.8 * bought + 2.29 * gas)").groupby("design")
        assert emitted.sum().max() <= kg * (1 + 1e-6)


def test_a_limit_in_one_period_alone(small):
    def no_engine_at_night(block):
        block.quiet = pyo.Constraint(expr=block.flow["engine", 0] <= 0)

    ours, printed = (
        minimax_regret.solve(small.minimax_regret, gap=0.005, method=m, extend=no_engine_at_night)
        for m in ("default", "printed")
    )
    assert ours.objective == pytest.approx(printed.objective, rel=0.011, abs=20)
    assert ours.dispatch.engine.unstack().gt(1e-6).any().tolist() == [False, True]


def test_a_store_between_many_periods_is_refused_by_name():
    def tank(block):
        block.tank = pyo.Block()
        add_storage(block.tank, block.steps, Storage(0, 50, 10, 10, 1, 1), carrier="heat")
        join(block, block.tank)

    with pytest.raises(InputError, match=r"tank.level_balance\[\d+\] links the periods"):
        minimax_regret.solve(minimax_regret.Case(), extend=tank)


def test_a_site_keeps_a_yearly_limit_and_sizes_an_added_unit(small, monkeypatch):
    monkeypatch.setattr(benders, "_LONG", 50)

    def extend(block):
        pump(100, 20)(block)
        limit_total(block, "running", lambda t: block.flow["chp", t], 4000)

    result = site.solve(small.site, extend=extend)
    whole = solvers.solve(site.build(small.site, extend), "highs")
    assert result.objective == pytest.approx(whole.objective, rel=1e-6)
    assert result.ideal.chp.sum() == pytest.approx(4000) and result.dispatch.chp.sum() < 4000.01
    assert result.dispatch.pump.max() == pytest.approx(result.added_sizes["pump_size"])
    assert result.costs.ideal.sum() == pytest.approx(result.objective)
    least = small.site.chp_min_load * result.sizes.chp
    assert np.where(
        result.dispatch.on, result.dispatch.chp > least - 0.01, result.dispatch.chp < 0.01
    ).all()


@pytest.mark.parametrize(
    ("name", "flows"),
    [
        ("expansion", ["CHP_heat", "HOB"]),
        ("storage_value", ["recovered", "boiler"]),
        ("adaptive_robust", ["chp_heat", "boiler"]),
        ("minimax_regret", ["engine_heat", "boiler"]),
        ("site", ["chp_heat", "boiler"]),
    ],
)
def test_a_limit_that_leaves_load_unserved_is_named(small, name, flows):
    def cold(block):
        block.cold = pyo.Constraint(
            block.steps, rule=lambda b, t: sum(b.flow[f, t] for f in flows) <= 15
        )

    with pytest.raises(
        InfeasibleError, match=r"with cold added.*shortfall of [\d.,]+ [kM]W of heat"
    ):
        studies.load(name).solve(getattr(small, name), extend=cold)


@pytest.mark.parametrize("method", ["paper", "printed"])
@pytest.mark.parametrize("name", studies.NAMES)
def test_all_methods_agree(small, name, method):
    study, case = studies.load(name), getattr(small, name)
    ours, theirs = (study.solve(case, "highs", 0.005, method=m) for m in ("default", method))
    assert theirs.objective == pytest.approx(ours.objective, rel=0.01)
    assert theirs.method == method
    assert theirs.proven == ((name, method) != ("adaptive_robust", "printed"))
