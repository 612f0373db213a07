"""Derive the on/off patterns of a regret problem from its Pyomo model.

The polygon method needs periods that only contracts link, and at most one row besides. More of a
contract must never do harm. A model of another shape is refused, with the row that makes it so.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from chplib.algorithms.kkt_pieces import TINY, PatternRows
from chplib.algorithms.regret_problem import RegretModel, RegretProblem, Selection
from chplib.algorithms.tightening import implied_box
from chplib.errors import InputError
from chplib.solvers.linear import linear, rows_of
from chplib.solvers.programme import Programme

_MOST_CHOICES = 5000


class UnsuitedError(InputError):
    """The model is linear, but the polygon method cannot solve it."""


def derive(model: RegretModel) -> RegretProblem:
    return _Reading(model).problem()


class _Reading:
    """The whole model as arrays. Its columns are the design, then u, then the operation."""

    def __init__(self, model: RegretModel) -> None:
        design, operation = pyo.ConcreteModel(), pyo.ConcreteModel()
        cost = model.design(design)
        u = model.add_uncertain(operation)
        cost += model.operate(operation, design, u)
        first = [v for v in design.component_data_objects(pyo.Var) if not v.fixed]
        self.form = linear(rows_of(design) + rows_of(operation), cost, [*first, *u.values()])
        self.model, self.whole, self.count = model, self.form.programme, len(first)
        self.weights = np.where(model.weights > 0, model.weights, 1.0)
        self.contracts = np.flatnonzero(~self.whole.integer[: self.count])
        self.of_column, self.of_row, self.linking = self._periods()
        self.tally, self.limit = self._tally()
        self.known: dict[bytes, PatternRows] = {}

    def name(self, row: int) -> str:
        return str(self.form.constraints[row].name)

    def _periods(self) -> tuple[np.ndarray, np.ndarray, list[int]]:
        """Give each column and row a period, or -1. The shortest rows have the first say."""
        rows, count, periods = self.whole.rows, self.count, len(self.weights)
        group = np.arange(rows.shape[1])  # a period's group has the number of its first u
        group[count : count + 2 * periods] = count + 2 * np.arange(periods).repeat(2)
        members = [own[own >= count] for own in np.split(rows.indices, rows.indptr[1:-1])]
        last, linking = count + 2 * periods, []
        for r in sorted(
            range(len(members)), key=lambda r: (~(members[r] < last).any(), len(members[r]))
        ):
            groups = np.unique(group[members[r]])
            if (groups < last).sum() > 1:
                linking.append(r)
            elif len(groups) > 1:
                group[np.isin(group, groups)] = groups[0]
        of_column = np.where(group < last, (group - count) // 2, 0)
        of_column[:count] = -1
        of_row = np.array([of_column[own[0]] if len(own) else -1 for own in members])
        of_row[linking] = len(self.weights)
        return of_column, of_row, linking

    def _tally(self) -> tuple[np.ndarray, float]:
        """Return the linking row as tally·x <= limit, with its hourly weights near 1."""
        if not self.linking:
            return np.zeros(len(self.whole.cost)), math.inf
        row = self.linking[-1]
        weights, (low, high) = self.whole.rows[[row]].toarray()[0], self.whole.sides[row]
        if len(self.linking) > 1 or np.isfinite([low, high]).all() or weights[self.contracts].any():
            raise UnsuitedError(f"{self.name(row)} links the periods, and is not one simple limit.")
        hourly = weights[self.count :] / self.weights[self.of_column[self.count :]]
        scale = abs(hourly).max() * (1 if math.isfinite(high) else -1)
        return weights / scale, (high if math.isfinite(high) else low) / scale

    def part(self, rows: np.ndarray, columns: np.ndarray) -> Programme:
        whole = self.whole
        matrix = sparse.csr_array(whole.rows[rows][:, columns])
        return Programme(
            whole.cost[columns],
            0.0,
            matrix,
            whole.sides[rows],
            whole.box[columns],
            whole.integer[columns],
        )

    def problem(self) -> RegretProblem:
        count, cost, periods = self.count, self.whole.cost, range(len(self.weights))
        names = [variable.name for variable in self.form.variables[:count]]
        for contract in self.contracts[cost[self.contracts] < 0]:
            raise UnsuitedError(f"{names[contract]} has a negative price.")
        parts = [self._period(t) for t in periods]
        firsts: dict[bytes, int] = {}
        kinds = np.array(
            [firsts.setdefault(_key(part, tally), t) for t, (_, part, tally) in enumerate(parts)]
        )
        plants = []
        for box in self._designs():
            integers = np.where(self.whole.integer[:count], box[:, 0], 0)
            patterns = {kind: self._patterns(*parts[kind], box) for kind in np.unique(kinds)}
            if all(patterns.values()):
                least, most = box[self.contracts].T
                useful = np.max([self._most_need(p) for own in patterns.values() for p in own], 0)
                plant = Selection(
                    {names[j]: integers[j] for j in np.flatnonzero(self.whole.integer[:count])},
                    self.whole.offset + cost[:count] @ integers,
                    [patterns[kind] for kind in kinds],
                    least,
                    useful.clip(least, most),
                    self.limit - self.tally[:count] @ integers,
                )
                plants.append(plant)
        contracts = [names[j] for j in self.contracts]
        return RegretProblem(
            plants, contracts, cost[self.contracts], self.weights, self.model.box, kinds
        )

    def _designs(self) -> list[np.ndarray]:
        """Return the box of each choice of integers. Of those that run alike, keep the cheapest."""
        rows = np.flatnonzero(self.of_row == -1)
        design, best = self.part(rows, np.arange(self.count)), dict[bytes, np.ndarray]()
        matters = abs(self.whole.rows[self.of_row >= 0][:, : self.count]).sum(axis=0) > 0
        matters[self.contracts] = True
        for box in sorted(
            _choices(design, design.integer), key=lambda box: design.cost @ box[:, 0]
        ):
            ends = design.rows.toarray()[:, :, None] * np.nan_to_num(box, posinf=1e12, neginf=-1e12)
            reach = np.c_[ends.min(axis=2).sum(axis=1), ends.max(axis=2).sum(axis=1)]
            for r in rows[((reach - design.sides) * [-1, 1] > 1e-6).any(axis=1)]:
                raise UnsuitedError(f"{self.name(r)} ties two continuous sizes to each other.")
            best.setdefault(box[matters].round(9).tobytes(), box)
        return list(best.values())

    def _period(self, t: int) -> tuple[np.ndarray, Programme, np.ndarray]:
        """Return a period's rows, its programme for one hour, and that hour's tally."""
        rows = np.flatnonzero(self.of_row == t)
        columns = np.r_[np.arange(self.count), np.flatnonzero(self.of_column == t)]
        part, is_own = self.part(rows, columns), columns >= self.count
        part.box[self.count : self.count + 2] = np.c_[
            np.minimum(self.model.box[0].min(axis=0), 0), self.model.box[1].max(axis=0)
        ]
        hourly = is_own / self.weights[t]
        return rows, replace(part, cost=part.cost * hourly), self.tally[columns] * hourly

    def _patterns(
        self, rows: np.ndarray, part: Programme, tally: np.ndarray, design: np.ndarray
    ) -> list[PatternRows]:
        own_box = np.vstack([design, part.box[self.count :]])
        is_own = np.arange(len(own_box)) >= self.count
        found = []
        for implied in _choices(replace(part, box=own_box), part.integer & is_own):
            box = np.where(part.integer[:, None], implied, own_box)
            if pattern := self._pattern(rows, part, tally, box, implied):
                key = b"|".join(np.round(array, 9).tobytes() for array in vars(pattern).values())
                found.append(self.known.setdefault(key, pattern))
        return list(dict.fromkeys(found))

    def _pattern(
        self, numbers: np.ndarray, part: Programme, tally: np.ndarray, box: np.ndarray, implied: Any
    ) -> PatternRows | None:
        """Write a period with its integers fixed over (z, u, 1), or None if it can never run."""
        count, contracts = self.count, self.contracts
        is_open = (implied[:, 1] - implied[:, 0] > TINY) & ~part.integer
        is_open[: count + 2] = False
        own = np.flatnonzero(is_open)
        for j in own[~np.isfinite(implied[own]).all(axis=1)]:
            variable = self.form.variables[
                np.flatnonzero(self.of_column == self.of_row[numbers[0]])[j - count]
            ]
            raise InputError(f"{variable.name} needs both bounds.")
        # Each column of the period is written over (own, u, contracts, 1).
        kept = np.r_[own, count, count + 1, contracts]
        terms = np.eye(len(box))[:, kept]
        terms = np.c_[terms, np.where(terms.any(axis=1), 0, implied[:, 0])]
        matrix, one = part.rows.toarray() @ terms, np.eye(len(kept) + 1)[-1]
        sides = np.vstack([part.sides, box[own]])
        matrix, names = np.vstack([matrix, terms[own]]), np.r_[numbers, np.full(len(own), -1)]
        functions = np.array([part.cost, tally]) @ terms
        spans = np.r_[implied[own, 1] - implied[own, 0]]
        for r in np.flatnonzero(sides[:, 0] == sides[:, 1]):
            # An equation settles its widest variable, such as what is bought.
            if (reach := abs(matrix[r, : len(own)]) * spans).max(initial=0) > TINY:
                pivot = reach.argmax()
                rule = (matrix[r] - sides[r, 0] * one) / matrix[r, pivot]
                matrix, functions = (m - np.outer(m[:, pivot], rule) for m in (matrix, functions))
                spans[pivot] = 0
        low, high = (np.isfinite(sides[:, end]) for end in (0, 1))
        rows = np.vstack(
            [
                matrix[low] - np.outer(sides[low, 0], one),
                np.outer(sides[high, 1], one) - matrix[high],
            ]
        )
        names, table = np.r_[names[low], names[high]], np.vstack([rows, functions])
        table[:, -1] += table[:, : len(own)] @ implied[own, 0]  # z counts from its least
        table = np.where(abs(table) > TINY, table, 0)[
            :, np.r_[spans > 0, [True] * (len(contracts) + 3)]
        ]
        spans, n = spans[spans > 0], int((spans > 0).sum())
        ends = np.vstack([np.c_[0 * spans, spans], box[count : count + 2], box[contracts], [1, 1]])
        ends = table[:-2, :, None] * np.nan_to_num(ends, posinf=1e12)
        if (ends.max(axis=2).sum(axis=1) < -1e-7).any():
            return None
        binds = ends.min(axis=2).sum(axis=1) < -TINY
        rows, functions, names = table[:-2][binds], table[-2:], names[binds]
        drawn, rest = rows[:, n + 2 : -1], np.r_[: n + 2, -1]
        awkward = (drawn < 0).any(axis=1) | ((drawn != 0).sum(axis=1) > 1)
        if awkward.any() or functions[:, n + 2 : -1].any():
            using = numbers[abs(part.rows[:, contracts]).sum(axis=1) > 0]
            row = max(names[awkward], default=-1)
            raise UnsuitedError(
                f"{self.name(using[-1] if row < 0 else row)} makes a size more than an upper limit."
            )
        is_need = drawn.any(axis=1)
        plain = rows[~is_need][:, rest]
        plain = plain / abs(plain[:, :-1]).max(axis=1, keepdims=True).clip(TINY)
        needs = -rows[is_need][:, rest] / drawn[is_need].sum(axis=1, keepdims=True)
        plain = plain[np.sort(np.unique(plain.round(9), axis=0, return_index=True)[1])]
        cost, tally = functions[:, rest]
        return PatternRows(spans, plain, needs, cost, (drawn[is_need] != 0).astype(float), tally)

    def _most_need(self, pattern: PatternRows) -> np.ndarray:
        """Return the most of each contract that a pattern can use."""
        demands = self.model.box.reshape(-1, 2)
        ends = np.vstack(
            [np.c_[0 * pattern.spans, pattern.spans], np.c_[demands.min(0), demands.max(0)], [1, 1]]
        )
        most = (pattern.needs[:, :, None] * ends).max(axis=2).sum(axis=1)
        return (most[:, None] * pattern.drawn_on).max(axis=0, initial=0)


def _choices(programme: Programme, chosen: np.ndarray) -> Iterator[np.ndarray]:
    """Yield the bounds that follow from each way to fix the `chosen` integers."""
    boxes, visits = [programme.box], 0
    while boxes:
        box = implied_box(replace(programme, box=boxes.pop()))
        if (box[:, 0] > box[:, 1]).any():
            continue
        if not len(open_ := np.flatnonzero(chosen & (box[:, 0] < box[:, 1]))):
            yield box
            continue
        low, high = box[open_[0]]
        if (visits := visits + high - low + 1) > _MOST_CHOICES:
            raise UnsuitedError(f"The integers make more than {_MOST_CHOICES:,} choices.")
        for value in np.arange(high, low - 1, -1):
            boxes.append(np.where(chosen[:, None], box, programme.box))
            boxes[-1][open_[0]] = value


def _key(part: Programme, tally: np.ndarray) -> bytes:
    arrays = (part.cost, part.rows.toarray(), part.sides, part.box, part.integer, tally)
    return b"|".join(np.round(array * 1.0, 9).tobytes() for array in arrays)
