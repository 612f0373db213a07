"""Each study's default method beside its paper's, on the same case, solver and gap."""

import cases
from cells import duration, gap_left, ratio, verdict
from measuring import BenchmarkError, ask, require_agreement

SOLVERS = {"cbc": "CBC", "highs": "HiGHS"}
# The study, what the row is called, its fields, the gap, the target, and the time limit.
RACES = [
    ("expansion", "model B, peak days", {"chp_model": "region", "days": "peak"}, 1e-3, 20, 240),
    ("adaptive_robust", "Γ = 12", {"budget": 12}, 1e-3, 10, 60),
    ("minimax_regret", "α = 0.25", {"alpha": 0.25}, 1e-2, 20, 75),
]
SCIP_SEEDS = 5


def table(folder, tiny):
    yield "Work", "Against", "chplib", "The other", "Ratio", "Target"
    for study, name, fields, gap, target, limit in RACES[-1:] if tiny else RACES:
        for solver in [] if tiny else SOLVERS:
            work = f"`{study}`, {name}, {100 * gap:g}%"
            yield _against_the_paper(work, study, fields, solver, gap, target, limit, tiny)
        work, fields = f"`{study}`, a small case", cases.small(study, folder)
        yield _against_the_paper(work, study, fields, "highs", gap, None, limit, tiny)
    yield _against_scip(cases.small("codesign", folder) if tiny else {}, tiny)
    yield from _against_loops(cases.small("adaptive_robust", folder) if tiny else {}, tiny)


def _row(work, against, ours, theirs, target):
    require_agreement(work, ours, theirs)
    times = (duration(answer) + gap_left(answer) for answer in (ours, theirs))
    return (
        work,
        against,
        *times,
        ratio(ours, theirs),
        verdict(ours, theirs, target) if target else "",
    )


def _solve(study, fields, limit, tiny, **settings):
    return ask("study", {"study": study, "fields": fields, "settings": settings}, limit, once=tiny)


def _against_the_paper(work, study, fields, solver, gap, target, limit, tiny):
    ours, theirs = (
        _solve(study, fields, limit, tiny, solver=solver, gap=gap, method=method)
        for method in ("default", "paper")
    )
    if not (target or (ours.finished and theirs.finished)):
        raise BenchmarkError(f"{work} must finish on both sides, to show that they agree.")
    return _row(work, f"the paper's method, on {SOLVERS[solver]}", ours, theirs, target)


def _against_scip(fields, tiny):
    """SCIP's time varies severalfold with its seed, so the median of several counts."""
    work, ours = "`codesign`, disrupted, 0.5%", _solve("codesign", fields, 30, tiny, gap=0.005)
    runs = [
        ask("codesign_scip", {"fields": fields, "gap": 0.005, "seed": seed}, 30, once=True)
        for seed in range(1 if tiny else SCIP_SEEDS)
    ]
    runs.sort(key=lambda run: run.seconds)
    for run in runs:
        require_agreement(work, ours, run)
    against = f"SCIP, whose best of {len(runs)} seeds takes {duration(runs[0])}"
    return _row(work, against, ours, runs[len(runs) // 2], 1)


def _against_loops(fields, tiny):
    ours = ask("out_of_sample", {"fields": fields}, 120, once=tiny)
    for solver, target in ({"cbc": 30} if tiny else {"cbc": 30, "highs": 10}).items():
        loop = ask("out_of_sample", {"fields": fields, "loop": solver}, 120, once=True)
        yield _row("Out of sample, 0.05%", f"a loop on {SOLVERS[solver]}", ours, loop, target)
