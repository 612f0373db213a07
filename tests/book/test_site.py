"""Build the book, and read it in Chromium with no network."""

import os
import re
import shutil
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

from chpbook.building.book import current_blind, pages
from chpbook.building.headlines import headline_figure, summary_table, verdict_table
from chpbook.scoring.results_file import Record
from chplib.studies import STUDIES

pytestmark = pytest.mark.notebook
ROOT = Path(__file__).resolve().parents[2]
CHAPTERS = [
    *(f"notebooks/{study}" for study in STUDIES),
    *(page.relative_to(ROOT).with_suffix("").as_posix() for page in pages(ROOT)),
]
CHAPTERS.remove("book/reference/change_a_model")


def assert_figures_show(page, scope, fewest=5):
    images = page.eval_on_selector_all(
        f"{scope} img", "all => all.map(i => [i.naturalWidth, i.alt])"
    )
    assert len(images) >= fewest
    assert all(width > 0 and " " in alt for width, alt in images)
    assert len({alt for _, alt in images}) == len(images)  # two figures of one cell would share one


@pytest.mark.parametrize("width", [1280, 375])
@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_chapter_shows_equations_figures_and_folded_solutions(site, visit, chapter, width):
    page = visit(site / f"{chapter}.html", width)
    page.wait_for_selector("div.math mjx-container")
    page.evaluate("MathJax.startup.promise")
    assert page.locator("div.math mjx-container").count() == page.locator("div.math").count() >= 3
    assert page.locator("mjx-merror, .output.stderr").count() == 0
    assert_figures_show(page, "article", 5 if chapter.startswith("notebooks") else 2)
    solutions = page.locator("details", has_text="Show solution")
    assert solutions.count() == page.locator("article h3", has_text="Exercise").count()
    solution = solutions.first
    assert not solution.locator(".cell_output").is_visible()
    solution.locator("summary").click()
    assert solution.locator(".cell_output").is_visible()
    page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
    assert not scrolls_sideways(page)


def scrolls_sideways(page):
    return page.evaluate("document.documentElement.scrollWidth > innerWidth")


def own_pages(site):
    return [page for page in site.glob("[bn]*/**/*.html") if "_sources" not in page.parts]


@pytest.mark.parametrize("width", [1280, 375])
def test_no_other_page_scrolls_sideways(site, visit, width):
    others = set(own_pages(site)) - {site / f"{chapter}.html" for chapter in CHAPTERS}
    assert len(others) > 10
    assert [page.name for page in others if scrolls_sideways(visit(page, width))] == []
    assert_figures_show(visit(site / "book/index.html", width), "article", 1)


def test_no_internal_link_is_broken(site):
    links, broken = 0, []
    for page in own_pages(site):
        for link in set(re.findall(r'(?:href|src)="([^":]+)"', page.read_text(encoding="utf-8"))):
            parts, links = urlsplit(link), links + 1
            target = page.parent / unquote(parts.path) if parts.path else page
            anchor = f'id="{unquote(parts.fragment)}"'
            if not target.exists() or (
                parts.fragment and anchor not in target.read_text(encoding="utf-8")
            ):
                broken.append((page.name, link))
    assert links > 1000
    assert broken == []


@pytest.mark.parametrize("width", [1280, 375])
def test_search_finds_regret(site, visit, width):
    page = visit(site / "search.html", width, "?q=regret")
    page.wait_for_selector("#search-results a[href*='minimax_regret']")
    assert "least regret" in page.locator("#search-results").inner_text()


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_chapter_can_be_downloaded_and_launched(site, chapter):
    html = (site / f"{chapter}.html").read_text(encoding="utf-8")
    assert f"mybinder.org/v2/gh/example/book/main?urlpath=lab/tree/{chapter}.ipynb" in html
    assert f"colab.research.google.com/github/example/book/blob/main/{chapter}.ipynb" in html
    assert f"_sources/{chapter}.ipynb" in html
    offered, source = (folder / f"{chapter}.ipynb" for folder in (site / "_sources", ROOT))
    assert offered.read_bytes() == source.read_bytes()


def test_the_four_unit_dispatch_shows_its_known_optima(site, visit):
    table = visit(site / "book/foundations/commitment.html").locator(
        "table", has_text="dent filled"
    )
    shown = [
        float(text.replace(",", "")) for text in table.locator("td:last-child").all_inner_texts()
    ]
    assert shown == pytest.approx([9257.075, 7736.783, 7722.842], abs=2e-3)


def test_the_readme_has_the_scorecards_figures(default_runs):
    claims = {study: Record.read(default_runs(study)).claims for study in STUDIES}
    blind = {s: Record.read(current_blind(s, default_runs.root)).claims for s in STUDIES}
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    table = f"<!-- verdicts -->\n\n{verdict_table(claims)}\n\n<!-- end -->"
    expected = re.sub("<!-- verdicts -->.*<!-- end -->", lambda _: table, readme, flags=re.DOTALL)
    for study, counts in summary_table(claims, blind).iterrows():
        row = rf"(?m)^(\| `{study}` \|[^|]*).*"
        expected, found = re.subn(row, rf"\1| {' | '.join(counts)} |", expected)
        assert found == 1
    if os.environ.get("PIN"):
        headline_figure(claims, blind).savefig(ROOT / "book/_static/scorecard.png", dpi=110)
        (ROOT / "README.md").write_text(readme := expected, encoding="utf-8")
    assert table in readme and readme == expected


@pytest.mark.parametrize("study", STUDIES)
def test_the_page_of_a_run_needs_no_network_either(default_runs, visit, study):
    page = visit(default_runs(study) / f"{study}.html")
    assert page.locator("math[display=block]").count() >= 4
    assert not any("\\" in text for text in page.locator("math").all_text_contents())
    assert_figures_show(page, "body")


def test_the_scorecard_page_has_a_row_for_each_claim(site, visit, default_runs):
    claims = [claim for study in STUDIES for claim in Record.read(default_runs(study)).claims]
    for study in STUDIES:
        blind = Record.read(current_blind(study, default_runs.root)).claims
        claims += [claim for claim in blind if claim.evidence not in ("exact", "erratum", "remark")]
    page = visit(site / "book/synthesis/scorecard.html")
    cells = page.locator("table", has_text="Outcome").locator("td:last-child")
    outcomes = cells.all_text_contents()
    assert sorted(outcomes) == sorted(claim.verdict for claim in claims)
    reasons = page.locator("tr.miss .reason").all_text_contents()
    assert len(reasons) == sum(claim.is_missed for claim in claims)
    assert all(
        re.match(r"✗ Missed: (shown impossible|a tie within the gap|open)\. \w", r) for r in reasons
    )


def test_a_warning_fails_the_build(site, default_runs, chplib, tmp_path):
    shutil.copytree(default_runs.root, tmp_path, dirs_exist_ok=True)
    with (tmp_path / "book/index.md").open("a") as index:
        index.write("\n[nowhere](absent.md)\n")
    done = chplib("book", cwd=tmp_path)
    assert done.returncode == 1
    assert "absent.md" in done.stderr


def test_the_site_holds_no_answer_to_an_assignment(site):
    files = [*site.glob("book/course/[1-9]*.html"), *site.glob("_sources/book/course/*.ipynb")]
    assert len(files) == 16
    for file in files:
        text = file.read_text(encoding="utf-8")
        assert "NotImplementedError" in text
        assert not re.search("SOLUTION|HIDDEN TESTS|mybinder.org/v2", text), file.name
