"""The parameter `profiles`: a table, a path, or a mapping of files and their options."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from pydantic import PlainValidator

from chplib.records.parameters import about, from_text
from chplib.records.replacing import is_among
from meterfiles.reader_options import READER_OPTIONS

STAND_IN = "stand-in"


def about_profiles(unit: str, description: str) -> Any:
    valid = "a path, a DataFrame, a mapping of files, or None for the stand-in"
    return about(unit, description, valid=valid)


def _table_or_path(value: Any) -> Any:
    if isinstance(value, pd.DataFrame):
        return value.copy()
    if value is None or (isinstance(value, str) and not value):
        return None
    if isinstance(value, str) and re.fullmatch(r"\{.*:.*\}", value.strip(), re.DOTALL):
        value = from_text(value)
    if isinstance(value, str | Path | int):  # papermill reads a name such as 2027 as a number
        return Path(str(value)).expanduser()
    if isinstance(value, Mapping):
        return {str(key): _source_entry(str(key), entry) for key, entry in value.items()}
    raise ValueError("it is not a path, a table or a mapping")


def _source_entry(key: str, entry: Any, nested: bool = False) -> Any:
    """Check one entry of a mapping of files: an option, a column's file, or its own mapping."""
    if isinstance(entry, Mapping) and not nested and key not in READER_OPTIONS:
        return {str(k): _source_entry(str(k), item, nested=True) for k, item in entry.items()}
    if key == "where" and isinstance(entry, Mapping):
        return {str(header): str(value) for header, value in entry.items()}
    if key == "column" and nested and isinstance(entry, list | tuple):
        if not all(isinstance(column, str | int) for column in entry):
            raise ValueError("its entry 'column' is not a list of headers or numbers")
        return list(entry)
    if key != "file" and (nested or key in READER_OPTIONS) and isinstance(entry, str | int | None):
        return entry
    if not isinstance(entry, str | Path) or not str(entry):
        raise ValueError(f"its entry {key!r} is not a path, an option or {STAND_IN!r}")
    return entry if entry == STAND_IN and key != "file" else Path(entry).expanduser()


def with_files(profiles: Any, change: Callable[[Path], Any]) -> Any:
    """Return the value of `profiles` with each of its paths changed."""
    if isinstance(profiles, Mapping):
        return {key: with_files(entry, change) for key, entry in profiles.items()}
    return change(profiles) if isinstance(profiles, Path) else profiles


def files_read(values: Mapping[str, Any]) -> list[Path]:
    """Return the files that a case's fields name, as they were given or once they are checked."""
    bills = values.get("gas_bills")
    return _files_in(values.get("profiles")) + _files_in(getattr(bills, "source", None) or bills)


def _files_in(value: Any) -> list[Path]:
    """Any text may be a path. One that is only an option names no file, and so does no harm."""
    if isinstance(value, str) and value.lstrip().startswith("{"):
        value = mapping if isinstance(mapping := from_text(value), Mapping) else value
    if isinstance(value, Mapping):
        return [file for entry in value.values() for file in _files_in(entry)]
    with suppress(RuntimeError):  # from a home folder that does not exist
        return [Path(value).expanduser()] if isinstance(value, str | Path) else []
    return []


def is_input(path: Path, profiles: Any) -> bool:
    """Say whether `profiles` names this file, which a run must then not write over."""
    return is_among(path, _files_in(profiles))


Profiles = Annotated[Any, PlainValidator(_table_or_path)]
