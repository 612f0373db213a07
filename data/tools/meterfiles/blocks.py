"""Join the blocks of a file that repeats its header, and see that no data passes for a title."""

import re
from typing import Any, NamedTuple

from meterfiles.errors import InputError
from meterfiles.patterns import DATE, kind_of

_DATED = ("date", "stamp")
_MOST_TITLES = 50


class Joined(NamedTuple):
    lines: list[int]
    body: list[list[Any]]
    first: int  # the position of the first row of data
    titles: list[list[Any]]  # of the later blocks, which may name another unit
    notes: tuple[str, ...]


def joined(
    source: str, lines: list[int], body: list[list[Any]], first: int, date_column: int | None
) -> Joined:
    """Return the rows with one header. `first` is the first row of data of any of the blocks."""
    header = body[first - 1] if first else []
    heads = [at for at, row in enumerate(body) if row == header]
    if len(heads) < 2 or not any(kind_of(cell) == "text" for cell in header):
        return Joined(lines, body, first, [], ())
    top, labels, blocks = body[: heads[0] + 1], [], []
    titles: list[list[Any]] = []
    above = top[:-1]
    for head, following in zip(heads, [*heads[1:], len(body)], strict=True):
        end, least = following, max(head + 1, following - _MOST_TITLES)
        while len(body) > following and end > least and _is_title(body[end - 1], body[first]):
            end -= 1
        labels.append(above)
        blocks.append(range(head + 1, end))
        above = body[end:following]
        titles += [row for row in above if row not in top and row not in titles[-20:]]
    dated = date_column is not None or _is_coded_stamp(body[first][0])
    added = _telling_apart(labels, [[body[at] for at in block] for block in blocks], dated)
    if not dated and titles and not added:
        raise InputError(
            f"{source}, line {lines[heads[1]]}: the header comes again, under another title. With "
            "no dates, the blocks may be days or meters. Give each row a stamp, or keep one block."
        )
    rows = [list(row) for row in top]
    data = [body[at] for block in blocks for at in block]
    if added:
        name, cells = added
        width, units_row = len(header), len(top) > 1 and all(top[-2] in label for label in labels)
        rows[-1].append("" if units_row and len(top[-2]) == width else name)
        if not rows[-1][-1]:
            rows[-2].append(name)
        data = [
            [*body[at][:width], *[""] * (width - len(body[at])), cell, *body[at][width:]]
            for block, cell in zip(blocks, cells, strict=True)
            for at in block
        ]
    note = (
        f"The header comes again on line {lines[heads[1]]}. The {len(blocks):,} blocks are joined, "
        "without the titles and totals between them."
    )
    kept = [*lines[: len(top)], *(lines[at] for block in blocks for at in block)]
    return Joined(kept, [*rows, *data], len(top), titles, (note,))


def _is_coded_stamp(cell: Any) -> bool:
    """Say whether a cell may be 202401311300, a Unix time or a spreadsheet's serial."""
    return bool(re.match(r"\d{8}|[3-5]\d{4}(?!\d)", str(cell)))


def _is_title(row: list[Any], data: list[Any]) -> bool:
    """A row that has lost its stamp or its value is still data, and must be refused as such."""
    kinds, usual = ([kind_of(cell) for cell in cells] for cells in (row, data))
    filled = [kind for kind in kinds if kind != "empty"]
    timed = [at for at, kind in enumerate(usual) if kind in (*_DATED, "time")]
    if filled == ["date"]:
        return True
    if any(kind in (*_DATED, "time") for at, kind in enumerate(kinds) if at in timed):
        return False
    label = str(next(cell for cell in row if cell != ""))
    if filled[0] == "number" or (label[0].isdecimal() and "number" in filled):
        return False
    return bool(timed) or usual[0] == "number" or _is_coded_stamp(data[0]) or "number" not in filled


def _telling_apart(
    titles: list[list[list[Any]]], blocks: list[list[list[Any]]], dated: bool
) -> tuple[str, list[str]] | None:
    """Return a column that the rows lack: their block's date, or its name if stamps repeat."""
    texts = [[" ".join(str(cell) for cell in row if cell != "") for row in rows] for rows in titles]
    own = [[t for t in block if not all(t in other for other in texts)] for block in texts]
    if not dated:
        dates = [re.findall(rf"(?<!\w){DATE}(?!\d)", " ".join(block)) for block in own]
        return ("date", [found[-1] for found in dates]) if all(dates) else None
    starts = [
        tuple(
            cell for cell in rows[0] if kind_of(cell) in (*_DATED, "time") or _is_coded_stamp(cell)
        )
        for rows in blocks
        if rows
    ]
    if len(set(starts)) == len(starts):
        return None
    names = [block[-1] if block else f"number {at}" for at, block in enumerate(own, 1)]
    return "block", [name if kind_of(name) == "text" else f"block {name}" for name in names]


def rows_left_above(
    source: str, lines: list[int], body: list[list[Any]], first: int
) -> tuple[str, ...]:
    """Refuse a table above the header that is like the data. Return a note on a row or two."""

    def kinds(row: list[Any]) -> set[str]:
        return set(map(kind_of, row)) - {"empty", "text"}

    usual, leading = kinds(body[first]), kind_of(body[first][0])
    alike = [
        at
        for at, row in enumerate(body[: max(first - 1, 0)])
        if usual and kinds(row) == usual and kind_of(row[0]) == leading
    ]
    if not alike:
        return ()
    # A workbook stores the dates of a summary as their midnights.
    summary = all("00:00:00" in " ".join(map(str, body[at])) for at in alike)
    labelled = leading == "text" and not usual & {*_DATED, "time"}
    if len(alike) > 2 and not summary and not labelled:
        raise InputError(
            f"{source}, line {lines[first - 1]}: this looks like a second header, below rows of "
            f"data from line {lines[alike[0]]} on. Keep one table in the file, under one header."
        )
    return (f"The numbers above the header, from line {lines[alike[0]]} on, are left out.",)
