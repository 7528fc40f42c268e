"""What happened in members' lives, where that differs by scenario."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base.amounts import Array, Integers, quotient
from ..base.table import in_cache
from ..world.members import FACTS


@dataclass(frozen=True, eq=False)
class Facts:
    """A member has few ways of living, so each is kept once."""

    ways: Array  # by fact and way
    picks: NDArray[np.int32]  # by position in the table of members, and scenario

    @classmethod
    def of(cls, lives: pd.DataFrame, scenarios: int) -> Self:
        """Of lives that are the same in all scenarios."""
        picks = np.arange(len(lives), dtype=np.int32)[:, None]
        return cls(lives[list(FACTS)].to_numpy().T, np.broadcast_to(picks, (len(lives), scenarios)))

    @classmethod
    def joined(cls, blocks: Sequence[Self]) -> Self:
        ways = np.hstack([each.ways for each in blocks])
        _, kept, places = np.unique(np.nan_to_num(ways, nan=-1), True, True, axis=1)
        ends = np.cumsum([each.ways.shape[1] for each in blocks])
        renumbered = np.split(places.ravel().astype(np.int32), ends[:-1])
        picks = [new[each.picks] for new, each in zip(renumbered, blocks, strict=True)]
        return cls(ways[:, kept], np.hstack(picks))

    def table(self, name: str, positions: Integers | slice) -> Array:
        return np.asarray(self.ways[FACTS.index(name)][self.picks[positions]])

    def means(self) -> dict[str, Array]:
        """By member, over the scenarios in which it happened."""
        means = self.ways[:, self.picks[:, 0]]
        for rows in in_cache(self.picks):  # type: ignore[arg-type]
            picks = self.picks[rows]
            if (varying := (picks != picks[:, :1]).any(axis=1)).any():
                values = self.ways[:, picks[varying]]
                known = ~np.isnan(values)
                sums = np.sum(values, axis=2, where=known)
                means[:, rows][:, varying] = quotient(sums, known.sum(axis=2), np.nan)
        return dict(zip(FACTS, means, strict=True))
