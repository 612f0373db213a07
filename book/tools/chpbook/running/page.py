"""Render an executed notebook as one HTML file that needs no script and no network."""

import ast
import re
from html import escape
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

TABLE_STYLE = Path(__file__).with_name("tables.css")
_PAGE_STYLE = """
body { max-width: 52rem; margin: 2rem auto; padding: 0 1rem; font: 16px/1.55 sans-serif; }
img { max-width: 100%; }
pre { background: #f6f7f8; padding: .7rem; overflow-x: auto; font-size: 13px; }
details { border-left: 3px solid #029e73; padding-left: .8rem; margin: 1rem 0; }
summary { cursor: pointer; }
td, th { padding: .2rem .6rem; text-align: left; }
.math.block { overflow-x: auto; overflow-y: hidden; margin: 1rem 0; }
.number { position: sticky; right: 0; float: right; }
"""


def render_page(notebook: Any) -> str:
    markdown = MarkdownIt("commonmark", {"html": False, "highlight": _highlight}).enable("table")
    markdown.use(dollarmath_plugin, renderer=_mathml)
    body = "\n".join(_cell(cell, markdown) for cell in notebook.cells)
    title = re.search(r"<h1>(.*?)</h1>", body)
    style = (
        _PAGE_STYLE
        + TABLE_STYLE.read_text(encoding="utf-8")
        + HtmlFormatter().get_style_defs("pre")
    )
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{title[1] if title else 'Results'}</title><style>{style}</style></head>"
        f"<body>\n{body}\n</body></html>\n"
    )


def without_prose(code: str) -> str:
    """Leave out a cell's `say` calls, whose text the reader sees just below."""
    lines = code.splitlines()
    for statement in reversed(ast.parse(code).body):
        if ast.unparse(statement).startswith(("say(", "chapter.say(")):
            del lines[statement.lineno - 1 : statement.end_lineno]
    return "\n".join(lines)


def _cell(cell: Any, markdown: MarkdownIt) -> str:
    tags = cell.metadata.get("tags", [])
    if "remove-cell" in tags:
        return ""
    if cell.cell_type == "markdown":
        return markdown.render(cell.source)
    code = "" if "remove-input" in tags else f"<pre>{_highlight(without_prose(cell.source))}</pre>"
    html = code + "".join(_output(output, markdown) for output in cell.outputs)
    if "skip-execution" in tags:
        html = "<p>This run did not solve the exercises. Add <code>--exercises</code> for that.</p>"
    if "hide-cell" in tags:
        prompt = cell.metadata.get("mystnb", {}).get("code_prompt_show", "Show")
        return f"<details><summary>{escape(prompt)}</summary>{html}</details>"
    return html


def _output(output: Any, markdown: MarkdownIt) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        alt = output.metadata.get("image/png", {}).get("alt", "")
        return f'<img src="data:image/png;base64,{data["image/png"]}" alt="{escape(alt)}">'
    if "text/html" in data:
        return data["text/html"]
    if "text/markdown" in data:
        return markdown.render(data["text/markdown"])
    return f"<pre>{escape(data.get('text/plain', output.get('text', '')))}</pre>"


def _highlight(code: str, *_: str) -> str:
    return highlight(code, PythonLexer(), HtmlFormatter(nowrap=True))


def _mathml(latex: str, options: dict[str, Any]) -> str:
    number = re.search(r"\\tag\{([\w.]+)\}", latex)
    label = f'<span class="number">({number[1]})</span>' if number else ""
    latex = latex.replace(number[0], "") if number else latex
    # latex2mathml knows neither of these, and would set all their lines as one.
    latex = latex.replace("{aligned}", "{split}").replace(r"\end{gathered}", r"\end{array}")
    latex = latex.replace(r"\begin{gathered}", r"\begin{array}{c}")
    return label + convert(latex, display="block" if options["display_mode"] else "inline")
