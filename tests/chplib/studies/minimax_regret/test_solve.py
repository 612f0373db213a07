"""Minimax regret against the reference, the paper's method, and a brute force of its own."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest

from chpbook.chapters.minimax_regret import comparison
from chplib import solvers
from chplib.algorithms.kkt_pieces import corners_of, least_of
from chplib.algorithms.patterns import derive
from chplib.errors import InfeasibleError, InputError, SolverError
from chplib.records.settings import Attempt
from chplib.studies.minimax_regret import Case, Design, max_regret, solve
from chplib.studies.minimax_regret.equipment import fixed_cost, plants
from chplib.studies.minimax_regret.model import operation_model
from chplib.studies.minimax_regret.paper_method import NestedBounds
from chplib.studies.minimax_regret.search.contracts import Shared
from chplib.studies.minimax_regret.search.modes import Modes

CURVES = {"engine_part_load": [(0.5, 0.85, 1.1), (0.8, 1.02, 1)], "boiler_part_load": [(0.4, 0.9)]}


def periods(electricity, heat):
    return pd.DataFrame({"hours": 8760 / len(heat), "electricity": electricity, "heat": heat})


def seeded(seed, count=2, **fields):
    rng = np.random.default_rng(seed)
    profiles = periods(rng.uniform(10, 100, count), rng.uniform(5, 110, count))
    return Case(profiles=profiles, alpha=rng.uniform(0.05, 0.3), **fields)


def plain_cost(case, design, electricity, heat):
    """An hour's cost at constant efficiencies, by trying each power at which a limit can bind."""
    (engine, engines), (boiler, boilers) = design.plant
    rating, size = case.engine_power[engine - 1], case.boiler_heat[boiler - 1]
    ratio, fuel = case.engine_heat[engine - 1] / rating, design.gas_m3_per_h * case.gas_kwh_per_m3
    electric, thermal = case.engine_efficiency[engine - 1], case.boiler_efficiency[boiler - 1]
    best = np.inf
    for on, firing in itertools.product(range(engines + 1), range(boilers + 1)):
        least, most = firing * size * case.boiler_min_load, firing * size
        low, high = on * rating * case.engine_min_load, on * rating
        powers = [low, high, electricity, electricity - design.grid_kw]
        powers += [
            (heat - least) / ratio,
            (heat - most) / ratio,
            (fuel - least / thermal) * electric,
        ]
        powers += [(fuel - heat / thermal) / (1 / electric - ratio / thermal)]
        for power in powers:
            fired, bought = np.maximum(heat - ratio * power, least), electricity - power
            burnt = power / electric + fired / thermal
            spare = [power - low, high - power, bought, design.grid_kw - bought]
            fits = np.min(np.broadcast_arrays(*spare, most - fired, fuel - burnt), axis=0) > -1e-8
            cost = case.gas_price * burnt / case.gas_kwh_per_m3 + case.electricity_price * bought
            best = np.where(fits, np.minimum(best, cost), best)
    return best


def regret_on_a_grid(case, design, rivals, steps=21):
    table, shares = case.period_table(), np.linspace(1 - case.alpha, 1 + case.alpha, steps)
    electricity = table.electricity.to_numpy()[:, None, None] * shares[:, None]
    heat = table.heat.to_numpy()[:, None, None] * shares
    finely = (
        electricity[:, :1]
        + (electricity[:, -1:] - electricity[:, :1]) * np.linspace(0, 1, 400)[:, None]
    )
    ours, found = plain_cost(case, design, electricity, heat), []
    for rival in rivals:
        theirs = plain_cost(case, rival, electricity, heat)
        if (
            np.isfinite(theirs).all()
            and np.isfinite(plain_cost(case, rival, finely, heat[..., -1:])).all()
        ):
            energy = table.hours @ (ours - theirs).max(axis=(1, 2))
            found.append(fixed_cost(case, design) - fixed_cost(case, rival) + energy)
    return max(found)


