import dataclasses
import itertools
import json
from functools import partial

import highspy
import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

from chpbook.chapters.storage_value import sampling, valuation
from chplib import solvers
from chplib.algorithms.ccg import solve_robust
from chplib.algorithms.dual_subproblem import Worst
from chplib.errors import InfeasibleError, SolverError
from chplib.studies.storage_value import Case, model, solve
from chplib.studies.storage_value.result import read_schedule
from chplib.studies.storage_value.search import rounds
from chplib.studies.storage_value.search.check import check
from chplib.studies.storage_value.search.real_time import RealTime
from chplib.studies.storage_value.search.reserve import with_net_power_range
from chplib.studies.storage_value.search.rounds import realisation
from chplib.studies.storage_value.search.spells import Spell
from chplib.studies.storage_value.search.stretches import Stretches


def short_day(seed, hours=5, **fields):
    rng = np.random.default_rng(seed)
    ends = {
        "electricity": (600, 1200),
        "heat": (300, 900),
        "cooling": (100, 400),
        "wind_min": (0, 50),
        "wind_max": (150, 280),
        "pv_min": (0, 20),
        "pv_max": (20, 60),
        "price": (-0.03, 0.2),
    }
    day = pd.DataFrame({name: rng.uniform(*span, hours) for name, span in ends.items()})
    return Case(profiles=day, **{"wind_budget": 2, "pv_budget": 1, **fields})


