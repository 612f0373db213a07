"""Turn bytes into text, and full-width characters into plain ones."""

import codecs
import re
import unicodedata

from meterfiles.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Western, central European, Cyrillic, Japanese and Chinese Windows.
CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp932", "gbk")
# The bytes of punctuation, kana and the characters in everyday use.
_EVERYDAY = {"cp932": rb"[\x81-\x83\x87-\x98].", "gbk": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]"}
# NFKC on all text would also turn 10³ into 103.
_WIDE = re.compile("[\u3000\u3300-\u33ff\uff00-\uffef]+")


def decode(raw: bytes, source: str) -> tuple[str, str]:
    """Return the text and its encoding."""
    encoding = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None)
    start = raw[:2000]
    for name, high_bytes in {"utf-16-le": start[1::2], "utf-16-be": start[::2]}.items():
        if not encoding and high_bytes.count(0) > 0.6 * len(high_bytes) > start.count(0) / 2:
            encoding = name
    if not encoding and b"\0" in raw:
        raise InputError(f"{source} is not a text file. Save it as CSV or xlsx.")
    try:
        text = raw.decode(encoding or "utf-8-sig", "replace" if encoding else "strict")
    except UnicodeDecodeError:
        # Digits and stamps are the same in every code page. Columns are matched in each of them.
        share, encoding = max((_everyday_share(raw, page), page) for page in _EVERYDAY)
        encoding = encoding if share > 0.7 else "cp1252"
        text = raw.decode(encoding, "surrogateescape")
        text = re.sub("[\udc80-\udcff]", lambda odd: chr(ord(odd[0]) - 0xDC00), text)
    return text.rstrip("\x1a"), encoding or "utf-8"


def _everyday_share(raw: bytes, page: str) -> float:
    """Return how much of the text beyond ASCII reads as ordinary Japanese or Chinese."""
    try:
        text = raw.decode(page)[:20_000]
    except UnicodeDecodeError:
        return 0
    # A Western accent and the letter after it can make one character, but inside a Latin word.
    text = re.sub(
        r"(?<=[A-Za-z])[^\0-\x7f](?![^\0-\x7f])|(?<![^\0-\x7f])[^\0-\x7f](?=[a-z]{2})", "\x80", text
    )
    odd = [c.encode(page, "replace") for c in text if not c.isascii()]
    return sum(bool(re.fullmatch(_EVERYDAY[page], c, re.S)) for c in odd) / max(len(odd), 1)


def in_other_code_pages(header: str, encoding: str) -> list[str]:
    """Return what a header would be if its code page was guessed wrongly."""
    if encoding not in CODE_PAGES:
        return []
    raw = b"".join(c.encode(encoding, "ignore") or c.encode("latin-1", "ignore") for c in header)
    return [narrow(raw.decode(page, "replace")) for page in CODE_PAGES if page != encoding]


def narrow(cell: str) -> str:
    """Write full-width characters plainly, and 2024年1月31日 13時 as 2024/1/31 13:00."""
    if cell.isascii():
        return cell
    cell = _WIDE.sub(lambda wide: unicodedata.normalize("NFKC", wide[0]), cell)
    cell = re.sub(r"^(\d{4})年 ?(\d\d?)月 ?(\d\d?)日(?: ?\(\w\))? ?", r"\1/\2/\3 ", cell)
    clock = r"(?<![^ ~〜-])(\d\d?)[時时](?:(\d\d?)分)?(?![^ ~〜-])"
    return re.sub(clock, lambda m: f"{m[1]}:{m[2] or '':0>2}", cell).strip()
