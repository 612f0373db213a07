"""Put the live figures and their scripts into the built book."""

import shutil
from html import escape
from pathlib import Path
from typing import Any

from chpbook.live.bundle import scripts
from chpbook.showing.display import picture_html


def setup(app: Any) -> dict[str, Any]:
    app.connect("builder-inited", _copy_scripts)
    app.connect("html-page-context", _load_scripts)
    return {}


def make_live(output: Any) -> None:
    """If a notebook's output carries a model, wrap its picture in the element for that."""
    if (live := output.get("metadata", {}).pop("live", None)) is None:
        return
    name, alt = escape(live["name"]), output.metadata["image/png"]["alt"]
    picture = picture_html(output.data["image/png"], alt)
    data = live["figure"].replace("<", r"\u003c")  # so that no label can end the script
    output.data = {
        "text/html": f'<div class="live" id="live-{name}" data-live-model="{name}">{picture}'
        f'<script type="application/json">{data}</script></div>'
    }


def _copy_scripts(app: Any) -> None:
    """Not by `html_static_path`, from which Jupyter Book would load the solver on every page."""
    shutil.rmtree(target := Path(app.outdir, "_static", "live"), ignore_errors=True)
    if scripts(Path(app.srcdir)).exists():
        shutil.copytree(scripts(Path(app.srcdir)), target)


def _load_scripts(app: Any, _: str, __: str, context: dict[str, Any], ___: Any) -> None:
    if '<div class="live" ' in context.get("body", ""):
        app.add_js_file("live/live.js", loading_method="defer")
        app.add_css_file("live/live.css")
