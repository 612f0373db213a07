"""The page "Rerun with your own data", followed with files whose names and headers are hostile."""

import json
import os
import re

import numpy as np
import pandas as pd
import pytest
import yaml

pytestmark = pytest.mark.notebook
HOSTILE = '=1+1 <script>alert("x") \'$\\y$\n'
FILE = "=1+1 '$y$.csv" if os.name == "nt" else f"{HOSTILE}.csv"  # Windows allows no worse


def test_from_two_exports_to_a_result(root, chplib, tmp_path):
    page = (root / "book/reference/own_data.md").read_text(encoding="utf-8")
    files, equipment = map(yaml.safe_load, re.findall(r"```yaml\n(.*?)```", page, re.DOTALL))
    stamps = pd.date_range("2024-01-01", periods=8784, freq="h")
    wave = np.cos(np.arange(8784) / 8784 * 2 * np.pi)
    power = pd.DataFrame({"Zeit": stamps, f"{HOSTILE} [kWh]": 6 + stamps.hour / 4})
    power.to_csv(tmp_path / FILE, sep=";", decimal=",", index=False)
    pd.DataFrame({"Time": stamps, "Q (kW)": 12 + 9 * wave}).drop(100).to_excel(
        tmp_path / "heat.xlsx", index=False
    )
    profiles = files["profiles"] | {"electricity": FILE}
    template = chplib("params", "minimax_regret", "--yaml", encoding="utf-8").stdout
    mine = yaml.safe_dump({"profiles": profiles, **equipment, "gap": 0.01})
    (tmp_path / "site.yaml").write_text(template + mine, encoding="utf-8")

    done = chplib("run", "minimax_regret", "-f", "site.yaml", "--out", "site", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    stored = json.loads((tmp_path / "site/results.json").read_text(encoding="utf-8"))
    assert stored["parameters"]["profiles"]["electricity"].endswith(FILE)
    assert stored["values"]["engine_0"] <= 10
    errors = pd.read_csv(tmp_path / "site/reduction.csv", index_col=0)
    assert errors.peak.tolist() == pytest.approx([11.75, 21])
    html = (tmp_path / "site/minimax_regret.html").read_text(encoding="utf-8")
    assert "<script" not in html
    assert "=1+1 &lt;script&gt;" in html
    assert "1 missing values of 8,784 are filled" in html
    assert "<code>engine_min_load</code>" in html.partition("still the book's assumptions")[2]
    outputs = json.loads((tmp_path / "site/minimax_regret.ipynb").read_text(encoding="utf-8"))
    assert "<script" not in str([cell.get("outputs") for cell in outputs["cells"]])
