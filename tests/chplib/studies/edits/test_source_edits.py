"""An edit of `model.py` is obeyed, whether it tightens the model or loosens it."""

from importlib import import_module

import pyomo.environ as pyo
import pytest

from chplib import solvers, studies
from chplib.errors import InputError
from chplib.studies import adaptive_robust, codesign, expansion, minimax_regret, site, storage_value
from chplib.studies.deciding import Original

pytestmark = pytest.mark.filterwarnings("ignore:The model has been edited")


@pytest.mark.parametrize("name", studies.NAMES)
def test_each_shortcut_knows_the_model_as_it_stands(name):
    original = import_module(f"chplib.studies.{name}.solve").ORIGINAL
    assert not original.is_edited(), f"Its signature is now {original.present_signature():.10f}"


@pytest.fixture(params=["by its signature", "by the check alone"])
def noticed(request, monkeypatch):
    """An edit that the small builds miss must still be caught by the check of the answer."""
    if request.param == "by the check alone":
        monkeypatch.setattr(Original, "is_edited", lambda _: False)
    return pytest.warns(UserWarning, match="slower method")


def test_a_turbine_of_at_most_750_kw(small, edit, noticed):
    case = small.storage_value
    expected = storage_value.solve(case.replace(turbine_max_power=750), gap=1e-5)
    assert storage_value.solve(case).dispatch.turbine.max() > 760
    edit(storage_value.model.add_conversion, "case.turbine_max_power", "750")
    with noticed:
        result = storage_value.solve(case, gap=1e-5)
    assert result.objective == pytest.approx(expected.objective, rel=1e-4)


def test_a_larger_chiller_loosens_the_schedule(small, edit, noticed):
    case = small.storage_value.replace(electric_chiller_limit=20, renewables=False)
    before, expected = (
        storage_value.solve(case.replace(electric_chiller_limit=n)) for n in (20, 90)
    )
    edit(storage_value.model.add_conversion, "case.electric_chiller_limit", "90")
    with noticed:
        result = storage_value.solve(case)
    assert result.objective == pytest.approx(expected.objective, rel=1e-3)
    assert result.objective < 0.995 * before.objective


def test_a_chp_unit_at_most_at_90_percent(small, edit, noticed):
    assert expansion.solve(small.expansion).dispatch.CHP_power.max() > 1100
    row = "pyo.Constraint(day.hours, rule=lambda u, t: u.power.output[t] <= 0.9 * mw * stands)"
    edit(expansion.model.add_equipment, "# Eqs. 14 to 21", f"; day.chp[mw].most = {row}")
    with noticed:
        result = expansion.solve(small.expansion)
    assert (
        result.dispatch.CHP_power <= 0.9 * result.dispatch.year.map(result.built.CHP) + 1e-3
    ).all()
    whole = solvers.solve(expansion.build(small.expansion), "highs", gap=1e-4)
    assert result.objective == pytest.approx(whole.objective, rel=1e-3)


def test_a_cheaper_unit_that_the_search_would_never_choose(small, edit):
    before = expansion.solve(small.expansion)
    assert not before.built.DG1.any()
    edit(expansion.model.planning_model, "name) * mw", "name) * mw * (-1 if name == 'DG1' else 1)")
    result = expansion.solve(small.expansion)
    assert result.built.DG1.all() and result.objective < before.objective
    assert result.costs.discounted.sum() == pytest.approx(result.objective)
    assert "edits" in set(result.costs.resource)


def test_no_chp_unit_may_be_chosen(small, edit, noticed):
    case = small.adaptive_robust
    expected = adaptive_robust.solve(case.replace(chp_technologies=[]))
    assert adaptive_robust.solve(case).plant.chp_kw
    edit(adaptive_robust.model.add_choice, "<= 1 if", "<= int(unit != 'chp') if")
    with noticed:
        ours = adaptive_robust.solve(case)
    assert ours.status == "unproven"
    for result in (ours, *(adaptive_robust.solve(case, method=m) for m in ("paper", "printed"))):
        assert result.plant.chp_kw == 0
        assert result.objective == pytest.approx(expected.objective, rel=2e-3)


