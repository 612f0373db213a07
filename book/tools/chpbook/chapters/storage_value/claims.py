"""Our value for each published result of Zhao et al. (2020)."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from chpbook.chapters.storage_value import trends, valuation
from chpbook.chapters.storage_value.valuation import Solve, Valuation, capital_cost, npv
from chpbook.scoring.judging import changes_from_paper, judge
from chpbook.scoring.scorecard import NUMBERS, Claim, matched, read_published, rescore
from chplib.errors import InfeasibleError
from chplib.records.settings import Settings
from chplib.studies.batch import Batch
from chplib.studies.storage_value import catalogue
from chplib.studies.storage_value.case import Case
from chplib.studies.storage_value.result import Result
from chplib.studies.storage_value.solve import solve as solve_case

Groups = Mapping[str, Valuation]  # "without" and "with" renewables
Cases = Mapping[int, Result]  # those of the paper's four cases that have a robust schedule
PAIRS = {"without": (1, 2), "with": (3, 4)}
# The ids of the claims in Table 2, by case, and in Figure 12.
_COSTS = [f"case_{number}_cost" for number in range(1, 5)]
_SAVINGS = [None, "saving_without", None, "saving_with"]
_NPVS = ["npv_arbitrage", "npv_whole", "npv_carbon"]


def solve_cases(
    case: Case, solve: Batch[Result]
) -> tuple[dict[int, Result], dict[int, InfeasibleError]]:
    """Return the cases that have a schedule, and why the others have none. One must have."""
    cases, refused = solve.possible(
        {
            number: case.replace(renewables=name == "with", battery=battery)
            for name, numbers in PAIRS.items()
            for number, battery in zip(numbers, (False, True), strict=True)
        }
    )
    if not cases:
        raise refused[1]
    return cases, refused


def groups_of(cases: Cases) -> dict[str, Valuation]:
    """Value the battery in each pair of which both cases have a schedule."""
    return {
        name: Valuation(cases[without], cases[with_battery])
        for name, (without, with_battery) in PAIRS.items()
        if without in cases and with_battery in cases
    }


def four_cases(groups: Groups) -> dict[int, Result]:
    results = [r for name in PAIRS for r in (groups[name].without, groups[name].with_battery)]
    return dict(enumerate(results, start=1))


def solve_groups(case: Case, solve: Solve) -> dict[str, Valuation]:
    """Solve the paper's four cases: without and with renewables, each without and with battery."""
    return {name: Valuation.of(case.replace(renewables=name == "with"), solve) for name in PAIRS}


def paper_runs(case: Case, solve: Solve) -> tuple[Groups, pd.DataFrame]:
    """Solve the four cases and the sensitivities."""
    groups = solve_groups(case, solve)
    return groups, valuation.sensitivities(groups["with"], solve)


def scorecard(case: Case, settings: Settings) -> list[Claim]:
    """Solve all of the paper's runs, and score them."""
    return claims(*paper_runs(case, Batch(solve_case, settings)))


def claims(groups: Groups, sensitivities: pd.DataFrame) -> list[Claim]:
    return claims_of(four_cases(groups), sensitivities)


def claims_of(cases: Cases, sensitivities: pd.DataFrame) -> list[Claim]:
    """Score what these cases allow. The trends among the cases need all four."""
    found = arithmetic() | values_of(cases)
    if len(cases) == 4:
        found |= trends.of_cases(groups_of(cases))
    if not sensitivities.empty:
        found |= trends.of_sensitivities(sensitivities)
    return judge(cases[max(cases)].case, found)


def counts(scorecard: Sequence[Claim]) -> tuple[tuple[int, int], tuple[int, int]]:
    """Return how many distinct numbers match and how many there are, and the same of the trends."""
    return matched(scorecard, *NUMBERS), matched(scorecard, "trend")


def judged(groups: Groups, sensitivities: pd.DataFrame) -> list[Claim]:
    """Judge the runs as if their case were the paper's, as a search for its inputs must."""
    return rescore("storage_value", of_four_cases(groups) | trends.of_sensitivities(sensitivities))


def of_four_cases(groups: Groups) -> dict[str, float | bool]:
    """Return our value for each claim that needs no sensitivity."""
    found = values(groups) | trends.of_cases(groups)
    return {name: found[name] for name in read_published("storage_value") if name in found}


def cost_table(groups: Groups) -> pd.DataFrame:
    return cost_table_of(four_cases(groups))


