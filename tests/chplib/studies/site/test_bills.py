import calendar
import pickle
from pathlib import Path

import pandas as pd
import pytest

from chplib.errors import InputError
from chplib.records import parameters
from chplib.studies import site

BILLS = [9000, 8000, 6500, 4000, 2000, 1200, 1100, 1000, 1500, 3500, 6000, 8500]


def loads(start="2019-01-01", hours=8760, step="h", **columns):
    index = pd.date_range(start, periods=hours, freq=step, name="time")
    table = pd.DataFrame({"electricity": 10.0, "heat": 20.0, **columns}, index)
    return table.dropna(axis=1, how="all")


def checked(**values):
    return parameters.split(values, site.Case, site.Settings)[0]


def test_bills_keep_each_months_gas_and_follow_the_cold():
    case = site.Case(profiles=loads("2019-04-11", 8784, heat=None), gas_bills=BILLS)
    table = case.profile_table()
    assert table.heat.groupby(table.index.month).sum().tolist() == pytest.approx(
        [0.8 * bill for bill in BILLS]
    )
    january = table.loc["2020-01"]
    assert january.heat.corr(january.temperature) < -0.99
    assert table.heat.loc["2019-07"].max() < 3 * table.heat.loc["2019-07"].mean()


def test_bills_give_back_a_load_that_is_linear_in_the_cold():
    air = site.Case().profile_table().temperature
    gas = 5 + 2 * (15.5 - air).clip(lower=0)
    case = site.Case(
        profiles=loads(heat=None), gas_bills=gas.groupby(air.index.month).sum().tolist()
    )
    assert case.profile_table().heat.to_numpy() == pytest.approx(0.8 * gas.to_numpy())


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "{kwh}"),
        ("month,gas", "2023-{m:02},{kwh}"),
        ("Month,Cost,Use (MWh)", "{name} 2023,99,{mwh}"),
        ("Monat;Gas [kWh]", "{m:02}.2023;{kwh},0"),
        ("Readings in MWh\n\nmonth,gas", "01/{m:02}/2023,{mwh}"),
        ("from,to,kWh", "2023-{m:02}-01,2023-{m:02}-{last},{kwh}"),
        ("from,to,kWh", "{m}/1/2023,{m}/{last}/2023,{kwh}"),
    ],
)
def test_a_file_of_bills_is_read_into_the_case(tmp_path, header, row):
    rows = [
        row.format(
            m=m,
            name=calendar.month_name[m],
            kwh=b,
            mwh=b / 1e3,
            last=calendar.monthrange(2023, m)[1],
        )
        for m, b in enumerate(BILLS, 1)
    ]
    (tmp_path / "b.csv").write_text("\n".join([header, *(rows[::-1] if header else rows)]))
    case = site.Case(profiles=loads(heat=None), gas_bills=str(tmp_path / "b.csv"))
    assert case.gas_bills == pytest.approx(BILLS)


@pytest.mark.parametrize(
    ("header", "row", "months", "message"),
    [
        ("month,gas", "2023-{m:02},5", 11, "no bill for December"),
        ("month,gas (m3)", "2023-{m:02},5", 12, "needs its heat content"),
        ("month,gas", "2023-{m:02},{m}00", 12, "not the meter's total"),
        ("month,cost", "2023-{m:02},5", 12, "looks like money"),
        ("billed,gas", "2023-{m:02}-15,5", 12, "line 2.* is not a month"),
        ("from,to,gas", "2023-{m:02}-01,2023-{m:02}-20,5", 12, "line 3: a period must start"),
    ],
)
def test_unclear_bills_are_refused(tmp_path, header, row, months, message):
    rows = [row.format(m=m + 1) for m in range(months)]
    (tmp_path / "b.csv").write_text("\n".join([header, *rows]))
    with pytest.raises(InputError, match=message):
        checked(profiles=loads(heat=None), gas_bills=str(tmp_path / "b.csv"))


@pytest.mark.filterwarnings("error")
def test_bills_from_a_file_keep_their_source_and_notes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "b.csv").write_text("\n".join(map(str, ["gas", *BILLS])))
    case = site.Case(profiles=loads(heat=None), gas_bills="{file: b.csv, unit: kWh}")
    again = pickle.loads(pickle.dumps(case.replace(gas_price=0.1))).gas_bills
    assert again.source == {"file": str(Path.cwd() / "b.csv"), "unit": "kWh"}
    assert again.notes[0].startswith("b.csv: The gas is 'gas', in kWh")
    assert hash(case) == hash(case.replace(gas_bills=BILLS))
    assert parameters.as_json(case)["gas_bills"] == BILLS
