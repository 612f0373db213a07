"""Try the benchmarks on tiny cases. No time is asserted."""

import importlib
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent


@pytest.fixture
def module(monkeypatch):
    monkeypatch.syspath_prepend(HERE)
    return importlib.import_module


def test_a_tiny_run_rewrites_its_tables_and_nothing_else(root, tmp_path, module):
    run, page = module("run"), tmp_path / "page.md"
    text = (root / "book/reference/performance.md").read_text(encoding="utf-8")
    before = run.with_block(text, "machine", run.machine())
    page.write_text(before, encoding="utf-8")
    tables = ["methods", "extended", "peers", "scaling", "site_runs"]
    subprocess.run([sys.executable, HERE / "run.py", "--tiny", "--page", page, *tables], check=True)
    after = page.read_text(encoding="utf-8")
    assert "| Dispatch of 48 hours | no peer |" in after
    assert "| Reading 192 quarter-hours |" in after
    assert "| `minimax_regret`, a small case, 1% | HiGHS |" in after
    for name in tables:
        before, after = (run.with_block(content, name, "") for content in (before, after))
    assert after == before


def test_the_sizing_job_solves_ten_times_a_site(tmp_path, module):
    sites = module("sites")
    request = sites._request(sites.tenfold(sites.hotel(6)), tmp_path) | {"solver": "cbc"}
    answer = sites.ask("site_chplib", request, 60, once=True)
    assert answer.finished
    assert answer.bound == pytest.approx(answer.objective)


def test_a_time_limit_is_reported_as_more_than(module):
    cells, answer = module("cells"), module("measuring").Answer
    ours, theirs = answer(2, 0), answer(60, 0, finished=False, objective=100, bound=90)
    assert cells.duration(theirs) + cells.gap_left(theirs) == "more than 60 s, at a gap of 10.0%"
    assert cells.ratio(ours, theirs) == "more than 30"
    assert [cells.verdict(ours, theirs, target) for target in (30, 31)] == [
        "30: met",
        "31: not shown",
    ]
    assert cells.verdict(theirs, ours, 1) == "1: missed"


def test_answers_that_contradict_each_other_stop_the_run(module):
    measuring = module("measuring")
    ours = measuring.Answer(1, 0, objective=100, bound=99)
    measuring.require_agreement("a case", ours, measuring.Answer(1, 0, objective=120, bound=100))
    with pytest.raises(measuring.BenchmarkError, match="answers to a case differ"):
        measuring.require_agreement("a case", ours, measuring.Answer(1, 0, objective=98, bound=90))


def test_a_command_is_stopped_at_its_limit_and_a_failure_is_raised(module):
    measuring = module("measuring")
    endless = [sys.executable, "-c", "import time; time.sleep(600)"]
    assert not measuring.measure(endless, limit=0.2).finished
    with pytest.raises(measuring.BenchmarkError, match="ZeroDivisionError"):
        measuring.measure([sys.executable, "-c", "1 / 0"])
