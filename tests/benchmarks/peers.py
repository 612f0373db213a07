"""chplib beside other open tools, each on HiGHS."""

import cases
import numpy as np
from cells import duration, ratio, verdict
from measuring import ROOT, BenchmarkError, ask

from chplib import example

PYTHON = ROOT / ".venv-peers/bin/python"
GAP, LIMIT_S = 1e-4, 60

ZENG_ZHAO = {
    "opening": [400, 414, 326],
    "sizing": [18, 25, 20],
    "freight": [[22, 33, 24], [33, 23, 30], [20, 25, 27]],
    "largest": 800,
    "demand": [206, 274, 220],
    "rise": [40, 40, 40],
    "budgets": [([0, 1, 2], 1.8), ([0, 1], 1.2)],
    "peak": 772,
}
SITE = {
    "chp_kw": 80,
    "electric_efficiency": 0.35,
    "heat_efficiency": 0.5,
    "boiler_kw": 300,
    "boiler_efficiency": 0.9,
    "tank_kwh": 400,
    "tank_kw": 100,
    "tank_efficiency": 0.98,
    "tank_loss": 0.005,
    "gas_price": 0.04,
    "sell_price": 0.06,
}


def table(folder, tiny):
    """A tiny run tries only our side, so that the tests need no peers."""
    if not (tiny or PYTHON.exists()):
        raise BenchmarkError("The peers are not installed. `make bench` installs them.")
    yield "Work", "Against", "chplib", "The other", "Ratio", "Target", "Its cost above ours"
    hours = example.year()[: 48 if tiny else None]
    request = {"file": cases.saved(hours, folder, "year"), "site": SITE}
    work = f"Dispatch of {len(hours):,} hours"
    yield from _race(work, "dispatch", request, {"pypsa": "PyPSA", "oemof": "oemof-solph"}, tiny)
    problems = {"Zeng and Zhao's 3 sites": ZENG_ZHAO}
    problems |= {f"{size} sites": seeded_locations(size) for size in ([] if tiny else [6, 10, 20])}
    for work, problem in problems.items():
        request = {**problem, "gap": GAP, "all_open": False}
        yield from _race(work, "robust", request, {"rsome": "RSOME"}, tiny)
        if not tiny and len(problem["demand"]) <= 10:
            request["all_open"] = True
            yield from _race(f"{work}, all open", "robust", request, {"pyros": "PyROS"}, tiny)


def _race(work, job, request, peers, tiny):
    ours = ask(f"{job}_chplib", request, LIMIT_S, once=tiny)
    if tiny:
        yield work, "no peer", duration(ours), *[""] * 4
        return
    for peer, name in peers.items():
        theirs = ask(f"{job}_{peer}", request, LIMIT_S, PYTHON)
        excess = theirs.objective / ours.objective - 1
        # A decision rule may cost more than the optimum, but never less.
        agree = abs(excess) <= 1e-6 if job == "dispatch" else excess >= -GAP
        if ours.finished and theirs.finished and not agree:
            raise BenchmarkError(f"{work}: {name} finds {theirs}, and chplib {ours}.")
        times = duration(ours), duration(theirs), ratio(ours, theirs), verdict(ours, theirs, 1)
        yield work, name, *times, f"{excess:z.4%}" if theirs.finished else "unknown"


def seeded_locations(size):
    """Return `size` sites and customers. Three in ten of the demands may be high at once."""
    rng, budget = np.random.default_rng(size), round(0.3 * size)
    demand = rng.uniform(10, 500, size).round()
    rise = (demand * rng.uniform(0.1, 0.5, size)).round()
    return {
        "opening": rng.uniform(100, 1000, size).round().tolist(),
        "sizing": rng.uniform(10, 100, size).round().tolist(),
        "freight": rng.uniform(1, 1000, (size, size)).round().tolist(),
        "largest": 700,
        "demand": demand.tolist(),
        "rise": rise.tolist(),
        "budgets": [(list(range(size)), budget)],
        "peak": demand.sum() + np.sort(rise)[-budget:].sum(),
    }
