from types import SimpleNamespace

import numpy as np
import pandas as pd

from chpbook.running import terminal
from chpbook.scoring.results_file import Record
from chpbook.showing.shortfalls import Notice
from chplib.studies import adaptive_robust
from chplib.studies.real_hours import Shortfall


def plant(heat):
    hours = pd.date_range("2019", periods=2, freq="h")
    loads = pd.DataFrame({"electricity": 1.0, "heat": 1.0}, hours)
    lacks = {1: np.array([[0, heat], [0, 0]])}
    return SimpleNamespace(shortfall=Shortfall.of(lacks, loads, "", ""))


def test_the_terminal_begins_with_the_shortfall_of_the_cases_own_plant(tmp_path):
    results = {"Γ = 0": plant(40_000), "Γ = 12": plant(32_000), "Γ = 48": plant(0)}
    values = Notice().fill(results, results["Γ = 12"])
    assert values["unserved_heat_kwh"] == values["plant_budget_12_unserved_heat_kwh"] == 32_000
    record = Record(study="adaptive_robust", parameters={}, values=values, claims=[])
    first, second, advice = terminal.shortfall(case := adaptive_robust.Case(), record)
    assert "32 MWh of heat" in first
    assert "2 of this run's 3 plants" in second
    assert "deviation" in advice
    assert next(terminal.outcome(case, record, tmp_path)) == first


def test_a_stand_in_has_no_notice():
    own = SimpleNamespace(shortfall=None)
    assert Notice().fill({"own": own}, own) == {}
