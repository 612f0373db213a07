"""Each study's plant on a dated year with one spike that its few days do not show."""

import numpy as np
import pandas as pd
import pytest

from chplib.studies import adaptive_robust, codesign, expansion, minimax_regret

SPIKE = pd.Timestamp("2019-02-10 07:00")


def year(electricity, heat, /, **spike):
    hours = pd.date_range("2019-01-01", periods=8760, freq="h", name="time")
    table = pd.DataFrame({"electricity": electricity, "heat": heat}, hours, dtype=float)
    for carrier, value in spike.items():
        table.loc[SPIKE, carrier] = value
    return table


def flats(profiles, **fields):
    offer = {"chp_sizes": [], "boiler_sizes": [50], "tank_sizes": [], "resistor_kw": 0}
    plain = {"years": 1, "budget": 0, "representative_days": 1, "grid_limit": 30}
    return adaptive_robust.Case(profiles=profiles, **offer | plain | fields)


def district(profiles, **fields):
    offer = {f"{name}_sizes": [] for name in ("chp", "dg2", "ees", "tes")}
    offer |= {"dg1_sizes": [600], "hob_sizes": [300], "years": 1, "days": "mean"}
    return expansion.Case(profiles=profiles, **offer | fields)


def test_a_shortfall_comes_first_with_its_hour_and_the_way_out():
    result = adaptive_robust.solve(flats(year(20, 40, heat=80, electricity=35)))
    expected = {"unserved_electricity_kwh": 5, "unserved_heat_kwh": 30, "unserved_hours": 1}
    assert dict(list(result.key_figures().items())[:3]) == pytest.approx(expected)
    assert result.shortfall.unserved.heat.idxmax() == (1, SPIKE)
    assert repr(result).startswith("The plant falls short: 5 kWh of electricity and 30 kWh of heat")
    assert "`deviation`" in repr(result)
    assert result._repr_html_().startswith("<p>The plant falls short")


def test_the_advice_cures_the_shortfall():
    case = flats(year(20, 40, heat=80), boiler_sizes=[50, 90])
    assert adaptive_robust.solve(case).shortfall.found
    cured = adaptive_robust.solve(case.replace(deviation=0.2, heat_deviation_ratio=5, budget=48))
    assert not cured.shortfall.found
    assert repr(cured).startswith("Cost")


def test_a_tank_and_growth_count():
    case = flats(year(20, 40, heat=80), years=2, load_growth=0.1, tank_rate=1)
    result = adaptive_robust.solve(case)
    plant = result.plant.replace(tank_kwh=30, tank_kw=30, tank_loss=0)
    found = adaptive_robust.real_hours.operate(case, plant, result.real_hours)
    assert found.figures()["unserved_heat_kwh"] == 0
    assert found.figures()["worst_year_unserved_heat_kwh"] == pytest.approx(88 - 50 - 30)
    assert "as loads grow" in found.verdict


def test_the_hours_are_scaled_as_the_days_were():
    case = flats(year(2, 4, heat=8), scale_to_paper=True, boiler_sizes=[500], grid_limit=500)
    hours, days = adaptive_robust.solve(case).real_hours, case.profile_table()
    assert hours.mean().to_dict() == pytest.approx(days[["electricity", "heat"]].mean().to_dict())


def test_a_series_may_begin_and_end_within_a_day():
    hours = year(20, 40, heat=80).iloc[5:-7]
    unserved = adaptive_robust.solve(flats(hours)).shortfall.unserved.loc[1]
    assert unserved.index.equals(hours.index)
    assert unserved.heat[SPIKE] == unserved.heat.sum() == pytest.approx(30)


def test_a_result_keeps_the_hours_that_it_was_solved_for(tmp_path):
    year(20, 40, heat=80).to_csv(file := tmp_path / "loads.csv")
    result = adaptive_robust.solve(flats(file))
    file.unlink()
    assert result.key_figures()["unserved_heat_kwh"] == pytest.approx(30)


def test_an_edit_is_not_passed_over():
    result = adaptive_robust.solve(flats(year(20, 40, heat=80)), extend=lambda block: None)
    assert "edited" in repr(result)


@pytest.mark.parametrize("profiles", [None, pd.DataFrame({"electricity": [20] * 24, "heat": 40})])
def test_only_a_dated_series_of_the_user_is_run(profiles):
    result = adaptive_robust.solve(flats(profiles, boiler_sizes=[500], grid_limit=500))
    assert result.shortfall is None
    assert not [name for name in result.key_figures() if "unserved" in name]


def test_both_contracts_limit_a_design():
    case = minimax_regret.Case(
        profiles=year(50, 40, heat=90, electricity=70), alpha=0, most_engines=0
    )
    result = minimax_regret.solve(case)
    design, figures = result.design, result.key_figures()
    efficiency = case.boiler_efficiency[design.boiler[0] - 1]
    most_heat = design.gas_m3_per_h * case.gas_kwh_per_m3 * efficiency
    assert figures["unserved_electricity_kwh"] == pytest.approx(70 - design.grid_kw)
    assert figures["unserved_heat_kwh"] == pytest.approx(90 - most_heat, rel=0.01)


def test_a_plan_is_run_with_its_growth_and_in_kwh():
    case = district(year(400, 200, heat=320, electricity=550), years=2, demand_growth=0.1)
    figures = expansion.solve(case).key_figures()
    assert figures["unserved_electricity_kwh"] == pytest.approx(10_000)
    assert figures["unserved_heat_kwh"] == pytest.approx(20_000)
    assert figures["worst_year_unserved_heat_kwh"] == pytest.approx(52_000)


def test_a_plans_store_gives_what_its_rate_allows():
    hours = year(400, 200, heat=320)
    built = pd.DataFrame({"CHP": 0, "DG1": 600, "DG2": 0, "HOB": 300, "EES": 0, "TES": 30}, [1])
    found = expansion.real_hours.operate(district(hours), built, hours)
    assert found.figures()["unserved_heat_kwh"] == pytest.approx(20_000 - 15_000)


def test_a_microgrid_is_run_on_its_model_with_the_stand_ins_sun(tmp_path):
    year(2000, 6000, heat=30_000).iloc[:1200].to_csv(file := tmp_path / "loads.csv")
    design = codesign.Case().mid_range()
    case = codesign.Case(profiles={"file": file, "pv": "stand-in"}, day="mean", design=design)
    result = codesign.solve(case, time_limit=20)
    lacks = result.shortfall.unserved.loc[1].sum(axis=1)
    ratings = design["boiler_heat"] + design["chp_heat"]
    assert lacks[SPIKE] >= 30_000 - ratings - design["heat_store_discharge_rate"] - 1e-3
    assert not lacks[lacks.index.date != SPIKE.date()].any()
    assert np.allclose(result.real_hours.pv[:24], codesign.Case().profile_table().pv)
