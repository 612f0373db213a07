"""How large a user's file may be. Ten years of five-minute values fit with room to spare."""

from meterfiles.errors import InputError

FILE_BYTES = 100_000_000
UNPACKED_BYTES = 400_000_000  # of a workbook
ROWS = 1_500_000
COLUMNS = 1_000
CELLS = 15_000_000


def require_within(count: int, limit: int, what: str, source: str) -> None:
    if count > limit:
        raise InputError(
            f"{source} has more than {limit:,} {what}, which is the limit. "
            "Export fewer columns or a shorter span."
        )