def rivals_on_a_grid(case, boilers=((1, 1), (1, 2), (2, 1))):
    peak = case.period_table().electricity.max() * (1 + case.alpha)
    for (engine, boiler), more, gas in itertools.product(
        plants(case), (0, 3, 13), (9, 13, 16, 18.3, 22)
    ):
        if boiler in boilers:
            grid = max(peak - case.engine_power[engine[0] - 1] * engine[1], 0) + more
            yield Design(engine=engine, boiler=boiler, grid_kw=grid, gas_m3_per_h=gas)


@pytest.fixture(scope="module")
def reference(shared):
    profiles = pd.read_csv(shared / "reference/minimax_regret.csv")
    rows = json.loads((shared / "reference/minimax_regret.json").read_text())
    return [(Case(profiles=profiles, **row["case"]), row) for row in rows]


def test_reference_designs_have_the_reference_regret_and_ours_no_more(reference, solver):
    for case, row in reference:
        theirs = Design(**row["design"])
        theirs = theirs.replace(grid_kw=theirs.grid_kw + 0.005)  # it is rounded to two decimals
        regret, ours = max_regret(case, theirs, solver), solve(case, solver, gap=0.01)
        assert regret.objective == pytest.approx(row["objective"], rel=row["rel_tol"])
        assert ours.proven
        assert ours.design.plant == theirs.plant
        assert ours.design.contracts == pytest.approx(theirs.contracts, rel=row["rel_tol"])
        assert ours.objective < regret.objective
    assert ours.objective == pytest.approx(row["objective"], rel=row["rel_tol"])


def test_brute_force_confirms_a_better_gas_contract_than_the_first_reference(reference):
    case, row = reference[0]
    ours = solve(case, gap=0.01)
    rivals = [ours.rival, *rivals_on_a_grid(case, [(1, 1)])]
    theirs = regret_on_a_grid(case, Design(**row["design"]), rivals)
    assert theirs == pytest.approx(row["objective"], rel=0.01)
    assert regret_on_a_grid(case, ours.design, rivals) == pytest.approx(ours.objective, rel=0.01)
    assert ours.objective < 0.9 * theirs


@pytest.mark.parametrize("seed", range(4))
def test_a_grid_of_demands_and_rivals_finds_no_more_regret(seed):
    case = seeded(seed, count=3)
    result = solve(case, gap=0.01)
    found = regret_on_a_grid(case, result.design, [result.rival, *rivals_on_a_grid(case)])
    assert found <= result.objective + 1
    at_worst = [
        fixed_cost(case, d)
        + result.demands.hours @ plain_cost(case, d, *result.demands.values.T[1:])
        for d in (result.design, result.rival)
    ]
    assert at_worst[0] - at_worst[1] == pytest.approx(result.objective, rel=1e-3)


@pytest.mark.parametrize(
    ("seed", "solver", "fields"),
    [(0, "cbc", {}), (1, "highs", {}), (2, "highs", {"engine_part_load": [(0.5, 0.85, 1.1)]})],
)
def test_the_two_methods_agree(seed, solver, fields):
    case = seeded(seed, **fields)
    ours, paper = (solve(case, solver, gap=0.01, method=m) for m in ("default", "paper"))
    assert ours.proven and paper.proven
    assert paper.objective == pytest.approx(ours.objective, rel=0.0125)
    assert paper.design.plant == ours.design.plant
    assert paper.bound <= ours.objective + 1
    assert max_regret(case, paper.design).objective <= paper.objective + 1


def test_the_papers_bound_holds_where_a_contract_creeps_up_to_a_jump():
    # The grid must cover the gap below 12.5 kW. From there to 12.501 kW, a demand just above the
    # contract starts the engine, and even a sliver of such demands adds much regret.
    one_of_each = {"engine_power": [25], "engine_heat": [38.4], "engine_efficiency": [0.335]}
    one_of_each |= {"boiler_heat": [99], "boiler_efficiency": [0.886]}
    profiles = periods([17.0, 8.334], [60.0, 30])
    case = Case(profiles=profiles, alpha=0.5, most_engines=1, most_boilers=1, **one_of_each)
    paper = solve(case, "highs", gap=0.01, method="paper")
    assert paper.proven
    assert paper.design.grid_kw == pytest.approx(12.501, abs=1e-4)
    assert max_regret(case, paper.design).objective == pytest.approx(paper.objective, rel=2e-3)
    assert (paper.steps.query("step == 'flexibility'").lower > 0.1).any()


