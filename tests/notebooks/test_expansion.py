import json
import shutil

import nbformat
import pandas as pd
import papermill
import pytest

from chplib.publishing.execution import ThisPython
from chplib.publishing.page import render_page
from chplib.resources import notebook_path

pytestmark = pytest.mark.notebook


def plain_papermill(folder, **parameters):
    return papermill.execute_notebook(
        str(notebook_path("expansion")),
        str(folder / "out.ipynb"),
        parameters=parameters,
        progress_bar=False,
        kernel_manager_class=ThisPython,
    )


def test_three_years_change_the_results_and_suspend_the_comparison(tmp_path, default_runs):
    notebook = plain_papermill(tmp_path, years=3, solver="highs", output_dir=str(tmp_path))
    changed = json.loads((tmp_path / "results.json").read_text())
    paper = json.loads((default_runs("expansion") / "results.json").read_text())
    assert changed["values"]["peak_b_total"] < 0.7 * paper["values"]["peak_b_total"]
    assert {claim["holds"] for claim in changed["claims"]} == {None}
    assert "the comparison does not apply" in render_page(notebook)
    assert "does not apply" not in (default_runs("expansion") / "expansion.html").read_text()


def test_plain_papermill_refuses_a_misspelt_parameter(tmp_path):
    with pytest.raises(papermill.PapermillExecutionError, match="Did you mean 'years'"):
        plain_papermill(tmp_path, yaers=3)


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
    built = pd.read_csv(tmp_path / "real/built.csv")
    assert built.groupby(["days", "model"]).CHP.min().gt(0).tolist() == [True] * 4
    dispatch = pd.read_csv(tmp_path / "real/dispatch.csv").query("year == 1")
    assert dispatch.heat.max() == pytest.approx(956.8)
    page = (tmp_path / "real/expansion.html").read_text()
    assert "&lt;img src=x&gt;" in page
    assert "<img src=x>" not in page
    nbformat.validate(nbformat.read(tmp_path / "real/expansion.ipynb", as_version=4))
