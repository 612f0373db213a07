import json
import os
import pickle
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import pandas as pd
import psutil
import pytest

from chplib.errors import InputError
from chplib.studies import minimax_regret
from chplib.sweeps import sweep

PERIODS = pd.DataFrame({"hours": [4380, 4380], "electricity": [60, 90], "heat": [300, 20]})
# CBC needs far longer than any test for the second point, and the first is quick.
SLOW = ["expansion", "-g", "method", "default,paper", "-p", "gap", "0.00001", "-p", "years", "3"]
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not happen"
        time.sleep(0.05)
    return found


def solvers_below(process):
    """Return the process's descendants once one of them is a CBC that has run for a while."""
    with suppress(psutil.Error):
        family = psutil.Process(process.pid).children(recursive=True)
        if any("cbc" in p.name() and time.time() - p.create_time() > 2 for p in family):
            return family
    return []


def all_gone(family):
    with suppress(psutil.NoSuchProcess):
        return all(not p.is_running() or p.status() == psutil.STATUS_ZOMBIE for p in family)
    return False


def start(stack, *arguments):
    process = subprocess.Popen(
        [sys.executable, "-m", *map(str, arguments)], stderr=subprocess.DEVNULL
    )
    stack.callback(process.wait)
    stack.callback(process.kill)
    return process


def start_scheduler(stack):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    return start(stack, "dask", "scheduler", "--port", port, *LOCAL), f"tcp://127.0.0.1:{port}"


def test_a_grid_records_its_failures_and_goes_on(tmp_path):
    grid, fixed = (
        {"alpha": [0.1, 0.9, 2], "gas_price": [50, 70]},
        {"profiles": PERIODS, "gap": 0.01},
    )
    table = sweep("minimax_regret", grid, tmp_path, parameters=fixed)
    assert table.status.tolist() == ["optimal"] * 2 + ["infeasible"] * 2 + ["invalid"] * 2
    assert "174 kW of heat in period 0" in table.error[2]
    alone = minimax_regret.solve(
        minimax_regret.Case(profiles=PERIODS, alpha=0.1, gas_price=70), gap=0.01
    )
    assert (table.objective[1], table.grid_kw[1]) == pytest.approx(
        (alone.objective, alone.design.grid_kw)
    )
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "sweep.csv"), table, check_dtype=False)
    assert (tmp_path / "sweep.png").read_bytes().startswith(b"\x89PNG")

    wider = sweep("minimax_regret", grid | {"alpha": ["0.1", 0]}, tmp_path, parameters=fixed)
    assert wider.seconds[:2].tolist() == table.seconds[:2].tolist()  # these were not solved again
    other = sweep(
        "minimax_regret",
        grid | {"alpha": [0.1]},
        tmp_path,
        parameters=fixed | {"profiles": PERIODS / 2},
    )
    assert other.objective[0] != table.objective[0]
    with pytest.raises(InputError, match="holds a sweep of 'minimax_regret'"):
        sweep("expansion", {"years": [1]}, tmp_path)


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ({"yeers": [1]}, "Did you mean 'years'"),
        ({"years": []}, "a value for each"),
        ({"years": [0, 99]}, "years = 0 is not valid"),
        ({"years": range(200), "gap": range(200)}, "more than 10,000 points"),
    ],
)
def test_a_useless_grid_is_refused_and_nothing_is_written(tmp_path, grid, message):
    with pytest.raises(InputError, match=message):
        sweep("expansion", grid, tmp_path / "out")
    assert not list(tmp_path.iterdir())


