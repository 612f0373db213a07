import re
from importlib import import_module

import pandas as pd
import pytest

from chpbook.running import terminal
from chpbook.scoring.judging import judge
from chpbook.scoring.results_file import Record
from chplib import studies
from chplib.studies import minimax_regret


def test_a_changed_run_shows_its_figures_beside_the_papers():
    case, values = minimax_regret.Case(alpha=0.1, gas_price=90), {"grid_10": 123.4}
    record = Record(study=case.study, parameters={}, values=values, claims=judge(case, values))
    [table] = terminal.key_figures(case, record)
    assert re.search(r"Electricity contract, kW \(α = 0.1\) +123.4 +86\n", table)


def test_each_column_is_told_with_its_unit_step_total_and_peak(tmp_path):
    stamps = pd.date_range("2023-01-01", periods=2 * 8760, freq="30min", name="time")
    pd.DataFrame({"Heat (Wh)": 500.0}, stamps).to_csv(tmp_path / "heat.csv")
    case = minimax_regret.Case(profiles={"heat": tmp_path / "heat.csv", "electricity": "stand-in"})
    said = "\n".join(terminal.what_was_read(case))
    assert re.search(r"heat: column 'Heat \(Wh\)' of .*\s+unit 'Wh', step 30 min", said)
    assert "8,760 hours: total 8,760 kWh, peak 1 kW" in said


@pytest.mark.notebook
@pytest.mark.parametrize("study", studies.STUDIES)
def test_every_key_figure_is_one_that_the_run_stores(study, default_runs):
    claims = import_module(f"chpbook.chapters.{study}.claims")
    stored = Record.read(default_runs(study)).values
    assert claims.headline(studies.load(study).Case()).keys() <= stored.keys()
