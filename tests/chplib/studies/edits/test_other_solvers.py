import shutil

import pyomo.environ as pyo
import pytest

from chplib import studies


@pytest.mark.skipif(not shutil.which("glpsol"), reason="no GLPK")
@pytest.mark.parametrize(
    "solver", ["glpk", "scip", pyo.SolverFactory("highs")], ids=["glpk", "scip", "object"]
)
@pytest.mark.parametrize("extend", [None, lambda _: None], ids=["as it is", "extended"])
@pytest.mark.parametrize("name", studies.STUDIES)
def test_every_study_runs_on_any_solver(small, name, extend, solver):
    study, case = studies.load(name), getattr(small, name)
    ours, theirs = study.solve(case, gap=0.01), study.solve(case, solver, 0.01, extend=extend)
    assert theirs.objective == pytest.approx(ours.objective, rel=0.011)
    assert theirs.bound <= ours.objective * (1 + 1e-4)
    assert theirs.solver == (solver if isinstance(solver, str) else "pyomo:highs")
    assert theirs.proven or (name == "adaptive_robust" and extend)


def test_a_site_runs_on_a_solver_object(small):
    site = studies.load("site")
    theirs = site.solve(small.site, pyo.SolverFactory("highs"))
    assert theirs.objective == pytest.approx(site.solve(small.site).objective, rel=1e-6)
