"""Number the chapters and their parts in order, and update every mention of them.

Give a new figure, table, equation or exercise any unused number, such as 3.99, and run this.
"""

import sys
from pathlib import Path

import nbformat

from chpbook.building import numbering

ROOT = Path(__file__).resolve().parents[2]


def new_numbers(root):
    """Return the number that each (kind, present number) should have."""
    numbers = {}
    for chapter, file in enumerate(numbering.chapters(root).values(), 1):
        for kind, pattern in numbering.DEFINITIONS.items():
            found = [number for text in numbering.texts(file) for number in pattern.findall(text)]
            for place, number in enumerate(found, 1):
                if (kind, number) in numbers:
                    raise ValueError(f"{file.name} defines {kind} {number} a second time.")
                numbers[kind, number] = str(chapter) if kind == "chapter" else f"{chapter}.{place}"
    return numbers


def renumbered(text, numbers):
    places = {end: (kind, number) for kind, number, _, end in numbering.mentions(text)}
    for kind, pattern in numbering.DEFINITIONS.items():
        places |= {match.end(1): (kind, match[1]) for match in pattern.finditer(text)}
    for end, (kind, number) in sorted(places.items(), reverse=True):
        if (kind, number) not in numbers:
            raise ValueError(f"There is no {kind} {number}: {text[max(end - 60, 0) : end]!r}")
        start = text.rindex(number, 0, end)
        text = text[:start] + numbers[kind, number] + text[start + len(number) :]
    return text


def changes(root):
    """Return the new texts of each file that has a wrong number."""
    numbers = new_numbers(root)
    old = {file: numbering.texts(file) for file in numbering.contents(root)}
    new = {file: [renumbered(text, numbers) for text in texts] for file, texts in old.items()}
    return {file: texts for file, texts in new.items() if texts != old[file]}


def write(file, texts):
    if file.suffix != ".ipynb":
        file.write_text(texts[0], encoding="utf-8")
        return
    notebook = nbformat.read(file, 4)
    for cell, text in zip(notebook.cells, texts, strict=True):
        cell.source = text
    nbformat.write(notebook, file)


if __name__ == "__main__":
    try:
        for file, texts in changes(ROOT).items():
            write(file, texts)
            print(f"Renumbered {file.relative_to(ROOT)}")
    except ValueError as error:
        sys.exit(str(error))
