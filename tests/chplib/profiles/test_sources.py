"""Several files as one table, and the studies on a real year."""

import numpy as np
import pandas as pd
import pytest

from chplib import studies
from chplib.errors import InputError
from chplib.profiles.sources import read_hourly


def saved(file, name, header, values, start="2023-06-20", freq="h", tz=None):
    stamps = pd.date_range(start, periods=len(values), freq=freq, tz=tz, name="time")
    return file(pd.DataFrame({header: values}, stamps).to_csv(), name=name)


@pytest.mark.parametrize("minutes", [5, 10, 15, 20, 25, 30, 40, 45, 60])
def test_resampling_conserves_energy(file, minutes):
    energy = np.random.default_rng(minutes).uniform(0, 9, 1800 // minutes)
    path = saved(file, "a.csv", "heat [kWh]", energy, freq=f"{minutes}min")
    hourly = read_hourly(path, ["heat"], "kW").table.heat
    by_minute = np.repeat(energy / minutes, minutes)
    assert hourly.to_numpy() == pytest.approx(by_minute.reshape(30, 60).sum(axis=1))


def test_separate_files_meet_on_the_same_instants(file):
    profiles = {
        "electricity": saved(
            file, "e.csv", "Use [Wh]", [250] * 16, freq="15min", tz="Europe/Berlin"
        ),
        "heat": {"file": saved(file, "h.csv", "Q", [1, 2, 3, 4], tz="UTC"), "unit": "MW"},
        "price": saved(file, "p.csv", "Spot [ct/kWh]", [1, 2, -3, 4], tz="Europe/Berlin"),
    }
    hourly = read_hourly(profiles, ["electricity", "heat"], "kW", ["price"])
    assert hourly.table.to_numpy() == pytest.approx(np.array([[1, 1000, -0.03], [1, 2000, 0.04]]))
    assert "Only the 2 hours that all columns share are used." in hourly.notes


def test_a_file_of_another_year_must_be_moved_on_purpose(file):
    heat, power = saved(file, "h.csv", "x", [1, 2]), saved(file, "e.csv", "x", [3, 4], "2019-06-20")
    with pytest.raises(InputError, match=r"share no whole hour.*option year"):
        read_hourly({"heat": heat, "electricity": power}, ["electricity", "heat"], "kW")
    moved = {"heat": heat, "electricity": {"file": power, "year": 2023}}
    assert read_hourly(moved, ["electricity", "heat"], "kW").table.to_numpy().tolist() == [
        [3, 1],
        [4, 2],
    ]


def test_a_price_that_looks_like_one_per_mwh_needs_its_unit(file):
    path = saved(file, "p.csv", "price", [30, 40])
    with pytest.raises(InputError, match="option unit"):
        read_hourly({"price": path}, [], "kW", ["price"])
    stated = {"price": {"file": path, "unit": "EUR/MWh"}}
    assert read_hourly(stated, [], "kW", ["price"]).table.price.tolist() == pytest.approx(
        [0.03, 0.04]
    )


@pytest.mark.parametrize("name", studies.STUDIES)
def test_a_missing_load_is_an_error_until_its_stand_in_is_asked_for(name, file):
    study = studies.load(name)
    path = saved(file, "e.csv", "electricity", np.arange(8784) % 24 + 1, "2024-01-01")
    with pytest.raises(ValueError, match=r"no 'heat' column.*heat: stand-in"):
        study.Case(profiles=path)
    asked = {"file": path, "heat": "stand-in"} | (
        {"cooling": "stand-in"} if "storage" in name else {}
    )
    reduction = study.Case(profiles=asked).reduction()
    assert "heat" in reduction.stand_ins
    assert reduction.reduced.heat.max() > 0
    # Every day is the same, so only a mean over several hours can lose anything.
    lost = -1.5 / 24 if name == "minimax_regret" else 0
    assert reduction.errors.loc["electricity"].tolist() == pytest.approx([12.5, 24, 0, lost])


def test_a_mapping_can_be_typed_on_a_command_line(file):
    path = saved(file, "e.csv", "Bezug [kW]", [1] * 24)
    case = studies.load("codesign").Case
    typed = case(profiles=f"{{electricity: {{file: '{path}', gaps: zero}}, heat: stand-in}}")
    assert typed.reduction().stand_ins == ["heat", "pv"]
    with pytest.raises(ValueError, match="Did you mean 'heat'"):
        case(profiles={"electricity": path, "haet": path})


def test_a_changed_file_is_read_again(file):
    for value in (1, 2):
        assert (
            read_hourly(saved(file, "h.csv", "heat", [value] * 2), ["heat"], "kW").table.heat.max()
            == value
        )


@pytest.mark.notebook
@pytest.mark.filterwarnings("ignore:The paper.s sizes")
@pytest.mark.parametrize("name", studies.STUDIES)
def test_each_study_solves_a_real_year_at_the_papers_scale(name, shared):
    study = studies.load(name)
    case = study.Case(profiles=shared / "data/clean/hotel_baltimore.csv", scale_to_paper=True)
    assert study.solve(case, "highs", gap=0.02).proven
    assert (case.reduction().errors.peak_error <= 1e-9).all()
