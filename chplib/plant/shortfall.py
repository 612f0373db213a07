"""Say where a plant cannot meet its loads."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyomo.environ as pyo

from chplib.errors import InfeasibleError
from chplib.plant.balance import add_supply

TOLERANCE = 1e-6
_KINDS = ("shortfall", "surplus")


@dataclass(frozen=True)
class Miss:
    """The most by which a balance is missed. `case` counts the days or scenarios tried, from 0."""

    amount: float
    carrier: str
    case: int
    hour: int
    kind: str = "shortfall"

    def told(self, unit: str, place: str) -> str:
        return f"a {self.kind} of {self.amount:,.5g} {unit} of {self.carrier} in {place}"


def largest_miss(lacks: np.ndarray, carriers: Sequence[str], kind: str = "shortfall") -> Miss:
    """Find the largest of `lacks`, which is indexed [case, carrier, hour]."""
    case, carrier, hour = map(int, np.unravel_index(lacks.argmax(), lacks.shape))
    return Miss(float(lacks.max()), carriers[carrier], case, hour, kind)


def loosen(block: pyo.Block, carriers: Sequence[str]) -> pyo.Var:
    """Let a block's balances be missed, and return by how much, by kind, carrier and hour."""
    rows = {(c, t): row for c in carriers for t, row in block.component(f"{c}_balance").items()}
    block.missed = missed = pyo.Var(_KINDS, list(rows), within=pyo.NonNegativeReals)
    for carrier in carriers:
        hours = [t for c, t in rows if c == carrier]
        net = {t: missed["shortfall", carrier, t] - missed["surplus", carrier, t] for t in hours}
        add_supply(block, carrier, net)
    return missed


def worst_miss(blocks: Sequence[pyo.Block], carriers: Sequence[str]) -> Miss | None:
    """Return the largest shortfall in some loosened and solved blocks, or else surplus."""
    for kind in _KINDS:
        lacks = [[[v.value for v in b.missed[kind, c, :]] for c in carriers] for b in blocks]
        if (miss := largest_miss(np.array(lacks), carriers, kind)).amount > TOLERANCE:
            return miss
    return None


def under_edits(model: pyo.Block) -> str:
    """Name what extensions have added to a model, as the end of a sentence."""
    blocks = (block for block in model.block_data_objects(active=None) if hasattr(block, "terms"))
    names = dict.fromkeys(name for block in blocks for name in block.terms.added)
    return f" with {', '.join(names)} added" if names else " in the edited model"


def contradiction(model: pyo.Block) -> InfeasibleError:
    return InfeasibleError(f"No solution was found{under_edits(model)}, even with load unserved.")
