"""Show prose, tables, figures and code in a notebook."""

import inspect
import io
import re
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import pandas as pd
from IPython.display import HTML, Markdown, display
from matplotlib.figure import Figure

from chpbook.showing import tables


def say(text: str) -> None:
    """Show a paragraph of Markdown whose numbers come from the run. Never pass a user's text."""
    display(Markdown(inspect.cleandoc(text).replace("$", r"\$")))


def listing(items: Sequence[str], nothing: str = "nothing") -> str:
    """Join items as a sentence would: a, b and c."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]])) or nothing


def show_table(table: pd.DataFrame, digits: int | None = 1, numeric: bool = False) -> None:
    """Show a table, with its index only if that has a name. Its text stays text."""
    display(HTML(tables.as_html(table, digits, numeric)))


def show_figure(figure: Figure, caption: str, alt: str) -> None:
    """Show a figure, with what it shows as `alt` and what it means as its caption."""
    show_with_metadata(figure, caption, alt, {})


def show_with_metadata(figure: Figure, caption: str, alt: str, metadata: Mapping[str, Any]) -> None:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=130)
    display(
        {"image/png": image.getvalue(), "text/plain": alt},
        metadata={"image/png": {"alt": alt}, **metadata},
        raw=True,
    )
    say("*" + re.sub(r"\s+", " ", caption).strip() + "*")


def show_source(*functions: Any) -> None:
    """Show code as it stands in chplib."""
    code = "\n\n".join(map(inspect.getsource, functions))
    display(Markdown(f"```python\n{code}```"))


def show_proofs(
    results: Mapping[str, Any], unit: str = "$", scale: float = 1, digits: int = 2
) -> None:
    """Show what each solve proved, and how long it took."""
    rows = [
        (name, r.objective / scale, r.bound / scale, 100 * r.gap, r.status, r.solver, r.seconds)
        for name, r in results.items()
    ]
    columns = ["Run", f"Cost ({unit})", f"Bound ({unit})", "Gap (%)", "Status", "Solver", "Seconds"]
    show_table(pd.DataFrame(rows, columns=columns), digits)


def picture_html(png: str, alt: str) -> str:
    """Frame a PNG, given in base64, so that it scrolls on a phone and its text keeps its size."""
    return f'<div class="picture"><img src="data:image/png;base64,{png}" alt="{escape(alt)}"></div>'
