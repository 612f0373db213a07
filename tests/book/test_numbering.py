"""The book's own numbers and names agree wherever they stand."""

import re
import runpy
from pathlib import Path

import pytest

from chpbook.building import numbering

ROOT = Path(__file__).resolve().parents[2]
SCRIPT = runpy.run_path(str(Path(__file__).with_name("renumber.py")))
CHAPTERS = numbering.chapters(ROOT)


def test_all_numbers_are_in_order_and_every_mention_has_a_target():
    assert len(CHAPTERS) == 17
    assert list(SCRIPT["changes"](ROOT)) == []


def test_a_list_of_mentions_gives_each_number():
    text = "Figures 2.1 and\n2.13, equation (3.4), Chapters 7 to 11, and the paper's Table 6."
    found = [(kind, text[start:end]) for kind, _, start, end in numbering.mentions(text)]
    assert found == [
        ("figure", "Figures 2.1"),
        ("figure", "2.13"),
        ("equation", "equation (3.4)"),
        ("chapter", "Chapters 7"),
        ("chapter", "11"),
    ]


def test_renumbering_swaps_definitions_and_mentions_together():
    numbers = {("figure", "2.99"): "2.1", ("figure", "2.1"): "2.2", ("equation", "2.1"): "2.3"}
    text = r"**Figure 2.99.** **Figure 2.1.** Figures 2.1 and 2.99, \tag{2.1}, 2.1 kW"
    expected = r"**Figure 2.1.** **Figure 2.2.** Figures 2.2 and 2.1, \tag{2.3}, 2.1 kW"
    assert SCRIPT["renumbered"](text, numbers) == expected
    with pytest.raises(ValueError, match=r"no table 2\.1"):
        SCRIPT["renumbered"]("See Table 2.1.", numbers)


@pytest.mark.parametrize("page", ["book/index.md", "book/course/teaching.md"])
def test_a_list_of_the_chapters_has_the_sidebars_names_and_order(page):
    links = re.findall(r"\[(\d+\. [^\]]+)\]\(([^)]+)\)", (ROOT / page).read_text(encoding="utf-8"))
    listed = [(name, ((ROOT / page).parent / target).resolve()) for name, target in links]
    titles = [
        re.search(r"^# (\d+\. .*)", "\n".join(numbering.texts(file)), re.MULTILINE)[1]
        for file in CHAPTERS.values()
    ]
    assert listed == list(zip(titles, CHAPTERS.values(), strict=True))


@pytest.mark.parametrize("file", CHAPTERS.values(), ids=lambda file: file.stem)
def test_a_chapter_ends_with_its_lesson(file):
    sections = re.findall(r"^## (.*)", "\n".join(numbering.texts(file)), re.MULTILINE)
    assert [name for name in sections if name != "Exercises"][-2:] == ["Summary", "Further reading"]
