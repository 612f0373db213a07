import json

import pytest

pytestmark = pytest.mark.notebook


def test_own_loads_on_a_flat_tariff(chplib, tmp_path):
    (tmp_path / "day.csv").write_text("electricity,heat,cooling,price\n" + "900,500,300,0.1\n" * 6)
    done = chplib("run", "storage_value", "-p", "profiles", "day.csv", "--out", "out", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    stored = json.loads((tmp_path / "out/results.json").read_text())
    # With no arbitrage to earn, the battery only loses energy unless it stands in reserve.
    assert stored["values"]["value_without"] < 0
    assert stored["values"]["value_with"] > stored["values"]["value_without"]
    assert {claim["holds"] for claim in stored["claims"]} == {None}
    page = (tmp_path / "out/storage_value.html").read_text()
    assert "stand-in:</strong> <code>wind_min</code>" in page
