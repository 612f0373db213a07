import subprocess
import sys

import pytest

from chpbook.cli import main


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["expansion", "-p", "yeers", "3"], "Did you mean 'years'?"),
        (["expansion", "-p", "years", "0"], "years = '0' is not valid (valid: ≥ 1 and ≤ 50)"),
        (["expansion", "-p", "years", "True"], "cannot be True or False"),
        (["expansion", "-p", "gap", "nan"], "gap = 'nan' is not valid"),
        (["expansion", "-p", "solver", "higs"], "Did you mean 'highs'?"),
        (["expansion", "-p", "dg1_sizes", "700,-1"], "dg1_sizes"),
        (["expansion", "-p", "profiles", "absent.csv"], "Cannot read absent.csv"),
        (["expansion", "-f", "absent.yaml"], "Cannot read absent.yaml"),
        (["expanson"], "Did you mean 'expansion'?"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(arguments, message, tmp_path, capsys):
    assert main(["run", *arguments, "--out", str(tmp_path / "out")]) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("years: 3\nyears: 4", "'years' is set twice"),
        ("- 3", "must hold lines"),
        ("years: [", "not valid YAML"),
        ("format_version: 3", "this chplib reads 1 to 2"),
        ("format_version: 1\nyears: 99", "years = 99"),
        ("years: !!python/object/apply:os.getpid []", "not valid YAML"),
    ],
)
def test_a_bad_parameter_file_is_refused(text, message, tmp_path, capsys):
    (tmp_path / "p.yaml").write_text(text)
    assert main(["run", "expansion", "-f", str(tmp_path / "p.yaml")]) == 2
    assert message in capsys.readouterr().err


def test_an_output_path_that_is_a_file_is_refused_before_the_run(tmp_path, capsys):
    (tmp_path / "notes").write_text("mine")
    assert main(["run", "expansion", "--out", str(tmp_path / "notes")]) == 2
    assert "Cannot write results" in capsys.readouterr().err
    assert (tmp_path / "notes").read_text() == "mine"


def test_params_shows_value_unit_range_and_provenance(capsys):
    assert main(["params", "expansion"]) == 0
    listing = capsys.readouterr().out
    assert (
        "years = 5  (years)\n    Planning horizon. Valid: ≥ 1 and ≤ 50. Printed: Table 1."
        in listing
    )


def test_book_outside_a_checkout_says_so(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["book"]) == 2
    assert "no book" in capsys.readouterr().err


def test_help_imports_nothing_heavy():
    check = "import sys, chpbook.cli; sys.exit(bool({'pandas', 'pyomo'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0


def test_inspect_says_what_it_understood(tmp_path, capsys):
    rows = "".join(f"31.01.2024 00:{minute:02};{minute},5;?\n" for minute in (0, 15, 30, 45))
    (tmp_path / "m.csv").write_text("Unit;kWh\nZeit;Bezug \x1b[H;Status\n" + rows)
    assert main(["inspect", str(tmp_path / "m.csv")]) == 0
    said = capsys.readouterr().out
    assert "Step: 15 minutes\nSpan: 2024-01-31 00:00:00 to 2024-01-31 01:00:00, 4 intervals" in said
    assert "energy in kWh; total 92.000 kWh, mean 92.000 kW, peak 182.000 kW" in said
    assert "\x1b" not in said
    assert main(["inspect", str(tmp_path / "m.csv"), "--column", "Status"]) == 2
