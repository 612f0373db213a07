"""Robust location and transport in RSOME, with shipments affine in demand, on SciPy's HiGHS."""

import numpy as np
import scipy.optimize  # noqa: F401  (loaded before the clock starts)
from job import answer
from rsome import ro


def locate(opening, sizing, freight, largest, demand, rise, budgets, peak, all_open, gap, limit):
    assert gap == 1e-4, "RSOME passes no options to SciPy, whose gap is then 1e-4"
    opening, sizing, freight, demand, rise = map(np.array, (opening, sizing, freight, demand, rise))
    model = ro.Model()
    is_open = np.ones(len(opening)) if all_open else model.dvar(len(opening), "B")
    size = model.dvar(len(opening))
    share, ship = model.rvar(len(demand)), model.ldr(freight.shape)
    ship.adapt(share)
    within = [share >= 0, share <= 1, *(share[keys].sum() <= most for keys, most in budgets)]
    model.minmax(opening @ is_open + sizing @ size + (freight * ship).sum(), within)
    model.st(size >= 0, size <= largest * is_open, size.sum() >= peak)
    model.st(ship >= 0, ship.sum(axis=1) <= size, ship.sum(axis=0) >= demand + rise * share)
    model.solve(display=False)
    return {"objective": float(model.get())}


answer(locate)
