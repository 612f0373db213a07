"""Time the out-of-sample test of the robust plant against a loop of solves on a sample of days."""

import time

import numpy as np

from chplib import solvers
from chplib.studies.adaptive_robust import Case, out_of_sample, sampling, solve
from chplib.studies.adaptive_robust.day_costs import day_costs
from chplib.studies.adaptive_robust.model import day_model

SAMPLE = 5  # scenarios of each of the 20 days


def main():
    case = Case()
    plant, price = solve(case).plant, case.unserved_price
    started = time.monotonic()
    out_of_sample(case, plant)
    fast = time.monotonic() - started
    days = [(day, loads[:SAMPLE]) for day, loads, _ in sampling.unseen_days(case)]
    ours = np.concatenate([day_costs(plant, *day, price, sampling.GAP).cost for day in days])
    print(f"{len(days) * case.test_scenarios} days in {fast:.1f} s")
    print("| Loop on | Time | Ratio | Our cost against the MILP's |\n|---|---|---|---|")
    for solver in ("cbc", "highs"):
        started = time.monotonic()
        models = (day_model(plant, day, kw, price) for day, loads in days for kw in loads)
        solved = solvers.solve_each(models, solver, options=solvers.quick_start(solver))
        exact = np.array([outcome.objective for _, outcome in solved])
        loop = (time.monotonic() - started) * case.test_scenarios / SAMPLE
        excess = (ours - exact) / np.abs(exact)
        spread = f"{excess.min():+z.4%} to {excess.max():+z.4%}"
        print(f"| {solver} | {loop:.0f} s | {loop / fast:.0f} | {spread} |")


if __name__ == "__main__":
    main()