@pytest.mark.parametrize("seed", range(3))
def test_the_kkt_pieces_give_the_cost_of_operation(seed):
    site, rng = Shared(seeded(seed, **CURVES)), np.random.default_rng(seed)
    wide = site.case.replace(profiles=periods([100.0], [150.0]), alpha=0)
    nested, units = NestedBounds(wide, Attempt.begin("cbc", 0), None), ((1 + seed % 2, 2), (1, 1))
    plant = next(
        p for p in derive(nested.model).plants if nested.read(p.integers)[0].plant == units
    )
    contracts = rng.uniform([20, 8], [60, 14])
    caps = [(p.costs(contracts), p.shortages(contracts)) for p in plant.patterns[0]]
    pieces = least_of(corners_of([0, 0], [100, 150]), caps)
    inside = np.array([rng.dirichlet(np.ones(len(own))) @ own for own, _ in pieces])
    costs = [function @ point for (_, function), point in zip(pieces, inside, strict=True)]
    assert costs == pytest.approx(site.modes[units].cost(inside[:, :2], contracts))
    assert np.isinf(costs).any() and np.isfinite(costs).any()
    area = sum(np.cross(own, np.roll(own, -1, axis=0))[:, 2].sum() / 2 for own, _ in pieces)
    assert area == pytest.approx(100 * 150)


@pytest.mark.parametrize("method", ["default", "paper"])
def test_certain_demands_leave_no_regret(method):
    # Without heat, a kW of engine saves less on the contract than it costs to build and run.
    result = solve(Case(profiles=periods([40.0], [0.0]), alpha=0), method=method)
    assert (result.objective, result.bound, result.status) == (0, 0, "optimal")
    assert result.design.plant == ((0, 0), (0, 0))
    assert result.costs["design"] == pytest.approx(40 * (12 * 1685 + 8760 * 12.08))


def test_a_worst_demand_inside_its_interval():
    # Our one large engine cannot start below 17.5 kW, where a small one already saves money.
    case = Case(profiles=periods([17.0], [60.0]), alpha=0.2, most_engines=1)
    result = max_regret(
        case, {"engine": (2, 1), "boiler": (1, 1), "grid_kw": 18, "gas_m3_per_h": 12}
    )
    assert result.rival.engine == (1, 1)
    assert 17.5 - 1e-3 < result.demands.electricity[0] < 17.5
    assert result.dispatch.engines_on.tolist() == [0, 1]


@pytest.mark.parametrize("seed", range(4))
def test_closed_form_costs_equal_the_milp_on_curves(seed):
    case, rng = seeded(seed, count=6, **CURVES), np.random.default_rng(seed)
    site = Shared(case)
    design = Design(
        engine=(1 + seed % 2, 2), boiler=(1, 2), grid_kw=rng.uniform(60, 90), gas_m3_per_h=17
    )
    milp = solvers.solve(operation_model(case, design, site.mean, site.hours), "highs").objective
    assert site.annual_cost(design, site.mean) - fixed_cost(case, design) == pytest.approx(milp)
    assert np.isfinite(milp)


@pytest.mark.parametrize("seed", range(10))
def test_the_least_grid_contract_is_just_enough(seed):
    case = seeded(seed)
    site, plant = Shared(case), ((2, 2), (1, 2))
    [grid] = site.least_grid(plant, np.array([25.0]))
    electricity, heat = np.linspace(*site.box[:, :, 0], 2001), site.box[1, :, 1]

    def meets(kw):
        design = Design.of(plant, np.array([kw, 25]))
        return np.isfinite(plain_cost(case, design, electricity, heat)).all()

    assert meets(grid)
    assert grid == 0 or not meets(grid - 0.05)


