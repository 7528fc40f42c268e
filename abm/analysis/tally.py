"""Sums that add up over blocks, and standard errors for any smooth function of their means.

Scenarios are dealt into groups by number. Leaving out one group at a time (the jackknife)
gives the error of a ratio or a weighted total, with the pairing of two runs taken into account.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np
import pandas as pd

from ..amounts import Array
from ..errors import InputError
from ..history import History

GROUPS = 128


@dataclass(frozen=True, eq=False)
class Tally:
    index: pd.Index
    sums: Array  # by quantity, row and group
    counts: Array  # scenarios in each group
    random: bool

    @classmethod
    def of(
        cls, index: pd.Index, tables: Sequence[Iterable[Array]], histories: Sequence[History]
    ) -> Self:
        """Sum tables of rows by scenarios within each group."""
        sums = np.array([[_group_sums(row) for row in table] for table in tables])
        sums = sums.reshape(len(tables), len(index), GROUPS)
        counts = _group_sums(np.ones(histories[0].scenarios))
        return cls(index, sums, counts, any(history.random for history in histories))

    def __add__(self, other: Self) -> Self:
        index = self.index.intersection(other.index, sort=False)
        ours, theirs = (each.sums[:, each.index.get_indexer(index)] for each in (self, other))
        random = self.random or other.random
        return type(self)(index, ours + theirs, self.counts + other.counts, random)

    def estimate(self, function: Callable[..., Array]) -> tuple[Array, Array]:
        """`function` of the quantities' means, and its standard error.

        It is given one table of rows by samples per quantity, and keeps the samples last.
        The error is NaN for a single random scenario, which says nothing about the spread.
        """
        used = self.counts > 0
        sums, counts = self.sums[..., used], self.counts[used]
        value = function(*(sums.sum(axis=-1, keepdims=True) / counts.sum()))[..., 0]
        if not self.random or len(counts) == 1:
            return value, np.full_like(value, np.nan if self.random else 0.0)
        samples = function(*(all_but_one(sums) / all_but_one(counts)))
        return value, np.sqrt((len(counts) - 1) * samples.var(axis=-1))

    def frame(self, **functions: Callable[..., Array]) -> pd.DataFrame:
        """A column for each function, and one ending in `_se` for its standard error."""
        columns = {}
        for name, function in functions.items():
            columns[name], columns[f"{name}_se"] = self.estimate(function)
        return pd.DataFrame(columns, index=self.index.copy())


class Measure(Protocol):
    """A figure that can be worked out block by block."""

    @property
    def records(self) -> tuple[str, ...]:
        """The records that it reads."""

    def tally(self, *histories: History) -> Tally:
        """The sums of one block: of one scheme, or of a baseline and a reform."""

    def frame(self, tally: Tally) -> pd.DataFrame: ...


def evaluate(measure: Measure, *histories: History) -> pd.DataFrame:
    return measure.frame(measure.tally(*histories))


def expect(measure: object, histories: Sequence[History], count: int) -> Sequence[History]:
    if len(histories) != count:
        wanted = "one scheme" if count == 1 else "a baseline and a reform"
        raise InputError(f"{type(measure).__name__} takes {wanted}, but got {len(histories)}.")
    return histories


def _group_sums(row: Array) -> Array:
    rounds, rest = divmod(len(row), GROUPS)
    sums: Array = row[: rounds * GROUPS].reshape(rounds, GROUPS).sum(axis=0)
    sums[:rest] += row[rounds * GROUPS :]
    return sums


def all_but_one(sums: Array) -> Array:
    # The total minus one group would lose all digits where that group dwarfs the rest.
    others = np.zeros_like(sums)
    others[..., 1:] += np.cumsum(sums, axis=-1)[..., :-1]
    others[..., :-1] += np.cumsum(sums[..., ::-1], axis=-1)[..., -2::-1]
    return others
