import numpy as np
import pandas as pd
import pytest

from chplib.studies import NAMES, STUDIES, expansion, load, storage_value

HOURS = pd.date_range("2023", periods=8760, freq="h", name="time")


def loads(seed=0):
    rng = np.random.default_rng(seed)
    columns = {name: rng.lognormal(4, 0.6, 8760) for name in ("electricity", "heat", "cooling")}
    return pd.DataFrame(columns, HOURS)


def doubts(name, table, **values):
    notes = load(name).Case(profiles=table, **values).notes()
    return "\n".join(
        note for note in notes if "set the option gaps" in note or "another unit" in note
    )


@pytest.mark.parametrize("name", NAMES)
def test_every_study_points_to_a_spike_and_to_a_meter_that_stuck(name):
    table = loads()
    assert doubts(name, table) == ""
    table.loc["2023-03-04 05:00", "heat"] = 65535
    table.loc["2023-06-01":"2023-07-30", "electricity"] = 0
    found = doubts(name, table)
    assert "heat has 1 reading far above the rest, up to 65,535 at 2023-03-04 05:00" in found
    assert "electricity stays at 0 for 60 days, beginning at 2023-06-01" in found


@pytest.mark.parametrize("seed", range(5))
def test_a_summer_with_no_heat_and_a_ragged_load_are_no_cause_for_doubt(seed):
    table = loads(seed)
    table.loc["2023-06":"2023-08", "heat"] = 0
    assert doubts("site", table) == ""


@pytest.mark.parametrize("name", STUDIES)
@pytest.mark.parametrize("stand_in", ["blind", "reconstructed"])
def test_a_papers_own_case_has_no_notes(name, stand_in):
    assert load(name).Case(stand_in=stand_in).notes() == []


def test_a_price_in_another_unit_is_questioned():
    assert "electricity_price is 22 USD/kWh" in doubts("site", loads(), electricity_price=22)
    assert doubts("site", loads(), electricity_price=22, currency="JPY", exchange_rate=150) == ""
    assert "The mean of price is 22" in doubts("storage_value", loads().assign(price=22.0))
    assert "The mean of price is 22" in doubts("site", loads().assign(**{"price ($/kWh)": 22.0}))
    assert "chp_fuel_cost" in expansion.Case(chp_fuel_cost=0.02277).notes()[0]
    assert "gas_price" in storage_value.Case(gas_price=30).notes()[0]