def test_a_worker_takes_its_requests_off_standard_input(tmp_path):
    """On Windows, loading SciPy would wait for ever behind a thread that reads there."""
    program = (
        "import os; from chplib.sweeps import worker;"
        "worker.outcome_of = lambda *_: os.path.sameopenfile(0, os.open(os.devnull, os.O_RDONLY));"
        "worker.serve()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "start_new_session": True}
    with subprocess.Popen([sys.executable, "-c", program, tmp_path], **pipes) as process:
        pickle.dump(("expansion", {}), process.stdin)
        process.stdin.flush()
        assert pickle.load(process.stdout) is True


def test_a_newer_folder_is_left_alone(tmp_path):
    (tmp_path / "sweep.json").write_text('{"format_version": 4, "study": "expansion"}')
    with pytest.raises(InputError, match="Upgrade chplib"):
        sweep("expansion", {"years": [1]}, tmp_path)


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no such file name")
def test_file_names_and_values_stay_text(tmp_path, chplib):
    name = '=1+1 <script> $\\x$ "q"\n.csv'
    PERIODS.to_csv(tmp_path / name, index=False)
    quoted = '"' + name.replace('"', '""') + '"'
    arguments = ["-g", "profiles", f"{quoted},@absent.csv", "-p", "alpha", "0", "--out", "out"]
    done = chplib("sweep", "minimax_regret", *arguments, cwd=tmp_path)
    assert "1 of 2 points are solved" in done.stdout, done.stderr
    assert pd.read_csv(tmp_path / "out/sweep.csv").profiles.tolist() == [f"'{name}", "'@absent.csv"]


@pytest.mark.notebook
def test_a_killed_sweep_leaves_no_solver_and_resumes(tmp_path):
    command = ["chplib", "sweep", *SLOW, "-p", "time_limit", "12", "--out", tmp_path]
    with ExitStack() as stack:
        process = start(stack, *command)
        [finished] = wait_for(lambda: list(tmp_path.glob("points/*.json")))
        family = wait_for(lambda: solvers_below(process))
        process.kill()
        wait_for(lambda: all_gone(family), seconds=5)
        before = json.loads(finished.read_text())["outcome"]
        assert list(tmp_path.glob("points/*.json")) == [finished]
        assert start(stack, *command).wait() == 0
    table = pd.read_csv(tmp_path / "sweep.csv")
    assert table.seconds[0] == pytest.approx(before["seconds"], rel=1e-12)
    assert len(list(tmp_path.glob("points/*.json"))) == table.status.count() == 2


@pytest.mark.notebook
def test_a_dask_cluster_gives_the_same_table_and_stops_with_its_client(tmp_path):
    grid, fixed = {"alpha": [0.05, 0.1, 0.9]}, {"profiles": PERIODS, "gap": 0.01}
    with ExitStack() as stack:
        _, address = start_scheduler(stack)
        workers = [
            start(stack, "dask", "worker", address, "--nthreads", 1, "--no-nanny", *LOCAL)
            for _ in "ab"
        ]
        remote = sweep("minimax_regret", grid, tmp_path / "a", parameters=fixed, scheduler=address)
        here = sweep("minimax_regret", grid, tmp_path / "b", parameters=fixed)
        pd.testing.assert_frame_equal(remote.drop(columns="seconds"), here.drop(columns="seconds"))
        assert remote.status.tolist() == ["optimal", "optimal", "infeasible"]

        client = start(
            stack, "chplib", "sweep", *SLOW, "--scheduler", address, "--out", tmp_path / "c"
        )
        family = wait_for(lambda: [p for worker in workers for p in solvers_below(worker)])
        client.kill()
        wait_for(lambda: all_gone(family), seconds=20)


@pytest.mark.notebook
@pytest.mark.parametrize("stop", ["kill", "terminate"])
def test_a_lost_scheduler_is_named_and_the_sweep_resumes_without_it(tmp_path, stop):
    from distributed import Client

    case = ("minimax_regret", {"alpha": [0.05, 0.1]}, tmp_path)
    fixed = {"profiles": PERIODS, "gap": 0.01}
    with ThreadPoolExecutor(1) as pool, ExitStack() as stack:
        scheduler, address = start_scheduler(stack)  # with no worker, so the points wait
        with Client(address, timeout=120, set_as_default=False) as observer:
            running = pool.submit(sweep, *case, parameters=fixed, scheduler=address)
            wait_for(
                lambda: (
                    observer.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)) == 2
                )
            )
        getattr(scheduler, stop)()
        lost = running.result(timeout=120)
    assert lost.status.tolist() == ["failed"] * 2
    for error in lost.error:
        assert f"scheduler at {address} was lost" in error
        assert "repeat the sweep" in error
    assert sweep(*case, parameters=fixed).status.tolist() == ["optimal"] * 2
