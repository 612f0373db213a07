"""The built book, and a Chromium or Chrome that reads it with no network."""

import os
import shutil

import pytest
from playwright.sync_api import Error, sync_playwright


def require(tool):
    if shutil.which(tool) is None and not os.environ.get("CI"):
        pytest.skip(f"{tool} is not on the PATH")


@pytest.fixture(scope="session")
def npm():
    require("npm")


@pytest.fixture(scope="session")
def site(root, default_runs, chplib):
    copy = default_runs.root
    for folder in ("book", "notebooks"):
        shutil.copytree(root / folder, copy / folder, ignore=shutil.ignore_patterns("node_modules"))
    for file in ("_config.yml", "_toc.yml"):
        shutil.copy(root / file, copy)
    environment = {**os.environ, "BOOK_REPOSITORY_URL": "https://github.com/example/book"}
    done = chplib("book", cwd=copy, env=environment)
    assert done.returncode == 0, done.stderr
    assert "Scorecard of expansion" in done.stdout
    assert (copy / "_build/html/index.html").as_uri() in done.stdout
    return copy / "_build/html"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright.chromium)


def launch(chromium):
    """GitHub's Windows and macOS runners have only Chrome, which Playwright finds by itself."""
    if path := shutil.which("chromium"):
        return chromium.launch(executable_path=path)
    try:
        return chromium.launch(channel="chrome")
    except Error:
        if os.environ.get("CI"):
            raise
        pytest.skip("neither chromium is on the PATH, nor is Chrome installed")


@pytest.fixture
def visit(browser):
    """Open a file. Its page keeps its `requests`, and none of them may leave the machine."""
    everything = []

    def open_page(path, width=1280, query="", **options):
        for earlier in browser.contexts:
            earlier.close()
        page = browser.new_page(offline=True, viewport={"width": width, "height": 800}, **options)
        page.requests = []
        everything.append(page.requests)
        page.on("request", lambda request: page.requests.append(request.url))
        page.goto(path.as_uri() + query)
        return page

    yield open_page
    local = ("file:", "data:", "blob:")
    assert [url for urls in everything for url in urls if not url.startswith(local)] == []


@pytest.fixture(scope="session")
def slide():
    """Set a live figure's sliders as a reader would, and return its state and objective."""

    def move(page, **settings):
        page.locator("[data-live-model]").scroll_into_view_if_needed()
        for name, value in settings.items():
            page.locator(f"[data-live-model] input[name={name}]").fill(f"{value:g}")
        settled = "[data-state]:not([data-state=waiting], [data-state=solving])"
        figure = page.wait_for_selector(settled, timeout=120_000)
        objective = figure.get_attribute("data-objective")
        return figure.get_attribute("data-state"), objective and float(objective)

    return move
