"""Options that suit one kind of model, in each solver's own words."""

from typing import Any


def quick_start(solver: str) -> dict[str, Any]:
    """Return options for small MILPs, where a solver spends half its time before it branches."""
    if solver == "cbc":
        return {"feasibilityPump": "off", "passCuts": 10}
    return {"mip_heuristic_run_feasibility_jump": False} if solver == "highs" else {}


def bound_first(solver: str) -> dict[str, Any]:
    """Return options for a MILP whose best solution is mostly known, so that only a proof lacks."""
    heuristics = ("feasibility_jump", "rins", "rens", "root_reduced_cost")
    return {f"mip_heuristic_run_{name}": False for name in heuristics} if solver == "highs" else {}


def strict_integers(solver: str) -> dict[str, Any]:
    """Return options under which a big-M times a binary that is almost 0 lets little through."""
    words = {"cbc": {"integerTolerance": 1e-9}, "highs": {"mip_feasibility_tolerance": 1e-8}}
    return (words | {"scip": {"numerics/feastol": 1e-8}}).get(solver, {})
