"""The personal capital of one cohort's members.

Those who have yet to retire save in one pool. Those who retire together form a pool of their own,
on whose total the sharing and payout rules act.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ..amounts import Amount, Array, Integers, Mask, ratio
from .holdings import Holdings

if TYPE_CHECKING:
    from .member_cohort import MemberCohort


class Pool:
    """Capital is `holdings` times `level`. An account can run empty and keep its proportions."""

    same_in_all_scenarios = ("rows",)

    def __init__(self, cohort: "MemberCohort", rows: Integers, holdings: Holdings) -> None:
        self._cohort = cohort
        self.rows = rows
        self.holdings = holdings
        self.level: Amount = 1.0

    @property
    def weights(self) -> Array:
        return self._cohort.roster.weights[:, self.rows]

    @property
    def taking_part(self) -> Mask | None:
        marks = self._cohort.taking_part
        return None if marks is None else marks[self.rows]

    def total(self, only: Mask | None = None) -> Array:
        return np.asarray(self.holdings.total(self.weights, only)[0] * self.level)

    def withdraw(self, amount: Array) -> Amount:
        """Pro rata. Returns what each gets, as a multiple of their `holdings`."""
        each = ratio(amount, self.holdings.total(self.weights)[0], otherwise=0.0)
        self.level = np.where(amount == self.total(), 0.0, self.level - each)
        return each


class MemberCapital:
    def __init__(self, cohort: "MemberCohort") -> None:
        self._cohort = cohort
        self.saving: Pool | None = None
        self.retired: list[Pool] = []

    def pools(self) -> Iterator[Pool]:
        if self.saving:
            yield self.saving
        yield from self.retired

    def total(self, alive: Array) -> Amount:
        weights = alive * self._cohort.roster.count
        totals = (
            pool.holdings.total(weights[:, pool.rows])[0] * pool.level for pool in self.pools()
        )
        return sum(totals, 0.0)

    def of(self, row: int) -> Array:
        for pool in self.pools():
            if (place := np.flatnonzero(pool.rows == row)).size:
                return np.asarray(pool.holdings.outcome(place, pool.level).rows(slice(None))[0])
        return np.zeros(self._cohort.model.scenarios)

    def deposit(self, amounts: Array, per_euro: Amount) -> None:
        if self.saving is None:
            rows = np.flatnonzero(~self._cohort.roster.retired)
            self.saving = Pool(self._cohort, rows, self._cohort.new_holdings(1, rows))
        self.saving.holdings.deposit(amounts[self.saving.rows], per_euro, self.saving.taking_part)

    def grow(self, factor: Amount) -> None:
        if self.saving:
            self.saving.holdings.grow(factor)
        for pool in self.retired:
            pool.level = pool.level * factor

    def pass_on_deaths(self, bequests: Array, table_deaths: float) -> None:
        """Survivors get what the life table expects the dead to release, less partners' shares."""
        roster, share = self._cohort.roster, self._cohort.model.scheme.partner_share
        credits = np.full(roster.alive.shape, 1 / (1 - table_deaths))
        if len(credits) > 1:
            credits[0] *= 1 - table_deaths * share * roster.alive_last_year[1]
        for pool in self.pools():
            if len(credits) > 1:
                pool.holdings.bequeath(bequests[pool.rows])
            pool.holdings.scale(credits[:, pool.rows])

    def split_off(self, rows: Integers) -> Pool | None:
        """Move these members from saving to a pool of their own."""
        saving = self.saving
        if saving is None:
            return None
        going = np.isin(saving.rows, rows)
        pool, rest = (
            Pool(self._cohort, saving.rows[part], saving.holdings.take(np.flatnonzero(part)))
            for part in (going, ~going)
        )
        self.saving = rest if rest.rows.size else None
        if not pool.total().any():  # nothing to go by, so any payout follows the base earned
            pool.holdings.deposit(self._cohort.roster.earned[0, pool.rows], 1.0)
            pool.level = 0.0
        self.retired.append(pool)
        return pool
