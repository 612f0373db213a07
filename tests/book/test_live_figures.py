"""Move the sliders of the book's live figures, and check the browser against CBC."""

import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import nbformat
import numpy as np
import pytest

from chpbook import live
from chpbook.building import numbering
from chplib.solvers import solve

pytestmark = pytest.mark.notebook
ROOT = Path(__file__).resolve().parents[2]
LIVE = [
    file.relative_to(ROOT)
    for file in numbering.chapters(ROOT).values()
    if any("live.show(" in text for text in numbering.texts(file))
]
each_chapter = pytest.mark.parametrize("chapter", LIVE, ids=lambda file: file.stem)


def native_figure(chapter, monkeypatch):
    """Run the chapter's cells that are tagged `live`, and catch its Pyomo model and sliders."""
    caught, namespace = SimpleNamespace(), {}

    def catch(name, model, sliders, *_, **__):
        caught.model, caught.sliders = model, sliders

    monkeypatch.setattr(live, "show", catch)
    for cell in nbformat.read(ROOT / chapter, 4).cells:
        if "live" in cell.metadata.get("tags", []):
            exec(cell.source, namespace)
    return caught.model, caught.sliders


def test_at_least_eight_chapters_are_live(npm, site):
    pages = [page.read_text(encoding="utf-8") for page in site.glob("[bn]*/**/*.html")]
    assert sum("data-live-model=" in page for page in pages) == len(LIVE) >= 8
    assert sum("live/live.js" in page for page in pages) == len(LIVE)


@each_chapter
def test_every_slider_gives_the_native_optimum(chapter, npm, site, visit, slide, monkeypatch):
    model, sliders = native_figure(chapter, monkeypatch)
    page, rng = visit(site / chapter.with_suffix(".html")), np.random.default_rng(0)
    assert page.locator("[data-live-model] input").count() == len(sliders)
    assert slide(page) == ("optimal", pytest.approx(solve(model).objective, rel=1e-6))
    found = set()
    for slider in 4 * sliders:
        steps = np.arange(slider.low, slider.high + slider.step / 2, slider.step).round(9)
        slider.parameter.value = value = float(rng.choice(steps[steps != slider.parameter.value]))
        state, objective = slide(page, **{slider.parameter.name: value})
        native = solve(model)
        assert state == native.status
        expected = pytest.approx(native.objective, rel=1e-6) if state == "optimal" else None
        assert objective == expected
        found.add(objective)
    assert len(found) >= 3


@each_chapter
def test_the_solver_waits_until_its_figure_is_seen_on_a_phone(chapter, npm, site, visit, slide):
    page = visit(site / chapter.with_suffix(".html"), 375)
    page.wait_for_selector("[data-state=waiting]")
    assert not any(url.endswith("solver.js") for url in page.requests)
    assert slide(page)[0] == "optimal"
    assert any(url.endswith("solver.js") for url in page.requests)
    assert not page.locator("[data-live-model] img").is_visible()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_the_chart_follows_the_theme(npm, site, visit, slide):
    page = visit(site / "book/foundations/commitment.html")
    slide(page)
    light_pixels = """canvas => {
        const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        return data.filter((red, i) => i % 4 == 0 && red > 190 && data[i + 3] == 255).length;
    }"""
    assert page.eval_on_selector("canvas", light_pixels) == 0
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    page.wait_for_function(f"({light_pixels})(document.querySelector('canvas')) > 500")


def test_without_npm_the_book_is_static_and_says_why(site, default_runs, chplib, tmp_path):
    shutil.copytree(default_runs.root, tmp_path, dirs_exist_ok=True)
    shutil.rmtree(tmp_path / "_build/live", ignore_errors=True)
    path = [folder for folder in os.get_exec_path() if not shutil.which("npm", path=folder)]
    done = chplib("book", cwd=tmp_path, env={**os.environ, "PATH": os.pathsep.join(path)})
    assert done.returncode == 0, done.stderr
    assert "static: npm is not on the path" in done.stderr
    page = (tmp_path / "_build/html/book/foundations/dispatch.html").read_text(encoding="utf-8")
    assert 'alt="The hourly supplies of heat, beside' in page
    assert "data-live-model" not in page
    assert "live/live.js" not in page
    assert not (tmp_path / "_build/html/_static/live").exists()
