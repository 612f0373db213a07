"""A sweep keeps the user's files, and reuses a point only while all that it relied on holds."""

import json
import shutil
import signal
from pathlib import Path

import pandas as pd
import pytest

from chpbook.cli import main
from chplib import studies
from chplib.errors import InputError
from chplib.records.resources import data_folder
from chplib.studies import minimax_regret
from chplib.sweeps import basis, executors, sweep
from chplib.sweeps.folder import Folder
from chplib.sweeps.outcome import outcome_of
from chplib.sweeps.points import grid_points

STUDY, GRID = "minimax_regret", {"alpha": [0, 0.05]}
COMMAND = ["sweep", STUDY, "-g", "alpha", "0,0.05", "--out", "."]
PERIODS = "hours,electricity,heat\n4380,60,300\n4380,90,20\n"
OUTCOME = {"status": "optimal", "objective": 1.0}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def solved(monkeypatch):
    """List the points that are sent to be solved, and solve none."""
    sent = []

    def pretend(study, points, count):
        sent.extend(points)
        yield from ((point, dict(OUTCOME)) for point in points)

    monkeypatch.setattr(executors, "on_processes", pretend)
    return sent


def contents(folder="."):
    return {file: file.read_bytes() for file in Path(folder).rglob("*") if file.is_file()}


def old_point(study, stand_in, **given):
    """Store a point as release 2 did, and return what becomes of it now."""
    [point] = grid_points(study, {"gap": [0.01]}, given, stand_in)
    Path("points").mkdir(exist_ok=True)
    Path(f"points/{point.key}.json").write_text(json.dumps({"outcome": OUTCOME}))
    Path("sweep.json").write_text(json.dumps({"format_version": 2, "study": study}))
    return Folder(Path(), study).finished(point)


@pytest.mark.parametrize("name", ["sweep.csv", "sweep.png", "sweep.json"])
def test_a_file_that_no_sweep_wrote_is_kept(name, solved):
    Path(name).write_text("{}")
    with pytest.raises(InputError, match=f"{name} is not known as a result"):
        sweep(STUDY, GRID, ".")
    assert (contents(), solved) == ({Path(name): b"{}"}, [])


def test_a_table_that_is_read_or_was_changed_is_kept(solved, capsys):
    assert main(COMMAND) == 0
    Path("mine.csv").write_text(PERIODS)
    assert main([*COMMAND, "-g", "profiles", "mine.csv,sweep.csv"]) == 2  # though it is invalid
    assert "sweep.csv is one of the inputs" in capsys.readouterr().err
    Path("sweep.csv").write_text(PERIODS)
    assert main(COMMAND) == 2
    assert "sweep.csv has changed since" in capsys.readouterr().err
    assert (Path("sweep.csv").read_text(), len(solved)) == (PERIODS, 2)


def test_a_file_saved_during_a_sweep_gives_no_point_under_the_old_key(monkeypatch):
    (file := Path("mine.csv")).write_text(PERIODS)
    store = Folder.store

    def store_and_save(*arguments):
        store(*arguments)
        file.write_text(PERIODS.replace("300", "100"))

    with monkeypatch.context() as patch:
        patch.setattr(Folder, "store", store_and_save)
        table = sweep(STUDY, GRID, "out", parameters={"profiles": file}, workers=1)
    assert table.status.tolist() == ["optimal", "failed"]
    assert "mine.csv is not as it was" in table.error[1]
    assert len(contents("out/points")) == 1


def test_a_file_saved_during_a_solve_does_not_reach_it(monkeypatch):
    (file := Path("mine.csv")).write_text(PERIODS)
    [point], solve = grid_points(STUDY, {"alpha": [0]}, {"profiles": file}), minimax_regret.solve
    expected = outcome_of(STUDY, point)

    def save_and_solve(case, **settings):
        file.write_text(PERIODS.replace("300", "100"))
        return solve(case, **settings)

    monkeypatch.setattr(minimax_regret, "solve", save_and_solve)
    assert outcome_of(STUDY, point) | {"seconds": 0} == expected | {"seconds": 0}


def test_a_worker_of_another_release_gives_no_point(monkeypatch):
    [point] = grid_points(STUDY, {"alpha": [0]}, {})
    monkeypatch.setitem(basis.REVISIONS, STUDY, 99)
    assert "other defaults or stand-ins" in outcome_of(STUDY, point)["error"]


