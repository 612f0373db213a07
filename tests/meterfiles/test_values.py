"""Units, registers, sums and long tables."""

import numpy as np
import pandas as pd
import pytest

from chpbook.cli import main
from chplib.errors import InputError
from chplib.profiles import read_series
from chplib.profiles.sources import read_hourly
from chplib.studies import codesign

STAMPS = pd.date_range("2024-01-30", periods=96, freq="h", name="time")
USED = np.random.default_rng(0).integers(10, 40, 96) / 10
READINGS = 4000 + np.append(0, USED.cumsum())[:-1]
DAY = (STAMPS.hour >= 7) & (STAMPS.hour < 17)
# The mean kW of a half hour that holds 1, and headers that say so.
HEADERS = {
    1: "electricity|heat|wind_min|pv_max|BHKW|Thermal|Local|Meter 2|Load w/ PV|Import/Export"
    "|Building 3 kW|loadkw|P_therm kW|Leistung (therm.) kW|kWh/h|PVkW|CHP 50 kW (kW)|需要kW"
    "|Load 2024|PV 10 kWp|kWel|kwheat|Width|GmbH|Heat kW_th|Wärme kWtherm|flow|DHW|heat_adj",
    2: "Zähler 1 kWh|Meter2_kWh|Meter2kWh|heatkwh|HEATKWH|KwhUsed|kwhused|TotalKWHDelivered"
    "|Load 2024 kWh|1.8.0 kWh|kWh1|heat_kw_h|ｋＷｈ|кВт·ч|用电量(千瓦时)|Kilowattstunden"
    "|kWh/30min|BHKW kWh|CHP 2 MW output kWh|Gas 1000123 (kWh)|HeatKilowattHours|kWh per interval"
    "|Meter 10 kWh|KWH/hh (per half hour)",
    0.002: "heatwh|heatingwh|SystemWh|peakwh",
    0.001: "PeakW|PowerW|Heat (J/s)",
    1000: "Feeder 12 MW|heatmw|T1 MW",
    2000: "thousand kWh|Last (Tsd. kWh)|HeatMwh",
    10_000: "実績(万kW)",
    2e9: "TWh",
    2 / 3.6e6: "Heating:Plant [J](Hourly)|heat_J|HeatJ",
    2 / 3.6: "Heat MJ",
    555.5556: "HeatGJ|heatgj|heat_gj|Heat in gigajoules|Meter 1 GJ",
    277.7778: "Heat GJ/h|heat_GJ_per_h|HeatGJPerHour",
    2326: "Gcal|Тепло, Гкал",
    1163: "Heat [Gcal/h]",
    586.1421: "MMBtu|gas_mmbtu|Gas (Dth)|million Btu|GasMMBTU",
    293.0711: "MMBtu/hr",
    58.61421: "Gas (therm)|gas_therms|GasTherms",
    0.2930711: "kBtu/h|Boiler MBH|kBtuh|HeatkBtu/h",
}
DOUBTFUL = (
    "Energy (daWh)|Energy hWh|"
    "Load x1000 kWh|Load (kWh x 1000)|Load (10^3 kWh)|Load (10³ kWh)|kWh (000s)|Load ('000 kWh)"
    "|Load 1,000 kWh|Load (thousands)|kWh (in thousands)|ten thousand kWh|Load 100 kW|0.1 kWh"
    "|MBtu|heat_mbtu|Gas m3|Gas m³|GasM3|gas_ccf|Load kVA|LoadKVA|kvarh|Load (mW)|Steam klb"
    "|Cooling tons|Steam t/h|Heat kWh/m2|kWh per day|kwh_per_m2|kWh/15min|Load %|CHP 2 MW"
    "|gas_therm|Wing J|xyzmwh|Load (foo)|MM kWh|k kWh|Load (kWh/1000)|Load kWh*10|Heat PJ"
    "|Load TkWh|Heat kWs|Energy (kWh) per day|Heat t|SteamMBtu|m3Gas|Heatx1000 kWh"
    "|boilerw|BOILERW|boilerwh|boilerj|pumpw|thermalw|chpw"
)


def table(file, columns):
    return file(pd.DataFrame(columns, STAMPS).to_csv())


def one(file, header, title="", **options):
    text = f'{title}time,"{header}"\n2024-01-31 13:00,1\n2024-01-31 13:30,1\n'
    return read_series(file(text), 2, **options).iloc[0]


@pytest.mark.parametrize(
    ("header", "kilowatts"), [(h, size) for size, text in HEADERS.items() for h in text.split("|")]
)
def test_a_unit_is_understood(file, header, kilowatts):
    assert one(file, header) == pytest.approx(kilowatts, rel=1e-6)


@pytest.mark.parametrize("header", DOUBTFUL.split("|"))
def test_what_may_be_a_unit_is_asked_about(file, header):
    with pytest.raises(InputError, match=r"option (unit|column)"):
        one(file, header)
    assert one(file, header, unit="10.5 x kWh") == 21


@pytest.mark.parametrize(
    "title", ["Unit: 1000 kWh", "Unit,x1000 kWh", "Gas (10^3 kWh)", "Values in m3"]
)
def test_a_title_is_doubted_like_a_header(file, title):
    with pytest.raises(InputError, match="option unit"):
        one(file, "x", f"{title}\n")


@pytest.mark.parametrize(
    "header", ["Heat GJ", "thousand kWh", "heatkwh", "Meter 12 kWh", "CHP 20 kWh"]
)
def test_a_converted_series_is_not_converted_again(file, header):
    series = read_series(table(file, {header: USED}))
    again = read_hourly({"file": series.to_frame(), "heat": {"column": 1}}, ["heat"], "MW").table
    assert again.heat.to_numpy() == pytest.approx(series.to_numpy() / 1000)


