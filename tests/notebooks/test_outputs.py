"""The table of outputs, against which a folder is checked before a run, is true."""

import pytest

from chpbook.scoring import outputs
from chpbook.scoring.results_file import NAME, Record
from chplib import studies

pytestmark = pytest.mark.notebook


@pytest.mark.parametrize("study", studies.STUDIES)  # and the site in test_site_run.py
def test_a_run_writes_and_records_what_is_declared(study, default_runs):
    folder = default_runs(study)
    declared = {*outputs.of_notebook(studies.load(study).Case()), *outputs.of_runner(study)}
    assert {file.name for file in folder.iterdir() if file.name != ".fingerprint"} == declared
    assert {NAME, *Record.read(folder).files} == declared
