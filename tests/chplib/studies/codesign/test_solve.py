import json
from importlib import import_module

import numpy as np
import pandas as pd
import pytest

from chplib import solvers
from chplib.errors import InputError, SolverError
from chplib.studies.codesign import Case, solve
from chplib.studies.codesign.case import COMPONENTS, DESIGN
from chplib.studies.codesign.disruptions import TARGETS
from chplib.studies.codesign.search import branching


def short_day(seed):
    rng = np.random.default_rng(seed)
    day = rng.uniform((1500, 5000, 0), (4000, 9000, 1300), (4, 3))
    target = TARGETS[(5 * seed) % len(TARGETS)]
    factor = rng.choice([0, 0.5]) + (target in ("electricity", "heat")) * 0.8
    event = (target, [int(rng.integers(4))], factor)
    return Case(
        profiles=pd.DataFrame(day, columns=["electricity", "heat", "pv"]),
        disruptions=[event],
        cyclic_stores=seed % 3 == 0,
        horizon_days=6,
    )


def flat_day(electricity, heat, **fields):
    profiles = pd.DataFrame({"electricity": [electricity] * 2, "heat": heat, "pv": 0})
    return Case(profiles=profiles, **{"disruptions": "none", "cyclic_stores": True, **fields})


@pytest.mark.parametrize("row", [0, 1])
def test_reference_cases(shared, solver, row):
    reference = json.loads((shared / "reference/codesign.json").read_text())[row]
    profiles = pd.read_csv(shared / "reference/codesign.csv")
    result = solve(Case(profiles=profiles, **reference["case"]), solver=solver, gap=0.005)
    assert result.proven
    assert result.objective == pytest.approx(reference["objective"], rel=reference["rel_tol"])
    assert result.bound <= reference["objective"]
    assert result.objective >= reference["proven_lower_bound"]


@pytest.mark.parametrize("seed", range(8))
def test_our_bound_never_exceeds_scips_optimum(seed, monkeypatch):
    case = short_day(seed)
    if seed >= 4:  # two linked days of two hours
        monkeypatch.setattr(branching, "_DAY", 2)
    ours = solve(case, ["cbc", "highs"][seed % 2], gap=0.002)
    # SCIP gets neither our implied rows nor our tight bounds, so a wrong one would show.
    scip = solve(case, gap=1e-4, method="printed", time_limit=60)
    assert (scip.solver, ours.status) == ("scip", "optimal")
    assert ours.bound <= scip.objective * (1 + 1e-6)
    assert scip.bound <= ours.objective * (1 + 1e-6)
    flows, eta = ours.dispatch, ours.design["chp_efficiency"]
    equation_10 = flows.chp_power / eta * (1 - eta - 0.01) * ours.design["recovery_efficiency"]
    assert list(flows.chp_heat) == pytest.approx(list(equation_10), abs=1e-3)


def test_a_fixed_design_worked_out_on_paper(solver):
    lowest = {name: Case().limits(name)[0] for name in Case().mid_range()}
    result = solve(
        flat_day(1350, 7000, design=lowest, disruptions=[("battery", "0-1", 0)]), solver, gap=0
    )
    # 5000 kW of fuel give 1350 kW and 2520 kW of heat. The boiler adds 4000, so 480 are short.
    hourly = 0.049 * (5000 + 4000 / 0.7) + 3 * 5 + 40 * 480
    assert (result.objective, result.unserved) == pytest.approx((14_000 + 2 * hourly, 960))


def test_the_best_efficiency_can_be_inside_its_range(solver):
    case = flat_day(3000, 9600, horizon_days=12)
    free = solve(case, solver, gap=1e-3)
    assert 0.29 < free.design["chp_efficiency"] < 0.40
    for end in case.chp_efficiency:
        assert (
            solve(case.replace(design={"chp_efficiency": end}), solver, 1e-3).bound > free.objective
        )


