"""Cap a design's cost period by period, although a limit on a yearly tally links the periods.

In each period, the least tally that serves u is piecewise linear. Call its sum over the year M(u).
Where M is at most `high`, the rest of the limit is spare, and can be dealt out to the periods in
advance. A period may then run in any way that stays within its least tally and its share. That ties
the operator's hands, so its cost is a cap. The cap is close where the band of M is narrow, and
where the shares go to the periods that want them.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from chplib.algorithms.kkt_pieces import Piece, caps_of, cheapest_of
from chplib.algorithms.regret_problem import Candidate, Selection

_ONE = np.array([0, 0, 1])
_HAIR = 2e-5  # added to each share, so that the cleanest way to run is always inside it


def least_tallies(design: Candidate, boxes: list[np.ndarray]) -> list[list[Piece]]:
    """Return each period's least tally, for a design that can serve the whole box."""
    found = []
    for box, patterns in zip(boxes, design.plant.patterns, strict=True):
        caps = caps_of((pattern.for_least_tally for pattern in patterns), design.contracts)
        found.append([piece for piece in cheapest_of(box, caps) if np.isfinite(piece[1][2])])
    return found


@dataclass(frozen=True, eq=False)
class Band:
    """The years with M from `low` to `high`, and each rival's bound on the negative regret there.

    `wanted` is the most that each period has been seen to use above its least tally.
    """

    bounds: dict[Selection, float]
    weights: np.ndarray
    wanted: np.ndarray
    low: float = -math.inf
    high: float = math.inf

    @classmethod
    def whole(
        cls, bounds: dict[Selection, float], design: Candidate, boxes: Any, weights: Any
    ) -> "Band":
        band = cls(bounds, weights, np.zeros(len(weights)))
        if math.isinf(design.plant.limit):
            return band
        values = [np.concatenate([c @ f for c, f in own]) for own in least_tallies(design, boxes)]
        low, high = (weights @ [end(each) for each in values] for end in (min, max))
        return replace(band, low=float(low) - 1e-6, high=float(high) + 1e-6)

    def pieces(self, design: Candidate, boxes: list[np.ndarray]) -> list[list[Any]]:
        """Return each period's polygons, each with a cap on its cost and its least tally."""
        spare = max(design.plant.limit - self.high - _HAIR * self.weights.sum(), 0)
        wanted = self.wanted + (0.1 * self.wanted.max() or 1)
        shares = wanted * spare / (self.weights @ wanted) + _HAIR
        found: list[list[Any]] = []
        for patterns, pieces, share in zip(
            design.plant.patterns, least_tallies(design, boxes), shares, strict=True
        ):
            found.append([])
            for corners, least in pieces:
                held = (pattern.with_tally_below(least + share * _ONE) for pattern in patterns)
                capped = cheapest_of(corners, caps_of(held, design.contracts))
                found[-1] += [(*piece, least) for piece in capped if np.isfinite(piece[1][2])]
        return found

    def split(self, least: np.ndarray, used: np.ndarray) -> list["Band"]:
        """Split just above a year whose cap was too high, given its least and its best tallies."""
        here, wanted = float(self.weights @ least), np.maximum(self.wanted, used - least)
        middle = self.low + (self.high - self.low) / 2
        cut = (here + self.high) / 2 if here < middle else middle
        ends = (
            [(self.low, cut), (cut, self.high)]
            if self.high - self.low > 1e-3
            else [(self.low, self.high)]
        )
        return [Band(dict(self.bounds), self.weights, wanted, *pair) for pair in ends]
