import math

import pytest

from chplib.solvers import progress


@pytest.mark.parametrize(("switch", "wait", "lines"), [("1", 0, 2), ("0", 0, 0), ("1", 1e9, 0)])
def test_a_long_search_shows_its_bounds(monkeypatch, capfd, switch, wait, lines):
    monkeypatch.setenv(progress.SWITCH, switch)
    monkeypatch.setattr(progress, "EVERY_S", wait)
    steps, history = (
        [{"lower": 9, "upper": math.inf}, {"lower": 9, "upper": 10}],
        progress.History(),
    )
    for step in steps:
        history.append(step)
    shown = [line.partition(": ")[2].strip() for line in capfd.readouterr().err.split("\n")[:-1]]
    told = ["lower bound 9, upper bound none yet", "lower bound 9, upper bound 10, gap 10.00%"]
    assert (history, shown) == (steps, told[:lines])
