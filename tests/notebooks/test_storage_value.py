import json

import pandas as pd
import pytest

pytestmark = pytest.mark.notebook


def test_the_battery_is_worth_more_with_renewables_and_pays_only_on_its_whole_value(default_runs):
    values = json.loads((default_runs("storage_value") / "results.json").read_text())["values"]
    assert values["saving_without"] == pytest.approx(8.36, rel=0.05)
    assert values["saving_with"] == pytest.approx(13.21, rel=0.05)
    assert values["npv_arbitrage"] == pytest.approx(-87.82, rel=0.05)
    assert values["npv_whole"] == pytest.approx(180.61, rel=0.05)
    # On a free grid nothing needs a reserve, and the finding is gone.
    free = [values[f"counted once, free: {group}"] for group in ("with", "without")]
    assert free[0] == pytest.approx(free[1], abs=1.5)  # the gap


def test_every_sensitivity_has_a_robust_schedule(default_runs):
    table = pd.read_csv(default_runs("storage_value") / "sensitivities.csv")
    curves = table.pivot(index="change", columns="input", values="npv")
    assert curves.shape == (4, 4)
    assert curves.notna().all(axis=None)
    assert (curves.drop(columns="capacity").diff().iloc[1:] > 0).all(axis=None)
    assert curves.capacity.idxmax() in (10, 20)


def test_the_statements_on_operation_are_judged_as_the_schedules_show(default_runs):
    folder = default_runs("storage_value")
    claims = {c["id"]: c for c in json.loads((folder / "results.json").read_text())["claims"]}
    hours = pd.read_csv(folder / "dispatch.csv")
    days = hours.assign(
        paid=hours.grid * hours.price, bought=hours.grid.clip(lower=0), selling=hours.grid < -1
    )
    days = days.groupby("case").sum()
    # Table 1: the gas in m³, and the charge on the three pollutants of each m³.
    turbine, boiler = days.turbine / 0.35 / 9.7, days.boiler / 0.73 / 9.7
    charge = 0.1 * (1.0 * 0.1 / 0.95 + 6.3 * 0.55 / 0.95 + 2.4 * 0.01 / 2.18) / 1e4
    costs = pd.concat(
        [days.paid, 0.132 * turbine, 0.132 * boiler, charge * (turbine + boiler)], axis=1
    )
    stated = {
        "cost_order": (costs.diff(axis=1).iloc[:, 1:] < 0).all(axis=None),
        "boiler_unchanged_with": boiler[4] == pytest.approx(boiler[3], rel=0.05),
        "imports_less_with": days.bought[4] < days.bought[3],
        "imports_less_without": days.bought[2] < days.bought[1],
        "sells_more_often": days.selling[4] > days.selling[3],
    }
    assert {name: claims[name]["matches"] for name in stated} == stated
    assert [name for name, holds in stated.items() if not holds] == [
        "imports_less_without",
        "sells_more_often",
    ]
    assert (days.selling[3], days.selling[4]) == (6, 2)  # as the miss's note says
    assert costs.iloc[2:, 2].max() < 1  # the chapter calls the order narrow


def test_the_ranking_of_the_inputs_is_judged_as_the_curves_show(default_runs):
    folder = default_runs("storage_value")
    claims = {c["id"]: c for c in json.loads((folder / "results.json").read_text())["claims"]}
    curves = pd.read_csv(folder / "sensitivities.csv").pivot(index="change", columns="input").npv
    gains = (curves.loc[30] - curves.loc[0]).sort_values()
    assert list(gains.index[:2]) == ["capacity", "renewables"]  # the paper has the spread second
    assert claims["capacity_matters_little"]["matches"]
    assert not claims["greatest_impacts"]["matches"]
    assert not claims["renewables_steeper"]["matches"]


def test_the_battery_pays_neither_in_an_ordinary_year_nor_in_a_dear_one(default_runs):
    values = json.loads((default_runs("storage_value") / "results.json").read_text())["values"]
    assert abs(values["ordinary year: value"]) < 15
    assert values["ordinary year: npv"] < -200
    assert 30 < values["dear year: value"] < 80  # it breaks even at 108


def test_counted_once_the_spread_adds_less_and_capacity_does_not_pay(default_runs):
    folder = default_runs("storage_value")
    values = json.loads((folder / "results.json").read_text())["values"]
    spread = pd.read_csv(folder / "sensitivities.csv").query("input == 'price spread'").npv / 1e3
    assert 0 < values["counted once, 30%: price spread"] < spread.iloc[-1] - spread.iloc[0]
    assert values["counted once, 30%: capacity"] < 0 < values["counted once, 30%: renewables"]


def test_own_loads_on_a_flat_tariff(chplib, tmp_path):
    (tmp_path / "day.csv").write_text("electricity,heat,cooling,price\n" + "900,500,300,0.1\n" * 6)
    done = chplib("run", "storage_value", "-p", "profiles", "day.csv", "--out", "out", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    stored = json.loads((tmp_path / "out/results.json").read_text())
    # With no arbitrage to earn, the battery only loses energy. This wind needs no reserve of it.
    assert stored["values"]["value_without"] < 0
    assert stored["values"]["value_with"] == pytest.approx(stored["values"]["value_without"])
    assert {claim["holds"] for claim in stored["claims"]} == {None}
    page = (tmp_path / "out/storage_value.html").read_text()
    assert "stand-in:</strong> <code>wind_min</code>" in page


def test_a_case_with_no_robust_schedule_is_explained_and_the_others_are_kept(chplib, tmp_path):
    # The turbine moves by 320 kW, too little for a range of 400 kW unless the battery helps.
    header = "electricity,heat,cooling,price,wind_min,wind_max,pv_min,pv_max\n"
    (tmp_path / "day.csv").write_text(
        header + "900,500,0,0.1,0,400,0,0\n" + "900,500,0,0.1,0,0,0,0\n" * 3
    )
    done = chplib("run", "storage_value", "-p", "profiles", "day.csv", "--out", "out", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    values = json.loads((tmp_path / "out/results.json").read_text())["values"]
    assert {"case_1_cost", "case_2_cost", "case_4_cost", "value_without"} <= set(values)
    assert not {"case_3_cost", "value_with", "npv_whole"} & set(values)
    page = (tmp_path / "out/storage_value.html").read_text()
    assert "Case 3 has no schedule.</strong> No robust schedule exists without the battery" in page
    table = pd.read_csv(tmp_path / "out/table_2.csv")
    assert table["Cost ($)"].isna().tolist() == [False, False, True, False]
