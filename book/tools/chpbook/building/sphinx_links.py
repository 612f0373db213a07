"""Give each numbered thing in the built book an anchor, and link each mention of it."""

import itertools
import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.util.logging import getLogger

from chpbook.building import numbering

_CAPTION = re.compile(r"(Figure|Table) (\d+\.\d+)\.")
_EXERCISE = re.compile(r"Exercise (\d+\.\d+):")
_NEVER_LINKED = (nodes.reference, nodes.literal, nodes.math, nodes.FixedTextElement, nodes.title)


def setup(app: Any) -> dict[str, Any]:
    app.connect("builder-inited", _find_chapters)
    app.connect("doctree-resolved", _link)
    return {}


def _find_chapters(app: Any) -> None:
    root = Path(app.srcdir)
    app.chapter_pages = {
        number: file.relative_to(root).with_suffix("").as_posix()
        for number, file in numbering.chapters(root).items()
    }


def _link(app: Any, tree: nodes.document, page: str) -> None:
    def address(kind: str, number: str) -> str:
        if (chapter := app.chapter_pages.get(number.partition(".")[0])) is None:
            getLogger(__name__).warning(f"There is no {kind} {number}.", location=page)
            return ""
        place = "" if kind == "chapter" else f"#{numbering.anchor(kind, number)}"
        return app.builder.get_relative_uri(page, chapter) + place

    for block in list(tree.findall(nodes.math_block)):
        _set_number_beside(block)
    for title in tree.findall(nodes.title):
        if exercise := _EXERCISE.match(title.astext()):
            title.parent["ids"].append(numbering.anchor("exercise", exercise[1]))
    for element in list(tree.findall(nodes.TextElement)):
        if isinstance(element, nodes.strong) and (caption := _CAPTION.fullmatch(element.astext())):
            element["ids"].append(numbering.anchor(caption[1].lower(), caption[2]))
            element["classes"].append(f"{caption[1].lower()}-number")
        elif not any(isinstance(node, _NEVER_LINKED) for node in (element, element.parent)):
            element[:] = _linked(element.children, address)


def _set_number_beside(block: nodes.math_block) -> None:
    """MathJax would put the number at the end of a wide equation, out of a phone's view."""
    if tag := numbering.DEFINITIONS["equation"].search(block.astext()):
        block[:] = [nodes.Text(block.astext().replace(tag[0], ""))]
        row = nodes.container(ids=[numbering.anchor("equation", tag[1])], classes=["equation"])
        block.parent.replace(block, row)
        row.extend([block, nodes.inline(text=f"({tag[1]})", classes=["equation-number"])])


def _linked(children: list[nodes.Node], address: Any) -> list[nodes.Node]:
    linked: list[nodes.Node] = []
    # A line break splits a text in two, also in the middle of a mention.
    for is_text, run in itertools.groupby(children, lambda node: isinstance(node, nodes.Text)):
        if not is_text:
            linked += run
            continue
        text, done = "".join(node.astext() for node in run), 0
        for kind, number, start, end in numbering.mentions(text):
            link = nodes.reference("", text[start:end], refuri=address(kind, number), internal=True)
            linked += [nodes.Text(text[done:start]), link]
            done = end
        linked.append(nodes.Text(text[done:]))
    return linked
