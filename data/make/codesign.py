"""Write the stand-in day of the co-design study, or with --fit search for its six parameters.

The fit sees the undisrupted run and nothing else. To be quick it holds the efficiencies at
Table 3's values, which makes each trial one MILP. The study itself leaves them free.
"""

from functools import cache

import fitting
import pandas as pd
import shapes

from chpbook.scoring.scorecard import fitting_targets, tolerance
from chplib.records.provenance import input_values
from chplib.studies import codesign

STORED = input_values("codesign", "stand_in")
RANGES = {
    "commercial_share": (0.0, 1.0),
    "electricity_peak": (3500.0, 6500.0),
    "electricity_load_factor": (0.35, 0.7),
    "heat_peak": (6000.0, 11000.0),
    "heat_load_factor": (0.5, 0.9),
    "pv_peak": (400.0, 1500.0),
}


@cache
def base_shapes() -> pd.DataFrame:
    weather = shapes.weather(STORED["weather"], 2021)
    heat = shapes.heat(weather.temp_air, STORED["building"])
    year = shapes.electricity(2021).assign(heat=heat, sun=weather.ghi)
    return shapes.working_day(year, STORED["month"])


def stand_in(shape: dict[str, float]) -> pd.DataFrame:
    base, share = base_shapes(), shape["commercial_share"]
    raw = {"electricity": (1 - share) * base.household + share * base.commercial, "heat": base.heat}
    day = {
        name: shape[f"{name}_peak"] * shapes.with_load_factor(load, shape[f"{name}_load_factor"])
        for name, load in raw.items()
    }
    return pd.DataFrame({**day, "pv": shape["pv_peak"] * base.sun / base.sun.max()}).round(1)


def misfit(shape: dict[str, float]) -> float:
    """Sum the squared errors of the undisrupted run, in units of the scorecard's tolerance."""
    targets = {n.removeprefix("undisrupted_"): v for n, v in fitting_targets("codesign").items()}
    efficiencies = {name: value for name, value in targets.items() if name.endswith("efficiency")}
    case = codesign.Case(profiles=stand_in(shape), disruptions="none", design=efficiencies)
    ours = codesign.solve(case, "highs", gap=0.01).figures()

    def total_of(name: str) -> float:
        return targets.get(name.partition("_")[0], 0)

    return sum(((ours[n] - v) / tolerance(v, total_of(n))) ** 2 for n, v in targets.items())


if __name__ == "__main__":
    fitting.main("codesign", stand_in, misfit, RANGES, seed=2021, generations=16)
