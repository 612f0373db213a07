"""The search by months, against arithmetic and against the whole LP."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from chplib.errors import InfeasibleError
from chplib.records.settings import Attempt
from chplib.solvers import warm
from chplib.studies.site import search
from chplib.studies.site.problem import STORES, UNITS, Offer, Problem, Store

SOLVERS = pytest.mark.parametrize("solver", ["cbc", "highs"])


def problem(offers, **columns):
    """Return three months of 16 hours. With no interest, a year's price is the investment."""
    given = {"electricity": 10.0, "heat": 20.0, "buy": 0.2, "sell": 0.0, "sun": 0.0, "cop": 3.0}
    stamps = pd.date_range("2019-01-01", periods=48, freq="h")
    hours = pd.DataFrame(given | columns | {"month": np.arange(48) // 16}, stamps)
    offers = {unit: Offer(*offers.get(unit, (0, 0, 1)), 0, 1) for unit in UNITS}
    stores = dict.fromkeys(STORES, Store(2, 0.95, 0.01))
    return Problem(hours, 48 / 8760, offers, stores, 0, 0.04, 0, 1e3, 5, 0.8, 0.25, 0.5, 0, 0, 0)


@SOLVERS
@pytest.mark.parametrize(("price", "chp"), [(1200, 10), (1250, 0)])
def test_a_unit_is_built_only_below_its_break_even_price(solver, price, chp):
    # A kWh from the unit burns 0.16 of gas, and saves 0.20 of power and 0.10 of the boiler's gas:
    # 1,226.4 a year for each kW.
    site = problem({"chp": (0, 50, price), "boiler": (20, 40, 1)})
    found = search.size(site, Attempt.begin(solver, 0.1))
    assert found.sizes == dict.fromkeys(UNITS, 0) | {
        "boiler": 20,
        "chp": pytest.approx(chp, abs=0, rel=1e-9),
    }
    cost = 8760 * (10 * 0.2 + 20 * 0.05) - chp * (1226.4 - price)
    assert (found.objective, found.bound) == pytest.approx((cost, cost), rel=1e-9)


def varied(seed):
    rng = np.random.default_rng(seed)
    prices = {"chp": 400, "boiler": 10, "heat_pump": 90, "heat_store": 4, "pv": 300, "battery": 80}
    offers = {unit: (rng.choice([0, 2]), 60, rng.uniform(0.5, 2) * p) for unit, p in prices.items()}
    buy, loads = rng.uniform(-0.05, 0.35, 48), rng.uniform(0, 30, (2, 48))
    columns = {"buy": buy, "sell": buy - 0.1, "sun": rng.uniform(-1, 1, 48).clip(0)}
    site = problem(offers, electricity=loads[0], heat=loads[1], **columns)
    return replace(site, demand_charge=0.3 * (seed % 2), import_limit=[1e3, 15, 0][seed % 3])


@SOLVERS
@pytest.mark.parametrize("seed", range(4))
def test_the_search_agrees_with_the_whole_lp(solver, seed):
    site, attempt = varied(seed), Attempt.begin(solver, 0)
    whole = search.size(site, Attempt.begin("highs", 0, "paper")).objective
    found = search.size(site, attempt)
    again, flows = search.run(site, found.sizes, attempt)
    assert (found.objective, found.bound, again) == pytest.approx((whole,) * 3, rel=1e-7)
    for f in (found.flows, flows):
        heat = f.chp_heat + f.boiler + f.heat_pump + f.heat_store_discharge - f.heat_store_charge
        power = f.chp + f.pv + f.bought - f.sold + f.battery_discharge - f.battery_charge
        assert np.allclose(heat, site.hours.heat, atol=1e-6)
        assert np.allclose(power - f.heat_pump_input, site.hours.electricity, atol=1e-6)


def test_a_shortage_that_is_cheaper_than_any_plant_is_still_refused():
    site = problem({"boiler": (20, 20, 1), "pv": (0, 1e6, 100)}, sun=1e-4)
    found = search.size(replace(site, import_limit=0), Attempt.begin("cbc", 0))
    assert found.sizes["pv"] == pytest.approx(10 / 1e-4)


def test_a_time_limit_leaves_a_plan_and_a_valid_bound():
    site = varied(0)
    best = search.size(site, Attempt.begin("cbc", 0)).objective
    early = search.size(site, Attempt.begin("cbc", 0, time_limit=1e-9))
    assert early.bound < best < early.objective
    assert search.run(site, early.sizes, Attempt.begin("cbc", 0))[0] <= early.objective + 1e-6


@pytest.mark.parametrize("method", ["default", "paper"])
def test_caps_that_are_too_low_name_the_carrier_hour_and_shortfall(method):
    site = problem({"boiler": (0, 25, 1)}, heat=np.where(np.arange(48) == 30, 32.0, 20.0))
    with pytest.raises(InfeasibleError, match=r"7 kW of heat in hour 30 \(2019-01-02 06:00"):
        search.size(site, Attempt.begin("cbc", 0, method))


def test_highs_stands_in_for_a_cbc_that_has_no_library(monkeypatch, tmp_path):
    monkeypatch.setattr(warm, "cbc_path", lambda: str(tmp_path / "bin/cbc"))
    monkeypatch.setattr(warm, "_clp", warm._clp.__wrapped__)
    with pytest.warns(UserWarning, match="without its library"):
        found = search.size(problem({"boiler": (0, 25, 1)}), Attempt.begin("cbc", 0))
    assert found.sizes["boiler"] == pytest.approx(20)
