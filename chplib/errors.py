"""Errors whose message is meant for the user, and is shown without a traceback."""

from meterfiles.errors import ExplainedError, InputError, nearest  # noqa: F401

__all__ = ["InfeasibleError", "InputError", "SolverError"]

ChplibError = ExplainedError  # one base, so that one handler serves files and models alike


class InfeasibleError(ChplibError, ValueError):
    """No design can meet the demand."""


class SolverError(ChplibError, RuntimeError):
    """The solver failed, or ran out of time with no solution."""


class RejectedError(SolverError):
    """The model does not accept an answer. The argument says why."""

    def __str__(self) -> str:
        return f"The model rejects the answer: {self.args[0]}"
