"""What a run has collected about its members.

A million members by thousands of scenarios do not fit in memory. So an outcome is kept as the two
factors of its matrix product, and is multiplied out a chunk of members at a time.
"""

from collections import ChainMap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from ..base.amounts import Array, Integers, Mask
from ..base.errors import InputError
from ..base.state import Shared

REAL_PENSION = "member_real_pension"
OUTCOMES = ("member_pension", "member_capital", REAL_PENSION)
VALUES, CASH_FLOWS, BENEFITS = "member_values", "member_flows", "member_benefits"
BATCHES = 10
_CHUNK = 1_000_000  # numbers


@dataclass(frozen=True, eq=False)
class Product(Shared):
    """A table of members by scenarios: `payments @ table`, or without payments just `table`."""

    payments: Array | None
    table: Array

    @classmethod
    def of(cls, payments: Array, table: Array) -> Self:
        """In whichever form is smaller."""
        members, years = payments.shape
        return cls(None, payments @ table) if members <= years else cls(payments, table)

    def rows(self, rows: Integers | slice) -> Array:
        return self.table[rows] if self.payments is None else self.payments[rows] @ self.table


@dataclass(frozen=True, eq=False)
class Piece(Shared):
    """The outcome of members who retired together: for each block of scenarios, a sum of terms."""

    positions: Integers
    blocks: tuple[tuple[Product, ...], ...]

    def rows(self, rows: Integers) -> Array:
        return np.hstack([sum(term.rows(rows) for term in terms) for terms in self.blocks])


@dataclass(frozen=True, eq=False)
class MemberData:
    lives: pd.DataFrame  # by id: traits, and what happened
    outcomes: dict[str, list[Piece]]
    # Sums over scenarios. Present values: paid and received, by member and batch of scenarios.
    values: Array | None
    cash_flows: Array | None  # received less paid, by member and age from entry
    batch_sizes: Array
    # Like `values`: what was held at the start, and what capital earned over the safe return.
    benefits: Array | None

    def chunks(self, name: str, wanted: Mask | None = None) -> Iterator[tuple[Integers, Array]]:
        """Positions in `lives`, with those members' outcomes by scenario."""
        size = max(_CHUNK // int(self.batch_sizes.sum()), 1)
        for piece in self.outcomes[name]:
            rows = np.arange(len(piece.positions))
            rows = rows if wanted is None else rows[wanted[piece.positions]]
            for start in range(0, len(rows), size):
                part = rows[start : start + size]
                yield piece.positions[part], piece.rows(part)

    def has(self, name: str) -> Mask:
        """Who has this outcome."""
        found = np.zeros(len(self.lives), dtype=bool)
        for piece in self.outcomes[name]:
            found[piece.positions] = True
        return found


def batch_columns(scenarios: Integers) -> Array:
    """By scenario and batch: 1 where the scenario of that number is in the batch."""
    return np.asarray(scenarios[:, None] % BATCHES == np.arange(BATCHES), dtype=np.float64)


def check_same_lives(one: MemberData, other: MemberData) -> None:
    facts = ["years_worked", "retired_at", "average_pay"]
    if not one.lives[facts].equals(other.lives[facts]):
        raise InputError(
            "Members' lives differ between scenarios. A Participant or a life event must not act "
            "on capital, rights or markets; only a participation rule can."
        )


def join_members(blocks: Sequence[MemberData]) -> MemberData:
    """Lives are the same in every block."""
    first = blocks[0]
    for block in blocks[1:]:
        check_same_lives(first, block)
    outcomes = {name: _join_pieces(name, blocks) for name in first.outcomes}

    def total(name: str) -> Any:
        return None if getattr(first, name) is None else sum(getattr(each, name) for each in blocks)

    sums = map(total, ("values", "cash_flows", "batch_sizes", "benefits"))
    return MemberData(first.lives, outcomes, *sums)


def _join_pieces(name: str, blocks: Sequence[MemberData]) -> list[Piece]:
    """Members who got nothing in any scenario of a block may be missing from it."""
    by_block = [
        {int(piece.positions[0]): piece for piece in block.outcomes[name]} for block in blocks
    ]
    joined = []
    for key, piece in ChainMap(*by_block).items():
        parts = [
            pieces[key].blocks[0]
            if key in pieces
            else (Product(None, np.zeros((len(piece.positions), int(block.batch_sizes.sum())))),)
            for pieces, block in zip(by_block, blocks, strict=True)
        ]
        joined.append(replace(piece, blocks=tuple(parts)))
    return joined
