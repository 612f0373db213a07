"""Errors whose message is meant for the user, and is shown without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class ChplibError(Exception):
    """Base of the errors that chplib raises on purpose."""


class InputError(ChplibError, ValueError):
    """A parameter or a file cannot be used."""


class InfeasibleError(ChplibError, ValueError):
    """No design can meet the demand."""


class SolverError(ChplibError, RuntimeError):
    """The solver failed, or ran out of time with no solution."""


class RejectedError(SolverError):
    """The model does not accept an answer. The argument says why."""

    def __str__(self) -> str:
        return f"The model rejects the answer: {self.args[0]}"


def nearest(word: object, choices: Iterable[str]) -> str:
    """Return the choice that is spelt most like `word`."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    return by_lower_case[get_close_matches(str(word).lower(), by_lower_case, n=1, cutoff=0)[0]]
