"""Turn a delimited text file into a table of text cells, indexed by line number."""

import codecs
import csv
import io
from pathlib import Path

import pandas as pd

from chplib.errors import InputError


def read_cells(path: Path) -> pd.DataFrame:
    """Read the header and the rows below it. Titles above it and empty rows are skipped."""
    text = _decode(path)
    sample = [line for line in text[:20_000].splitlines() if line.strip()][:50]
    if not sample:
        raise InputError(f"{path} is empty.")
    # Commas come last, because they may be decimal marks.
    separator = next(
        (s for s in "\t;|" if 2 * sum(s in line for line in sample) > len(sample)), ","
    )
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows = {}
    try:
        for row in reader:
            if any(cells := [cell.strip() for cell in row]):
                rows[reader.line_num] = cells
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}.") from None
    header_line = next((line for line, row in rows.items() if any(row[1:])), min(rows, default=0))
    header = rows.get(header_line, [])
    body = {line: row for line, row in rows.items() if line > header_line}
    if not body:
        raise InputError(f"{path} has no rows below its header.")
    for line, row in body.items():
        if any(row[len(header) :]):
            raise InputError(
                f"{path}, line {line}: {len(row)} cells under a header of {len(header)}."
            )
    padded = [(row + [""] * len(header))[: len(header)] for row in body.values()]
    return pd.DataFrame(padded, index=pd.Index(list(body), name="line"), columns=header)


def _decode(path: Path) -> str:
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", errors="replace")
    if b"\0" in raw:
        raise InputError(f"{path} is not a text file. Save it as CSV in UTF-8.")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        # Digits and stamps are the same in every Windows code page; only a header could differ.
        return raw.decode("cp1252", errors="replace")
