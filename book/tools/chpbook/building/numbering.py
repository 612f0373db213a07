"""The book's own numbers, which stand in the chapters as plain text, and the links to them.

Plain text reads well in Jupyter and on a rerun's page. Only the built book turns it into links.
"""

import re
from collections.abc import Iterator
from pathlib import Path

import nbformat
import yaml

_NUMBER = r"(\d+\.\d+)"
DEFINITIONS = {
    "chapter": re.compile(r"\A# (\d+)\. "),
    "figure": re.compile(rf"\*\*Figure {_NUMBER}\.\*\*"),
    "table": re.compile(rf"\*\*Table {_NUMBER}\.\*\*"),
    "equation": re.compile(rf"\\tag\{{{_NUMBER}\}}"),
    "exercise": re.compile(rf"### Exercise {_NUMBER}:"),
}
_LIST = r"{0}(?:s(?:\s+{1})(?:(?:,|\s+and|\s+to)\s+{1})*|\s+{1})"
_MENTION = re.compile(
    "|".join(
        [
            _LIST.format(r"\b(Chapter)", r"\d+\b"),
            _LIST.format(r"\b(Figure|Table|Exercise)", r"\d+\.\d+"),
            _LIST.format(r"\b([Ee]quation)", r"\(\d+\.\d+\)"),
        ]
    )
)


def mentions(text: str) -> Iterator[tuple[str, str, int, int]]:
    """Yield the kind, number, start and end of each reference, as in "Figures 2.1 and 2.3"."""
    for mention in _MENTION.finditer(text):
        kind = next(filter(None, mention.groups())).lower()
        for position, number in enumerate(re.finditer(r"\(?([\d.]*\d)\)?", mention[0])):
            start = mention.start() + (number.start() if position else 0)
            yield kind, number[1], start, mention.start() + number.end()


def anchor(kind: str, number: str) -> str:
    return f"{kind}-{number.replace('.', '-')}"


def texts(file: Path) -> list[str]:
    """Return a page's text, or that of each of a notebook's cells."""
    if file.suffix == ".ipynb":
        return [cell.source for cell in nbformat.read(file, 4).cells]
    return [file.read_text(encoding="utf-8")]


def contents(root: Path) -> list[Path]:
    """Return the book's files, in the order of the sidebar."""
    toc = yaml.safe_load((root / "_toc.yml").read_text(encoding="utf-8"))
    names = [toc["root"], *(page["file"] for part in toc["parts"] for page in part["chapters"])]
    return [next(root.glob(f"{name}.[im]*")) for name in names]


def chapters(root: Path) -> dict[str, Path]:
    """Return the file of each chapter, by the number in its title."""
    return {
        title[1]: file
        for file in contents(root)
        for title in map(DEFINITIONS["chapter"].match, texts(file))
        if title
    }
