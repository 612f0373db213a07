"""`chplib run site` on a made-up building whose currency is hostile text."""

import html
import json

import numpy as np
import pandas as pd
import pytest

from chpbook.scoring import outputs
from chplib.studies import site

pytestmark = pytest.mark.notebook
CURRENCY = "<script>*$\\y$*[a](b)"


def test_a_run_answers_first_and_keeps_the_currency_as_text(chplib, tmp_path):
    stamps = pd.date_range("2023-01-01", periods=8760, freq="h", name="time")
    pd.DataFrame({"electricity (kW)": 50, "gas (kW)": 125}, stamps).to_csv(tmp_path / "meters.csv")
    given = {
        "profiles": "meters.csv",
        "currency": CURRENCY,
        "exchange_rate": 2,
        "electricity_price": 0.3,
        "gas_price": 0.04,
        "interest_rate": 0,
        "chp_max": 20,
        "chp_investment": 3000,
        "chp_electric_efficiency": 0.4,
        "chp_heat_efficiency": 0.4,
        "chp_running_cost": 0.05,
        **dict.fromkeys(["heat_pump_max", "heat_store_max", "pv_max", "battery_max"], 0),
    }
    flags = [word for pair in given.items() for word in ("-p", *pair)]
    done = chplib("run", "site", *flags, "--out", "mine", cwd=tmp_path, encoding="utf-8")
    assert done.returncode == 0, done.stderr

    # The engine runs flat out. A kWh saves 0.3 of power and 0.05 of gas, and costs 0.1 + 0.05.
    out, cash = tmp_path / "mine", 0.2 * 20 * 8760
    values = json.loads((out / "results.json").read_text(encoding="utf-8"))["values"]
    declared = {*outputs.of_notebook(site.Case()), *outputs.of_runner("site")}
    assert {file.name for file in out.iterdir()} == declared
    baseline = 8760 * (50 * 0.3 + 125 * 0.04)
    expected = {
        "chp_size": 20,
        "baseline_cost": baseline,
        "annual_cost": baseline - cash + 60_000 / 20,
        "payback_years": 60_000 / cash,
        "npv": 20 * cash - 60_000,
        "co2_t": 8.76 * (150 * 0.181 + 30 * 0.4),
    }
    assert {name: values[name] for name in expected} == pytest.approx(expected, rel=1e-6)

    bands = pd.read_csv(out / "energy.csv")
    entering, leaving = (bands.groupby(end).mwh.sum() for end in ("target", "source"))
    inner = ["CHP unit", "Boiler", "Electricity", "Heat"]
    np.testing.assert_allclose(entering[inner], 8.76 * np.array([50, 100, 50, 100]), rtol=1e-6)
    np.testing.assert_allclose(leaving[inner], entering[inner], rtol=1e-6)
    is_default = pd.read_csv(out / "sensitivity.csv", index_col="parameter").is_default
    assert is_default[["electricity_price", "boiler_efficiency"]].tolist() == [False, True]

    page = (out / "site.html").read_text(encoding="utf-8")
    answer = page.partition("<h2>The answer</h2>")[2].partition("<h2>")[0]
    assert "<strong>Build a CHP unit of 20 kW.</strong>" in answer
    assert f"an investment of 60,000 {html.escape(CURRENCY)}." in answer
    assert "<code>chp_max</code> caps the CHP unit" in answer
    assert "Heat is taken as 0.8 of the gas" in page
    assert "<script" not in page
    cells = json.loads((out / "site.ipynb").read_text(encoding="utf-8"))["cells"]
    shown = [output for cell in cells for output in cell.get("outputs", [])]
    assert "<script" not in str(shown)
    assert not [output for output in shown if output.get("name") == "stderr"]
