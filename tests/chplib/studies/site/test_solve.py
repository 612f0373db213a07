"""The operation and appraisal of a site, on days short enough to check by other means."""

import math
from dataclasses import replace
from itertools import product
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from chplib.errors import InfeasibleError, SolverError
from chplib.records.settings import Attempt
from chplib.studies.site.appraisal.accounts import Run
from chplib.studies.site.appraisal.sensitivity import break_even, sensitivities
from chplib.studies.site.problem import STORES, UNITS, Offer, Problem, Store
from chplib.studies.site.solve import check, solve_problem

TERMS = SimpleNamespace(
    project_years=15, gas_co2=0.2, grid_efficiency=0.4, carbon_price=0.0, exchange_rate=None
)
LOAD = [100, 100, 10, 100]


def offer(existing=0, most=0, investment=1.0, upkeep=0.0, lifetime=10):
    return Offer(existing, max(existing, most), investment, upkeep, lifetime)


def tiny(electricity=LOAD, heat=LOAD, hours=(), offers=(), **changes):
    """A kWh costs 0.20 from the grid, 0.05 from the boiler, and 0.10 for one of each from CHP."""
    columns = {"buy": 0.2, "sell": 0.0, "sun": 0.0, "cop": 3.0, "grid_co2": 0.5, "month": 0}
    table = pd.DataFrame(
        {"electricity": electricity, "heat": heat} | columns | dict(hours),
        pd.date_range("2023-01-01", periods=len(heat), freq="h"),
    ).astype({"electricity": float, "heat": float})
    plant = dict.fromkeys(UNITS, offer()) | {"chp": offer(0, 200), "boiler": offer(100, 200)}
    stores = {"heat_store": Store(2, 1.0, 0.01), "battery": Store(2, 0.9, 0.0)}
    site = Problem(
        table,
        1.0,
        plant | dict(offers),
        stores,
        0.0,
        0.03,
        0.0,
        1e3,
        1e3,
        0.6,
        0.3,
        0.3,
        0.0,
        0.5,
        0.01,
    )
    return replace(site, **changes)


def solved(site, solver="highs"):
    return solve_problem(TERMS, site, Attempt.begin(solver, 1e-3))


def test_four_hours_worked_on_paper(solver):
    # The unit stops for the third hour, which then costs 2.5 and a start of 1.
    result = solved(tiny(), solver)
    expected = {
        "chp_size": 100,
        "baseline_cost": 310 * 0.25,
        "ideal_annual_cost": 31 + 10,
        "annual_cost": 30 + 2.5 + 1 + 10,
        "investment": 100,
        "payback_years": 100 / (77.5 - 33.5),
        "npv": 15 * (77.5 - 43.5),
        "co2_t": (0.2 * (1000 + 10 / 0.6) + 0.5 * 10) / 1000,
        "baseline_co2_t": 310 * (0.2 / 0.6 + 0.5) / 1000,
        "primary_energy_saving": 1 - (1000 + 10 / 0.6 + 25) / (310 / 0.6 + 775),
        "starts": 1,
        "chp_hours": 3,
    }
    assert {name: result.key_figures()[name] for name in expected} == pytest.approx(expected)
    assert result.dispatch.on.tolist() == [True, True, False, True]
    assert result.plan.investment.to_dict() == pytest.approx(dict.fromkeys(UNITS, 0) | {"chp": 100})


def test_a_dear_start_keeps_the_unit_at_its_minimum():
    result = solved(tiny(chp_start_cost=0.05))
    assert result.dispatch.chp.tolist() == pytest.approx([100, 100, 50, 100])
    assert result.key_figures()["annual_cost"] == pytest.approx(35 + 10)


def test_a_start_at_the_turn_of_a_month_is_paid_for():
    figures = solved(tiny(hours={"month": [0, 0, 0, 1]})).key_figures()
    assert (figures["starts"], figures["annual_cost"]) == pytest.approx((1, 43.5))


