import json
import os
import signal
import subprocess
import sys
import sysconfig
import time
from pathlib import Path

import nbformat
import psutil
import pytest

pytestmark = pytest.mark.notebook
EARLIER = '{"study": "expansion", "parameters": {}, "values": {}, "claims": []}'


@pytest.fixture
def earlier(tmp_path):
    folder = tmp_path / "out"
    folder.mkdir()
    (folder / "results.json").write_text(EARLIER)
    return folder


def contents(folder):
    return {file.name: file.read_text() for file in folder.iterdir()}


def test_a_failed_run_says_why_and_leaves_earlier_results(chplib, earlier):
    done = chplib("run", "expansion", "-p", "heat_peak", "3000", "--out", earlier)
    assert done.returncode == 1
    assert "MW of heat in year 1" in done.stderr
    assert "Traceback" not in done.stderr
    assert contents(earlier) == {"results.json": EARLIER}


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send these signals to one process")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_leaves_earlier_results_and_no_solver(earlier, stop):
    command = ["-m", "chplib", "run", "expansion", "-p", "method", "paper", "--out", earlier]
    process = psutil.Popen([sys.executable, *command], stderr=subprocess.PIPE, text=True)
    children = []
    for _ in range(1200):
        time.sleep(0.1)
        children = process.children(recursive=True)
        try:
            if any("-solve" in child.cmdline() for child in children):
                break
        except psutil.Error:
            continue
    else:
        process.kill()
        pytest.fail("the solver never started")
    process.send_signal(stop)
    _, messages = process.communicate(timeout=120)
    assert process.returncode != 0
    assert "Earlier results are intact" in messages
    assert "Traceback" not in messages
    assert contents(earlier) == {"results.json": EARLIER}
    _, alive = psutil.wait_procs(children, timeout=20)
    assert [child for child in alive if child.status() != psutil.STATUS_ZOMBIE] == []


SLOW_SHUTDOWN = """
import asyncio, signal, sys
from pathlib import Path
from chpbook.running.execution import ThisPython, execute

async def clean_up_slowly(self, restart=False):
    await asyncio.sleep(1.5)  # nbclient looks for a dead kernel once a second

ThisPython._async_cleanup_resources = clean_up_slowly
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    execute(Path(sys.argv[1]), {}, Path(sys.argv[1]).parent)
except KeyboardInterrupt:
    print("interrupted")
"""


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send this signal to one process")
def test_a_slow_shutdown_after_an_interrupt_prints_no_traceback(tmp_path):
    source = "import os, time\ntime.sleep(0.3)\nos.kill(os.getppid(), 2)\ntime.sleep(60)"
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python", "language": "python"}}
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)], metadata=kernel)
    nbformat.write(notebook, path := tmp_path / "waits.ipynb")
    command = [sys.executable, "-c", SLOW_SHUTDOWN, path]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout == "interrupted\n"
    assert "Traceback" not in done.stderr


def test_a_wheel_runs_outside_the_checkout_whatever_kernels_exist(root, tmp_path):
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, root],
        check=True,
    )
    [wheel] = tmp_path.glob("*.whl")
    home = tmp_path / "with space"
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", home], check=True)
    paths = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    packages = Path(paths["purelib"])
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index"]
    subprocess.run([*pip, "--target", packages, wheel], check=True)
    # Borrow the dependencies. Their folder's own link to the checkout is not followed.
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    kernel = tmp_path / "jupyter/kernels/python3/kernel.json"
    kernel.parent.mkdir(parents=True)
    kernel.write_text(json.dumps({"argv": ["false"], "display_name": "x", "language": "python"}))
    (tmp_path / "p.yaml").write_text("years: 4\nsolver: highs\n")
    python = Path(paths["scripts"]) / "python"
    options = {"cwd": tmp_path, "env": {**os.environ, "JUPYTER_PATH": str(tmp_path / "jupyter")}}

    found = subprocess.check_output(
        [python, "-c", "import chplib; print(chplib.__file__)"], **options
    )
    assert Path(found.decode().strip()).is_relative_to(packages)
    run = ["-m", "chplib", "run", "expansion", "-f", "p.yaml", "-p", "years", "1"]
    subprocess.run([python, *run], check=True, **options)
    stored = json.loads((tmp_path / "results/expansion/results.json").read_text())
    assert (stored["parameters"]["years"], stored["parameters"]["solver"]) == (1, "highs")
    subprocess.run([python, "-m", "chplib", "course", "init", "term"], check=True, **options)
    assert len(list(tmp_path.glob("term/source/*/*.ipynb"))) == 8
