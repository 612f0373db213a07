"""Which stand-in a run gets, and what each of them may change."""

import hashlib
import json

import pandas as pd
import pytest

from chpbook import chapter
from chpbook.cli import main
from chpbook.scoring.scorecard import read_published
from chplib import studies
from chplib.records.provenance import read_inputs, read_section, reconstructed_fields
from chplib.records.resources import data_folder
from chplib.studies import adaptive_robust, storage_value
from chplib.studies.inputs import with_stand_in
from chplib.sweeps import sweep

FROZEN = {
    "expansion": "6aea2c557204b1c9",
    "codesign": "bdfbc8eb31c35195",
    "storage_value": "84c9b2f0924a747a",
    "adaptive_robust": "3d190baa2075e72e",
    "minimax_regret": "598437cdead16eaf",
}


@pytest.mark.parametrize("name", studies.STUDIES)
def test_the_blind_profiles_are_frozen(name):
    text = (data_folder(name) / "profiles.csv").read_text(encoding="utf-8")
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == FROZEN[name]


@pytest.mark.parametrize("name", studies.STUDIES)
def test_a_reconstruction_changes_no_printed_input(name):
    blind = read_inputs(name)
    assert not [
        field for field in reconstructed_fields(name) if blind[field].provenance == "printed"
    ]
    assert read_section(name, "reconstructed", "notes").keys() <= read_published(name).keys()


@pytest.mark.parametrize("name", studies.STUDIES)
def test_the_stand_in_selects_the_inputs_and_is_no_change_to_the_case(name):
    blind = studies.load(name).Case()
    inferred = blind.replace(stand_in="reconstructed")
    assert not inferred.profile_table().equals(blind.profile_table())
    assert inferred == type(blind)(stand_in="reconstructed", **reconstructed_fields(name))
    assert (inferred.changes(), inferred.replace(stand_in="blind")) == ({}, blind)


def test_a_field_that_the_user_sets_wins_even_at_its_blind_value():
    blind = adaptive_robust.Case().deviation
    assert adaptive_robust.Case(stand_in="reconstructed").deviation != blind
    mine = adaptive_robust.Case(deviation=blind).replace(budget=3).replace(stand_in="reconstructed")
    assert mine.changes() == {"budget": 3, "deviation": blind}


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({}, "reconstructed"),
        ({"stand_in": None, "profiles": "", "format_version": 2}, "reconstructed"),
        ({"stand_in": "blind"}, "blind"),
        ({"profiles": "mine.csv"}, "blind"),
        ({"profiles": pd.DataFrame({"heat": [1]})}, "blind"),
        ({"format_version": 1}, "blind"),
        ({"format_version": 1, "profiles": "a.csv", "stand_in": "reconstructed"}, "reconstructed"),
    ],
)
def test_the_default_of_a_run(values, expected):
    assert with_stand_in(values)["stand_in"] == expected


def test_a_notebook_fills_in_what_its_parameters_leave_open():
    def case_of(**cell):
        return chapter.begin(adaptive_robust, cell)[0]

    inferred = adaptive_robust.Case(stand_in="reconstructed")
    assert case_of(stand_in=None, deviation=None) == inferred
    assert case_of(stand_in=None, deviation=0.06) == inferred.replace(deviation=0.06)
    assert case_of(stand_in=None, deviation=None, format_version=1) == adaptive_robust.Case()
    assert case_of(deviation=0.06) == adaptive_robust.Case()


def test_a_sweep_keeps_the_stand_in_that_it_began_with(tmp_path, capsys):
    def from_the_command_line(folder, *more):
        command = ["sweep", "storage_value", "-g", "renewables", "False", "--out", str(folder)]
        assert main([*command, *more]) == 0
        return pd.read_csv(folder / "sweep.csv").objective[0]

    cost = {
        name: storage_value.solve(storage_value.Case(stand_in=name, renewables=False)).objective
        for name in ("blind", "reconstructed")
    }
    assert from_the_command_line(tmp_path / "new") == pytest.approx(cost["reconstructed"])
    assert "reconstructed stand-in" in capsys.readouterr().out
    table = sweep("storage_value", {"renewables": [False]}, tmp_path / "begun")
    assert table.objective[0] == pytest.approx(cost["blind"])
    assert from_the_command_line(tmp_path / "begun") == pytest.approx(cost["blind"])
    assert "blind stand-in" in capsys.readouterr().out
    assert json.loads((tmp_path / "begun/sweep.json").read_text())["stand_in"] == "blind"


def test_a_run_does_not_write_its_template_over_the_file_that_it_read(tmp_path):
    mine = tmp_path / "profile_table.csv"
    storage_value.Case().profile_table().assign(remark="mine").to_csv(mine, index=False)
    run = (storage_value.Case(profiles=mine), storage_value.Settings())
    chapter.save(str(tmp_path), storage_value, run, {}, [], {})
    assert "remark" in pd.read_csv(mine)
