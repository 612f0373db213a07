"""What can be checked of the book without building it."""

import ast
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest

from chpbook.building import book
from chplib import example
from chplib.records.resources import data_folder, notebook_path
from chplib.studies import STUDIES

ROOT = Path(__file__).resolve().parents[2]
CHAPTERS = [*map(notebook_path, STUDIES), *book.pages(ROOT)]
PLAIN_INSTALL = {"chpbook", "chplib", "matplotlib", "numpy", "pandas", "pyomo", "seaborn"}


def solutions(path):
    cells = nbformat.read(path, as_version=4).cells
    return [cells[i + 1] for i, cell in enumerate(cells) if "### Exercise" in cell.source]


def test_there_are_sixty_exercises_with_solutions_that_run():
    every = [cell for path in CHAPTERS for cell in solutions(path)]
    assert len(every) >= 60
    assert all(cell.cell_type == "code" and "hide-cell" in cell.metadata.tags for cell in every)
    assert [len(solutions(path)) >= 5 for path in CHAPTERS if "foundations" in path.parts] == [
        True
    ] * 6


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_needs_only_a_plain_install(path):
    cells = [c for c in nbformat.read(path, as_version=4).cells if c.cell_type == "code"]
    nodes = [node for cell in cells for node in ast.walk(ast.parse(cell.source))]
    names = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    names += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    assert {name.split(".")[0] for name in names} <= PLAIN_INSTALL | sys.stdlib_module_names
    assert not any(cell.outputs for cell in cells)


@pytest.mark.parametrize(
    ("changed", "stale"),
    [
        ("data/example/profiles.csv", {"dispatch"}),
        ("chplib/studies/codesign/model.py", {"codesign"}),
        ("chplib/solvers/call.py", {"dispatch", "codesign", "expansion"}),
        ("book/tools/chpbook/chapters/codesign/figures.py", {"codesign"}),
        ("data/tools/meterfiles/units.py", {"dispatch", "codesign", "expansion"}),
        ("book/tools/chpbook/cli.py", set()),
    ],
)
def test_a_change_makes_the_pages_that_it_affects_stale(changed, stale, monkeypatch):
    watched = [path for path in CHAPTERS if path.stem in ("dispatch", "codesign", "expansion")]
    before, read = {path: book.fingerprint(path) for path in watched}, Path.read_bytes
    monkeypatch.setattr(
        Path, "read_bytes", lambda file: read(file) + b" " * (file == ROOT / changed)
    )
    assert {path.stem for path in watched if book.fingerprint(path) != before[path]} == stale


def test_the_script_regenerates_the_hotel(tmp_path):
    subprocess.run(
        [sys.executable, ROOT / "data/make/example.py", "--out", tmp_path / "p.csv"], check=True
    )
    stored = pd.read_csv(data_folder("example") / "profiles.csv")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "p.csv"), stored, rtol=1e-3)
    assert list(pd.read_csv(tmp_path / "weather.csv").temperature) == list(example.temperature())


@pytest.mark.parametrize("seed", range(10))
def test_no_power_on_a_fine_grid_is_cheaper_than_the_hotels_corners(seed):
    electricity, heat, boiler, grid = np.random.default_rng(seed).uniform(0, [150, 300, 200, 100])
    hotel = replace(example.Hotel(), boiler_kw=boiler, grid_kw=grid)
    power = np.linspace(0, min(80, electricity + grid), 20001)
    lacking, cold = (electricity - power).clip(min=0), (heat - power / 0.7).clip(min=0)
    costs = 0.04 * (power / 0.35 + cold.clip(max=boiler) / 0.9) + 0.1 * lacking.clip(max=grid)
    costs += 5 * ((lacking - grid).clip(min=0) + (cold - boiler).clip(min=0))
    costs -= 0.06 * (power - electricity).clip(min=0)
    assert example.hourly_cost(hotel, electricity, heat, 0.1)[0] == pytest.approx(
        costs.min(), abs=0.01
    )