def cost_table_of(cases: Cases) -> pd.DataFrame:
    """Return Table 2 from our runs, with NaN for what needs a case that has no schedule."""
    ours: Mapping[Any, float] = values_of(cases)
    table = pd.DataFrame(
        {
            "Renewables": ["no", "no", "yes", "yes"],
            "Battery": ["no", "yes", "no", "yes"],
            "Cost ($)": [ours.get(name, np.nan) for name in _COSTS],
            "Saving (%)": [ours.get(name, np.nan) for name in _SAVINGS],
        },
        index=pd.Index(range(1, 5), name="Case"),
    )
    if not changes_from_paper(cases[max(cases)].case):
        table["Paper's cost ($)"] = _printed(_COSTS)
    return table


def table_2_ids() -> pd.DataFrame:
    """Lay out the claims of Table 2 as the paper does."""
    cases = ["1: neither", "2: battery", "3: renewables", "4: both"]
    return pd.DataFrame({"Cost ($)": _COSTS, "Saving (%)": _SAVINGS}, pd.Index(cases, name="Case"))


def figure_12_ids() -> pd.DataFrame:
    revenues = ["arbitrage alone", "whole value", "whole value and carbon"]
    return pd.DataFrame({"NPV (thousand $)": _NPVS}, pd.Index(revenues, name="Revenue"))


def _printed(ids: Iterable[str]) -> list[float]:
    printed = read_published("storage_value")
    return [printed[name].value for name in ids]


def implied() -> dict[str, float]:
    """Return what the printed costs and NPVs say of the day, in $ a day and tonnes of CO₂."""
    paper = Case()
    one, two, three, four = _printed(_COSTS)
    arbitrage, whole, with_carbon = (
        valuation.daily_value_for(paper, 1e3 * thousands) for thousands in _printed(_NPVS)
    )
    return {
        "value_without": one - two,
        "value_with": three - four,
        "renewables": one - three,
        "arbitrage": arbitrage,
        "reserve": three - four - 2 * arbitrage,
        "carbon": (with_carbon - whole) / paper.carbon_price,
    }


def arithmetic() -> dict[str, float]:
    """Return the results that follow from printed numbers, with no solve."""
    paper = Case()
    one, two, three, four = _printed(_COSTS)
    most_carbon = paper.battery_power * 24 / 1e3
    return {
        "printed_saving_without": 100 * (one - two) / one,
        "printed_saving_with": 100 * (three - four) / three,
        "capital_cost": capital_cost(paper),
        "residual_once": npv(paper.replace(count_residual_twice=False), three - four) / 1e3,
        "arbitrage_twice": npv(paper, one - two) / 1e3,
        "carbon_limit": npv(paper, three - four + paper.carbon_price * most_carbon) / 1e3,
        "equation_6": paper.recovery_limit / catalogue.heat_per_power(paper),
        "equation_5": 1 / paper.boiler_efficiency,
        "equation_7": 2 * paper.battery_start_level / (1 + paper.battery_loss),
        "equation_40": 100,
        "equation_50": paper.grid_adjustment,
        "minimum_ramp": 0,
    }


def on_paper() -> list[Claim]:
    """Judge the results that need no solve. They stand whatever a run's parameters are."""
    return rescore("storage_value", arithmetic())


def values(groups: Groups) -> dict[str, float]:
    return values_of(four_cases(groups))


def values_of(cases: Cases) -> dict[str, float]:
    """Return by name the figures that these cases give."""
    groups = groups_of(cases)
    npvs = groups["with"].npvs() if "with" in groups else {}
    found = {f"npv_{name}": value / 1e3 for name, value in npvs.items()}
    for number, result in cases.items():
        found |= {f"case_{number}_cost": result.objective, f"case_{number}_gap": result.gap}
    if 2 in cases and 3 in cases:
        found["case_2_to_3"] = cases[3].objective - cases[2].objective
    for name, group in groups.items():
        before, after = group.without.objective, group.with_battery.objective
        found[f"value_{name}"] = group.daily
        found[f"saving_{name}"] = 100 * (before - after) / abs(before) if before else np.nan
    return found


def headline(case: Case) -> dict[str, str]:
    """Name the values that the terminal shows after a run."""
    kinds = ("neither", "a battery", "renewables", "both")
    return {
        **{f"case_{n}_cost": f"A day with {kind}, $" for n, kind in enumerate(kinds, start=1)},
        **{f"saving_{n}": f"The battery's saving {n} renewables, %" for n in PAIRS},
        "npv_arbitrage": "NPV on arbitrage alone, thousand $",
        "npv_whole": "NPV on the whole value, thousand $",
    }
