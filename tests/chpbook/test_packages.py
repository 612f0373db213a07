"""The three packages: their public names, their imports, and the wheel that holds them."""

import ast
import json
import subprocess
import sys
import zipfile
from importlib import import_module

import grimp
import nbformat
import pytest

from chpbook.building import book
from chpbook.building.generated import public_names
from chplib.moved import new_path
from chplib.records.resources import notebook_path
from chplib.studies import NAMES, STUDIES

PACKAGES = ("chpbook", "chplib", "meterfiles")


@pytest.mark.parametrize("package", PACKAGES)
def test_no_modules_import_each_other_in_a_circle(package):
    graph = grimp.build_graph(package, cache_dir=None)
    modules = {m: graph.find_modules_directly_imported_by(m) for m in graph.modules}
    while leaves := [m for m, imported in modules.items() if imported.isdisjoint(modules)]:
        modules = {m: imported for m, imported in modules.items() if m not in leaves}
    assert sorted(modules) == []


def test_the_api_lists_what_the_packages_make_public():
    listed = {module: names for p in PACKAGES for module, names in public_names(p).items()}
    assert "join" in listed["chplib.plant"] and "read_series" in listed["meterfiles"]
    assert all("solve" in listed[f"chplib.studies.{name}"] for name in NAMES)


def test_a_chapter_imports_only_what_is_public_or_was_released(root):
    stored = (json.loads(f.read_text()) for f in root.glob("tests/release/*/imports.json"))
    old = [path.replace(":", ".") for paths in stored for path in paths]
    released = {new_path(path) or path for path in old}
    for page in [*map(notebook_path, STUDIES), *book.pages(root)]:
        cells = [c.source for c in nbformat.read(page, 4).cells if c.cell_type == "code"]
        for node in ast.walk(ast.parse("\n".join(cells))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith(PACKAGES):
                public = getattr(import_module(node.module), "__all__", ())
                names = {f"{node.module}.{a.name}" for a in node.names if a.name not in public}
                assert names <= released, page.name


def test_the_wheel_holds_the_three_packages_and_all_data(root, tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=root, check=True, capture_output=True)
    names = zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist()
    assert {name.split("/")[0] for name in names if ".dist-info" not in name} == set(PACKAGES)
    shipped = {name.split("/")[3] for name in names if name.startswith("chplib/_shipped/data/")}
    assert shipped == {*NAMES, "example"}
