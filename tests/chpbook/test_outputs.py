"""No run writes over a file that it reads, or that no run wrote."""

import json
import os
import shutil
import signal
from pathlib import Path

import nbformat
import pandas as pd
import pytest

from chpbook import chapter
from chpbook.cli import main
from chpbook.running import execution
from chpbook.scoring import outputs
from chpbook.scoring.results_file import Record
from chplib import studies
from chplib.errors import InputError
from chplib.studies import minimax_regret, site

PERIODS = "hours,electricity,heat\n4380,60,300\n4380,90,20\n"
BILLS = "month,gas (kWh)\n" + "".join(f"{m},{9000 + 900 * abs(m - 7)}\n" for m in range(1, 13))
RUN = ["run", "minimax_regret", "--out", "."]


@pytest.fixture(autouse=True)
def runs(tmp_path, monkeypatch):
    """Stand in for the notebook with its first and last step, and list what it was given."""
    given = []

    def execute(path, injected, folder, exercises):
        given.append(injected)
        study = studies.load(path.stem)
        run = chapter.begin(study, injected | {"output_dir": folder})
        table = pd.DataFrame({"run": [len(given)]})
        chapter.save(folder, study, run, {}, [], {"dispatch": table})
        return nbformat.v4.new_notebook()

    monkeypatch.setattr(execution, "execute", execute)
    monkeypatch.setattr("chpbook.running.terminal.outcome", lambda *_: [])
    monkeypatch.chdir(tmp_path)
    return given


@pytest.fixture
def refused(runs, capsys):
    def check(arguments, message):
        before, solved = contents(), len(runs)
        assert main(arguments) == 2
        said = capsys.readouterr().err
        assert message in said and "Choose another folder" in said
        assert (contents(), len(runs)) == (before, solved)

    return check


def contents():
    return {file: file.read_bytes() for file in Path().rglob("*") if file.is_file()}


def link(kind, name, target):
    try:
        getattr(Path(name), kind)(target)
    except OSError:
        pytest.skip("this system does not allow the link")


def test_a_year_of_meter_data_is_not_replaced_by_a_table(refused):
    site.Case().profile_table().to_csv("energy.csv")
    refused(["run", "site", "-p", "profiles", "energy.csv", "--out", "."], "energy.csv is one of")


@pytest.mark.parametrize("out", [".", "new/.."])
@pytest.mark.parametrize(
    "profiles",
    [
        "./dispatch.csv",
        "{file: dispatch.csv}",
        "{file: other.csv, heat: {file: dispatch.csv, column: heat}}",
        "symlink_to",
        "hardlink_to",
    ],
)
def test_profiles_are_known_in_any_form(profiles, out, refused):
    for name in ("dispatch.csv", "other.csv"):
        Path(name).write_text(PERIODS)
    if profiles.endswith("_to"):
        link(profiles, profiles, "dispatch.csv")
    refused([*RUN, "--out", out, "-p", "profiles", profiles], "dispatch.csv is one of the inputs")


def test_a_parameter_file_is_an_input(refused):
    Path("criteria.csv").write_text("alpha: 0.1")
    refused([*RUN, "-f", "criteria.csv"], "criteria.csv is one of the inputs")


def test_gas_bills_are_an_input_and_reach_the_notebook_as_a_file(refused, runs):
    site.Case().profile_table()[["electricity"]].to_csv("meter.csv")
    Path("costs.csv").write_text(BILLS)
    command = ["run", "site", "-p", "profiles", "meter.csv", "-p", "gas_bills", "costs.csv"]
    refused([*command, "--out", "."], "costs.csv is one of the inputs")
    assert main([*command, "--out", "out"]) == 0
    assert Path(runs[0]["gas_bills"]["file"]) == Path("costs.csv").resolve()
    assert Record.read(Path("out")).parameters["gas_bills"][:2] == [14400, 13500]


@pytest.mark.parametrize(
    "name", ["results.json", "profile_table.csv", "methods.csv", "minimax_regret.ipynb"]
)
def test_a_file_that_no_run_wrote_is_kept(name, refused):
    Path(name).write_text("{}")
    refused(RUN, f"{name} is not known as a result")


