import html
import json
import os
import shutil

import nbformat
import pandas as pd
import papermill
import pytest

from chpbook.running.execution import ThisPython
from chpbook.running.page import render_page
from chpbook.scoring.results_file import Record
from chpbook.scoring.verdicts import verdicts
from chplib.records.resources import notebook_path

pytestmark = pytest.mark.notebook


def plain_papermill(folder, **parameters):
    return papermill.execute_notebook(
        str(notebook_path("expansion")),
        str(folder / "out.ipynb"),
        parameters=parameters,
        progress_bar=False,
        kernel_manager_class=ThisPython,
    )


def test_the_flexible_unit_needs_two_stores_where_the_rigid_one_needs_a_plant(default_runs):
    folder = default_runs("expansion")
    built = pd.read_csv(folder / "built.csv").set_index(["days", "model", "year"]).stack()
    plans = {
        run: {(name, mw, year) for (*_, year, name), mw in firsts.items()}
        for run, firsts in built[built > 0].groupby(level=[0, 1, 3]).head(1).groupby(level=[0, 1])
    }
    chp = ("CHP", 1200, 1)
    assert plans == {
        ("peak", "A"): {chp, ("DG2", 80, 1), ("EES", 20, 3), ("DG1", 600, 4), ("HOB", 250, 4)},
        ("peak", "B"): {chp, ("EES", 24, 3), ("TES", 30, 3), ("DG2", 80, 4)},
        ("mean", "A"): {chp, ("DG2", 80, 5)},
        ("mean", "B"): {chp},
    }
    values = json.loads((folder / "results.json").read_text())["values"]
    assert [values["peak_saving"], values["mean_saving"]] == pytest.approx([17.9, 3.78], rel=0.05)
    assert "This is the paper's main finding" in html.unescape(
        (folder / "expansion.html").read_text()
    )


def test_the_papers_statements_hold_but_for_those_that_the_chapter_owns_up_to(default_runs):
    scored = Record.read(default_runs("expansion")).claims
    assert {claim.id: claim.miss for claim in scored if claim.is_missed} == {
        "peak_chp_fuel_saving": "open",
        "a_has_both_generators_in_year_3": "impossible",
        "b_inefficient_in_summer": "open",
        "b_efficiency_sinks_from_year_3": "open",
        "tes_replaces_summer_heat": "open",
        "low_heat_holds_a_down": "impossible",
    }
    words = [verdict.word for verdict in verdicts("expansion", scored)]
    whole, part = "reproduced", "in part"
    assert words == [part, whole, whole, part, whole, part, "not reproduced"]


def test_the_costs_and_sizes_compare_as_section_4_2_says(default_runs):
    folder = default_runs("expansion")
    ours = json.loads((folder / "results.json").read_text())["values"]
    for row in ("electricity_fixed", "electricity_variable", "heat_fixed", "heat_variable"):
        assert round(100 * (1 - ours[f"peak_b_{row}"] / ours[f"peak_a_{row}"])) >= 78
    fuel_saving = 1 - ours["mean_b_chp_variable"] / ours["mean_a_chp_variable"]
    assert fuel_saving == pytest.approx(1 - 1.48 / 1.68, rel=0.05)
    built = pd.read_csv(folder / "built.csv").query("days == 'peak' and model == 'B'")
    peak_load = 1213.2 * 1.025 ** (built.year - 1)
    assert (built[["DG1", "DG2", "EES"]].sum(axis=1) / peak_load).max() <= 0.15


def test_the_hours_are_as_the_notes_on_the_misses_say(default_runs):
    hours = pd.read_csv(default_runs("expansion") / "dispatch.csv").query("days == 'peak'")
    a, b = (hours[hours.model == label] for label in "AB")
    assert a.dumped_heat.sum() / a.CHP_heat.sum() == pytest.approx(0.51, abs=0.005)
    summers = b.query("year >= 3 and 6 <= day <= 10")
    assert summers.heat.min() == pytest.approx(77, abs=0.5)
    assert summers.CHP_heat.min() > 4 * 15
    lowest = (b.CHP_power_efficiency + b.CHP_heat_efficiency).groupby(b.year).min()
    assert lowest.tolist() == pytest.approx([0.51] * 5)


def test_a_whole_year_of_fuel_shrinks_the_saving_on_peak_days(default_runs):
    values = json.loads((default_runs("expansion") / "results.json").read_text())["values"]
    assert 0 < values["whole_year_peak_saving"] < values["peak_saving"] / 2
    assert values["whole_year_mean_saving"] > 0


def test_three_years_change_the_results_and_suspend_the_comparison(tmp_path, default_runs):
    notebook = plain_papermill(tmp_path, years=3, solver="highs", output_dir=str(tmp_path))
    changed = json.loads((tmp_path / "results.json").read_text())
    paper = json.loads((default_runs("expansion") / "results.json").read_text())
    assert changed["values"]["peak_b_total"] < 0.7 * paper["values"]["peak_b_total"]
    assert {claim["holds"] for claim in changed["claims"]} == {None}
    assert "the comparison does not apply" in render_page(notebook)
    assert "main finding" not in render_page(notebook)
    assert not (tmp_path / "wrong_models.csv").exists()
    assert "does not apply" not in (default_runs("expansion") / "expansion.html").read_text()


def test_plain_papermill_refuses_a_misspelt_parameter(tmp_path):
    with pytest.raises(papermill.PapermillExecutionError, match="Did you mean 'years'"):
        plain_papermill(tmp_path, yaers=3)


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no such file name")
def test_a_real_year_gives_both_plans_and_its_name_stays_text(shared, chplib, tmp_path):
    name = '<img src=x> "it\'s" {a} $b$.csv'
    shutil.copy(shared / "data/clean/district_2019.csv", tmp_path / name)
    done = chplib(
        "run",
        "expansion",
        "-p",
        "profiles",
        name,
        "-p",
        "scale_to_paper",
        "True",
        "--out",
        "real",
        cwd=tmp_path,
    )
    assert done.returncode == 0, done.stderr
    record = json.loads((tmp_path / "real/results.json").read_text())
    assert record["parameters"]["stand_in"] == "blind"
    built = pd.read_csv(tmp_path / "real/built.csv")
    assert built.groupby(["days", "model"]).CHP.min().gt(0).tolist() == [True] * 4
    dispatch = pd.read_csv(tmp_path / "real/dispatch.csv").query("year == 1")
    assert dispatch.heat.max() == pytest.approx(956.8)
    page = (tmp_path / "real/expansion.html").read_text()
    assert "&lt;img src=x&gt;" in page
    assert "<img src=x>" not in page
    nbformat.validate(nbformat.read(tmp_path / "real/expansion.ipynb", as_version=4))
