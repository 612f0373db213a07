"""Errors whose message is meant for the user, and is shown without a traceback."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches


class ExplainedError(Exception):
    """Base of the errors that are raised on purpose."""


class InputError(ExplainedError, ValueError):
    """A parameter or a file cannot be used."""


def nearest(word: object, choices: Iterable[str]) -> str:
    """Return the choice that is spelt most like `word`."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    return by_lower_case[get_close_matches(str(word).lower(), by_lower_case, n=1, cutoff=0)[0]]


def refuse_unknown(names: Iterable[object], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"Unknown parameter {name!r}. Did you mean {nearest(name, known)!r}?")
