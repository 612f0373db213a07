"""What release 2 stored still opens, and what was written for it still runs, with its numbers.

`v2/` is the output of commit cc796bf, with the site's file named by a relative path. Never change
a file in it.
"""

import inspect
import json
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pandas as pd
import pytest

from chplib.cli import main
from chplib.records.parameter_files import read_parameter_file
from chplib.studies import STUDIES, minimax_regret

V2 = Path(__file__).parent / "v2"


def stored(name):
    return json.loads((V2 / name).read_text(encoding="utf-8"))


def imported(path):
    module, _, name = path.partition(":")
    names = {}
    exec(f"from {module} import {name} as item", names)
    return names["item"]


def rerun(chplib, study, file, folder):
    done = chplib("run", study, "-f", V2 / file, "--out", folder, cwd=V2)
    assert done.returncode == 0, done.stderr
    return json.loads((folder / "results.json").read_text(encoding="utf-8"))


def test_the_program_prints_the_same_numbers():
    done = subprocess.run([sys.executable, V2 / "program.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    expected = {name: pytest.approx(row, rel=1e-4) for name, row in stored("program.json").items()}
    assert json.loads(done.stdout) == expected


def test_every_name_that_a_page_showed_can_be_imported_and_takes_its_arguments():
    for path, then in stored("imports.json").items():
        item = imported(path)
        if then is not None:
            now = inspect.signature(item).parameters
            positional = [name for name, p in now.items() if p.kind != p.KEYWORD_ONLY]
            assert positional[: len(then["positional"])] == then["positional"], path
            assert set(then["keywords"]) <= set(now), path
            added = set(now) - {*then["positional"], *then["keywords"]}
            assert all(now[name].default is not now[name].empty for name in added), path


@pytest.mark.parametrize("name", STUDIES)
def test_every_default_is_as_it_was(name):
    study, defaults = imported(f"chplib.studies:{name}"), stored("defaults.json")[name]
    now = study.Case().model_dump(mode="json") | study.Settings().model_dump(mode="json")
    assert {field: now[field] for field in defaults} == defaults


def test_the_results_file_opens(capsys):
    assert main(["scorecard", str(V2)]) == 0
    said = capsys.readouterr().out
    assert all(count in said for count in ("6 of 6", "9 of 9", "25 fitted, 24 match"))
    assert said.count("miss:") == 1


def test_an_unedited_parameter_file_means_the_reconstruction():
    values = minimax_regret.Case.of_run(read_parameter_file(V2 / "untouched.yaml"))
    assert values["stand_in"] == "reconstructed"


@pytest.mark.notebook
def test_the_parameter_file_gives_the_same_run(chplib, tmp_path):
    before = stored("parameters.results.json")
    now = rerun(chplib, "storage_value", "parameters.yaml", tmp_path)
    assert before["parameters"].items() <= now["parameters"].items()
    assert before["values"].keys() <= now["values"].keys()
    costs = {name: value for name, value in before["values"].items() if name.endswith("_cost")}
    assert len(costs) >= 4
    assert {name: now["values"][name] for name in costs} == pytest.approx(costs, rel=1e-3)


@pytest.mark.notebook
def test_the_site_run_gives_the_same_plant_and_costs(chplib, tmp_path):
    folder = shutil.copytree(V2 / "site_run", tmp_path / "site")
    before, now = stored("site_run/results.json"), rerun(chplib, "site", "site.yaml", folder)
    assert before["values"].keys() <= now["values"].keys()
    for name in ("annual_cost", "ideal_annual_cost", "baseline_cost", "chp_size", "pv_size"):
        assert now["values"][name] == pytest.approx(before["values"][name], rel=1e-3)


def swept_again(name, arguments, tmp_path):
    folder = shutil.copytree(V2 / name, tmp_path / name)
    assert main(["sweep", *arguments.split(), "--out", str(folder)]) == 0
    return [pd.read_csv(each / "sweep.csv") for each in (folder, V2 / name)]


def test_a_sweep_resumes(tmp_path):
    arguments = "storage_value -g gas_price 0.2,0.3 -p renewables False -p stand_in blind"
    pd.testing.assert_frame_equal(*swept_again("sweep", arguments, tmp_path))


def test_a_sweep_on_a_replaced_reconstruction_is_solved_again(tmp_path):
    now, before = swept_again("reconstructed_sweep", "minimax_regret -g alpha 0,0.05", tmp_path)
    assert list(now) == list(before)
    assert set(now.stand_in) == {"reconstructed"}
    for row, old in zip(now.itertuples(), before.itertuples(), strict=True):
        fresh = minimax_regret.solve(minimax_regret.Case(stand_in="reconstructed", alpha=row.alpha))
        assert row.objective == pytest.approx(fresh.objective)
        assert row.cost_at_worst_demands == pytest.approx(fresh.costs["design"])
        assert row.cost_at_worst_demands != pytest.approx(old.cost_at_worst_demands)


def test_the_course_is_recognised_and_left_as_it_is(tmp_path):
    folder = shutil.copytree(V2 / "course", tmp_path / "course")
    assert main(["course", "init", str(folder), "--seed", "7"]) == 0
    for file in (V2 / "course").rglob("*.*"):
        assert (folder / file.relative_to(V2 / "course")).read_bytes() == file.read_bytes()


@pytest.mark.notebook
@pytest.mark.parametrize("path", sorted(V2.glob("course/source/*/*.ipynb")), ids=lambda p: p.stem)
def test_the_model_answers_of_the_course_pass_its_checks(path, monkeypatch):
    monkeypatch.setattr("pandas.Series.plot", lambda *_, **__: None)
    monkeypatch.setattr("pandas.DataFrame.plot", lambda *_, **__: None)
    cells, names = nbformat.read(path, 4).cells, {}
    exec("\n".join(cell.source for cell in cells if cell.cell_type == "code"), names)
    assert names["SEED"] == 7