def survives(result):
    """The real-time stage as an LP, typed from the paper's numbers."""
    day, n = result.dispatch, len(result.dispatch)
    one, zero = np.eye(n), np.zeros((n, n))
    # turbine, recovered, boiler, absorption, chiller, charge, discharge, level
    equal = np.block(
        [
            [one, zero, zero, zero, -one, -one, one, zero],
            [zero, one, one, -one, zero, zero, zero, zero],
            [zero, zero, zero, 0.7 * one, 4 * one, zero, zero, zero],
            [zero, zero, zero, zero, zero, -0.9 * one, one / 0.9, 1.05 * one - np.eye(n, k=-1)],
        ]
    )
    waste = np.hstack([-0.58 / 0.35 * 0.8 * 0.855 * one, one, *[zero] * 6])
    has = result.case.battery
    bounds = [
        span for span in [(480, 800), (0, 600), (0, 800), (0, 800), (0, 600)] for _ in range(n)
    ]
    bounds += [(0, 200 * has * on) for on in (*day.charging, *~day.charging)]
    bounds += [(40 * has, 800 * has)] * (n - 1) + [(400 * has, 400 * has)]
    demand = day.electricity - day.grid + day.wind_curtailed + day.pv_curtailed

    rows = csr_array(np.vstack([equal, waste]))
    sides = np.concatenate([demand, day.heat, day.cooling, 400 * has * one[0], np.zeros(n)])
    lows = np.concatenate([sides[:-n], np.full(n, -np.inf)])
    lp = highspy.Highs()
    lp.setOptionValue("output_flag", False)
    lp.setOptionValue("primal_feasibility_tolerance", 1e-3)
    lp.addVars(8 * n, *np.array(bounds, dtype=float).T)
    lp.addRows(5 * n, lows, sides, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    def check(renewable):
        for t, rest in enumerate(demand.to_numpy() - np.asarray(renewable)):
            lp.changeRowBounds(t, rest, rest)
        lp.run()
        return lp.getModelStatus() == highspy.HighsModelStatus.kOptimal

    return check


@pytest.mark.parametrize("row", range(7))
def test_reference_cases(shared, solver, row):
    reference = json.loads((shared / "reference/storage_value.json").read_text())[row]
    profiles = pd.read_csv(shared / "reference/storage_value.csv")
    result = solve(Case(profiles=profiles, **reference["case"]), solver=solver, gap=1e-5)
    assert result.proven
    assert result.objective == pytest.approx(reference["objective"], rel=reference["rel_tol"])


@pytest.mark.parametrize(
    ("stand_in", "battery"), [("blind", False), ("blind", True), ("reconstructed", True)]
)
def test_a_robust_schedule_survives_1000_realisations_in_the_set(stand_in, battery):
    case = Case(stand_in=stand_in, battery=battery)
    assert all(map(survives(solve(case)), sampling.days_in_the_set(case, 1000)))


def test_the_fast_failure_test_agrees_with_the_lp():
    case = short_day(0, wind_budget=0.6, pv_budget=0)
    result, days = solve(case), sampling.days_in_the_ranges(case, 200)
    failed = 1 - np.mean(list(map(survives(result), days)))
    assert 0.05 < failed < 0.95
    assert sampling.failure_rate(result, days) == pytest.approx(failed)


def test_a_short_schedule_survives_every_vertex():
    result = solve(short_day(1))
    day, check = result.dispatch, survives(result)
    signs = np.array(list(itertools.product((-1, 0, 1), repeat=5)))
    winds, suns = (signs[np.abs(signs).sum(axis=1) == budget] for budget in (2, 1))
    for wind, sun in itertools.product(winds, suns):
        assert check(
            day.wind + day.pv + wind * (day.wind_max - day.wind) + sun * (day.pv_max - day.pv)
        )


@pytest.mark.parametrize("seed", range(8))
def test_the_two_methods_agree(seed):
    case = short_day(
        seed,
        wind_budget=[2, 1.5, 5, 0.4][seed % 4],
        grid_adjustment=[0, 0, 30][seed % 3],
        battery_max_level=[800, 450][seed % 2],
        grid_limit=[2000, 500][seed // 4],
    )
    default, paper = solve(case, "cbc", 1e-6), solve(case, "highs", 1e-6, method="paper")
    assert default.objective == pytest.approx(paper.objective, abs=0.01)
    assert default.objective > solve(case.replace(wind_budget=0, pv_budget=0), gap=1e-6).objective


def test_a_slow_turbine_costs_more():
    case = short_day(2, hours=3, renewable_scale=0.5)
    # The cheap hour makes the turbine want to swing across its whole range.
    case = case.replace(profiles=case.profiles.assign(price=[0.15, 0.0, 0.15]))
    slow = solve(case.replace(turbine_ramp=1), "highs")
    assert slow.bound > solve(case).objective + 1


def test_the_battery_flows_one_way_even_at_negative_prices(solver):
    case = short_day(3, hours=8, renewables=False)
    flows = solve(case.replace(profiles=case.profiles.assign(price=-0.5)), solver).dispatch
    assert flows.battery_discharge.sum() > 100  # it does burn energy, by cycling
    assert np.minimum(flows.battery_charge, flows.battery_discharge).max() < 1e-6


def test_counting_arbitrage_once_halves_it():
    twice, once = (
        valuation.Valuation.of(
            Case(renewables=False, count_arbitrage_twice=flag), lambda c: solve(c, gap=0)
        )
        for flag in (True, False)
    )
    assert (once.daily, once.arbitrage) == pytest.approx((twice.daily / 2,) * 2)


def test_the_printed_npv_needs_the_residual_value_twice():
    assert valuation.npv(Case(), 187.61) == pytest.approx(180_610, abs=5)
    assert valuation.npv(Case(count_residual_twice=False), 187.61) == pytest.approx(173_550, abs=5)


def test_wider_prices_raise_equation_65_and_keep_the_mean():
    before, after = (
        c.day_table().price for c in (Case(), valuation.with_wider_prices(Case(), 0.2))
    )
    assert after.mean() == pytest.approx(before.mean())
    coefficient = valuation.price_difference_coefficient
    assert coefficient(after) == pytest.approx(1.2 * coefficient(before))


@pytest.mark.parametrize("method", ["default", "paper"])
def test_no_robust_schedule_names_the_hour_and_the_realisation(method):
    day = short_day(0).profiles
    day.loc[3, ["wind_min", "wind_max"]] = 0, 900
    with pytest.raises(
        InfeasibleError,
        match=r"electricity in hour 3, in the realisation with .*wind (0|900) kW in hour 3",
    ):
        solve(Case(profiles=day, battery=False), "highs", method=method)


def test_a_load_that_cannot_be_met_is_named():
    day = short_day(0).profiles
    day.loc[2, "heat"] = 1500
    with pytest.raises(InfeasibleError, match="shortfall of 100 kW of heat in hour 2"):
        solve(Case(profiles=day))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"wind_budget": 25}, "wind_budget = 25 is not valid"),
        ({"pv_budget": -1}, "pv_budget = -1 is not valid"),
        ({"turbine_min_power": 900}, "turbine_min_power = 900 is above turbine_max_power"),
        ({"battery_start_level": 900}, "must lie between"),
        ({"profiles": short_day(0).profiles.assign(pv_min=99)}, "pv_min is above pv_max in hour 0"),
        ({"profiles": short_day(0).profiles.drop(columns="pv_max")}, "not the other end"),
        ({"profiles": short_day(0).profiles.drop(columns="cooling")}, "no 'cooling' column"),
    ],
)
def test_bad_input_is_refused(fields, message):
    with pytest.raises(ValueError, match=message):
        Case(**fields)


def test_a_price_per_mwh_is_converted_and_absent_columns_are_named():
    loads = short_day(0).profiles[["electricity", "heat", "cooling"]]
    case = Case(profiles=loads.assign(**{"Price [EUR/MWh]": -50}))
    assert list(case.day_table().price) == pytest.approx([-0.05] * 5)
    assert case.reduction().stand_ins == ["wind_min", "wind_max", "pv_min", "pv_max"]


