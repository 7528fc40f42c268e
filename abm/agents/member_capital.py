"""The personal capital of one cohort's members.

Those who have yet to retire save in one pool. Those who retire together form a pool of their own,
on whose total the sharing and payout rules act.
"""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from ..base.amounts import Amount, Array, Integers, Mask, ratio
from ..policies.liabilities import Kind
from .holdings import Holdings
from .pots import Pot

if TYPE_CHECKING:
    from .member_cohort import MemberCohort


class Pool(Pot):
    """Capital is `holdings` times `level`. An account can run empty and keep its proportions."""

    same_in_all_scenarios = ("rows",)
    cohort: "MemberCohort"

    def __init__(self, cohort: "MemberCohort", rows: Integers, holdings: Holdings) -> None:
        super().__init__(cohort)
        self.rows = rows
        self.holdings = holdings
        self.level: Amount = 1.0

    @property
    def retired(self) -> bool:
        return self is not self.cohort.capital.saving

    @property
    def weights(self) -> Array:
        return self.cohort.roster.weights.take(self.rows, axis=1)

    @property
    def taking_part(self) -> Mask | None:
        marks = self.cohort.taking_part
        return None if marks is None else marks[self.rows]

    def total(self, only: Mask | None = None) -> Array:
        return np.asarray(self.holdings.total(self.weights, only)[0] * self.level)

    def units(self) -> Amount:
        return np.asarray(self.holdings.total(self.weights)[0])

    def standard(self) -> tuple[float, int]:
        years_left = self.cohort.model.scheme.retirement_age - 1 - self.cohort.age
        members = self.cohort.standard_members(self.rows)
        return members, min(years_left, -1) if self.retired else max(years_left, 0)

    def follow(self, amount: Amount) -> None:
        each = ratio(amount, self.units(), otherwise=0.0)
        if self.retired:
            self.level = self.level + each
        else:
            self.holdings.grow(1 + each)

    def note_gain(self, per_euro: Amount) -> None:
        self.cohort.model.member_log.gains(self, per_euro)

    def note_pension(self, per_unit: Amount) -> None:
        cohort, alive = self.cohort, self.cohort.roster.alive[:, self.rows]
        cohort.model.member_log.pensions(cohort, self.rows, self.holdings, alive, per_unit)
        cohort.note_outcomes(self.rows, self.holdings, per_unit, local=True)

    def withdraw(self, amount: Array) -> Amount:
        """Pro rata. Returns what each gets, as a multiple of their `holdings`."""
        units = self.units()
        each = ratio(amount, units, otherwise=0.0)
        self.level = np.where(amount == units * self.level, 0.0, self.level - each)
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
            pool.holdings.total(weights.take(pool.rows, axis=1))[0] * pool.level
            for pool in self.pools()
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
            pool.grow_older(1 - table_deaths)

    def absorb(
        self, rights: Holdings, prices: Mapping[Kind, Array], kinds: Mapping[Kind, Array]
    ) -> None:
        """Rights become capital. `kinds` has, by layer and member, who hold each kind."""
        cohort, roster = self._cohort, self._cohort.roster
        without = np.ones(len(roster.count), dtype=bool)
        for pool in self.pools():
            without[pool.rows] = False
        if (rows := np.flatnonzero(without & ~roster.retired)).size:
            self.saving = Pool(cohort, rows, cohort.new_holdings(1, rows))
        dates = np.nan_to_num(roster.retired_at, nan=-1)
        for date in np.unique(dates[without & roster.retired]):
            rows = np.flatnonzero(without & roster.retired & (dates == date))
            self.retired.append(Pool(cohort, rows, cohort.new_holdings(1, rows)))
        for pool in self.pools():
            own, paid = (
                rights.take(pool.rows),
                0.0 if pool.paid is None else pool.paid * pool.units(),
            )
            pool.holdings.grow(pool.level)
            for kind, price in prices.items():
                pool.holdings.absorb(own, kinds[kind][:, pool.rows], price)
            pool.level, pool.drawn, pool.paid, pool.memory = 1.0, None, None, {}
            if pool.retired and cohort.has_drawn(pool.rows):
                pool.paid = ratio(paid + own.total(pool.weights)[0], pool.units(), otherwise=0.0)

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