@pytest.mark.parametrize("seed", range(6))
def test_states_match_brute_force(seed):
    rng = np.random.default_rng(seed)
    power, heat = (np.r_[100, rng.integers(0, 70, 7), 100] for _ in range(2))
    buy, start = np.r_[0.3, rng.uniform(0.04, 0.2, 7), 0.3], rng.uniform(0, 0.02)
    site = tiny(power, heat, {"buy": buy}, {"chp": offer(100)}, chp_start_cost=start)
    output = np.arange(101)[:, None]  # the best output is a whole number, as the loads are
    cost = 0.1 * output + buy * (power - output).clip(0) + 0.05 * (heat - output).clip(0)
    states = np.array(list(product([False, True], repeat=9)))
    starts = (states & ~np.roll(states, 1, axis=1)).sum(axis=1)
    totals = np.where(states, cost[50:].min(axis=0), cost[0]).sum(axis=1) + 100 * start * starts
    assert solved(site).key_figures()["annual_cost"] == pytest.approx(totals.min())


def random_site(seed):
    rng, count = np.random.default_rng(seed), 36
    buy = rng.uniform(-0.1 if seed % 2 else 0.05, 0.35, count)
    hours = {"buy": buy, "sell": np.minimum(buy, 0.04), "sun": rng.random(count).round(1)}
    hours |= {"cop": rng.uniform(2, 4, count), "month": np.arange(count) // 18}
    prices = dict(zip(UNITS, [8, 1, 8, 0.3, 18, 3], strict=True))
    offers = {
        unit: offer(
            rng.choice([0, 0, 0, 30]),
            rng.choice([0, 150, 150]),
            price * rng.uniform(0.5, 1.5),
            0.02,
        )
        for unit, price in prices.items()
    }
    offers["boiler"] = offer(rng.choice([0, 100]), 200)
    return tiny(
        *rng.uniform(0, 100, (2, count)),
        hours,
        offers,
        interest_rate=0.05,
        demand_charge=rng.choice([0, 0.5]),
        export_limit=rng.choice([0, 20, 1e3]),
        chp_min_load=rng.choice([0, 0.5, 0.5, 1]),
        stores={"heat_store": Store(2, rng.choice([0.9, 1]), 0.01), "battery": Store(2, 0.9, 0)},
    )


@pytest.mark.parametrize("seed", range(4))
def test_any_answer_is_one_that_a_real_plant_can_earn(seed):
    site = random_site(seed)
    result = solved(site, ["cbc", "highs"][seed % 3 > 0])
    flows, figures, size = result.dispatch, result.key_figures(), result.sizes.chp
    assert all(map(math.isfinite, figures.values()))
    assert result.bound - 1e-4 <= figures["annual_cost"] <= figures["standing_cost"] + 1e-4
    assert figures["standing_cost"] <= figures["baseline_cost"] + 1e-4
    assert np.sign(figures["npv"]) == np.sign(figures["added_saving"])
    assert (flows.chp[flows.on] >= site.chp_min_load * size - 1e-3).all()
    assert (flows.chp[~flows.on] <= 1e-3).all()
    for store in STORES:
        assert flows[[f"{store}_charge", f"{store}_discharge"]].min(axis=1).max() <= 1e-3
    power = "chp + pv + bought - sold + battery_discharge - battery_charge - heat_pump_input"
    heat = "chp_heat + boiler + heat_pump + heat_store_discharge - heat_store_charge"
    assert flows.eval(f"abs({power} - electricity) + abs({heat} - heat)").max() < 1e-3


def test_a_full_battery_cannot_waste_power_at_a_negative_price(solver):
    hours, offers = {"buy": -0.1, "sell": -0.1}, {"chp": offer(), "battery": offer(100)}
    result = solved(tiny([50, 50], [0, 0], hours, offers, export_limit=0), solver)
    assert result.ideal[["battery_charge", "battery_discharge"]].min(axis=1).max() > 1
    assert result.dispatch[["battery_charge", "battery_discharge"]].min(axis=1).max() < 1e-6
    # At best it takes 50 kWh in one hour, and gives back 81% of that in the other.
    assert -10.95 - 1e-6 <= result.key_figures()["annual_cost"] <= -10 + 1e-6


def test_a_boiler_is_added_for_an_hour_in_which_the_unit_must_stop(solver):
    result = solved(tiny(offers={"boiler": offer(0, 200)}, export_limit=0), solver)
    assert (result.sized.sizes["boiler"], result.sizes.boiler) == pytest.approx((0, 10))
    assert "10.0 kW larger" in result.notes[0]
    # The baseline must buy a boiler of 100 kW.
    figures = result.key_figures()
    assert (figures["baseline_cost"], figures["net_investment"]) == pytest.approx((87.5, 10))


def test_a_minimum_load_with_nowhere_to_go_is_refused(solver):
    with pytest.raises(InfeasibleError, match=r"minimum load of 50 kW.*chp_min_load"):
        solved(tiny(offers={"boiler": offer()}, export_limit=0), solver)


def test_a_unit_that_pays_only_in_the_lp_is_not_built():
    # A kW earns 0.15 in the first hour for 0.14, but a start or the idle hours cost it 0.1 more.
    offers = {"chp": offer(0, 200, 1.4)}
    result = solved(tiny([100, 0, 0, 0], [100, 0, 0, 0], offers=offers, chp_start_cost=0.1))
    assert result.key_figures()["ideal_saving"] == pytest.approx(1)
    assert "does not pay" in result.notes[0]
    for name in ("chp_size", "saving", "investment", "payback_years", "npv"):
        assert result.key_figures()[name] == 0


def test_a_smaller_unit_is_built_if_the_lps_cannot_turn_down():
    load = [100, 40, 40, 40]
    result = solved(tiny(load, load, export_limit=0, chp_start_cost=0))
    assert (result.sized.sizes["chp"], result.sizes.chp) == pytest.approx((100, 60))
    assert result.key_figures()["saving"] == pytest.approx(180 * 0.15 - 6)
    assert "smaller" in result.notes[0]


def test_new_plant_is_not_credited_with_what_is_already_there():
    offers = {"chp": offer(60, 200)}
    figures = solved(tiny(offers=offers, chp_min_load=0, chp_start_cost=0)).key_figures()
    # 40 kW more save 0.15 in each of three hours.
    assert figures["added_saving"] == pytest.approx(18 - 4)
    assert figures["payback_years"] == pytest.approx(40 / 18)
    assert figures["saving"] == pytest.approx(77.5 - 31 - 4)


def test_npv_is_that_of_the_cash_flows_with_a_replacement():
    figures = solved(tiny(interest_rate=0.08)).key_figures()
    worth = 1.08 ** -np.arange(21)
    left = worth[16:].sum() / worth[11:].sum()  # of the second unit, after year 15
    expected = 44 * worth[1:16].sum() - 100 - 100 * worth[10] * (1 - left)
    assert figures["npv"] == pytest.approx(expected)


def test_a_forced_plant_that_never_pays_back_says_so():
    site = tiny(heat=[0] * 4, hours={"buy": 0.05}, import_limit=50)
    result = solved(site)
    assert result.key_figures()["payback_years"] == 999
    assert result.key_figures()["npv"] < 0
    assert "costs more than building nothing" in result.notes[-1]


@pytest.mark.parametrize(("column", "value"), [("chp", 5.0), ("bought", 1.0), ("boiler", 0.0)])
def test_the_model_rejects_a_wrong_table(column, value):
    result = solved(tiny())
    flows = result.operated.flows.copy()
    flows.loc[flows.index[2], column] = value
    with pytest.raises(SolverError, match="model rejects"):
        check(result.problem, Run(result.sizes, flows))


def test_sensitivities_worked_on_paper():
    table = sensitivities(solved(tiny()))
    moves = (table.higher - table.saving).to_dict()
    assert table.saving.tolist() == pytest.approx([34] * len(table))
    assert table.index[0] == "electricity price"
    assert moves["electricity price"] == pytest.approx(0.2 * 60)
    assert moves["gas price"] == pytest.approx(0.2 * (15 - 30))
    assert moves["CHP unit investment"] == pytest.approx(-2)
    assert moves["carbon price"] == pytest.approx(0.05 * (150 - 0.2 * 500))
    assert "PV yield" not in moves


def test_a_site_that_builds_nothing_learns_the_price_at_which_it_would():
    def at(price):
        return solved(tiny(offers={"chp": offer(0, 200, price)}, chp_min_load=0))

    result = at(8)
    assert not result.plan.new.any()
    # The first kW saves 0.15 in each of four hours, for ten years.
    assert break_even(result).loc["chp", ["break_even", "share"]].tolist() == pytest.approx(
        [6, 0.75]
    )
    assert at(5.9).sizes.chp > 0 == at(6.1).sizes.chp
    table = sensitivities(result)
    assert table.attrs["trial"] == "chp"
    assert (table.saving < 0).all()
