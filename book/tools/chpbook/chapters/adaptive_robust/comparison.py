"""The paper's plans side by side: each budget, and the stochastic plan."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import pandas as pd

from chplib.records.settings import Settings
from chplib.studies.adaptive_robust.case import Case
from chplib.studies.adaptive_robust.result import Result
from chplib.studies.adaptive_robust.sampling import Trial, out_of_sample
from chplib.studies.adaptive_robust.solve import solve
from chplib.studies.batch import Batch, side_by_side

BUDGETS = (0, 12, 24, 36, 48)


def label(budget: float) -> str:
    return f"Γ = {budget:g}"


@dataclass(frozen=True)
class Comparison:
    """Results by label. `refused` says why a plan other than the case's own does not exist."""

    case: Case
    results: dict[str, Result]
    refused: dict[str, str]

    @classmethod
    def of(cls, case: Case, settings: Settings) -> Self:
        budgets = sorted({*BUDGETS, case.budget})
        variants = {label(b): case.replace(plan="robust", budget=b) for b in budgets}
        variants["stochastic"] = case.replace(plan="stochastic")
        results, refused = Batch(solve, settings).possible(variants)
        found = cls(case, results, {name: str(error) for name, error in refused.items()})
        if error := refused.get(found.labels[case.plan]):
            raise error
        return found

    @property
    def labels(self) -> dict[str, str]:
        """The label of each of Table IV's three plans."""
        robust = label(self.case.budget)
        return {"deterministic": label(0), "stochastic": "stochastic", "robust": robust}

    @property
    def own(self) -> Result:
        return self.results[self.labels[self.case.plan]]

    def sizes(self) -> pd.DataFrame:
        """Return Table II."""
        rows = {
            name: {"cost": r.objective, **r.design["size"], "investment": r.investment}
            for name, r in self.results.items()
        }
        return pd.DataFrame(rows).T.rename_axis("plan")

    def trials(self) -> dict[str, Trial]:
        """Test every plan on the same scenarios. Plans that share a plant share a test."""
        plants = (result.plant for result in self.results.values())
        tested = side_by_side({plant: partial(out_of_sample, self.case, plant) for plant in plants})
        return {
            name: replace(tested[result.plant], investment=result.investment)
            for name, result in self.results.items()
        }


def summaries(trials: dict[str, Trial]) -> pd.DataFrame:
    return pd.DataFrame({name: t.summary() for name, t in trials.items()}).T.rename_axis("plan")
