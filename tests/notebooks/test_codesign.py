import json

import pandas as pd
import pytest

from chpbook.chapters.codesign import checks
from chpbook.scoring.results_file import Record
from chplib.studies.codesign import Case, Settings
from chplib.studies.codesign.case import COMPONENTS, DESIGN

pytestmark = pytest.mark.notebook


@pytest.fixture(scope="module")
def record(default_runs):
    return Record.read(default_runs("codesign"))


@pytest.fixture(scope="module")
def claims(record):
    return {claim.id: claim for claim in record.claims}


@pytest.fixture(scope="module")
def schedules(default_runs):
    table = pd.read_csv(default_runs("codesign") / "dispatch.csv")
    return {run: rows.set_index("hour") for run, rows in table.groupby("run")}


def test_the_undisrupted_heat_store_only_discharges_and_only_by_day(schedules, claims):
    calm = schedules["undisrupted"]
    assert calm.heat_store_charge.sum() < 0.1
    assert calm.heat_store_discharge.loc[6:18].sum() > 100
    assert calm.heat_store_discharge.drop(range(6, 19)).sum() < 0.1
    assert claims["heat_store_only_discharges"].holds and claims["heat_store_by_day"].holds


def test_the_restarts_are_a_miss_because_only_the_stores_restart_more(schedules, claims):
    calm, ready = (
        (schedules[run][[f"{name}_on" for name in COMPONENTS]].astype(int).diff() == 1).sum()
        for run in ("undisrupted", "disrupted")
    )
    assert list(calm.index[ready > calm]) == ["heat_store_on", "battery_on"]
    assert claims["more_restarts"].holds is False


def test_the_increments_are_those_of_table_5(claims):
    for name in (f"{kind}_{c}" for kind in ("installation", "operation") for c in COMPONENTS):
        extra, ready, calm = (claims[f"{r}_{name}"] for r in ("extra", "disrupted", "undisrupted"))
        assert extra.published == pytest.approx(ready.published - calm.published)
        assert extra.computed == pytest.approx(ready.computed - calm.computed, abs=1e-3)


def test_the_costs_move_as_section_3_2_says_but_for_the_recovery_unit(record, claims):
    extra = {name.removeprefix("extra_"): v for name, v in record.values.items() if "extra" in name}
    assert all(extra[f"installation_{name}"] > 0 for name in ("chp", "boiler", "battery", "pv"))
    assert extra["operation_chp"] > extra["operation"] > 0 > extra["operation_boiler"]
    assert extra["installation_recovery"] == extra["operation_recovery"] == 0
    assert not claims["poorer_recovery"].holds and not claims["recovery_operation_falls"].holds


@pytest.mark.parametrize(
    ("run", "components"),
    [
        ("undisrupted", COMPONENTS),
        *(("disrupted", [name]) for name in COMPONENTS if name != "heat_store"),
    ],
)
def test_the_printed_values_of_each_tie_cost_within_the_gap(record, claims, run, components):
    ties = {name for name, claim in claims.items() if claim.miss == "tie"}
    held = [name for name in DESIGN if DESIGN[name] in components and f"{run}_{name}" in ties]
    case = Case(stand_in="reconstructed", disruptions="paper" if run == "disrupted" else "none")
    assert held
    theirs = checks.with_printed(case, run, held, Settings())
    assert theirs.objective <= (1 + Settings().gap) * record.values[f"{run}_total"]


def test_preparing_costs_little_and_not_preparing_a_great_deal(default_runs):
    values = json.loads((default_runs("codesign") / "results.json").read_text())["values"]
    assert values["disrupted_total"] / values["undisrupted_total"] == pytest.approx(
        27_788.6 / 26_636.2, abs=0.01
    )
    assert values["disrupted_unserved"] < 0.1
    assert 40 * values["unprepared_unserved"] > 10 * values["disrupted_total"]


def test_own_loads_disruptions_and_part_of_a_design(chplib, tmp_path):
    (tmp_path / "day.csv").write_text("electricity,heat\n" + "2000,6000\n2600,7000\n" * 2)
    (tmp_path / "p.yaml").write_text(
        "profiles: day.csv\nsolver: highs\ndisruptions:\n"
        "- {target: boiler, hours: 1-2, factor: 0.5}\n"
    )
    done = chplib(
        "run", "codesign", "-f", "p.yaml", "-p", "design", "{pv_power: 900}", cwd=tmp_path
    )
    assert done.returncode == 0, done.stderr
    stored = json.loads((tmp_path / "results/codesign/results.json").read_text())
    assert stored["values"]["disrupted_pv_power"] == 900
    assert stored["values"]["unprepared_unserved"] > stored["values"]["disrupted_unserved"]
    assert {claim["holds"] for claim in stored["claims"]} == {None}
    assert (
        "stand-in:</strong> <code>pv</code>"
        in (tmp_path / "results/codesign/codesign.html").read_text()
    )
