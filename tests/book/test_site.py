"""Build the book, and read it in Chromium with no network."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from chplib.studies import STUDIES

pytestmark = pytest.mark.notebook


@pytest.fixture(scope="module")
def site(root, default_runs, chplib):
    copy = default_runs.root
    for folder in ("book", "notebooks"):
        shutil.copytree(root / folder, copy / folder)
    for file in ("_config.yml", "_toc.yml"):
        shutil.copy(root / file, copy)
    done = chplib("book", cwd=copy)
    assert done.returncode == 0, done.stderr
    assert "Scorecard of expansion" in done.stdout
    assert (copy / "_build/html/index.html").as_uri() in done.stdout
    return copy / "_build/html"


@pytest.fixture(scope="module")
def visit():
    chromium = shutil.which("chromium")
    if chromium is None and not os.environ.get("CI"):
        pytest.skip("chromium is not on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)

        def open_page(path):
            page, outside = browser.new_page(offline=True), []
            page.on(
                "request", lambda r: r.url.startswith(("file:", "data:")) or outside.append(r.url)
            )
            page.goto(path.as_uri())
            assert outside == []
            return page

        yield open_page
        browser.close()


def assert_figures_show(page, scope):
    images = page.eval_on_selector_all(
        f"{scope} img", "all => all.map(i => [i.naturalWidth, i.alt])"
    )
    assert len(images) >= 5
    assert all(width > 0 and " " in alt for width, alt in images)


@pytest.mark.parametrize("study", STUDIES)
def test_a_chapter_shows_equations_figures_and_folded_solutions(site, visit, study):
    page = visit(site / "notebooks" / f"{study}.html")
    page.wait_for_selector("div.math mjx-container")
    page.evaluate("MathJax.startup.promise")
    assert page.locator("div.math mjx-container").count() == page.locator("div.math").count() >= 4
    assert page.locator("mjx-merror, .output.stderr").count() == 0
    assert_figures_show(page, "article")
    solution = page.locator("details", has_text="Show solution").first
    assert not solution.locator(".cell_output").is_visible()
    solution.locator("summary").click()
    assert solution.locator(".cell_output").is_visible()


@pytest.mark.parametrize("study", STUDIES)
def test_the_page_of_a_run_needs_no_network_either(default_runs, visit, study):
    page = visit(default_runs(study) / f"{study}.html")
    assert page.locator("math[display=block]").count() >= 4
    assert not any("\\" in text for text in page.locator("math").all_text_contents())
    assert_figures_show(page, "body")


def test_the_scorecard_page_has_a_row_for_each_claim(site, visit, default_runs):
    from chplib.results_file import Record

    claims = [claim for study in STUDIES for claim in Record.read(default_runs(study)).claims]
    page = visit(site / "book/synthesis/scorecard.html")
    outcomes = page.locator(".chplib-table tbody td:last-child").all_inner_texts()[len(STUDIES) :]
    assert sorted(outcomes) == sorted(claim.outcome for claim in claims)


def test_a_warning_fails_the_build(site, default_runs, chplib, tmp_path):
    shutil.copytree(default_runs.root, tmp_path, dirs_exist_ok=True)
    with (tmp_path / "book/index.md").open("a") as index:
        index.write("\n[nowhere](absent.md)\n")
    done = chplib("book", cwd=tmp_path)
    assert done.returncode == 1
    assert "absent.md" in done.stderr
