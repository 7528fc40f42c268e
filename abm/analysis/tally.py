"""Sums that add up over blocks, and standard errors for any smooth function of their means.

Scenarios are dealt into groups by number, which are the batches of the jackknife.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol, Self

import numpy as np
import pandas as pd

from ..base.amounts import Array
from ..base.errors import InputError
from ..recording.history import History
from .jackknife import estimates, samples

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
        """Sum tables of rows by scenarios within each group. A table may come in parts."""
        none = np.zeros((0, GROUPS))
        sums = np.array([np.vstack([none, *map(_group_sums, table)]) for table in tables])
        counts = _group_sums(np.ones(histories[0].scenarios))
        return cls(index, sums, counts, any(history.random for history in histories))

    @classmethod
    def of_values(
        cls, index: pd.Index, tables: Sequence[Iterable[Array]], history: History
    ) -> Self:
        """`of` for present values, with the run's control variates if it has them."""
        if history.corrections is None or index.empty:
            return cls.of(index, tables, [history])
        whole = [np.vstack(list(table)) for table in tables]
        plain = cls.of(index, [[table] for table in whole], [history])
        return replace(plain, sums=plain.sums + [table @ history.corrections for table in whole])

    def __add__(self, other: Self) -> Self:
        index = self.index.intersection(other.index, sort=False)
        ours, theirs = (each.sums[:, each.index.get_indexer(index)] for each in (self, other))
        random = self.random or other.random
        return type(self)(index, ours + theirs, self.counts + other.counts, random)

    def moved(self, first_scenario: int) -> Self:
        """For a block that starts at this scenario, and so maybe not in the first group."""
        if not (shift := first_scenario % GROUPS):
            return self
        sums, counts = (np.roll(each, shift, axis=-1) for each in (self.sums, self.counts))
        return type(self)(self.index, sums, counts, self.random)

    def estimate(self, function: Callable[..., Array]) -> tuple[Array, Array]:
        """`function` of the quantities' means, and its standard error.

        It is given one table of rows by samples per quantity, and keeps the samples last.
        """
        found = estimates(self.random, value=function(*samples(self.sums, self.counts)))
        return found["value"], found["value_se"]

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


def _group_sums(rows: Array) -> Array:
    rounds, rest = divmod(rows.shape[-1], GROUPS)
    whole = rows[..., : rounds * GROUPS].reshape(*rows.shape[:-1], rounds, GROUPS)
    sums: Array = whole.sum(axis=-2)
    sums[..., :rest] += rows[..., rounds * GROUPS :]
    return sums
