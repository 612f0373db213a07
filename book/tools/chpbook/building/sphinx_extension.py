"""Give Sphinx the executed notebooks, and fill each `<!-- generated: name -->` in a page."""

import os
import re
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes

from chpbook.building.book import current_page, current_run, pages
from chpbook.building.generated import PARTS
from chpbook.course.kit import student_version
from chpbook.live import bundle
from chpbook.live.sphinx_figures import make_live
from chpbook.running.page import TABLE_STYLE, without_prose


def setup(app: Any) -> dict[str, Any]:
    app.setup_extension("chpbook.building.sphinx_links")
    app.setup_extension("chpbook.live.sphinx_figures")
    app.connect("source-read", _replace_source)
    app.connect("config-inited", lambda _, config: config.html_static_path.append(str(TABLE_STYLE)))
    app.connect("config-inited", _link_repository)
    app.connect("html-page-context", _no_launch_of_answers, priority=900)
    app.connect("doctree-resolved", _frame_pictures)
    app.connect("build-finished", _offer_handouts)
    app.add_css_file(TABLE_STYLE.name)
    # Sphinx cannot see what the generated text depends on, so every page is read again.
    app.connect("env-get-outdated", lambda _, env, *__: env.found_docs)
    return {}


def _link_repository(_: Any, config: Any) -> None:
    """Offer Binder and Colab once the book knows where it lives."""
    options = config.html_theme_options
    if url := os.environ.get("BOOK_REPOSITORY_URL"):
        launch = {
            "binderhub_url": "https://mybinder.org",
            "colab_url": "https://colab.research.google.com",
        }
        options |= {
            "repository_url": url,
            "repository_branch": "main",
            "use_repository_button": True,
        }
        options["launch_buttons"] = launch | {"notebook_interface": "jupyterlab"}
    else:
        options["launch_buttons"] = {}


def _no_launch_of_answers(_: Any, page: str, __: str, context: dict[str, Any], ___: Any) -> None:
    """Binder and Colab would open an assignment's source in the repository, answers and all."""
    if page.startswith("book/course/"):
        buttons = context.get("header_buttons", [])
        buttons[:] = [button for button in buttons if button.get("label") != "launch-buttons"]


def _frame_pictures(_: Any, tree: Any, __: str) -> None:
    """On a phone a figure scrolls in a frame of its own, so that its text keeps its size."""
    for image in list(tree.findall(nodes.image)):
        image.parent.replace(image, frame := nodes.container(classes=["picture"]))
        frame.append(image)


def _offer_handouts(app: Any, _: Exception | None) -> None:
    """Sphinx offers each page's source for download, and an assignment's holds the answers."""
    for offered in Path(app.outdir, "_sources/book/course").glob("*.ipynb"):
        nbformat.write(student_version(Path(app.srcdir, "book/course", offered.name)), offered)


def _replace_source(app: Any, page: str, source: list[str]) -> None:
    root = Path(app.srcdir)
    notebook = root / f"{page}.ipynb"
    if page.startswith("notebooks/"):
        source[0] = _for_reading(current_run(notebook.stem, root) / notebook.name, root)
    elif notebook in pages(root):
        source[0] = _for_reading(current_page(notebook, root), root)
    elif page.startswith("book/course/") and notebook.exists():
        source[0] = nbformat.writes(student_version(notebook))
    elif not notebook.exists():
        source[0] = re.sub(r"<!-- generated: (\w+) -->", lambda m: PARTS[m[1]](root), source[0])


def _for_reading(executed: Path, root: Path) -> str:
    notebook = nbformat.read(executed, as_version=4)
    notebook.cells = [c for c in notebook.cells if "injected-parameters" not in c.metadata.tags]
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        # A cell with no source would be dropped, and its output with it.
        cell.source = without_prose(cell.source).strip() or "# This one needs only words."
        for output in cell.outputs:
            if alt := output.get("metadata", {}).get("image/png", {}).get("alt"):
                cell.metadata.setdefault("mystnb", {})["image"] = {"alt": alt}
            if bundle.scripts(root).exists():
                make_live(output)
    return nbformat.writes(notebook)
