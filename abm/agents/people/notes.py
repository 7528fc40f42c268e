"""What the engine tells whoever keeps notes on members."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ...base.amounts import Amount, Array, Integers, Mask, quotient
from .holdings import Holdings


class Shares(NamedTuple):
    """Euros that fall to the holders of units: a row for each of some holdings, or one for all."""

    holdings: Sequence[Holdings | None]  # None for a head count
    euros: Array
    units: Amount = 1.0
    own_savings: Mask | None = None  # by row: in these, holding nothing is to have no part

    def of(self, row: int) -> Array:
        """Per unit."""
        if self.euros.ndim == 1:
            return quotient(self.euros, self.units)
        return quotient(self.euros[row], np.asarray(self.units)[row])

    def per_unit(self, factor: Amount = 1.0) -> Iterator[tuple[Holdings, Array]]:
        if not any(self.holdings):
            return iter(())
        table = quotient(self.euros, self.units)
        table *= factor
        rows = table if table.ndim == 2 else [table] * len(self.holdings)
        return ((held, row) for held, row in zip(self.holdings, rows, strict=True) if held)


def own_shares(members: Integers, euros: Array) -> Shares:
    """From euros a head, by row of the roster and scenario."""
    held = Holdings(members, euros.shape[1])
    held.add(members, euros)
    return Shares([held], np.ones(euros.shape[1]), own_savings=np.ones(1, dtype=bool))


class MemberNotes(Protocol):
    @property
    def wants_gains(self) -> bool: ...

    def turn_of_year(self) -> None:
        """Last year's basis holds for the last time."""

    def premiums(self, cohorts: Integers, rates: Amount) -> None:
        """Paid for each euro of base at planned prices: by all, or with a row per cohort."""

    def own_saving(self, shares: Shares) -> None: ...

    def gains(self, shares: Shares) -> None:
        """What the markets have paid beyond the safe return."""

    def pensions(self, shares: Shares) -> None: ...

    def capitals_at_retirement(self, shares: Shares) -> None: ...

    def lump_sums(self, shares: Shares, annuity: Amount) -> None: ...
