"""Both stand-ins, and the table of periods that a case hands back."""

import numpy as np
import pandas as pd
import pytest

from chpbook.chapters.minimax_regret import claims
from chpbook.scoring.scorecard import NUMBERS, read_published
from chplib.algorithms.checking import require_equal
from chplib.records.provenance import free_parameters
from chplib.studies.minimax_regret import Case, Design, solve
from chplib.studies.minimax_regret.model import operation_model
from chplib.studies.minimax_regret.schedules import schedules
from chplib.studies.minimax_regret.search.contracts import Shared

RECONSTRUCTED = Case(stand_in="reconstructed")


def own_year():
    time = pd.date_range("2021-01-01", periods=8760, freq="h")
    return pd.DataFrame({"electricity": 40 + time.hour, "heat": 60 - 3 * time.month}, time)


@pytest.mark.parametrize("stand_in", ["blind", "reconstructed"])
@pytest.mark.parametrize(
    "fields",
    [{}, {"period_length": 12, "gas_price": 70}, {"profiles": own_year(), "scale_to_paper": True}],
)
def test_the_profile_table_gives_the_same_answer(stand_in, fields, tmp_path):
    case = Case(stand_in=stand_in, alpha=0, **fields)
    table, first = case.profile_table(), solve(case)
    assert table.index.equals(pd.RangeIndex(len(table))) and table.index.name is None
    table.to_csv(tmp_path / "periods.csv", index=False)
    again = case.replace(profiles=tmp_path / "periods.csv", scale_to_paper=False)
    for same in (again, again.replace(profiles=table)):
        pd.testing.assert_frame_equal(same.period_table(), case.period_table(), check_dtype=False)
    assert solve(again).costs["design"] == pytest.approx(first.costs["design"])


@pytest.mark.parametrize("length", [1, 2, 3, 6, 8, 12, 24])
def test_any_period_length_keeps_the_reconstructed_energy(length):
    usual, table = (RECONSTRUCTED.replace(period_length=n).period_table() for n in (4, length))
    assert len(table) == 72 // length
    assert table.hours @ table[["electricity", "heat"]].to_numpy() == pytest.approx(
        usual.hours @ usual[["electricity", "heat"]].to_numpy()
    )
    assert (table.heat.max() > usual.heat.max()) == (length < 4)


@pytest.mark.parametrize("stand_in", ["blind", "reconstructed"])
def test_scaling_and_borrowed_columns_follow_the_stand_in(stand_in, tmp_path):
    paper = Case(stand_in=stand_in)
    scaled = paper.replace(profiles=own_year(), scale_to_paper=True)
    assert scaled.period_table().max().tolist() == pytest.approx(paper.period_table().max())
    own_year().to_csv(tmp_path / "year.csv", index_label="time")
    borrowed = paper.replace(profiles={"file": tmp_path / "year.csv", "heat": "stand-in"})
    assert borrowed.period_table().heat.tolist() == pytest.approx(paper.period_table().heat)


def test_there_are_fewer_free_parameters_than_results():
    study = "minimax_regret"
    # Table 3's sizes owe nothing to the inputs, and a step only repeats two contracts.
    numbers = [name for name, p in read_published(study).items() if p.evidence in NUMBERS]
    fitted = [name for name in numbers if not name.startswith("eq") and "_step_" not in name]
    assert free_parameters(study, "reconstructed") < len(fitted)


def test_the_widest_box_gives_the_last_row_of_table_4(solver):
    result, printed = solve(RECONSTRUCTED, solver), claims.printed_design(0.25)
    assert result.proven
    assert result.design.plant == printed.plant
    assert result.design.contracts == pytest.approx(printed.contracts, rel=0.05)
    assert claims.follows_heat(result)


def test_a_schedule_is_the_cheapest_even_where_cuts_mislead_cbc():
    # On these demands CBC's cuts remove the optimum of period 12, and it reports no gap.
    demands = np.array([
        [64.79125, 6.04775], [68.3655, 27.315375], [81.77, 30.59575], [85.7905, 15.00675],
        [85.34425, 25.877875], [75.06775, 26.316], [60.254375, 9.743125],
        [86.02, 42.75997714285741], [76.04525, 38.4001160695], [79.781, 26.014902857143127],
        [79.366625, 38.4], [94.45525, 57.362], [57.853625, 13.4385], [61.044875, 60.705625],
        [73.0135, 67.99375], [76.6015, 45.1145], [76.20475, 57.5115], [67.02775, 76.8],
    ])  # fmt: skip
    site = Shared(RECONSTRUCTED.replace(engine_part_load=[(0.5, 0.84, 1.08)]))
    design = Design(engine=(1, 2), boiler=(1, 1), grid_kw=66.0695001, gas_m3_per_h=13.235083815041)
    [least] = site.operation(design.plant, demands, design.contracts[None])
    whole = site.annual_cost(design, demands)
    models = {"design": operation_model(site.case, design, demands, site.hours)}
    flows = schedules(models, "cbc", lambda c: require_equal("it", whole, c.item(), 10))["dispatch"]
    assert flows.cost.sum() == pytest.approx(least, rel=1e-6)
