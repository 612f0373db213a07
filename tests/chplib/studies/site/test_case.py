import runpy

import numpy as np
import pandas as pd
import pytest
import yaml

from chpbook import chapter, cli
from chpbook.running import templates, terminal
from chpbook.scoring.results_file import Record
from chplib import example
from chplib.errors import InputError
from chplib.records import parameters
from chplib.records.resources import PACKAGE, data_folder
from chplib.studies import site
from chplib.studies.site.problem import UNITS

BILLS = [9000, 8000, 6500, 4000, 2000, 1200, 1100, 1000, 1500, 3500, 6000, 8500]


def loads(start="2019-01-01", hours=8760, step="h", **columns):
    index = pd.date_range(start, periods=hours, freq=step, name="time")
    table = pd.DataFrame({"electricity": 10.0, "heat": 20.0, **columns}, index)
    return table.dropna(axis=1, how="all")


def checked(**values):
    return parameters.split(values, site.Case, site.Settings)[0]


def test_the_default_site_is_the_hotel_on_its_tariff():
    hours, hotel = site.Case().problem().hours, example.year()
    assert np.array_equal(hours[["electricity", "heat", "buy"]], hotel)
    assert np.array_equal(hours.month, hotel.index.month - 1)
    assert hours.sun.groupby(hours.index.hour).mean().idxmax() in (11, 12)


def test_a_price_of_ones_own_is_flat_until_a_peak_is_named():
    flat = site.Case(electricity_price=0.2)
    assert set(flat.problem().hours.buy) == {0.2}
    case = flat.replace(peak_price=0.3, peak_hours="8,10,22,2", peak_days="Monday,tue")
    buy = case.problem().hours.buy
    assert list(np.flatnonzero(buy.loc["2019-01-07"] == 0.3)) == [0, 1, 8, 9, 22, 23]
    assert (buy == 0.3).sum() == 6 * (52 + 53)  # 2019 has 53 Tuesdays
    assert "no effect" in flat.replace(peak_hours=[8, 20]).notes()[0]


def test_peak_hours_follow_the_local_clock():
    hours = site.Case(profiles=loads(pd.Timestamp("2019", tz="Europe/Berlin"))).problem().hours
    assert hours.buy.loc["2019-01-15"].argmax() == 7
    assert hours.buy.loc["2019-07-15"].argmax() == 6  # 07:00 in summer time


def test_hourly_prices_take_fees_and_carbon_and_cap_the_export_price():
    table = loads(**{"price [EUR/MWh]": np.tile([-200.0, 100], 4380)})
    case = site.Case(
        profiles=table, currency="€", exchange_rate=0.9, price_surcharge=0.1, carbon_price=50
    )
    problem = case.problem()
    assert problem.hours.buy.iloc[:2].tolist() == pytest.approx([-0.08, 0.22])
    assert problem.hours.sell.iloc[:2].tolist() == pytest.approx([-0.08, 0.9 * 0.06])
    assert problem.gas_price == pytest.approx(0.9 * 0.04 + 50 * 0.181e-3)
    assert "In 4,380 hours the export price" in case.notes()[-1]
    following = case.replace(export_share=0.5, price_surcharge=0.2).problem().hours
    assert following.sell.iloc[:2].tolist() == pytest.approx([-0.1, 0.05])


def test_the_exchange_rate_converts_defaults_and_nothing_else():
    dollars = site.Case().resolved()
    case = site.Case(currency="JPY", exchange_rate=150, gas_price=0.04)
    assert case.problem().gas_price == 0.04
    for name in ("peak_price", "chp_start_cost", *(f"{unit}_investment" for unit in UNITS)):
        assert case.value(name) == pytest.approx(150 * dollars[name])
    for name in ("chp_max", "chp_electric_efficiency", "pv_yield"):
        assert case.value(name) == dollars[name]


def test_defaults_scale_to_the_site_and_can_be_given_back():
    case = site.Case(profiles=loads(electricity=1000.0, heat=5000.0), pv_existing=9000, chp_max=0)
    offers = case.problem().offers
    assert (offers["chp"].investment, offers["chp"].most) == (3250, 0)
    assert (offers["boiler"].existing, offers["pv"].most) == (5000, 9000)
    assert "small" not in str(case.notes()) and "small" in str(site.Case(profiles=loads()).notes())
    explicit = case.replace(**case.resolved())
    assert explicit.resolved() == {} and explicit.problem().offers == offers
    pd.testing.assert_frame_equal(explicit.problem().hours, case.problem().hours)


@pytest.mark.parametrize(
    ("table", "hours", "years"),
    [
        (loads("2019-07-17 05:00", 8784), 8784, 1),
        (loads(hours=2 * 8760, step="30min"), 8760, 1),
        (loads(hours=13000), 8760, 1),
        (loads(hours=8500), 8500, 8500 / 8760),
        (loads("2010-01-01", 87648), 87648, 10),
        (loads(hours=8784).reset_index(drop=True), 8784, 1),
        (loads(heat=0.0), 8760, 1),
        (loads(electricity=0.0), 8760, 1),
    ],
)
def test_a_series_becomes_whole_years(table, hours, years):
    problem = site.Case(profiles=table).problem()
    assert (len(problem.hours), problem.years) == (hours, pytest.approx(years))
    assert problem.hours.month.nunique() == 12 * round(years)
    assert problem.hours.month.is_monotonic_increasing
    assert np.isfinite(problem.hours).all(axis=None)


