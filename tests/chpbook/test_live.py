"""What a live figure refuses, and how its scripts are prepared."""

import json
import sys

import pyomo.environ as pyo
import pytest

from chpbook import live
from chpbook.live import bundle
from chpbook.live.showing import as_data
from chplib.errors import InputError


@pytest.fixture
def m():
    model = live.parameters(need=5, idle=1)
    model.x, model.unused = pyo.Var(bounds=(0, 8)), pyo.Var()
    model.balance = pyo.Constraint(expr=model.x >= model.need)
    model.cost = pyo.Objective(expr=3 * model.x)
    return model


def show(m, slider=None, value=0, name="toy"):
    sliders = [live.Slider(m.need if slider is None else slider, "Load", "kW", 0, 10, 1)]
    panels = [live.Panel("kW", [live.Series("x", "CHP", [value])])]
    live.show(name, m, sliders, panels, [], "A toy.", "A bar")


def changed(m, **components):
    for name, component in components.items():
        m.add_component(name, component)
    return m


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda m: show(m, slider=m.idle), "does not depend on idle"),
        (lambda m: show(m, slider=m.x), "needs a single mutable Pyomo parameter"),
        (lambda m: show(m, value=m.unused), "unused is in no constraint"),
        (lambda m: show(m, value=pyo.sin(m.need)), "cannot compute sin"),
        (lambda m: show(m, value=float("nan")), "needs finite numbers"),
        (lambda m: show(m, value=m.balance), "needs a `dual` suffix"),
        (lambda m: show(m, name='a"b'), "small letters"),
        (lambda m: show(changed(m, bent=pyo.Constraint(expr=m.x**2 <= 9))), "bent is not"),
        (lambda m: show(changed(m, low=pyo.Constraint(expr=m.x <= 1))), "toy is infeasible"),
        (lambda m: show(changed(m, second=pyo.Objective(expr=m.x))), "one active objective"),
        (lambda m: live.Slider(m.need, "Load", "kW", 0, 10, 2), "none of its steps"),
        (lambda m: live.Slider(m.need, "Load", "kW", 9, 1, 1), "needs low < high"),
        (lambda m: show(m, value=changed(m, y=pyo.Var([1, 2])).y), "y has many values"),
        (lambda m: live.show("toy", m, [], [], [], "", ""), "one slider and one panel"),
        (lambda m: live.Panel("kW", live.Series("x", "CHP", [1])), "a list of one or more"),
        (lambda m: live.Series("x", "CHP", 2 * m.x), "needs a list of values"),
        (lambda m: live.Series("x", "purple", [1]), "needs a kind among"),
        (lambda m: live.Series("x", "CHP", [1, 2], "dots", [1]), "as long as y"),
    ],
)
def test_a_mistake_is_named(m, attempt, words):
    with pytest.raises(InputError, match=words):
        attempt(m)


def test_a_series_takes_a_mappings_values():
    assert live.Series("x", "CHP", {0: 50, 1: 70}).y == [50, 70]


def test_a_milp_has_no_duals(m):
    m.x.domain, m.dual = pyo.Integers, pyo.Suffix(direction=pyo.Suffix.IMPORT)
    with pytest.raises(InputError, match="balance has no dual"):
        show(m, value=m.balance)


def test_the_export_is_the_same_before_and_after_a_solve(m):
    parts = [live.Slider(m.need, "Load", "kW", 0, 10, 1)], [], [live.Readout("Cost", m.cost, "$")]
    before = json.dumps(as_data(m, *parts, 5))
    m.x.value = 5
    assert json.dumps(as_data(m, *parts, 5)) == before


def test_a_long_chain_needs_no_recursion(m):
    growth = m.need
    for _ in range(3 * sys.getrecursionlimit()):
        growth = growth * m.idle
    readout, slider = live.Readout("Growth", growth, ""), live.Slider(m.need, "", "", 0, 9, 1)
    formulas = as_data(m, [slider], [], [readout], 5)["model"]["formulas"]
    assert len(formulas) > 3 * sys.getrecursionlimit()


def test_every_npm_package_is_pinned_by_hash_with_no_address(root):
    lock = json.loads((root / bundle.SOURCES / "package-lock.json").read_text(encoding="utf-8"))
    packages = [package for path, package in lock["packages"].items() if path]
    assert len(packages) > 3
    assert all(p["integrity"].startswith("sha512-") and "resolved" not in p for p in packages)


@pytest.mark.skipif(sys.platform == "win32", reason="the mock is a shell script")
def test_scripts_are_kept_until_a_source_changes_and_never_left_stale(tmp_path, monkeypatch):
    assert "is missing" in bundle.prepare(tmp_path)
    (sources := tmp_path / bundle.SOURCES / "src").mkdir(parents=True)
    (sources / "page.ts").write_text("one")
    (npm := tmp_path / "npm").write_text("#!/bin/sh\n/bin/mkdir -p dist")
    npm.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert bundle.prepare(tmp_path) is None
    npm.write_text("#!/bin/sh\necho no network >&2; exit 1")
    assert bundle.prepare(tmp_path) is None
    (sources / "page.ts").write_text("two")
    assert bundle.prepare(tmp_path) == "`npm ci --omit=dev` failed.\nno network"
    assert not bundle.scripts(tmp_path).exists()
