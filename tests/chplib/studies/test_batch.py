import os

import pandas as pd
import pytest

from chplib.errors import InfeasibleError
from chplib.studies import minimax_regret
from chplib.studies.batch import Batch, side_by_side


def test_a_case_is_solved_once_and_its_refusal_is_remembered():
    asked = []

    def halve(number, **settings):
        asked.append((number, settings["gap"]))
        if number % 2:
            raise InfeasibleError(f"{number} is odd")
        return number // 2

    batch = Batch(halve, minimax_regret.Settings(gap=0.5))
    results, refused = batch.possible({"a": 4, "b": 3, "c": 4})
    assert (results, str(refused["b"]), batch(4)) == ({"a": 2, "c": 2}, "3 is odd", 2)
    with pytest.raises(InfeasibleError, match="3 is odd"):
        batch.each({"a": 4, "b": 3})
    assert asked == [(4, 0.5), (3, 0.5)]


def test_other_processes_give_the_same_answers_from_the_present_folder(monkeypatch, tmp_path):
    monkeypatch.setattr("joblib.cpu_count", lambda: 2)
    assert os.getpid() not in side_by_side({1: os.getpid, 2: os.getpid}).values()
    monkeypatch.chdir(tmp_path)
    for name, heat in {"mild": 40, "cold": 4000}.items():
        table = pd.DataFrame({"hours": [8760], "electricity": 60, "heat": heat})
        table.to_csv(f"{name}.csv", index=False)
    cases = {n: minimax_regret.Case(profiles=f"{n}.csv", alpha=0.05) for n in ("mild", "cold")}
    results, refused = Batch(minimax_regret.solve, minimax_regret.Settings()).possible(cases)
    assert results["mild"].objective == minimax_regret.solve(cases["mild"]).objective
    assert results["mild"].case == cases["mild"]
    assert "kW of heat in period 0" in str(refused["cold"])