def test_metered_gas_becomes_heat():
    case = site.Case(profiles=loads(heat=None, gas=50.0), old_boiler_efficiency=0.7)
    assert case.problem().hours.heat.to_numpy() == pytest.approx(35)


def test_weather_comes_from_columns_or_from_an_adjusted_typical_year():
    own = {"temperature (°F)": 14.0, "sun [W/m2]": 500.0, "grid_co2 (g/kWh)": 200.0}
    hour = site.Case(profiles=loads(**own)).problem().hours.iloc[0]
    assert [hour.cop, hour.sun, hour.grid_co2] == pytest.approx([0.45 * 328.15 / 65, 0.4, 0.2])
    south = site.Case(pv_yield=1000, mean_temperature=9, southern_hemisphere=True).profile_table()
    assert [south.sun.sum(), south.temperature.mean()] == pytest.approx([1000, 9])
    assert south.temperature.loc["2019-01"].mean() > south.temperature.loc["2019-07"].mean() + 15


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"profiles": loads(hours=4000)}, "covers 166.7 days"),
        ({"profiles": loads(hours=17520).reset_index(drop=True)}, "set start_date"),
        ({"profiles": loads(heat=None)}, "no column called heat or gas"),
        ({"profiles": loads(heat=0.0, electricity=0.0)}, "nothing to supply"),
        ({"profiles": loads(heat=-1.0)}, "heat is negative"),
        ({"profiles": loads(price=40.0)}, "a kWh or a MWh"),
        ({"profiles": loads(**{"price (EUR/MWh)": 40.0})}, "Set currency to EUR"),
        ({"profiles": loads(price=0.1), "electricity_price": 0.1}, "price_surcharge"),
        ({"profiles": loads(sun=600.0)}, "W/m2"),
        ({"profiles": loads(sun=0.1), "pv_yield": 900}, "pv_yield cannot be set"),
        ({"profiles": loads(), "gas_bills": "1,2,3"}, "12 months, and has 3"),
        ({"gas_bills": BILLS}, "needs profiles"),
        ({"currency": "EUR"}, "Set exchange_rate"),
        ({"exchange_rate": 0.9}, "set currency"),
        ({"pv_existing": 50, "pv_max": 20}, "pv_existing = 50 is above pv_max = 20"),
        ({"boiler_max": 100}, "the peak of heat, is above boiler_max"),
        ({"chp_electric_efficiency": 0.6}, "together are above 1"),
        ({"boiler_efficiency": 90}, "boiler_efficiency = 90 is not valid"),
        ({"gas_price": True}, "cannot be True"),
        ({"peak_hours": [7]}, "a start and an end"),
        ({"stand_in": "blind"}, "Unknown parameter"),
    ],
)
def test_bad_input_is_refused_with_its_cause(values, message):
    with pytest.raises(InputError, match=message):
        checked(**values)


def test_the_parameter_file_and_the_notebooks_cell_give_the_default_case(capsys):
    assert cli.main(["params", "site", "--yaml"]) == 0
    text = capsys.readouterr().out
    assert "None takes 0.04 dollars" in " ".join(text.replace("##", "").split())
    assert "blind" not in text.lower() and "stand-in" not in text
    uncommented = "\n".join(line.removeprefix("#") for line in text.splitlines()[2:])
    assert checked(**yaml.safe_load(uncommented)) == site.Case()
    cell = {}
    exec(templates.parameter_cell(site), cell)
    assert chapter.begin(site, cell) == (site.Case(), site.Settings())


def test_a_sweep_gives_figures_that_a_stored_run_prints_as_its_answer(tmp_path, capsys):
    given = {f"{unit}_max": 0 for unit in UNITS} | {"pv_max": 5, "pv_investment": 100}
    given |= {"currency": "CHF", "exchange_rate": 1}
    fixed = [word for name, value in given.items() for word in ("-p", name, str(value))]
    grid = ["-g", "gas_price", "0.08,-1", "--workers", "1", "--out", str(tmp_path)]
    assert cli.main(["sweep", "site", *grid, *fixed]) == 0
    table, hotel = pd.read_csv(tmp_path / "sweep.csv"), example.year()
    bills = hotel.electricity @ hotel.price + 0.08 * hotel.heat.sum() / 0.8
    assert table.baseline_cost[0] == pytest.approx(bills)
    assert table.status[1] == "invalid" and "stand-in" not in capsys.readouterr().out

    case, values = site.Case(**given), dict(table.select_dtypes("number").iloc[0])
    chapter.save(str(tmp_path), site, (case, site.Settings()), values, [], {})
    text = "\n".join(terminal.outcome(case, Record.read(tmp_path), tmp_path))
    assert "add 5 kW (all that pv_max allows)" in text and " 500 CHF" in text
    assert not (tmp_path / "scorecard.csv").exists()
    again = case.replace(profiles=tmp_path / "profile_table.csv")
    assert np.allclose(again.problem().hours, case.problem().hours)


def test_the_typical_year_is_what_its_script_makes(monkeypatch):
    pytest.importorskip("pvlib")
    monkeypatch.syspath_prepend(PACKAGE.parent / "data/make")
    made = runpy.run_path(str(PACKAGE.parent / "data/make/site.py"))["typical_year"]()
    assert np.allclose(made, pd.read_csv(data_folder("site") / "weather.csv"), atol=1.1e-3)
