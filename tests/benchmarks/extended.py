"""Each study with an edit to its model, against the budget for that."""

from cells import duration, memory
from measuring import ask

GAP, BUDGET_S, BUDGET_GB = 0.01, 180, 2
CO2 = [["bought", 0.5], ["gas", 2.29]]
EDITS = [
    ("expansion", "A heat pump of free size", ["heat_pump", 400, 2_000]),
    ("expansion", "CHP power at most 1,080 MW", ["cap", "CHP_power", 1080]),
    ("codesign", "A heat pump of free size", ["heat_pump", 900, 50]),
    ("storage_value", "The turbine at most 750 kW", ["cap", "turbine", 750]),
    ("storage_value", "A second battery", ["battery"]),
    ("adaptive_robust", "A heat pump of free size", ["heat_pump", 200, 60]),
    ("minimax_regret", "At most 474 t of CO₂", ["total", CO2, 474_000]),
    ("minimax_regret", "At most 465 t of CO₂", ["total", CO2, 465_000]),
    ("minimax_regret", "A heat pump of free size", ["heat_pump", 100, 4000]),
    ("site", "CHP power at most 300 MWh a year", ["total", [["chp", 1]], 300_000]),
]


def table(folder, tiny):
    yield "Study", "Edit", "Time", "Memory", "Gap", "Within the budget"
    day = (None, "`solve_robust` on a day", [3, 1] if tiny else [24, 6])
    for study, name, edit in [day] if tiny else [*EDITS, day]:
        found = ask("extended", {"study": study, "edit": edit}, 2 * BUDGET_S, once=True)
        gap = max(found.objective - found.bound, 0) / abs(found.objective)
        within = gap <= GAP + 1e-9 and found.seconds <= BUDGET_S and found.gigabytes <= BUDGET_GB
        cells = duration(found), memory(found), f"{gap:.1%}" if found.finished else "unknown"
        yield f"`{study}`" if study else "-", name, *cells, "yes" if within else "no"
