"""The paper's findings, on the default run of the minimax regret notebook."""

import json

import numpy as np
import pandas as pd
import pytest

from chpbook.scoring.results_file import Record
from chpbook.scoring.scorecard import distinct
from chplib.studies.minimax_regret import Case

pytestmark = pytest.mark.notebook
ROWS = (0, 5, 10, 15, 20, 25)


@pytest.fixture(scope="module")
def folder(default_runs):
    return default_runs("minimax_regret")


@pytest.fixture(scope="module")
def values(folder):
    return json.loads((folder / "results.json").read_text(encoding="utf-8"))["values"]


@pytest.fixture(scope="module")
def claims(folder):
    return {claim.id: claim for claim in Record.read(folder).claims}


def column(values, name):
    return np.array([values[f"{name}_{row}"] for row in ROWS])


def test_one_plant_serves_every_alpha_and_the_contracts_grow(values):
    assert set(column(values, "engine")) == {25}
    assert set(column(values, "boiler")) == {99}
    assert column(values, "grid") == pytest.approx([75.9, 81, 86, 91.1, 96.1, 101.5], rel=0.01)
    assert column(values, "gas") == pytest.approx(
        [9.66, 9.79, 10.34, 10.46, 10.55, 11.04], rel=0.05
    )


def test_the_regret_has_the_papers_size_and_slows_by_more_than_the_gap(values):
    upper = column(values, "regret")
    lower = upper * (1 - np.array([values[f"alpha_{row}_gap"] for row in ROWS]))
    assert upper[0] == 0
    assert (lower[1:] > upper[:-1]).all()
    assert (upper[2:] - lower[1:-1] < lower[1:-1] - upper[:-2]).all()
    assert values["largest_share"] == pytest.approx(3.4, rel=0.05)


def test_in_winter_a_worst_demand_is_interior_and_the_engine_follows_the_heat(folder, claims):
    flows = pd.read_csv(folder / "dispatch.csv").query("alpha == 0.25 and design == 'design'")
    winter, mean = flows.iloc[12:], Case(stand_in="reconstructed").period_table().iloc[12:]
    assert (abs(winter.heat.to_numpy() / mean.heat - 1) < 0.2).any()
    assert claims["interior_in_winter"].matches
    power = winter.sort_values("heat").engine.round(3)
    assert power.is_monotonic_increasing
    assert (power.iloc[0], power.iloc[-1]) == (0, 25)
    assert power.between(12.5, 24).any()


def test_the_steps_between_contracts_are_those_of_table_4(values, claims):
    for name in ("grid", "gas"):
        steps = [claims[f"{name}_step_{row}"] for row in ROWS[1:]]
        printed = [claims[f"{name}_{row}"].published for row in ROWS]
        assert [step.published for step in steps] == pytest.approx(np.diff(printed))
        assert [step.computed for step in steps] == pytest.approx(np.diff(column(values, name)))


def test_the_equipment_counts_once(claims):
    equipment = [claims[f"{kind}_{row}"] for kind in ("engine", "boiler") for row in ROWS]
    assert len(distinct(equipment)) == 2


def test_the_sizes_and_the_iterations_are_scored_although_they_miss(claims):
    sizes = [claim for name, claim in claims.items() if name.startswith("eq")]
    assert len(sizes) == 24
    assert all(claim.computed > 0 for claim in sizes)
    assert {claim.published for claim in sizes if claim.matches} == {36}
    assert claims["inner_iterations"].computed is False


def test_no_rounding_of_the_rate_or_the_life_gives_the_printed_recovery_factor(claims):
    # The factor rises with the rate and falls with the life.
    assert 0.025 / (1 - 1.025**-14.5) < 0.09 < claims["recovery_factor"].published


def test_the_printed_recovery_factor_loses_every_engine(folder):
    lost = pd.read_csv(folder / "wrong_models.csv")
    misprint = lost[lost.model.str.contains("recovery factor")]
    assert {f"engine_{row}" for row in ROWS} <= set(misprint.claim)