@pytest.mark.parametrize("column", ["turbine", "boiler", "battery_level", "grid"])
def test_the_model_rejects_a_wrong_table(column):
    result = solve(short_day(1))
    with pytest.raises(SolverError, match="model rejects"):
        check(
            dataclasses.replace(
                result, dispatch=result.dispatch.assign(**{column: result.dispatch[column] + 1})
            )
        )


@pytest.mark.parametrize(
    ("prices", "widest"),
    [([0.1] * 6, 0), ([0.05] * 4 + [0.1] * 2, 0.055), ([0.05, 0.1, 0.15] * 2, 0.11 / 1.05)],
)
def test_flat_and_stepped_tariffs_can_be_widened(prices, widest):
    case = Case(profiles=short_day(0, hours=6).profiles.assign(price=prices))
    assert np.ptp(valuation.with_wider_prices(case, 0.1).day_table().price) == pytest.approx(widest)


def test_the_value_is_per_day_whatever_the_length_of_the_table():
    half_day = valuation.Valuation.of(short_day(0, hours=12, renewables=False), solve)
    saved = half_day.without.objective - half_day.with_battery.objective
    assert (half_day.daily, half_day.parts.sum()) == pytest.approx((2 * saved, 2 * saved))


@pytest.mark.parametrize(
    ("seed", "wind_budget", "pv_budget"),
    [(0, 3, 3), (1, 4.5, 2), (2, 4, 0), (3, 24, 24), (4, 2, 5)],
)
def test_the_shortcuts_of_the_master_cut_off_no_robust_schedule(seed, wind_budget, pv_budget):
    case = short_day(seed, hours=10, wind_budget=wind_budget, pv_budget=pv_budget)
    quick = solve(case, gap=1e-6)
    assert len(quick.history) > 1
    assert quick.objective == pytest.approx(by_single_scenarios(case), abs=0.01)


def by_single_scenarios(case):
    """Plain C&CG on the model as printed, with each failure added as one realisation."""
    day = with_net_power_range(case, case.day_table(), "highs")
    plan = model.day_ahead_model(case, day)

    def worst(_):
        real_time = RealTime(case, read_schedule(plan, day))
        deviations, found = real_time.deviations, []
        for side in (-1, 1):
            gains, missed = real_time.at_vertices(side)
            found += deviations.spells(side, gains)
            for t in np.flatnonzero(missed.max(axis=1) > 1e-3):
                found.append(Spell(side, t, deviations.moves[[missed[t].argmax()]], 1))
        return Worst(np.inf if found else 0, [realisation(day, spell) for spell in found], 0)

    stage = partial(model.add_real_time, plan=plan, case=case, day=day)
    options = solvers.bound_first("highs")
    return solve_robust(
        plan, stage, case.uncertainty(), "highs", subproblem=worst, options=options
    ).objective


@pytest.mark.parametrize("seed", range(6))
def test_the_supply_curve_is_the_cheapest_conversion(seed):
    rng = np.random.default_rng(seed)
    spans = {"recovery_limit": (300, 1200), "electric_chiller_limit": (60, 120)}
    spans |= {"boiler_limit": (700, 900), "absorption_chiller_limit": (300, 500)}
    fields = {name: rng.uniform(*span) for name, span in spans.items()}
    case = short_day(seed, hours=24, battery=False, renewables=False, **fields)
    case = case.replace(profiles=case.profiles.assign(price=rng.uniform(0, 0.08, 24)))
    plain = solvers.solve(model.day_ahead_model(case, case.day_table()), "highs")
    result = solve(case, "highs")
    assert result.objective == pytest.approx(plain.objective)
    ends = with_net_power_range(case, case.day_table(), "highs")[["least_net", "most_net"]]
    pd.testing.assert_frame_equal(result.dispatch[list(ends)], ends)


@pytest.mark.parametrize(("seed", "name"), [(0, "highs"), (1, "cbc"), (2, "cbc")])
def test_stretches_bound_the_table_in_one_piece(seed, name, monkeypatch):
    case = short_day(seed, hours=48, wind_budget=[2, 3, 1.5][seed], renewable_scale=0.8)
    made = []
    monkeypatch.setattr(rounds, "Stretches", lambda *a: made.append(a[1]) or Stretches(*a))
    apart = solve(case, name)
    assert made[0]
    assert apart.proven
    assert all(map(survives(apart), sampling.days_in_the_set(case, 20)))
    monkeypatch.setattr(rounds, "quiet_hours", lambda *_: [])
    whole = solve(case, name, 1e-6)
    assert apart.bound - 1e-3 <= whole.objective <= apart.objective + 1e-3


def test_stretches_are_joined_until_the_gap_closes(monkeypatch):
    case = short_day(0, hours=10, wind_budget=3, pv_budget=3)
    whole = solve(case, gap=1e-6)
    monkeypatch.setattr(rounds, "quiet_hours", lambda *_: [2, 5, 7])
    joined = solve(case, gap=1e-6)
    assert joined.proven
    assert joined.objective == pytest.approx(whole.objective, abs=0.01)