def test_a_design_costs_the_same_when_fixed_and_operated():
    case = short_day(1)
    free = solve(case, gap=1e-3)
    fixed = solve(case.replace(design=free.design), gap=0)
    assert fixed.design == free.design
    assert free.bound <= fixed.objective <= free.objective * (1 + 1e-6)


def test_a_time_limit_gives_a_design_marked_unproven():
    result = solve(Case(), gap=0, time_limit=2)
    assert result.status == "unproven"
    assert result.bound < result.objective


def test_the_papers_method_says_what_to_install(monkeypatch):
    monkeypatch.setattr(solvers.call, "find_spec", lambda _: None)
    with pytest.raises(InputError, match="pip install pyscipopt"):
        solve(Case(), method="paper")


@pytest.mark.parametrize(
    ("name", "row"),
    [("unit[chp].fuel[1]", "electricity_balance"), ("unserved[heat,1]", "heat_balance")],
)
def test_the_model_rejects_a_wrong_solution(name, row, monkeypatch):
    def tampered(model, *arguments):
        found = branching.branch(model, *arguments)
        model.find_component(name).value += 1
        return found

    monkeypatch.setattr(import_module("chplib.studies.codesign.solve"), "branch", tampered)
    with pytest.raises(SolverError, match=f"model rejects.*{row}"):
        solve(short_day(1))


def test_a_day_on_which_efficiencies_decide_the_shortage_is_proven():
    day = {"electricity": [1339, 571, 5987], "heat": [9474, 9642, 5191], "pv": [411, 11, 969]}
    case = Case(profiles=pd.DataFrame(day), disruptions="none", horizon_days=3650)
    ours, scip = solve(case, "highs"), solve(case, gap=1e-3, method="paper")
    assert ours.proven and ours.unserved > 0
    assert ours.bound <= scip.objective and scip.bound <= ours.objective


def test_a_day_with_heat_to_spare_is_bounded_although_an_lp_would_waste_it_in_the_store(solver):
    day = {"electricity": [3500, 4000, 3000, 4500], "heat": [900, 600, 1200, 700], "pv": 0}
    case = Case(profiles=pd.DataFrame(day), disruptions="none")
    ours, scip = solve(case, solver, gap=1e-3), solve(case, gap=1e-4, method="paper")
    assert ours.proven and ours.unserved > 0
    assert ours.bound <= scip.objective and scip.bound <= ours.objective * (1 + 1e-6)


@pytest.mark.parametrize("fixed", [False, True])
def test_linked_days_are_proven_and_cost_no_less_than_their_first(fixed):
    day = Case().profile_table()
    design = Case().mid_range() if fixed else {}
    one = Case(disruptions="none", design=design)
    two = solve(one.replace(profiles=pd.concat([day, day * 0.95], ignore_index=True)), gap=0.005)
    assert two.proven and len(two.dispatch) == 48
    assert two.bound > solve(one, gap=0.009).objective


def resized(factor):
    """Six hours of the paper's day, with every kW, kWh and dollar times a factor."""
    case = Case(disruptions="none")
    names = [name for name in DESIGN if not name.endswith("efficiency")]
    names += [f"{component}_installation" for component in COMPONENTS]
    ranges = {name: [factor * end for end in getattr(case, name)] for name in names}
    hours = case.profile_table().iloc[8:14].reset_index(drop=True)
    return case.replace(profiles=factor * hours, **ranges)


@pytest.mark.parametrize("factor", [1e-3, 1e3, 1e6])
@pytest.mark.parametrize(("is_fixed", "least"), [(False, 17_781.395), (True, 21_898.315)])
def test_the_answer_does_not_depend_on_the_size_of_the_plant(solver, factor, is_fixed, least):
    case = resized(factor)
    result = solve(case.replace(design=case.mid_range() if is_fixed else {}), solver, time_limit=60)
    assert result.proven
    assert result.bound / factor <= least + 1e-3
    assert result.objective / factor == pytest.approx(least, rel=0.01)