def test_runs_replace_their_own_files_until_the_user_changes_one(refused):
    Path("notes.csv").write_text("mine")
    for study in ("minimax_regret", "storage_value", "minimax_regret"):
        assert main(["run", study, "--out", "."]) == 0
    assert pd.read_csv("dispatch.csv").run[0] == 3
    assert Path("notes.csv").read_text() == "mine"
    assert json.loads(Path("results.json").read_bytes())["format_version"] == 1
    Path("dispatch.csv").write_text("run\n99\n")
    refused(RUN, "dispatch.csv has changed since")


def test_an_edited_table_of_profiles_is_read_and_stays_the_users(refused):
    assert main(RUN) == 0
    Path("profile_table.csv").write_text(PERIODS)
    for _ in range(2):
        assert main([*RUN, "-p", "profiles", "profile_table.csv"]) == 0
        assert Path("profile_table.csv").read_text() == PERIODS
    refused(RUN, "profile_table.csv has changed since")


def test_a_folder_of_release_2_is_ours_but_not_all_that_lies_in_it(root, refused):
    shutil.copytree(root / "tests/release/v2/site_run", ".", dirs_exist_ok=True)
    command = ["run", "site", "--out", "."]
    for name in ("energy.csv", "dispatch.csv", "site.html", "site.ipynb", "profile_table.csv"):
        Path(name).write_text("time,electricity,heat\n2024-01-01 00:00,1,2\n")
        refused(command, f"{name} is not known as a result")
        Path(name).unlink()
    Path("energy.csv").write_text("source,target,mwh\nGrid,Power,1\n")
    assert main(command) == 0
    assert {"costs.csv", "plan.csv", "energy.csv"} <= Record.read(Path()).files.keys()


def test_an_old_table_of_profiles_is_ours_unless_it_was_saved_later(refused):
    Path("profile_table.csv").write_text(PERIODS)
    old = Record(study="minimax_regret", parameters={"stand_in": "blind"}, values={}, claims=[])
    old.write(Path())
    os.utime("results.json", (1e9, 1e9))
    refused(RUN, "profile_table.csv is not known")
    os.utime("profile_table.csv", (1e9, 1e9))
    assert main(RUN) == 0


def test_a_notebook_under_papermill_refuses_at_its_start_and_again_at_its_end():
    run = chapter.begin(minimax_regret, {"output_dir": "."})
    Path("dispatch.csv").write_text("mine")
    with pytest.raises(InputError, match=r"dispatch\.csv is not known"):
        chapter.begin(minimax_regret, {"output_dir": "."})
    with pytest.raises(InputError, match=r"dispatch\.csv is not known"):
        chapter.save(".", minimax_regret, run, {}, [], {"dispatch": pd.DataFrame()})
    assert contents() == {Path("dispatch.csv"): b"mine"}
    chapter.save(".", minimax_regret, run, {}, [], {}, {"page.html": "≥"})
    assert "page.html" in Record.read(Path()).files


def test_every_study_declares_its_outputs():
    assert set(outputs.OUTPUTS) == set(studies.NAMES)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_waits_until_all_results_are_replaced(stop, monkeypatch, capsys):
    assert main(RUN) == 0
    replace = Path.replace

    def interrupted(file, target):
        replace(file, target)
        if target.parent == Path():
            signal.raise_signal(stop)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", interrupted)
        assert main([*RUN, "-p", "alpha", "0.1"]) == 130
    assert "Interrupted. The new results in . were already complete" in capsys.readouterr().err
    assert (pd.read_csv("dispatch.csv").run[0], Record.read(Path()).parameters["alpha"]) == (2, 0.1)

    monkeypatch.setattr(execution, "execute", lambda *_: signal.raise_signal(stop))
    assert main(RUN) == 130
    assert "Interrupted. Earlier results are intact." in capsys.readouterr().err


def test_a_file_that_cannot_be_replaced_brings_the_others_back(monkeypatch):
    assert main(RUN) == 0
    before, replace = contents(), Path.replace

    def locked(file, target):
        if target == Path("scorecard.csv"):
            raise PermissionError(13, "in use", str(target))
        replace(file, target)

    monkeypatch.setattr(Path, "replace", locked)
    assert main(RUN) == 1
    assert contents() == before


def test_a_course_keeps_every_file_that_is_there(capsys):
    Path("nbgrader_config.py").write_text("mine")
    Path("course.json").write_text('{"mine": 1}')
    assert main(["course", "init", "."]) == 2
    assert "Choose another folder" in capsys.readouterr().err
    Path("course.json").unlink()
    assert main(["course", "init", "."]) == 0
    assert Path("nbgrader_config.py").read_text() == "mine"
