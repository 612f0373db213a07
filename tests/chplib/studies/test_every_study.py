"""What every study must have."""

import re
import subprocess
import sys

import nbformat
import pandas as pd
import papermill
import pytest

from chpbook import chapter
from chpbook.running.templates import parameter_cell, template
from chpbook.scoring.scorecard import fitting_targets
from chpbook.showing.tables import parameter_table
from chplib import studies
from chplib.records import parameters
from chplib.records.parameter_files import read_parameter_file
from chplib.records.provenance import read_inputs
from chplib.records.resources import notebook_path
from chplib.studies.inputs import with_stand_in

pytestmark = pytest.mark.parametrize("name", studies.STUDIES)


def test_every_input_has_a_provenance_a_range_and_a_meaning(name):
    study = studies.load(name)
    inputs = read_inputs(name)
    assert {*inputs, "stand_in"} == set(study.Case.model_fields)
    assert study.Case(**{n: entry.value for n, entry in inputs.items()}) == study.Case()
    assert parameter_table(study)[["Valid", "Meaning"]].ne("").all(axis=None)


def test_fewer_parameters_are_fitted_than_results(name):
    fitted = [i for i in read_inputs(name, "stand_in").values() if i.provenance == "calibrated"]
    fitted += [
        entry
        for field, entry in read_inputs(name).items()
        if entry.provenance == "calibrated" and field != "profiles"
    ]
    assert 0 < len(fitted) < len(fitting_targets(name))


def test_the_notebook_offers_every_parameter_at_its_default(name):
    study = studies.load(name)
    [cell] = [
        cell
        for cell in nbformat.read(notebook_path(name), as_version=4).cells
        if "parameters" in cell.metadata.get("tags", [])
    ]
    offered, defaults = {}, {}
    exec(cell.source, {}, offered)
    exec(parameter_cell(study), {}, defaults)
    assert offered == defaults, f"The cell should be:\n{parameter_cell(study)}"
    assert set(papermill.inspect_notebook(str(notebook_path(name)))) == set(offered)
    assert chapter.begin(study, offered) == (study.Case(stand_in="reconstructed"), study.Settings())


def test_the_notebook_is_stored_without_outputs_and_has_six_solved_exercises(name):
    cells = nbformat.read(notebook_path(name), as_version=4).cells
    assert not any(cell.get("outputs") for cell in cells)
    solutions = [cells[i + 1] for i, cell in enumerate(cells) if "### Exercise" in cell.source]
    assert len(solutions) >= 6
    assert all({"hide-cell", "skip-execution"} <= set(cell.metadata.tags) for cell in solutions)


@pytest.mark.parametrize(
    ("stand_in", "suffix"), [("blind", ""), ("reconstructed", "_reconstructed")]
)
def test_the_script_regenerates_the_stand_in_profiles(name, stand_in, suffix, root, tmp_path):
    script = root / "data" / "make" / f"{name}{suffix}.py"
    subprocess.run([sys.executable, script, "--out", tmp_path / "p.csv"], check=True)
    stored = pd.read_csv(studies.load(name).Case(stand_in=stand_in).stand_in_file())
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "p.csv"), stored, rtol=1e-3)


def test_the_yaml_template_is_the_papers_case_with_or_without_its_comment_signs(name, tmp_path):
    study, text = studies.load(name), template(studies.load(name))
    for content in (text, re.sub(r"(?m)^#(?=\w)", "", text)):
        (tmp_path / "case.yaml").write_text(content, encoding="utf-8")
        values = read_parameter_file(tmp_path / "case.yaml")
        assert parameters.split(with_stand_in(values), study.Case, study.Settings) == (
            study.Case(stand_in="reconstructed"),
            study.Settings(),
        )
    assert set(values) == {"format_version", *study.Case.model_fields, *study.Settings.model_fields}


def test_every_study_has_the_same_shape(name, root):
    parts = {path.stem for path in (root / "chplib/studies" / name).iterdir()}
    assert {"case", "model", "solve", "result", "paper_method", "search"} <= parts
