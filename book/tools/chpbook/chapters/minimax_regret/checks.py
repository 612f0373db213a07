"""Readings of the paper that we reject, and what each makes of its published results."""

from chpbook.chapters.minimax_regret import claims, comparison
from chpbook.scoring.scorecard import read_published
from chplib.records.settings import Settings
from chplib.studies.minimax_regret.case import Case

HIGHER_HEATING_VALUE = 12.5  # kWh/m³, or 45 MJ


def variants(case: Case) -> dict[str, Case]:
    printed = read_published("minimax_regret")["recovery_factor"].value
    return {
        "The capital recovery factor as printed": case.replace(recovery_factor=printed),
        "Engines as efficient at half load as at full": case.replace(engine_part_load=[]),
        "No on/off decisions: any load, at rated efficiency": case.replace(
            engine_part_load=[], engine_min_load=0, boiler_min_load=0
        ),
        "Gas counted at its higher heating value": case.replace(
            gas_kwh_per_m3=HIGHER_HEATING_VALUE
        ),
    }


def wrong_models(case: Case, settings: Settings) -> dict[str, dict[str, float]]:
    """Solve all of Table 4 with each wrong model, on the inputs of `case`."""
    found = {}
    for title, variant in variants(case).items():
        results, _ = comparison.solve_each_alpha(variant, settings)
        found[title] = claims.values(results) | claims.trends(results)
    return found
