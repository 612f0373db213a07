"""The default method: bounds from above and below, with each period solved on its own."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from chplib.solvers.progress import History
from chplib.studies.minimax_regret import equipment
from chplib.studies.minimax_regret.equipment import Design, Equipment
from chplib.studies.minimax_regret.search.cells import cost_cells
from chplib.studies.minimax_regret.search.contracts import Shared, minimise
from chplib.studies.minimax_regret.search.rivals import Pieces, regret_pieces

NEGLIGIBLE = 0.05  # yen a year
MOST_ITERATIONS = 50


@dataclass(frozen=True, eq=False)
class WorstDemands:
    """Demands, and perhaps a rival, at which `design` does worst: `lower` there, `upper` at most.

    `drift`, [period, carrier, contract], is how the demands follow the two designs' contracts.
    """

    design: Design
    demands: np.ndarray
    rival: Design | None
    lower: float
    upper: float
    drift: np.ndarray | None = None

    def cut(self, site: Shared, plant: Equipment, contracts: np.ndarray) -> np.ndarray:
        """Return a lower bound on the measure, less the fixed cost, for each row of `contracts`."""
        rival_cost = site.annual_cost(self.rival, self.demands) if self.rival else 0
        bound = site.operation(plant, self.demands, contracts) - rival_cost
        if self.rival is None or self.drift is None or plant != self.design.plant:
            return bound
        # Demands just past a contract's limit are escaped by a hair more contract, unless they
        # move with it. The rival may stay, or move too.
        change, modes = contracts - self.design.contracts, site.modes[self.rival.plant]
        tied = np.ravel(self.drift[:, :, 2:].any(axis=(0, 1)))
        for follows in {(0, 0), tuple(tied), (1, 1)} if tied.any() else ():
            theirs = np.maximum(
                self.rival.contracts + change * follows, site.ranges[self.rival.plant][0]
            )
            theirs[:, 0] = np.maximum(theirs[:, 0], site.least_grid(self.rival.plant, theirs[:, 1]))
            moves = np.hstack([theirs - self.rival.contracts, change])
            demands = (self.demands + np.einsum("pck,nk->npc", self.drift, moves)).clip(*site.box)
            regret = site.modes[plant].cost(demands, contracts[:, None])
            regret = (regret - modes.cost(demands, theirs[:, None])) @ site.hours
            bound = np.fmax(bound, regret - site.capital[self.rival.plant] - theirs @ site.prices)
        return bound


@dataclass
class Plan:
    worst: WorstDemands
    bound: float
    history: list[dict[str, float]] = field(default_factory=list)
    seconds: dict[str, float] = field(default_factory=dict)


def cheapest_design(site: Shared, demands: np.ndarray) -> Design:
    """Return the flexible design that is cheapest if the demands turn out so."""
    least = minimise(site, lambda p, c: site.operation(p, demands, c), lambda _: NEGLIGIBLE / 10)
    assert least.design is not None
    return least.design


def largest_regret(site: Shared, design: Design, gap: float) -> WorstDemands:
    """Find the demands and the rival that make a flexible design regret most."""
    cells = cost_cells(site.modes[design.plant], design.contracts, site.box)
    pieces, periods = regret_pieces(cells, site.all_modes), len(site.hours)
    fixed = equipment.fixed_cost(site.case, design)

    @cache
    def against(plant: Equipment) -> Pieces:
        return pieces.where(site.all_modes.open_to(plant)[pieces.mode]).within(*site.ranges[plant])

    def falling(plant: Equipment, contracts: np.ndarray) -> np.ndarray:
        return -fixed - site.hours @ against(plant).by_period(contracts, periods)

    least = minimise(site, falling, lambda value: max(gap * abs(value), NEGLIGIBLE / 10), 0)
    if (rival := least.design) is None or -least.bound <= NEGLIGIBLE:
        return WorstDemands(design, site.mean, design, 0.0, 0.0)
    chosen = against(rival.plant)
    values = chosen.values(rival.contracts[None])[:, 0]
    best = [np.where(chosen.period == t, values, -np.inf).argmax() for t in range(periods)]
    moving = chosen.demands[best]
    demands = (moving[:, :, :3] @ [1, *rival.contracts]).clip(*site.box)
    drift = np.where(np.abs(moving[:, :, 1:]) > 1e-9, moving[:, :, 1:], 0)
    rival = Design.of(rival.plant, rival.contracts + 1e-7)  # past the rounding in the pieces
    return WorstDemands(design, demands, rival, -least.value, -least.bound, drift)


def largest_cost(site: Shared, design: Design) -> WorstDemands:
    """Find a flexible design's dearest demands, which lie at corners of its cells."""
    demands, costs = site.mean.copy(), np.full(len(site.hours), -np.inf)
    for cell in cost_cells(site.modes[design.plant], design.contracts, site.box):
        at_corners = cell.corners @ cell.cost
        if at_corners.max() > costs[cell.period]:
            costs[cell.period] = at_corners.max()
            demands[cell.period] = cell.corners[at_corners.argmax(), :2]
    total = equipment.fixed_cost(site.case, design) + site.hours @ costs
    return WorstDemands(design, demands, None, total, total)


def least_regret(site: Shared, gap: float, deadline: float) -> Plan:
    return least_worst(site, lambda design: largest_regret(site, design, gap / 20), gap, deadline)


def least_worst(
    site: Shared, assess: Callable[[Design], WorstDemands], gap: float, deadline: float
) -> Plan:
    """Minimise a worst case: assess a design, then find the best against all the cases so far."""
    seconds, started = {"upper bounds": 0.0, "lower bounds": 0.0}, time.monotonic()
    design: Design | None = cheapest_design(site, site.mean)
    cases: list[WorstDemands] = []
    bound, history = 0.0, History()

    def falling(plant: Equipment, contracts: np.ndarray) -> np.ndarray:
        return np.max([case.cut(site, plant, contracts) for case in cases], axis=0)

    def allowed(value: float) -> float:
        return max(gap * abs(value), NEGLIGIBLE)

    while design is not None:
        before = time.monotonic()
        cases.append(assess(design))
        seconds["upper bounds"] += time.monotonic() - before
        best, design = min(cases, key=lambda case: case.upper), None
        if best.upper - bound > allowed(best.upper):
            # Only a design that might beat the best by more than the gap is worth assessing.
            cutoff = best.upper - 0.5 * allowed(best.upper)
            least = minimise(site, falling, lambda v: 0.45 * allowed(v), cutoff, deadline)
            bound = max(bound, least.bound)
            spent = time.monotonic() > deadline or len(cases) == MOST_ITERATIONS
            if best.upper - bound > allowed(best.upper) and not spent:
                design = None if least.design in [c.design for c in cases] else least.design
        history.append({"lower": min(bound, best.upper), "upper": best.upper})
    seconds["lower bounds"] = time.monotonic() - started - seconds["upper bounds"]
    return Plan(best, history[-1]["lower"], history, seconds)
