"""The course kit under real nbgrader."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pandas as pd
import pytest

from chpbook.cli import main
from chpbook.course import foundations, kit

# nbgrader runs alembic from the path.
ACTIVATED = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
# Each mistake is a change to the model answer, with the checks that must then fail: its own, and
# those of any later part that builds on it. Where a part adds a twist to a chapter's code, one
# mistake leaves the twist out.
MISTAKES = {
    "1_foundations": [
        ("range(1, len(loads)), [1, -1]", "range(1, len(loads)), [1]", {1}),
        (" - rooms.leak * before", "", {2, 3}),
    ],
    "2_expansion": [
        ("ramp + most * (1 - m.on[other])", "ramp + 0 * m.on[other]", {1}),
        (" if i != failed", "", {2, 3}),
        (">= m.stands[y - 1, i]", ">= 0", {2, 3}),
    ],
    "3_codesign": [
        ("within=pyo.Binary", "bounds=(0, 1)", {1}),
        ("m.discharge[t] / efficiency", "m.discharge[t]", {1, 3}),
        (
            "(discharge - (efficiency - eta) * drawn) / eta",
            "eta * discharge + (efficiency - eta) * drawn",
            {2},
        ),
    ],
    "4_storage_value": [
        ("    m = pyo.ConcreteModel()", "    m, limit = pyo.ConcreteModel(), 1e6", {2, 3}),
        ("day.assign(penalty=1)", "day", {2, 3}),
        ("harm = day.penalty * (day.lull - reserve).clip(lower=0)", "harm = day.lull", {1, 2, 3}),
    ],
    "5_adaptive_robust": [
        (
            "np.bincount(distances[:, kept].argmin(axis=1), chances, count)",
            "np.full(count, 1 / count)",
            {1},
        ),
        (" / np.sqrt(len(costs))", "", {2}),
    ],
    "6_minimax_regret": [
        ("((heat - 15) / 1.5, heat / 1.5)", "[heat / 1.5]", {1}),
        ("return against.max(axis=1)", "return [310.0] * 8", {2, 3}),
    ],
    "7_capstone": [
        ("site.rate / (1 - (1 + site.rate) ** -site.life)", "1 / site.life", {1, 2, 3}),
        ("1 + site.margin, []", "1, []", {2, 3}),
    ],
    "8_site": [
        ("bought.groupby(grid.index.month).max().sum()", "12 * bought.max()", {1, 3}),
        ("left = -years % life", "left = 0", {2}),
    ],
}


def nbgrader(course, *arguments, check=True):
    done = subprocess.run(
        [sys.executable, "-m", "nbgrader", *arguments],
        cwd=course,
        env=ACTIVATED,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 or not check, done.stderr
    return done


def submit(course, name, student, old="", new=""):
    """Hand in the handout with the model answers filled in, and perhaps one change to them."""
    handout, source = (
        nbformat.read(course / part / name / f"{name}.ipynb", 4) for part in ("release", "source")
    )
    answers = [
        (a, b)
        for a, b in zip(handout.cells, source.cells, strict=True)
        if a.metadata.get("nbgrader", {}).get("solution")
    ]
    assert not old or sum(model.source.count(old) for _, model in answers) == 1
    for cell, model in answers:
        cell.source = model.source.replace(old, new)
    (folder := course / "submitted" / student / name).mkdir(parents=True)
    nbformat.write(handout, folder / f"{name}.ipynb")
    return folder / f"{name}.ipynb"


def scores(course, name):
    from nbgrader.api import Gradebook

    with Gradebook(f"sqlite:///{course / 'gradebook.db'}", "chp") as book:
        return {
            notebook.student.id: {
                g.name: (g.auto_score, g.max_score)
                for g in notebook.grades
                if g.name.startswith("check")
            }
            for notebook in book.notebook_submissions(name, name)
        }


def failed(grades):
    assert all(score in (0, most) for score, most in grades.values())
    return {int(name[-1]) for name, (score, _) in grades.items() if not score}


@pytest.mark.notebook
@pytest.mark.parametrize("name", MISTAKES)
def test_model_answers_earn_all_handouts_none_and_mistakes_lose_their_part(name, tmp_path):
    kit.init(tmp_path, seed=7)
    nbgrader(tmp_path, "generate_assignment", name)
    submit(tmp_path, name, "model")
    shutil.copytree(tmp_path / "release" / name, tmp_path / "submitted/idle" / name)
    for number, (old, new, _) in enumerate(MISTAKES[name]):
        submit(tmp_path, name, f"mistake{number}", old, new)
    nbgrader(tmp_path, "autograde", name)
    marked = scores(tmp_path, name)
    expected = {f"mistake{number}": lost for number, (_, _, lost) in enumerate(MISTAKES[name])}
    assert {s: failed(g) for s, g in marked.items()} == {
        "model": set(),
        "idle": {1, 2, 3},
        **expected,
    }
    assert sum(score for score, _ in marked["model"].values()) >= 70


@pytest.mark.notebook
def test_broken_submissions_do_not_stop_the_others(tmp_path):
    name, line = "6_minimax_regret", "options = [0] if electricity <= contract else []"
    kit.init(tmp_path)
    nbgrader(tmp_path, "generate_assignment", name)
    submit(tmp_path, name, "a_crash", line, "__import__('os')._exit(1)")
    submit(tmp_path, name, "b_invalid").write_text("not a notebook")
    submit(tmp_path, name, "c_loop", line, "while True: pass")
    submit(tmp_path, name, "d_model")
    done = nbgrader(tmp_path, "autograde", name, "--Execute.timeout=15", check=False)
    assert "b_invalid" in done.stderr
    marked = scores(tmp_path, name)
    assert (failed(marked["c_loop"]), failed(marked["d_model"])) == ({1}, set())
    nbgrader(tmp_path, "generate_feedback", name)
    nbgrader(tmp_path, "export")
    grades = pd.read_csv(tmp_path / "grades.csv", index_col="student_id")
    assert grades.score.to_dict() == {"a_crash": 0, "b_invalid": 0, "c_loop": 45, "d_model": 75}
    assert (tmp_path / "feedback/d_model" / name / f"{name}.html").exists()


@pytest.mark.notebook
@pytest.mark.parametrize("seed", [1, 2027])
@pytest.mark.parametrize("name", MISTAKES)
def test_other_seeds_are_solvable_without_nbgrader(name, seed, tmp_path, monkeypatch):
    monkeypatch.setattr("pandas.Series.plot", lambda *_, **__: None)
    monkeypatch.setattr("pandas.DataFrame.plot", lambda *_, **__: None)
    kit.init(tmp_path, seed)
    cells, names = nbformat.read(tmp_path / "source" / name / f"{name}.ipynb", 4).cells, {}
    exec("\n".join(cell.source for cell in cells if cell.cell_type == "code"), names)
    assert names["SEED"] == seed


def test_every_assignment_is_tested_and_its_handout_holds_no_answer():
    assert [path.stem for path in kit.assignments()] == list(MISTAKES)
    for path in kit.assignments():
        handout = "\n".join(cell.source for cell in kit.student_version(path).cells)
        assert not any(
            text in handout for text in ("SOLUTION", "hidden=", MISTAKES[path.stem][0][0])
        )
        assert handout.count("raise NotImplementedError()") == 4  # the instructions name it once


def test_a_hint_says_what_is_short_and_when():
    def no_heat_at_seven(hotel, loads):
        boiler = loads.heat - 12 * (loads.index == 7)
        return pd.DataFrame({"power": 0, "boiler": boiler, "bought": loads.electricity, "sold": 0})

    with pytest.raises(AssertionError, match="heat is 12 kW short in hour 7"):
        foundations.check_dispatch(no_heat_at_seven, 0)


def test_init_never_overwrites_and_keeps_terms_apart(tmp_path, capsys):
    assert main(["course", "init", str(tmp_path), "--seed", "3"]) == 0
    edited, lost = (next((tmp_path / "source").glob(f"{n}_*/*.ipynb")) for n in (1, 2))
    edited.write_text("my own")
    lost.unlink()
    assert main(["course", "init", str(tmp_path), "--seed", "4"]) == 2
    assert "the seed 3" in capsys.readouterr().err
    assert main(["course", "init", str(tmp_path), "--seed", "3"]) == 0
    assert edited.read_text() == "my own"
    assert "SEED = 3" in lost.read_text()
    assert json.loads((tmp_path / "course.json").read_text()) == {"format_version": 1, "seed": 3}
