"""What a cell's text looks like."""

import re
from typing import Any

_MONTH = r"[^\W\d_]{3,9}\.?"
DATE = (
    r"(?:[^\W\d_]{2,9}\.?,? +(?=\d{1,4}[-./ ]+\w+[-./ ]+\d|[^\W\d_]))?"  # a weekday
    r"(?:\d{4}[-./]\d{1,2}[-./]\d{1,2}|\d{1,2}[-./] ?\d{1,2}[-./] ?(?:\d{4}|\d\d)"
    rf"|\d{{1,2}}\.?[- ]{_MONTH}[- ](?:\d{{4}}|\d\d)|{_MONTH} \d{{1,2}},? \d{{4}})"
)
CLOCK = (
    r"(?P<hour>\d{1,2})(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?|(?=\s*[ap]\.?m))"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?:uhr|h\b)?"
    r"\s*\(?(?P<zone>z|(?:utc|gmt)? ?[+-]\d{1,2}(?::?\d\d)?|[a-z]{3,4})?\)?"
)
TIME = re.sub(r"\?P<\w+>", "?:", CLOCK)
UNTIL = r"\s+(?:-|to|bis)\s+|\s*[–—~〜]\s*"

_KINDS = {
    "date": DATE,
    "stamp": rf"{DATE}(?:T|,? +)\d{{1,2}}(?:[:.]\d\d.*|\s*[ap]\.?m.*)?",
    "time": rf"{TIME}(?:(?:{UNTIL}|-){TIME})?|\d\d\s+-\s+\d\d",
    "number": r"[+−-]?(?=[.,]?\d)[\d.,'’\s]+(?:e[+-]?\d+)?",
}
_COMPILED = {kind: re.compile(pattern, re.I) for kind, pattern in _KINDS.items()}


def kind_of(cell: Any) -> str:
    """Return "date", "stamp", "time", "number", "text" or "empty"."""
    if not isinstance(cell, str):
        return "number"
    found = (kind for kind, pattern in _COMPILED.items() if pattern.fullmatch(cell[:100]))
    return next(found, "text") if cell else "empty"
