"""What a site's files mean: clocks, calendars, meters, boilers and peaks."""

import json
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import yaml

from chplib.errors import InputError
from chplib.profiles import read_series
from chplib.studies import site

NOTHING_NEW = {f"{unit}_max": 0 for unit in ("chp", "heat_pump", "heat_store", "pv", "battery")}
E, H = "electricity (kW)", "heat (kW)"


def year(start="2023", step="h", zone=None, **columns):
    first = pd.Timestamp(start, tz=zone)
    times = pd.date_range(first, first + pd.DateOffset(years=1), freq=step, inclusive="left")
    table = pd.DataFrame({E: 10.0, H: 20.0}, times.rename("time"))
    return table.assign(**columns)


def said(case):
    return "\n".join(case.notes())


@pytest.mark.parametrize("zone", ["America/Chicago", "Australia/Sydney", "Europe/Lisbon"])
@pytest.mark.parametrize("offsets", [True, False])
@pytest.mark.parametrize("start", ["2023-01-01", "2023-07-01"])
def test_the_peak_tariff_follows_the_clock_on_the_wall(zone, offsets, start, tmp_path):
    table = year(start, zone=zone)
    clock = table.index.tz_localize(None)
    (table if offsets else table.set_axis(clock)).to_csv(tmp_path / "m.csv")
    hours = site.Case(profiles=tmp_path / "m.csv", peak_hours=[8, 18]).problem().hours
    assert np.array_equal(hours.buy > 0.15, (clock.hour >= 8) & (clock.hour < 18))
    winter = table.index.tz_convert("UTC").tz_localize(None) + min(
        t.utcoffset() for t in table.index
    )
    assert hours.sun.groupby(winter.hour.to_numpy()).mean().idxmax() == 12


@pytest.mark.parametrize("source", range(2015, 2023))
def test_a_load_from_another_year_keeps_its_weekends(source):
    old = year(str(source))
    old[H] = 1.0 + old.index.day_of_week
    old["temperature"] = old[H]
    columns = {name: {"file": old, "year": 2023} for name in ("heat", "temperature")}
    case = site.Case.model_construct(
        **dict(site.Case()) | {"profiles": {"file": year(), **columns}}
    )
    table = site.inputs.loads.read_year(case).table
    assert np.array_equal(table.heat, 1 + table.index.day_of_week)
    assert np.array_equal(table.heat, table.temperature)


@pytest.mark.parametrize(
    ("unit", "step", "value"),
    [
        ("Wh/m2", "15min", 125),
        ("W/m2", "15min", 500),
        ("kWh/m2", "30min", 0.25),
        ("J/cm2", "h", 180),
    ],
)
def test_sun_may_be_a_power_or_each_rows_energy(unit, step, value):
    table = year(step=step, **{f"sun ({unit})": value})
    assert site.Case(profiles=table).profile_table().sun.to_numpy() == pytest.approx(0.4)


@pytest.mark.parametrize("stamped", [True, False])
def test_a_year_of_weather_is_laid_on_any_calendar(stamped, tmp_path):
    hours = year().index
    air = pd.DataFrame({"Month": hours.month, "Day": hours.day, "Hour": hours.hour})
    air = air.assign(**{"temperature (C)": hours.month + hours.hour / 100})
    air.iloc[:, 0 if stamped else 3 :].to_csv(tmp_path / "w.csv", index=False)
    year("2023-09-10").to_csv(tmp_path / "m.csv")
    files = {"file": tmp_path / "m.csv", "temperature": tmp_path / "w.csv"}
    table = site.Case(profiles=files).profile_table()
    assert len(table) == 8784
    assert table.temperature.to_numpy() == pytest.approx(table.index.month + table.index.hour / 100)


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
def test_daily_gas_keeps_each_days_total(zone, tmp_path):
    gas = pd.Series(500 + 400 * np.cos(np.arange(365) / 58), year(step="D").index).round()
    gas.rename("gas").to_csv(tmp_path / "g.csv")
    year(zone=zone).to_csv(tmp_path / "m.csv")
    case = site.Case(profiles={"electricity": tmp_path / "m.csv", "gas": tmp_path / "g.csv"})
    heat = case.profile_table().heat
    assert heat.resample("D").sum().to_numpy() == pytest.approx(0.8 * gas.to_numpy())
    assert heat.loc["2023-01-15"].std() > 0 and "taken as kWh" in said(case)


@pytest.mark.parametrize(("own_sun", "net_meter"), [(True, None), (True, True), (False, None)])
def test_a_net_meter_gives_back_the_bill_that_was_paid(own_sun, net_meter):
    table = year()
    sun = np.where(table.index.hour == 12, 0.5, 0.0)
    table[E] -= 30 * sun
    table = table.assign(sun=sun) if own_sun else table
    case = site.Case(profiles=table, pv_existing=30, net_meter=net_meter, **NOTHING_NEW)
    for each in (case, case.replace(profiles=case.profile_table())):
        hours = each.problem().hours
        assert (hours.electricity - 30 * hours.sun).to_numpy() == pytest.approx(table[E].to_numpy())
        assert hours.electricity.min() >= 0 and "net of the 30 kW" in said(each)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"pv_existing": 2}, "exports 5 kW.* cannot make"),
        ({"pv_existing": 30, "chp_existing": 5}, "with chp_existing"),
        ({"net_meter": True}, "set pv_existing"),
        ({}, "net_meter"),
    ],
)
def test_a_net_meter_that_cannot_be_undone_is_refused(values, message):
    table = year()
    table.loc[table.index.hour == 12, E] = -5
    with pytest.raises(ValueError, match=message):
        site.Case(profiles=table, **values)