def test_a_correction_has_the_points_solved_again_and_says_so(solved, monkeypatch, capsys):
    sweep(STUDY, GRID, ".")
    earlier = contents("points")
    monkeypatch.setitem(basis.REVISIONS, STUDY, 99)
    for _ in range(2):
        sweep(STUDY, GRID, ".")
    assert len(solved) == 4 and earlier.items() < contents("points").items()
    assert capsys.readouterr().err.count("2 stored points are solved again, because the res") == 1


def test_a_stand_in_counts_by_its_values(solved, monkeypatch):
    sweep(STUDY, GRID, ".")
    table = pd.read_csv(data_folder(STUDY) / "profiles.csv")
    monkeypatch.setattr(minimax_regret.Case, "stand_in_file", lambda _: Path("p.csv").resolve())
    table.to_csv("p.csv", index=False, lineterminator="\r\n", float_format="%.9f")
    sweep(STUDY, GRID, ".")
    assert len(solved) == 2
    table.assign(heat=table.heat + 0.01).to_csv("p.csv", index=False)
    sweep(STUDY, GRID, ".")
    assert len(solved) == 4


@pytest.mark.parametrize("study", [STUDY, "site"])
def test_a_default_counts_if_the_point_relied_on_it(study):
    [point], [own] = (grid_points(study, {name: [0.1]}, {}) for name in ("gap", "gas_price"))
    then = point.basis | {"defaults": point.basis["defaults"] | {"gas_price": 1.23}}
    assert point.basis["defaults"]["gas_price"] > 0
    assert "default of gas_price" in basis.change_since(then, point.basis, study, "blind")
    assert not basis.change_since(then, own.basis, study, "blind")


@pytest.mark.parametrize(("stand_in", "holds"), [("blind", True), ("reconstructed", False)])
def test_a_new_parameter_counts_only_if_the_reconstruction_sets_it(stand_in, holds):
    [point] = grid_points(STUDY, {"alpha": [0]}, {}, stand_in)
    then = point.basis | {"defaults": {}}
    assert (basis.change_since(then, point.basis, STUDY, stand_in) == "") == holds


@pytest.mark.parametrize("study", studies.STUDIES)
def test_old_blind_points_hold(study):
    assert old_point(study, "blind") == (OUTCOME, "")


def test_old_points_of_a_replaced_reconstruction_or_of_a_site_do_not():
    assert old_point("codesign", "reconstructed") == (None, "the stand-in profiles have changed")
    assert old_point("site", "blind") == (None, "the results of site have been corrected")


@pytest.mark.parametrize(("release", "default"), [("v1", "blind"), ("v2", "reconstructed")])
def test_an_old_folder_moves_to_version_3_with_all_its_points(release, default, root, solved):
    shutil.copytree(root / "tests/release" / release / "sweep", ".", dirs_exist_ok=True)
    points, table = contents("points"), Path("sweep.csv").read_bytes()
    case = ("storage_value", {"gas_price": [0.2, 0.3, 0.4]}, ".")
    Path("sweep.csv").write_text(PERIODS)
    with pytest.raises(InputError, match=r"sweep\.csv is not known"):
        sweep(*case)
    Path("sweep.csv").write_bytes(table)
    sweep(*case, parameters={"renewables": False})
    record = json.loads(Path("sweep.json").read_bytes())
    assert (record["format_version"], record["stand_in"]) == (3, default)
    assert [point.shown for point in solved] == [{"gas_price": 0.4}]
    assert points.items() < contents("points").items()

    Path("sweep.json").write_text('{"format_version": 1, "study": "storage_value"}')
    sweep(*case, parameters={"renewables": False})  # its plot is known without a hash, too


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("late", [False, True])
def test_an_interrupt_says_truly_what_is_left(stop, late, solved, monkeypatch, capsys):
    assert main(COMMAND) == 0
    before, replace = {n: Path(n).read_bytes() for n in ("sweep.csv", "sweep.png")}, Path.replace

    def interrupted(file, target):
        replace(file, target)
        if target == Path("sweep.csv"):
            signal.raise_signal(stop)

    monkeypatch.setattr(Path, "replace", interrupted)
    if not late:
        monkeypatch.setattr("chpbook.sweeps.save_plot", lambda *_: signal.raise_signal(stop))
    assert main([*COMMAND, "-g", "gas_price", "1,2"]) == 130
    assert ("Earlier results are intact" in capsys.readouterr().err) != late
    assert {Path(name).read_bytes() != content for name, content in before.items()} == {late}
