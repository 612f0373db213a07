"""Solve points in a process of their own, which dies with its solvers when its owner does.

A pool from joblib would not do: its solvers outlive a killed owner, and a Dask worker, which is a
daemon, may not start one.
"""

import contextlib
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from pathlib import Path
from typing import Any

import psutil

from chplib.sweeps.outcome import outcome_of
from chplib.sweeps.points import Point


class Worker:
    """The owner's end. The process ends as soon as the pipe to it closes."""

    def __init__(self) -> None:
        self.scratch = tempfile.mkdtemp(prefix="chplib-")
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()", self.scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
            env={"OMP_NUM_THREADS": "1", **os.environ},  # the points fill the cores already
        )

    def solve(self, study: str, point: Point) -> dict[str, Any]:
        assert self.process.stdin and self.process.stdout
        try:
            pickle.dump((study, point), self.process.stdin)
            self.process.stdin.flush()
            return pickle.load(self.process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.stop()
            reason = (
                f"Its process ended with code {self.process.returncode}, perhaps out of memory."
            )
            return {"status": "failed", "error": reason}

    @property
    def alive(self) -> bool:
        return self.process.returncode is None

    def stop(self) -> None:
        if self.alive:
            _kill_with_solvers(self.process.pid)
            self.process.wait()
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with contextlib.suppress(OSError):
                pipe.close()
        shutil.rmtree(self.scratch, ignore_errors=True)


def _kill_with_solvers(pid: int) -> None:
    with contextlib.suppress(OSError, psutil.Error):
        if hasattr(os, "killpg"):
            os.killpg(pid, signal.SIGKILL)
        else:
            for member in [*psutil.Process(pid).children(recursive=True), psutil.Process(pid)]:
                member.kill()


def serve() -> None:
    """Answer each request on standard input, while a thread watches for its end."""
    tempfile.tempdir, answers = sys.argv[1], os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints must not reach the answers
    # On Windows, a thread that waits on standard input blocks the loading of SciPy's libraries.
    questions = os.fdopen(os.dup(0), "rb")
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    requests: queue.Queue[Any] = queue.Queue()

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(questions))
        finally:
            shutil.rmtree(sys.argv[1], ignore_errors=True)
            _kill_with_solvers(os.getpid())

    threading.Thread(target=listen, daemon=True).start()
    while True:
        pickle.dump(outcome_of(*requests.get()), answers)
        answers.flush()
