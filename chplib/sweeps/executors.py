"""Run points on local processes or on a Dask cluster, and yield each outcome as it comes."""

import queue
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from importlib.util import find_spec
from typing import Any

from chplib.errors import ChplibError, InputError
from chplib.sweeps.points import Point
from chplib.sweeps.worker import Worker

Outcomes = Generator[tuple[Point, dict[str, Any]], None, None]


def on_processes(study: str, points: Sequence[Point], count: int) -> Outcomes:
    waiting, workers = list(reversed(points)), [Worker() for _ in points[:count]]
    done: queue.Queue[tuple[int, Point, dict[str, Any]]] = queue.Queue()

    def start(slot: int) -> None:
        if not workers[slot].alive:
            workers[slot] = Worker()
        worker, point = workers[slot], waiting.pop()

        def ask() -> None:
            done.put((slot, point, worker.solve(study, point)))

        threading.Thread(target=ask, daemon=True).start()

    try:
        for slot in range(len(workers)):
            start(slot)
        for _ in points:
            slot, point, outcome = done.get()
            yield point, outcome
            if waiting:
                start(slot)
    finally:
        for worker in workers:
            worker.stop()


def on_cluster(study: str, points: Sequence[Point], address: str) -> Outcomes:
    if find_spec("distributed") is None:
        raise InputError(
            'A scheduler needs Dask, which is an extra: pip install "dask[distributed]"'
        )
    from distributed import Client, as_completed

    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ChplibError(f"Cannot reach a Dask scheduler at {address!r}: {error}") from None
    with client:
        try:
            tasks = {client.submit(_task, study, _Opaque(p), pure=False): p for p in points}
        except Exception as error:
            raise ChplibError(_reason(error, client.status, address)) from None
        for task in as_completed(tasks, loop=client.loop):
            try:
                outcome = task.result()
            except Exception as error:  # such as a lost worker, or one without chplib
                outcome = {"status": "failed", "error": _reason(error, client.status, address)}
            yield tasks[task], outcome


def _reason(error: Exception, connection: str, address: str) -> str:
    again = "repeat the sweep with the same folder: solved points are kept."
    if connection != "running" or getattr(error, "reason", "") == "scheduler-connection-lost":
        return (
            f"The connection to the Dask scheduler at {address} was lost. "
            f"Start it again or leave out the scheduler, and {again}"
        )
    cause = f"{type(error).__name__}: {error}"  # the repr of Dask's errors omits their reason
    return f"On the cluster: {cause.rstrip('.')}. See the logs of Dask's workers, and {again}"


class _Opaque:
    """Keeps Dask from searching a user's values for its own keys and calls."""

    def __init__(self, point: Point) -> None:
        self.point = point


def _task(study: str, wrapped: _Opaque) -> dict[str, Any]:
    """Solve in a process: Pyomo is not thread-safe, and Dask cannot stop a running thread."""
    from distributed import get_worker

    host, worker = get_worker(), Worker()
    task = host.state.tasks[host.get_current_task()]
    with ThreadPoolExecutor(1) as pool:
        try:
            answer = pool.submit(worker.solve, study, wrapped.point)
            while not wait([answer], timeout=0.2).done and task.state != "cancelled":
                pass
        finally:
            worker.stop()
        return answer.result()
