"""What release 1 stored still opens, and what was written for it still runs, with its numbers.

`v1/` is the output of commit 2468a00. Never change a file in it.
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
from chplib.studies import STUDIES

V1 = Path(__file__).parent / "v1"


def stored(name):
    return json.loads((V1 / name).read_text(encoding="utf-8"))


def imported(path):
    module, _, name = path.partition(":")
    names = {}
    exec(f"from {module} import {name} as item", names)
    return names["item"]


def test_the_program_prints_the_same_numbers():
    done = subprocess.run([sys.executable, V1 / "program.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    expected = {name: pytest.approx(row, rel=1e-4) for name, row in stored("program.json").items()}
    assert json.loads(done.stdout) == expected


def test_every_name_that_a_page_showed_can_be_imported_and_takes_its_arguments():
    for path, arguments in stored("imports.json").items():
        item = imported(path)
        if arguments is not None:
            now = list(inspect.signature(item).parameters.values())
            assert [p.name for p in now[: len(arguments)]] == arguments, path
            assert all(p.default is not p.empty for p in now[len(arguments) :]), path


@pytest.mark.parametrize("name", STUDIES)
def test_every_default_is_as_it_was(name):
    study, defaults = imported(f"chplib.studies:{name}"), stored("defaults.json")[name]
    now = study.Case().model_dump(mode="json") | study.Settings().model_dump(mode="json")
    assert {field: now[field] for field in defaults} == defaults


def test_the_results_file_opens(capsys):
    assert main(["scorecard", str(V1)]) == 0
    said = capsys.readouterr().out
    assert all(count in said for count in ("16 of 16", "23 of 42", "7 of 9", "36 fitted"))
    assert said.count("miss:") == 19 + 2


@pytest.mark.notebook
def test_the_parameter_file_gives_the_same_run(chplib, tmp_path):
    done = chplib("run", "codesign", "-f", V1 / "parameters.yaml", "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    before = stored("parameters.results.json")
    now = json.loads((tmp_path / "results.json").read_text(encoding="utf-8"))
    assert before["parameters"].items() <= now["parameters"].items()
    assert before["values"].keys() <= now["values"].keys()
    claims = {claim["id"]: claim for claim in now["claims"]}
    for old in before["claims"]:
        new = claims[old["id"]]
        if old["evidence"] in ("exact", "erratum"):
            # The arithmetic must stay, but what we conclude from it may be corrected.
            assert new["evidence"] in ("exact", "erratum", "remark"), old["id"]
            old = {key: old[key] for key in ("id", "source", "published", "computed", "holds")}
            old["computed"] = pytest.approx(old["computed"])
        elif old["id"] in ("undisrupted_total", "disrupted_total", "mid_range_total"):
            old["computed"] = pytest.approx(old["computed"], rel=now["parameters"]["gap"])
        else:  # it belongs to one of the designs that tie within the gap
            old = {key: old[key] for key in ("id", "source", "evidence", "published")}
        assert {key: new[key] for key in old} == old


def test_the_sweep_resumes_and_its_points_come_out_the_same_again(tmp_path):
    folder = shutil.copytree(V1 / "sweep", tmp_path / "sweep")
    command = ["sweep", "storage_value", "-g", "gas_price", "0.2,0.3", "-p", "renewables", "False"]
    before = pd.read_csv(V1 / "sweep/sweep.csv")
    assert main([*command, "--out", str(folder)]) == 0
    pd.testing.assert_frame_equal(pd.read_csv(folder / "sweep.csv"), before)

    shutil.rmtree(folder / "points")
    assert main([*command, "--out", str(folder), "--workers", "1"]) == 0
    again = pd.read_csv(folder / "sweep.csv")
    assert again.objective.tolist() == pytest.approx(before.objective.tolist(), rel=1e-6)


def test_the_course_is_recognised_and_left_as_it_is(tmp_path):
    folder = shutil.copytree(V1 / "course", tmp_path / "course")
    assert main(["course", "init", str(folder), "--seed", "5"]) == 0
    for file in (V1 / "course").rglob("*.*"):
        assert (folder / file.relative_to(V1 / "course")).read_bytes() == file.read_bytes()


@pytest.mark.notebook
@pytest.mark.parametrize("path", sorted(V1.glob("course/source/*/*.ipynb")), ids=lambda p: p.stem)
def test_the_model_answers_of_the_course_pass_its_checks(path, monkeypatch):
    monkeypatch.setattr("pandas.Series.plot", lambda *_, **__: None)
    monkeypatch.setattr("pandas.DataFrame.plot", lambda *_, **__: None)
    cells, names = nbformat.read(path, 4).cells, {}
    exec("\n".join(cell.source for cell in cells if cell.cell_type == "code"), names)
    assert names["SEED"] == 5
