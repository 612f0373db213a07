"""Name the columns of a user's files that no study input was read from."""

from collections.abc import Collection, Iterator, Sequence

from meterfiles.options import Options
from meterfiles.series import value_columns
from meterfiles.sheet import Sheet
from meterfiles.stamps import read_stamps

_MOST_OF_WEATHER = 8


class Unused:
    """Each file's columns of values, less those that have been read."""

    def __init__(self) -> None:
        self._left: dict[str, tuple[Sheet, list[int]]] = {}

    def without(self, sheet: Sheet, options: Options, columns: Sequence[int]) -> None:
        key = f"{sheet.source} {sheet.headers}"
        _, left = self._left.get(key) or (sheet, _with_values(sheet, options))
        self._left[key] = sheet, [column for column in left if column not in columns]

    def notes(self, wanted: Sequence[str], with_loads: Collection[str]) -> Iterator[str]:
        """Also point to a column whose header is like one of the inputs still `wanted`.

        A file that is not among those `with_loads` is one of weather, and may have dozens.
        """
        for sheet, left in (entry for entry in self._left.values() if entry[1]):
            headers = [sheet.headers[i] or f"column {i + 1}" for i in left]
            named = headers if sheet.source in with_loads else headers[:_MOST_OF_WEATHER]
            more = f", and {len(headers) - len(named)} more" * (named != headers)
            note = f"{sheet.source}: not used: {', '.join(map(repr, named))}{more}."
            likely = [(n, h) for n in wanted for h in headers if _stem(n) in h.casefold()]
            for name, header in likely[:1]:
                entry = f"{{file: FILE, {name}: {{column: {header}}}}}"
                note += f" If {header!r} is the {name}, set profiles to {entry}."
            yield note


def _stem(name: str) -> str:
    return "temp" if name == "temperature" else name.removeprefix("grid_")


def _with_values(sheet: Sheet, options: Options) -> list[int]:
    """Return the columns of numbers, also where these are written like "0.22 €"."""
    stamps = read_stamps(sheet, options.dayfirst)
    numbers = [i for i in value_columns(sheet, options) if sheet.kind(i) == "number"]
    marked = [
        i
        for i in range(len(sheet.headers))
        if not (stamps and i in stamps.columns)
        and sheet.kind(i) == "text"
        and sheet.cells[i].head(50).astype(str).str.fullmatch(r"\W?-?[\d.,]+ ?\D{0,8}").all()
    ]
    return sorted({*numbers, *marked})
