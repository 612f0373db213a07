"""Replace our own files in a folder, all of them or none, and never a file of the user's."""

import hashlib
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from chplib.errors import InputError


def content_hash(file: Path) -> str:
    """Hash a file, whichever line endings git or another system has given it."""
    digest = hashlib.sha256()
    with file.open("rb") as lines:
        for line in lines:
            digest.update(line.replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def is_among(path: Path, files: Iterable[Path]) -> bool:
    """Say whether one of `files` is this file, by whatever name or link."""
    path = Path(os.path.realpath(path))  # `new/..` leads somewhere as soon as `new` is made
    return any(_is_same(path, file) for file in files)


def _is_same(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except (OSError, ValueError):
        return False


def require_replaceable(
    folder: Path, names: Iterable[str], ours: Mapping[str, str], read: Collection[Path]
) -> None:
    """Refuse unless each name is free, or is a file with its hash in `ours` that is not `read`."""
    real = Path(os.path.realpath(folder))
    obstacles = [
        f"{folder / name} {reason}"
        for name in names
        if (reason := _obstacle(real / name, ours.get(name), read))
    ]
    if obstacles:
        them = "it" if len(obstacles) == 1 else "them"
        raise InputError(
            f"{'; '.join(obstacles)}. The results would replace {them}. "
            f"Choose another folder for the results, or move or rename {them}."
        )


def _obstacle(file: Path, written: str | None, read: Collection[Path]) -> str:
    if not os.path.lexists(file):
        return ""
    if is_among(file, read):
        return "is one of the inputs"
    if file.is_dir():
        return "is a folder"
    if written is None or not file.is_file():
        return "is not known as a result of chplib"
    return "" if content_hash(file) == written else "has changed since chplib wrote it"


def require_writable(folder: Path) -> None:
    real = Path(os.path.realpath(folder))
    existing = next(each for each in (real, *real.parents) if each.exists())
    try:
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        raise InputError(f"Cannot write results to {folder}: {error.strerror}.") from None


def replace_together(files: Sequence[Path], folder: Path) -> None:
    """Put copies of `files` in `folder`, in their order. An interrupt waits until all are there."""
    folder.mkdir(parents=True, exist_ok=True)
    with (
        _uninterrupted(),
        tempfile.TemporaryDirectory(dir=folder, prefix=".incoming-") as incoming,
        tempfile.TemporaryDirectory(dir=folder, prefix=".outgoing-") as outgoing,
    ):
        # Copy everything beside its target first, so that a full disk replaces nothing.
        for file in files:
            shutil.copy(file, incoming)
            if (folder / file.name).exists():
                shutil.copy2(folder / file.name, outgoing)
        replaced = []
        try:
            for file in files:
                Path(incoming, file.name).replace(folder / file.name)
                replaced.append(file.name)
        except OSError:  # such as a table that a spreadsheet holds open on Windows
            for name in replaced:
                if (earlier := Path(outgoing, name)).exists():
                    earlier.replace(folder / name)
                else:
                    (folder / name).unlink()
            raise


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back SIGINT and SIGTERM until the end. Python hands them to its main thread only."""
    in_main = threading.current_thread() is threading.main_thread()
    stops = [s for s in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(s) is not None]
    held: list[int] = []
    previous = {s: signal.signal(s, lambda stop, _: held.append(stop)) for s in stops if in_main}
    try:
        yield
    finally:
        for stop, handler in previous.items():
            signal.signal(stop, handler)
        if held:
            signal.raise_signal(held[0])