def changed(rows, values):
    readings = READINGS.copy()
    readings[rows] = values
    return readings


@pytest.mark.parametrize(
    ("readings", "line"),
    [
        (changed(40, 0), 42),
        (changed(slice(40, 45), 0), 42),
        (changed(40, READINGS[39] - 0.5), 42),
        (changed(40, 99_999), 42),
        (changed(slice(40, None), READINGS[40:] - READINGS[39]), 42),
    ],
)
def test_a_dip_or_a_reset_is_named_or_bridged(file, readings, line):
    path = table(file, {"kWh": readings})
    with pytest.raises(InputError, match="running total"):
        read_series(path)
    with pytest.raises(InputError, match=f"line {line}: the reading"):
        read_series(path, cumulative=True)
    series = read_series(path, cumulative=True, gaps="interpolate")
    assert series.sum() == pytest.approx(USED[:-1].sum())
    assert series.max() <= USED.max() + 1e-9


def test_a_new_meter_adds_none_of_its_history(file):
    path = table(file, {"kWh": changed(slice(40, None), READINGS[40:] + 70_000)})
    series = read_series(path, cumulative=True, gaps="zero")
    assert series.sum() == pytest.approx(USED[:-1].sum() - USED[39])


def test_a_rollover_loses_nothing(file):
    path = table(file, {"kWh": (READINGS + 5900) % 10_000})
    assert read_series(path, cumulative=True).to_numpy() == pytest.approx(USED[:-1])


@pytest.mark.parametrize("period", [STAMPS.day, STAMPS.month])
@pytest.mark.parametrize("lag", ["0h", "1h"])
def test_a_counter_that_restarts(file, period, lag):
    counter = pd.Series(USED, STAMPS + pd.Timedelta(lag), name="kWh").groupby(period).cumsum()
    path = file(counter.to_csv())
    with pytest.raises(InputError, match="running total"):
        read_series(path)
    series = read_series(path, cumulative=True)
    assert series.to_numpy() == pytest.approx(USED[-len(series) :])
    assert (len(series), series.index[-1]) == (96 if period[0] == 30 else 95, STAMPS[-1])


def test_a_restart_that_hides_an_interval_is_named(file):
    counter = pd.Series(USED).groupby(STAMPS.day).cumsum().to_numpy() - USED
    with pytest.raises(InputError, match="line 26: the reading falls"):
        read_series(table(file, {"kWh": counter}), cumulative=True)


def test_a_load_is_no_register(file):
    with pytest.raises(InputError, match="falls too often"):
        read_series(table(file, {"kWh": USED}), cumulative=True, gaps="interpolate")


@pytest.mark.parametrize("idle", [np.nan, 0, "-"])
def test_one_tariff_is_not_taken_for_the_load(file, idle):
    used = pd.Series(USED, STAMPS, dtype=object)
    day, night = used.where(DAY, idle), used.mask(DAY, idle)
    path = table(file, {"heat (day)": day, "heat (night)": night})
    with pytest.raises(InputError, match="sum"):
        read_series(path, gaps="zero")
    with pytest.raises(InputError, match="option column"):
        read_hourly({"file": path, "gaps": "zero", "unit": "kW"}, ["heat"], "kW")
    assert read_series(path, [2, 3], unit="kWh").to_numpy() == pytest.approx(USED)


def test_columns_are_summed_across_units_but_not_across_gaps(file):
    path = table(file, {"a kWh": USED, "b MWh": USED, "c": USED, "d kWh": changed(5, np.nan) % 7})
    assert read_series(path, ["a", "b"]).to_numpy() == pytest.approx(1001 * USED)
    for columns, message in [("ac", "option unit"), ("ad", "line 7"), ("aa", "once"), ("", "once")]:
        with pytest.raises(InputError, match=message):
            read_series(path, list(columns))


@pytest.fixture
def long_table(file):
    parts = [
        pd.DataFrame({"register": name, "a kWh": USED * size, "b kWh": USED}, STAMPS)
        for name, size in (("1.8.0", 1), ("2.8.0", 5))
    ]
    return file(pd.concat(parts).to_csv())


def test_a_register_is_picked_from_a_long_table(long_table):
    with pytest.raises(InputError, match=r"register=1\.8\.0"):
        read_series(long_table, "a")
    with pytest.raises(InputError, match=r"one of \['1\.8\.0', '2\.8\.0'\]"):
        read_series(long_table, "a", where="register=3")
    with pytest.raises(InputError, match="HEADER=VALUE"):
        read_series(long_table, "a", where="register")
    assert read_series(long_table, "a", where="register=2.8.0").to_numpy() == pytest.approx(
        5 * USED
    )


def test_sums_and_picks_come_from_a_command_line(long_table, capsys):
    own = f"{{file: '{long_table}', column: [a, b], where: {{register: 2.8.0}}}}"
    case = codesign.Case(profiles=f"{{electricity: {own}, heat: stand-in}}")
    assert case.reduction().hourly.table.electricity.to_numpy() == pytest.approx(6 * USED)
    main(
        ["inspect", str(long_table), "--column", "a", "--column", "b", "--where", "register=2.8.0"]
    )
    assert f"total {6 * USED.sum():,.3f} kWh" in capsys.readouterr().out


def test_a_load_that_climbs_all_day_from_its_base_is_no_register():
    table = pd.DataFrame({"heat": 40 + STAMPS.hour + USED / 10}, STAMPS)
    assert read_hourly(table, ["heat"], "kW").table.heat.tolist() == table.heat.tolist()
