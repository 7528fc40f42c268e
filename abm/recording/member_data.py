"""What a run has collected about its members.

A million members by thousands of scenarios do not fit in memory. So an outcome is kept as the two
factors of its matrix product, and is multiplied out a chunk of members at a time.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..base.amounts import Array, Integers, Mask
from ..base.errors import InputError
from ..base.state import Shared

REAL_PENSION = "member_real_pension"
OUTCOMES = ("member_pension", "member_capital", REAL_PENSION)
VALUES, CASH_FLOWS, BENEFITS = "member_values", "member_flows", "member_benefits"
BATCHES = 10
_ROUND = 20 * BATCHES
_CHUNK = 1_000_000  # numbers


@dataclass(frozen=True, eq=False)
class Part(Shared):
    """What some members get in a block: `payments @ table` or else just `table`, times `factor`."""

    members: Integers  # rows of the roster, in rising order
    payments: Array | None
    table: Array
    factor: Array
    first_scenario: int = 0

    def add_to(self, outcomes: Array, members: Integers) -> None:
        """`outcomes` has a row for each of `members`."""
        places = np.searchsorted(self.members, members)
        rows = np.flatnonzero(self.members.take(places, mode="clip") == members)
        if not len(rows):
            return
        own = (
            self.table[places[rows]]
            if self.payments is None
            else self.payments[places[rows]] @ self.table
        )
        own *= self.factor
        scenarios = slice(self.first_scenario, self.first_scenario + own.shape[1])
        outcomes[slice(None) if len(rows) == len(members) else rows, scenarios] += own


@dataclass(frozen=True, eq=False)
class MemberData:
    lives: pd.DataFrame  # by id: traits, and what happened
    positions: Integers  # in `lives`, of the roster's rows
    outcomes: dict[str, dict[int, list[Part]]]  # by birth year
    # Sums over scenarios. Present values: paid and received, by member and batch of scenarios.
    values: Array | None
    cash_flows: Array | None  # received less paid, by member and age from entry
    batch_sizes: Array
    # Like `values`: what was held at the start, and what capital earned over the safe return.
    benefits: Array | None

    def chunks(self, name: str, wanted: Mask | None = None) -> Iterator[tuple[Integers, Array]]:
        """Positions in `lives`, with those members' outcomes by scenario."""
        scenarios = int(self.batch_sizes.sum())
        size = max(_CHUNK // scenarios, 1)
        for parts in self.outcomes[name].values():
            # Those who retired together stay together, so that few parts matter to a chunk.
            members = pd.unique(np.concatenate([part.members for part in parts]))
            members = members if wanted is None else members[wanted[self.positions[members]]]
            for start in range(0, len(members), size):
                chunk = members[start : start + size]
                outcomes = np.zeros((len(chunk), scenarios))
                for part in parts:
                    part.add_to(outcomes, chunk)
                yield self.positions[chunk], outcomes

    def has(self, name: str) -> Mask:
        """Who has this outcome."""
        found = np.zeros(len(self.lives), dtype=bool)
        for parts in self.outcomes[name].values():
            for part in parts:
                found[self.positions[part.members]] = True
        return found


class Batches:
    """Scenarios are dealt into batches by their number, for standard errors."""

    def __init__(self, scenarios: Integers) -> None:
        batches = scenarios % BATCHES
        self.sizes = np.bincount(batches, minlength=BATCHES).astype(np.float64)
        # Where the pattern repeats, whole rounds are added up first, which is quicker.
        repeats = np.array_equal(batches[_ROUND:], batches[:-_ROUND])
        self._rounds = len(batches) // _ROUND * repeats
        rest = batches[max(self._rounds - 1, 0) * _ROUND :]
        self._columns = np.asarray(rest[:, None] == np.arange(BATCHES), dtype=np.float64)

    def sums(self, weights: Array, table: Array) -> Array:
        """By row and batch: the sum over scenarios of `table` times `weights`."""
        if not self._rounds:
            return (table * weights) @ self._columns
        whole = self._rounds * _ROUND
        if whole < len(weights):
            rest: Array = (table[:, whole:] * weights[whole:]) @ self._columns[_ROUND:]
            return rest + self._in_rounds(weights[:whole], table[:, :whole])
        return self._in_rounds(weights, table)

    def _in_rounds(self, weights: Array, table: Array) -> Array:
        shape = (self._rounds, _ROUND)
        folded: Array = np.einsum("krs,rs->ks", table.reshape(-1, *shape), weights.reshape(shape))
        return folded @ self._columns[:_ROUND]


def check_same_lives(one: MemberData, other: MemberData) -> None:
    facts = ["years_worked", "retired_at", "average_pay"]
    if len(one.lives) and not one.lives[facts].equals(other.lives[facts]):
        raise InputError(
            "Members' lives differ between scenarios. A Participant or a life event must not act "
            "on capital, rights or markets; only a participation rule can."
        )


def join_members(blocks: Sequence[MemberData]) -> MemberData:
    """Lives are the same in every block."""
    first = blocks[0]
    for block in blocks[1:]:
        check_same_lives(first, block)
    outcomes = {name: _join_parts(name, blocks) for name in first.outcomes}

    def total(name: str) -> Any:
        return None if getattr(first, name) is None else sum(getattr(each, name) for each in blocks)

    sums = map(total, ("values", "cash_flows", "batch_sizes", "benefits"))
    return MemberData(first.lives, first.positions, outcomes, *sums)


def _join_parts(name: str, blocks: Sequence[MemberData]) -> dict[int, list[Part]]:
    joined: dict[int, list[Part]] = {}
    first_scenario = 0
    for block in blocks:
        for born, parts in block.outcomes[name].items():
            joined.setdefault(born, []).extend(
                replace(part, first_scenario=first_scenario) for part in parts
            )
        first_scenario += int(block.batch_sizes.sum())
    return joined