def test_each_criterion_wins_its_own_measure():
    table = comparison.three_criteria(solve(seeded(3, count=3)))
    for criterion, measure in zip(table.index, ["mean_cost", "worst_cost", "regret"], strict=True):
        assert table[measure][criterion] <= table[measure].min() * 1.001
    assert (table.worst_cost > table.mean_cost).all()


def test_a_time_limit_is_not_called_optimal():
    assert solve(Case(), time_limit=1e-3).status == "unproven"
    with pytest.raises(SolverError, match="Raise time_limit"):
        solve(Case(), method="paper", time_limit=0.05)


@pytest.mark.parametrize("factor", [0.9, 1.1])
def test_a_search_that_misprices_operation_is_overruled(factor, monkeypatch):
    case, true_cost = seeded(0), Modes.each_cost
    right = solve(case, gap=0.01)
    monkeypatch.setattr(Modes, "each_cost", lambda *a: factor * true_cost(*a))
    with pytest.warns(UserWarning, match="model rejects.*slower method"):
        assert solve(case, gap=0.01).objective == pytest.approx(right.objective, rel=0.011)


def test_shortfalls_are_located():
    # Two large boilers and two large engines make 396 + 105.4 kW.
    with pytest.raises(InfeasibleError, match=r"shortfall of 48\.6 kW of heat in period 1"):
        solve(Case(profiles=periods([90.0, 90], [50, 500]), alpha=0.1))
    case = Case(profiles=periods([90.0, 50], [50, 60]), alpha=0.1)
    with pytest.raises(InfeasibleError, match="shortfall of 9 kW of electricity in period 0"):
        max_regret(case, {"boiler": (1, 1), "grid_kw": 90, "gas_m3_per_h": 10})
    with pytest.raises(InputError, match=r"engine = \(3, 1\) is not on offer"):
        max_regret(case, {"engine": (3, 1), "grid_kw": 90, "gas_m3_per_h": 10})


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"alpha": 1}, "alpha = 1 is not valid"),
        ({"alpha": -0.1}, "≥ 0 and < 1"),
        ({"profiles": periods([5.0], [-1.0])}, "heat is negative"),
        ({"profiles": periods([5.0], [1.0]).drop(columns="hours")}, "needs a column 'hours'"),
        ({"engine_power": [10, 15]}, "more power and heat than its gas"),
        ({"period_length": 5}, "does not divide"),
        ({"engine_power": [25]}, "one number for each candidate"),
        ({"boiler_part_load": [(0.5, 0.4)]}, "more gas at a higher load"),
    ],
)
def test_bad_cases_are_refused(fields, message):
    with pytest.raises(ValueError, match=message):
        Case(**fields)


def test_a_year_keeps_its_energy_in_eighteen_periods(shared):
    path = shared / "data/clean/hotel_baltimore.csv"
    table, year = Case(profiles=path).period_table(), pd.read_csv(path)
    assert table.hours.tolist() == [488] * 12 + [484] * 6
    assert table.hours @ table.heat == pytest.approx(year.filter(like="heat").sum().item())


def test_a_contract_that_is_just_enough_still_has_its_regret():
    boiler_only = solve(Case(alpha=0, most_engines=0))
    regret = max_regret(Case(alpha=0), boiler_only.design)
    assert regret.objective == pytest.approx(
        boiler_only.costs["design"] - solve(Case(alpha=0)).costs["design"], rel=1e-3
    )
    assert solve(Case(alpha=0, profiles=periods([10.0], [50.0]))).objective == 0


def test_a_thin_strip_of_dear_demands_is_found():
    # Only above 99.99995 kW must the engine start, at half load and with no use for its heat.
    case, design = Case(profiles=periods([80.0], [0.0])), {"engine": (1, 1), "gas_m3_per_h": 7}
    thin, none = (max_regret(case, design | {"grid_kw": kw}).objective for kw in (99.99995, 100))
    assert thin > none + 3e5
