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
from .facts import Facts

REAL_PENSION = "member_real_pension"
OUTCOMES = ("member_pension", "member_capital", REAL_PENSION)
VALUES, CASH_FLOWS, BENEFITS = "member_values", "member_flows", "member_benefits"
CONSUMPTION = "member_consumption"
BATCHES = 10
_ROUND = 20 * BATCHES
_CHUNK = 1_000_000  # numbers


@dataclass(frozen=True, eq=False)
class Part(Shared):
    """What some members get in a block: `payments @ table` or else just `table`, times `factor`."""

    members: Integers  # their numbers, in rising order
    payments: Array | None
    table: Array
    factor: Array
    first_scenario: int = 0
    where: Mask | None = None  # by member and scenario, if some have the outcome in only some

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


def in_one(parts: Sequence[Part], scenarios: int) -> Part:
    """Multiplied out and added up."""
    members = np.unique(np.concatenate([part.members for part in parts]))
    table, where = np.zeros((len(members), scenarios)), np.zeros((len(members), scenarios), bool)
    for part in parts:
        values = part.table if part.payments is None else part.payments @ part.table
        cells = (
            np.searchsorted(members, part.members),
            slice(part.first_scenario, part.first_scenario + values.shape[1]),
        )
        table[cells] += values * part.factor
        where[cells] |= True if part.where is None else part.where
    return Part(members, None, table, np.ones(1), where=None if where.all() else where)


@dataclass(frozen=True, eq=False)
class MemberData:
    lives: pd.DataFrame  # by id: traits, and what happened; by scenario, the mean of that
    positions: Integers  # in `lives`, by the members' numbers
    outcomes: dict[str, dict[int, list[Part]]]  # by birth year
    # Sums over scenarios. Present values: paid and received, by member and batch of scenarios.
    values: Array | None
    cash_flows: Array | None  # received less paid, by member and age from entry
    batch_sizes: Array
    # Like `values`: what was held at the start, and what capital earned over the safe return.
    benefits: Array | None
    # Like `values`: the utility of each year's consumption in `unit` euros, and its weights.
    consumption: Array | None = None
    unit: float = 1.0
    lives_ended: bool = False  # known only with `consumption`
    reacts: bool = False  # whether lives may differ by scenario. Each birth year has one part then
    facts: Facts | None = None  # if they do

    @property
    def scenarios(self) -> int:
        return int(self.batch_sizes.sum())

    def fact(self, name: str, positions: Integers | slice) -> Array:
        """By member, and by scenario or for all."""
        if self.facts is None:
            return np.asarray(self.lives[name].to_numpy()[positions, None])
        return self.facts.table(name, positions)

    def chunks(self, name: str, wanted: Mask | None = None) -> Iterator[tuple[Integers, Array]]:
        """Positions in `lives`, with those members' outcomes by scenario."""
        scenarios = self.scenarios
        wanted = self.has(name) if wanted is None else wanted
        size = max(_CHUNK // scenarios, 1)
        for parts in self.outcomes[name].values():
            # Those who retired together stay together, so that few parts matter to a chunk.
            members = pd.unique(np.concatenate([part.members for part in parts]))
            members = members[wanted[self.positions[members]]]
            for start in range(0, len(members), size):
                chunk = members[start : start + size]
                outcomes = np.zeros((len(chunk), scenarios))
                for part in parts:
                    part.add_to(outcomes, chunk)
                yield self.positions[chunk], outcomes

    def has(self, name: str, somewhere: bool = False) -> Mask:
        """Who has this outcome: in every scenario, or `somewhere`."""
        found = np.zeros(len(self.lives), dtype=bool)
        for parts in self.outcomes[name].values():
            for part in parts:
                test = np.any if somewhere else np.all
                found[self.positions[part.members]] = part.where is None or test(part.where, axis=1)
        return found

    def gaps(self, name: str) -> Iterator[tuple[Integers, Mask]]:
        """Positions in `lives`, with the scenarios in which those members lack the outcome."""
        for parts in self.outcomes[name].values():
            yield from (
                (self.positions[part.members], ~part.where)
                for part in parts
                if part.where is not None
            )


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


class CorrectedBatches(Batches):
    """With control variates, a scenario counts for a little in the other batches too."""

    def __init__(self, scenarios: Integers, corrections: Array) -> None:
        super().__init__(scenarios)
        self._shares = np.eye(BATCHES)[scenarios % BATCHES] + corrections

    def sums(self, weights: Array, table: Array) -> Array:
        if len(table) > BATCHES:  # the smaller of the two is weighted
            return table @ (self._shares * weights[:, None])
        return (table * weights) @ self._shares


def check_same_lives(one: MemberData, other: MemberData) -> None:
    facts = ["years_worked", "retired_at", "average_pay"]
    if len(one.lives) and not (
        one.reacts or other.reacts or one.lives[facts].equals(other.lives[facts])
    ):
        raise InputError(
            "Members' lives differ between two runs of the same draws. In a Participant or a life "
            "event, draw from self.random or self.rng, and keep no state outside the agents."
        )


def join_members(blocks: Sequence[MemberData]) -> MemberData:
    first = blocks[0]
    for block in blocks[1:]:
        check_same_lives(first, block)
    outcomes = {name: _join_parts(name, blocks) for name in first.outcomes}
    sums: dict[str, Any] = {
        name: sum(getattr(each, name) for each in blocks)
        for name in ("values", "batch_sizes", "benefits", "consumption")
        if getattr(first, name) is not None
    }
    if first.cash_flows is not None:  # a partner who lives long in one block adds ages
        flows = [each.cash_flows for each in blocks if each.cash_flows is not None]
        ages = max(each.shape[1] for each in flows)
        sums["cash_flows"] = sum(
            np.pad(each, ((0, 0), (0, ages - each.shape[1]))) for each in flows
        )
    ended = all(each.lives_ended for each in blocks)
    joined = replace(first, outcomes=outcomes, lives_ended=ended, **sums)
    if not any(each.reacts for each in blocks):
        return joined
    facts = [each.facts or Facts.of(each.lives, each.scenarios) for each in blocks]
    return reacting(joined, Facts.joined(facts))


def reacting(data: MemberData, facts: Facts | None) -> MemberData:
    """In the form for lives that may differ by scenario."""
    outcomes = {
        name: {born: [in_one(parts, data.scenarios)] for born, parts in by_year.items()}
        for name, by_year in data.outcomes.items()
    }
    lives = data.lives if facts is None else data.lives.assign(**facts.means())
    return replace(data, lives=lives, outcomes=outcomes, reacts=True, facts=facts)


def _join_parts(name: str, blocks: Sequence[MemberData]) -> dict[int, list[Part]]:
    joined: dict[int, list[Part]] = {}
    first_scenario = 0
    for block in blocks:
        for born, parts in block.outcomes[name].items():
            joined.setdefault(born, []).extend(
                replace(part, first_scenario=first_scenario) for part in parts
            )
        first_scenario += block.scenarios
    return joined
