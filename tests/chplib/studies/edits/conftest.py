import inspect
import textwrap
from dataclasses import replace
from types import FunctionType, SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from chplib.studies import adaptive_robust, codesign, expansion, minimax_regret, site, storage_value

WAVE = np.sin(np.arange(24) / 24 * 2 * np.pi)


class ShortSite(site.Case):
    """Four days from the year, which count as four months."""

    def problem(self):
        whole = super().problem()
        hours = whole.hours[whole.hours.index.day_of_year % 90 == 1].iloc[:96]
        return replace(whole, hours=hours.assign(month=np.arange(96) // 24), years=96 / 8760)


@pytest.fixture(scope="session")
def small():
    """A case of each study that any method solves in a second or two."""
    rng = np.random.default_rng(1)
    hours = {"electricity": (600, 1200), "heat": (300, 900), "cooling": (100, 400)}
    hours |= {"wind_min": (0, 50), "wind_max": (150, 280), "pv_min": (0, 20), "pv_max": (20, 60)}
    hours = pd.DataFrame({name: rng.uniform(*span, 5) for name, span in hours.items()})
    periods = {"hours": 4380, "electricity": [40, 80], "heat": [20, 70]}
    grid = {"electricity": [3500, 4400, 3000], "heat": [6000, 8000, 5000], "pv": [0, 500, 100]}
    year = pd.date_range("2023-01-01", periods=8760, freq="h")
    season = np.cos(2 * np.pi * np.arange(8760) / 8760)
    loads = {"electricity": 150 - 50 * np.resize(WAVE, 8760), "heat": 150 + 100 * season}
    absent = {f"{unit}_max": 0 for unit in ("heat_pump", "heat_store", "pv", "battery")}
    return SimpleNamespace(
        expansion=expansion.Case(
            profiles=pd.DataFrame({"electricity": 1000 + 150 * WAVE, "heat": 450 - 100 * WAVE}),
            years=2,
            chp_sizes=[1200, 800],
            dg2_sizes=[],
            ees_sizes=[],
            tes_sizes=[30],
        ),
        codesign=codesign.Case(profiles=pd.DataFrame(grid), disruptions="none", horizon_days=6),
        storage_value=storage_value.Case(
            profiles=hours.assign(price=[0.03, 0.2, 0.05, 0.18, 0.15]), wind_budget=2, pv_budget=1
        ),
        adaptive_robust=adaptive_robust.Case(
            profiles=pd.DataFrame({"electricity": 32 - 18 * WAVE, "heat": 55 + 45 * WAVE**3}),
            years=1,
            budget=3,
            deviation=0.2,
            grid_limit=70,
            chp_technologies=["engine"],
            chp_sizes=[16, 26],
            engine_cost=300,
            boiler_technologies=["conventional"],
            boiler_sizes=[70, 120],
            conventional_cost=30,
            tank_technologies=["heat_flo"],
            tank_sizes=[40],
            heat_flo_cost=8,
            sampled_scenarios=20,
            kept_scenarios=2,
            test_scenarios=3,
        ),
        minimax_regret=minimax_regret.Case(profiles=pd.DataFrame(periods), alpha=0.1),
        site=ShortSite(profiles=pd.DataFrame(loads, year), chp_investment=1500, **absent),
    )


@pytest.fixture
def edit(monkeypatch):
    """Change the text of a function, as a reader would in its file."""

    def change(function, old, new):
        source = textwrap.dedent(inspect.getsource(function))
        assert source.count(old) == 1, f"{function.__name__} no longer reads so"
        names = {}
        exec(source.replace(old, new), function.__globals__, names)
        [edited] = (item for item in names.values() if isinstance(item, FunctionType))
        monkeypatch.setattr(function, "__code__", edited.__code__)

    return change