@pytest.mark.parametrize(("price", "new"), [(1000, 20), (2000, 0)])
def test_the_old_boiler_burns_the_gas_that_was_bought_until_a_new_one_pays(price, new):
    # A new kW saves 8760 × 0.04 × (1/0.6 - 1/0.9) = 194.67 a year, and lasts ten years.
    terms = {"boiler_investment": price, "boiler_upkeep": 0, "boiler_lifetime": 10}
    terms |= {"old_boiler_efficiency": 0.6, "boiler_efficiency": 0.9, "interest_rate": 0}
    result = site.solve(site.Case(profiles=year(), **terms, **NOTHING_NEW))
    gas = result.costs.loc["gas"]
    assert result.plan.new["boiler"] == pytest.approx(new)
    assert gas["grid and boiler"] == pytest.approx(8760 * 0.04 * 20 / 0.6)
    assert gas["operated"] == pytest.approx(8760 * 0.04 * 20 / (0.9 if new else 0.6))


@pytest.mark.parametrize(("minutes", "peak"), [(5, 70), (15, 30), (30, 20), (60, 15)])
def test_the_demand_charge_is_on_the_files_own_peaks_for_twelve_months(minutes, peak):
    table = year(step="5min").iloc[: 351 * 288]
    table.loc[(table.index.hour == 9) & (table.index.minute == 0), E] = 70
    case = site.Case(profiles=table, demand_charge=2, demand_minutes=minutes)
    for each in (case, case.replace(profiles=case.profile_table())):
        problem = each.problem()
        costs = site.appraisal.accounts.grid_and_boiler(problem).costs(problem)
        assert costs["demand charge"] == pytest.approx(12 * 2 * peak)


def test_an_engine_cannot_shave_a_peak_within_the_hour_by_its_mean():
    table = year(step="15min")
    table.loc[table.index.minute == 0, E] = 50  # so the mean is 20
    engine = {"chp_existing": 20, "chp_running_cost": 0, "gas_price": 0.001, "export_limit": 0}
    result = site.solve(site.Case(profiles=table, demand_charge=2, **engine, **NOTHING_NEW))
    assert result.costs.loc["demand charge"].tolist() == pytest.approx([1200, 720, 720])


def test_unused_columns_and_default_prices_are_named():
    case = site.Case(profiles=year(electricity_price=0.3, water="2 m³"), gas_price=0.05, pv_max=0)
    notes = said(case)
    assert "not used: 'electricity_price', 'water'" in notes
    assert "price: {column: electricity_price}" in notes
    assert "electricity_price 0.1 USD/kWh" in notes and "chp_investment" in notes
    assert "gas_price" not in notes and "pv_investment" not in notes


def test_loads_with_no_year_take_the_start_date(tmp_path):
    hours = year().index
    table = year(Month=hours.month, Day=hours.day, Hour=hours.hour).iloc[:, [2, 3, 4, 0, 1]]
    table.to_csv(tmp_path / "m.csv", index=False)
    case = site.Case(profiles=tmp_path / "m.csv", start_date="2025-01-01")
    assert case.problem().hours.index[0] == pd.Timestamp("2025")


def test_forty_years_are_refused_before_they_fill_the_memory():
    hours = pd.date_range("1980", "2020", freq="h", inclusive="left")
    with pytest.raises(ValueError, match="40 years, and the limit is 10"):
        site.Case(profiles=pd.DataFrame({E: 1.0, H: 1.0}, hours))


# What a note or a refusal must say, where the list allows one in place of the value.
TOLD = {
    "meter_net_of_existing_plant.csv": "must include what existing plant supplies",
    "one_spike.csv": "65,535 at 2023-05-06 00:00",
    "price_in_wrong_unit.yaml": "electricity_price is 22 .* another unit",
}


def test_every_shared_case_gives_its_value_or_says_why_not(shared, tmp_path, monkeypatch):
    folder = shared / "data/site_inputs"
    subprocess.run([sys.executable, folder / "make.py", tmp_path], check=True)
    monkeypatch.chdir(tmp_path)
    for file, entry in json.loads((folder / "expected.json").read_text("utf-8")).items():
        names = {"site": site, "read_series": read_series, "yaml": yaml, "FILE": file}
        call = entry["call"]
        try:
            if file in TOLD:
                case = re.search(r"site.Case\(.*\)(?=\.profile|\.notes|\)\.costs)", call)[0]
                assert re.search(TOLD[file], said(eval(case, names))), file
            else:
                right = pytest.approx(entry["right"], rel=entry["relative_tolerance"], abs=5e-6)
                assert eval(call, names) == right, file
        except (InputError, ValueError) as error:
            assert "or_refusal" in entry and file in str(error), file
