import json
import re

import pandas as pd
import pytest

from chpbook.scoring.results_file import Record
from chpbook.scoring.verdicts import verdicts

pytestmark = pytest.mark.notebook


def test_every_plan_meets_the_same_thousand_scenarios(default_runs):
    scenarios = pd.read_csv(default_runs("adaptive_robust") / "scenarios.csv")
    chances = scenarios.pivot(index="scenario", columns="plan", values="log_probability")
    assert chances.shape == (1000, 6)
    assert (chances.nunique(axis=1) == 1).all()


def test_the_robust_plan_is_best_out_of_sample(default_runs):
    folder = default_runs("adaptive_robust")
    tested = pd.read_csv(folder / "table_3.csv", index_col="plan").cost
    assert tested.idxmin() == "Γ = 12"
    assert tested["Γ = 12"] == tested["Γ = 48"] < tested["stochastic"] < tested["Γ = 0"]
    sizes = pd.read_csv(folder / "table_2.csv", index_col="plan")[["chp", "boiler", "tank"]]
    assert sizes.loc[["Γ = 0", "Γ = 12"]].to_numpy().tolist() == [[44, 60, 10], [47, 70, 16]]


@pytest.fixture(scope="module")
def claims(default_runs):
    return {claim.id: claim for claim in Record.read(default_runs("adaptive_robust")).claims}


def test_the_plant_runs_as_the_paper_says_of_its_figures_4_and_5(default_runs, claims):
    flows = pd.read_csv(default_runs("adaptive_robust") / "dispatch.csv").query("year == 1")
    fall, winter = (flows[flows.day == day].set_axis(range(1, 25)) for day in (3, 4))
    assert fall.index[fall.bought > 0.01].tolist() == [10, 11, 22, 23, 24]
    assert winter.index[winter.boiler > 0.01].tolist() == list(range(1, 18))
    assert winter.sold.loc[:17].min() > 0.01 > winter.bought.max()
    assert claims["buys_in_no_dearest_hour"].holds
    # The paper's morning purchases are also the smaller ones, and ours are not.
    assert fall.bought[10] > fall.bought[24]
    assert not claims["buys_at_mid_peak"].holds


@pytest.mark.parametrize("column", ["cost", "tested"])
def test_the_changes_are_those_of_the_papers_rows_and_of_ours(claims, column):
    for above, row in [(0, 12), (12, 24), (24, 36), (36, 48), (0, "stochastic")]:
        step, new, old = (claims[f"{column}_{key}"] for key in (f"step_{row}", row, above))
        assert step.published == pytest.approx(new.published - old.published, abs=0.02)
        assert step.computed == pytest.approx(new.computed - old.computed)


def test_the_verdicts(claims):
    found = {v.subject.what: v.word for v in verdicts("adaptive_robust", list(claims.values()))}
    assert found["The robust plan wins out of sample"] == "reproduced"
    assert found["Table III: out-of-sample costs by budget"] == "not reproduced"
    assert found["A budget of 12 is best"] == "not reproduced"
    assert claims["options_with_none"].evidence == claims["scenario_weights"].evidence == "remark"


def test_the_printed_loop_is_seen_to_iterate(default_runs):
    page = (default_runs("adaptive_robust") / "adaptive_robust.html").read_text()
    assert int(re.search(r"the\s+loop\s+ends\s+in\s+round\s+(\d+)", page)[1]) >= 3


def test_only_the_local_search_makes_the_chp_unit_grow(default_runs):
    growth = pd.read_csv(default_runs("adaptive_robust") / "local_search.csv", index_col="Budget")
    assert growth["Needed (kW)"].tolist() == [44, 51, 51, 51, 51]
    assert growth["Passed by BCD (kW)"][[0, 12, 48]].tolist() == [44, 47, 51]


def test_own_day_that_only_some_plans_can_serve(chplib, tmp_path):
    (tmp_path / "day.csv").write_text("electricity,heat\n" + "20,60\n" * 23 + "105,60\n")
    (tmp_path / "case.yaml").write_text("profiles: day.csv\nyears: 1\nspread: 0.2\nbudget: 2\n")
    done = chplib("run", "adaptive_robust", "-f", "case.yaml", "--out", "out", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    stored = json.loads((tmp_path / "out/results.json").read_text())
    assert (stored["values"]["chp_0"], stored["values"]["chp_2"]) == (70, 80)
    assert {claim["holds"] for claim in stored["claims"]} == {None}
    assert "There is no plan for stochastic" in (tmp_path / "out/adaptive_robust.html").read_text()
