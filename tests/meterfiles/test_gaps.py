"""Bad readings, long gaps, and the hours at which clocks change."""

import numpy as np
import pandas as pd
import pytest

from meterfiles import InputError, read_series
from meterfiles.options import Options
from meterfiles.series import read_columns
from meterfiles.sheet import sheet_of

HOURS = pd.date_range("2023-01-02", periods=24 * 35, freq="h", name="time")
LOAD = pd.Series(50.0 + 40 * ((HOURS.day_of_week < 5) & HOURS.hour.isin(range(8, 18))), HOURS)


def read(values, load="heat", header="heat (kW)", **options):
    return read_columns(sheet_of(values.to_frame(header)), [0], Options(**options), load)


def with_values(*bad):
    values = LOAD.copy()
    values.iloc[2 : 2 + 24 * len(bad) : 24] = bad
    return values


@pytest.mark.parametrize(
    "bad", [[-9999], [-999.9, -9999], [-1] * 20, [-3.2, -700], [99999], [-32768, -0.5]]
)
def test_bad_readings_are_counted_and_may_be_gaps(bad):
    with pytest.raises(InputError, match=rf"has {len(bad)} bad reading.*option gaps"):
        read(with_values(*bad))
    reading = read(with_values(*bad), gaps="interpolate")
    assert reading.values.tolist() == LOAD.tolist()
    assert f"has {len(bad)} bad reading" in reading.notes[0]


@pytest.mark.parametrize("sunny_days", [1, 35])
def test_a_net_meter_is_never_interpolated(sunny_days):
    sun = 100 * np.sin((HOURS.hour - 6.2) / 12 * np.pi).to_numpy().clip(0)
    net = LOAD - sun * (np.arange(len(HOURS)) < 24 * sunny_days)
    with pytest.raises(InputError, match="net_meter"):
        read(net, gaps="interpolate")
    assert read(net, load="").values.tolist() == net.tolist()
    net.iloc[2] = -9999
    with pytest.raises(InputError, match="-9999 looks like a code"):
        read(net, load="")


def test_a_market_may_clear_at_its_floor():
    assert read(with_values(-999.99), "", "price (EUR/MWh)").values.min() == -999.99


def test_a_long_gap_takes_the_shape_of_other_weeks():
    reading = read(LOAD.drop(HOURS[24 * 9 : 24 * 21]), gaps="interpolate")
    assert reading.values.tolist() == LOAD.tolist()
    assert "12 days, from 2023-01-11 00:00 to 2023-01-23 00:00" in reading.notes[0]
    assert "same hours of the weeks" in reading.notes[1]


def test_with_no_other_week_a_gap_takes_the_shape_of_other_days():
    reading = read(LOAD[:72].drop(HOURS[24:48]), gaps="interpolate")
    assert reading.values.tolist() == LOAD[:72].tolist()


@pytest.mark.parametrize("zone", ["Europe/Paris", None])
def test_a_value_in_the_skipped_hour_is_left_out(file, zone):
    wall = pd.date_range("2023-03-20", "2023-11-01", freq="h", tz="Europe/Paris").tz_localize(None)
    rows = [f"{time},{time.hour}" for time in wall]
    rows.insert(24 * 6 + 2, "2023-03-26 02:00:00,1000")
    series = read_series(file("\n".join(["time,price", *rows])), timezone=zone)
    assert series.tolist() == wall.hour.tolist()
    with pytest.raises(InputError, match=r"line 148: .* delete that line"):
        read_series(file("\n".join(["time,price", *rows[:300]])), timezone="Europe/Paris")


def test_the_wall_clock_covers_gaps_and_sums(file):
    times = pd.date_range("2023-03-11", periods=72, freq="h", tz="America/Chicago")
    rows = [f"{time},{time.hour % 5},2" for time in times.delete(40)]
    sheet = sheet_of(file("\n".join(["time,a (kW),b (kW)", *rows])))
    reading = read_columns(sheet, [1, 2], Options(gaps="zero"))
    assert reading.clock.tolist() == times.tz_localize(None).tolist()
