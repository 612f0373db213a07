"""Real exports, read with only the column named."""

import json

import pandas as pd
import pytest

from chplib.profiles import read_series

EXPORTS = [
    "energienetze_steiermark_power_2024.xlsx",
    "entsoe_load_switzerland_2019.csv",
    "kaernten_netz_household_2024_cp1252.csv",
    "netz_noe_household_2024.csv",
    "sdge_green_button_2022-11.csv",
    "smard_day_ahead_prices_2019-01_to_2020-01.csv",
    "tinetz_household_2023-10.csv",
]


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_gives_its_known_figures(shared, name):
    folder = shared / "data/as_exported"
    known = json.loads((folder / "expected.json").read_text(encoding="utf-8"))[name]
    series, step = read_series(folder / name, known["value_column"]), known["step_minutes"]
    factor = {"kWh": 60 / step, "MW": 1000}.get(known["unit"], 1)
    assert len(series) == known["values"]
    for figure in ("sum", "mean", "min", "max"):
        assert series.agg(figure) == pytest.approx(known[figure] * factor, rel=1e-5)
    assert set(series.index.diff()[1:]) == {pd.Timedelta(minutes=step)}
    first = pd.Timestamp(known["first_interval_start"])
    assert series.index[0] == (first if series.index.tz else first.tz_localize(None))
    zoned = read_series(folder / name, known["value_column"], timezone=known["time_zone"])
    assert zoned.index[0] == first
    assert zoned.index[-1] + pd.Timedelta(minutes=step) == pd.Timestamp(known["last_interval_end"])