def test_two_chp_units_may_be_chosen(small, edit):
    case = small.adaptive_robust.replace(plan="deterministic", engine_cost=30)
    edit(adaptive_robust.model.add_choice, "<= 1 if", "<= 2 if")
    with pytest.warns(UserWarning, match="only one chp"):
        result = adaptive_robust.solve(case)
    assert result.design["size"][["chp", "chp_2"]].tolist() == [26, 16]
    assert result.objective == pytest.approx(
        solvers.solve(adaptive_robust.build(case)).objective, rel=1e-3
    )


def test_the_test_out_of_sample_and_the_worst_day_notice_an_edit(small, edit):
    case = small.adaptive_robust
    plant = adaptive_robust.solve(case).plant
    expected = adaptive_robust.out_of_sample(case.replace(gas_price=2 * case.gas_price), plant)
    edit(adaptive_robust.model.add_units, "day.gas *", "2 * day.gas *")
    assert adaptive_robust.out_of_sample(case, plant).cost == pytest.approx(expected.cost, rel=2e-3)
    with pytest.raises(InputError, match="has been edited"):
        adaptive_robust.worst_day(plant, case.profiles)


@pytest.mark.parametrize(
    ("function", "old", "new", "fields"),
    [
        (
            "add_design",
            "<= most[kind] *",
            "<= most[kind] * (kind != 'engine') *",
            {"most_engines": 0},
        ),
        ("add_operation", "case.gas_price", "2 * case.gas_price", {"gas_price": 120}),
        ("add_operation", "case.gas_price", "0.8 * case.gas_price", {"gas_price": 48}),
    ],
)
def test_no_engines_and_other_prices_of_gas(small, edit, noticed, function, old, new, fields):
    case = small.minimax_regret.replace(gas_price=60)
    expected = minimax_regret.solve(case.replace(**fields), gap=0.005)
    edit(getattr(minimax_regret.model, function), old, new)
    with noticed:
        results = [minimax_regret.solve(case, gap=0.005)]
    for result in (*results, minimax_regret.solve(case, gap=0.005, method="paper")):
        assert result.design.plant == expected.design.plant
        assert result.objective == pytest.approx(expected.objective, rel=0.011, abs=20)


def test_heat_may_be_dumped_in_codesign(small, edit):
    case = small.codesign.replace(profiles=small.codesign.profiles.assign(heat=900))
    before = codesign.solve(case)
    dump = (
        "model.dump = pyo.Var(hours, bounds=(0, None)); add_supply(model, 'heat', model.dump, -1)"
    )
    imports = "from chplib.plant.balance import add_supply"
    edit(codesign.model.codesign_model, "apply(extend, model)", f"{imports}; {dump}")
    result = codesign.solve(case)
    assert before.unserved > 1000 > result.unserved
    assert result.dispatch.chp_heat.max() > 900 + case.limits("heat_store_charge_rate")[1]


def test_dearer_gas_at_a_site(small, edit):
    price = small.site.value("gas_price")
    expected = site.solve(small.site.replace(gas_price=2 * price)).key_figures()
    edit(site.model.add_bills, "site.gas_price * gas", "2 * site.gas_price * gas")
    found = site.solve(small.site).key_figures()
    for name in ("ideal_annual_cost", "baseline_cost", "chp_size", "annual_cost"):
        assert found[name] == pytest.approx(expected[name], rel=2e-3, abs=1e-6), name


def test_a_model_can_be_written_for_any_other_program(small, tmp_path):
    import highspy

    for name in ("expansion", "storage_value", "adaptive_robust", "minimax_regret"):
        model, other = studies.load(name).build(getattr(small, name)), highspy.Highs()
        other.setOptionValue("output_flag", False)
        assert isinstance(model, pyo.ConcreteModel)
        cost = solvers.solve(model, "highs", gap=1e-4).objective
        for ending in ("lp", "mps"):
            model.write(str(path := tmp_path / f"{name}.{ending}"))
            other.readModel(str(path))
            other.run()
            assert other.getObjectiveValue() == pytest.approx(cost, rel=3e-4), path.name
