"""What each of some persons holds, in each scenario: units of a pot, or rights."""

import copy
from collections.abc import Callable
from typing import Self

import numpy as np

from ...base.amounts import Amount, Array, Integers, Marks, Mask
from ...base.state import Stateful
from ...base.table import in_cache

_MORE_TERMS = 8


class Holdings(Stateful):
    """Payments by person and term, times what a euro of each term is in each scenario.

    A term is mostly one year's premium or accrual. So the size grows with persons plus scenarios,
    and not with their product. Those whose past is their own have a row by scenario as well.
    Rights have two versions: the real one, and the one without cuts in indexation.
    """

    by_scenario = ("_terms", "_own_room")

    def __init__(
        self, holders: Integers, scenarios: int, versions: int = 1, terms: int = 0
    ) -> None:
        """`terms` is how many it is likely to get."""
        self.holders = holders  # persons in the roster, in rising order
        self.inherited = np.zeros(len(holders))  # a partner's part of the member's pension base
        self._count, self._likely = 0, terms  # terms in use, and to make room for
        self._payments = np.zeros((0, len(holders)))
        self._terms = np.zeros((versions, 0, scenarios))
        self._own_places = np.zeros(0, dtype=np.int64)
        self._own_room = np.zeros((versions, 0, scenarios))

    # Reading.

    @property
    def _own(self) -> Array:
        """By version, row and scenario. `_own_places` says whose each row is."""
        return self._own_room[:, : len(self._own_places)]

    def total(self, weights: Array, version: int | slice = 0) -> Array:
        """By scenario, with `weights` by holder. Several rows of those give as many totals."""
        count, own = self._count, self._own_places
        total: Array = weights @ self._payments[:count].T @ self._terms[version, :count]
        if len(own):
            total += weights[..., own] @ self._own[version]
        return total

    def values(self, places: Integers | slice, version: int = 0) -> Array:
        """By holder and scenario."""
        values: Array = (
            self._payments[: self._count, places].T @ self._terms[version, : self._count]
        )
        if len(self._own_places):
            here, there = self._own_among(places)
            values[here] += self._own[version, there]
        return values

    def summed(self, over_scenarios: Callable[[Array], Array]) -> Array:
        """A row by holder, of any weighted sums that are taken from a table by scenario."""
        count = self._count
        sums: Array = self._payments[:count].T @ over_scenarios(self._terms[0, :count])
        if len(self._own_places):
            sums[self._own_places] += over_scenarios(self._own[0])
        return sums

    def factors(self, places: Integers) -> list[tuple[Integers, Array | None, Array]]:
        """Parts that add up to `values`: holders, and `payments @ table` or just their table.

        They never change. A pot's payments and terms do not either, so those need no copy.
        """
        if len(places) <= self._count:
            return [(self.holders[places], None, self.values(places))]
        payments, terms = self._payments[: self._count], self._terms[0, : self._count]
        if len(places) < len(self.holders) or len(self._terms) > 1:
            payments = payments.take(places, axis=1)
        here, there = self._own_among(places)
        return [
            (self.holders[places], payments.T, terms if len(self._terms) == 1 else terms.copy()),
            *[(self.holders[places[here]], None, self._own[0, there])] * bool(len(here)),
        ]

    # Adding.

    def deposit(self, amounts: Array, per_euro: Array, only: Marks | None = None) -> None:
        """`amounts` by holder, times `per_euro` by scenario, and maybe by version first.

        `only` is by holder and scenario.
        """
        if only is not None:
            own = self._spell_out()
            own += amounts[:, None] * only * per_euro[..., None, :]
            return
        if self._count >= len(self.holders) + max(len(self.holders) // 2, _MORE_TERMS):
            self.compact()
        self._make_room(1)
        self._payments[self._count], self._terms[:, self._count] = amounts, per_euro
        self._count += 1

    def extend(self, other: Self, factor: Amount, only: Mask | None = None) -> None:
        """Add the real version of what the same holders have in `other`."""
        if only is not None or len(other._own_places):
            values = other.values(slice(None)) * factor
            self.add(self.holders, values if only is None else values * only)
            return
        self._make_room(other._count)
        new = slice(self._count, self._count + other._count)
        self._payments[new] = other._payments[: other._count]
        self._terms[0, new] = other._terms[0, : other._count] * factor
        self._count = new.stop

    def add(self, persons: Integers, values: Array) -> Integers:
        """`values` are by person and scenario. Returns those persons' places among the holders."""
        places = np.searchsorted(self.holders, persons)
        if not np.array_equal(self.holders.take(places, mode="clip"), persons):
            self._widen(np.union1d(self.holders, persons))
            places = np.searchsorted(self.holders, persons)
        if np.array_equal(places, self._own_places):
            self._own[0] += values
            return places
        here, there = self._own_among(places)
        self._own[0, there] += values[here]
        new = np.delete(np.arange(len(places)), here)
        self._new_own_rows(places[new])[0] = values[new] if len(here) else values
        return places

    # Changing.

    def scale(self, factors: Array) -> None:
        """By holder, and maybe by scenario."""
        if factors.ndim == 2 and factors.shape[1] > 1:
            self._spell_out()[...] *= factors
            return
        self._payments[: self._count] *= factors.ravel()
        self._own[...] *= factors.reshape(-1, 1)[self._own_places]

    def pass_on(self, givers: Integers, takers: Integers, shares: Array) -> None:
        """The takers get a share of what the givers hold, who keep it too."""
        shares = shares.reshape(len(givers), -1)
        if len(self._own_places) or shares.shape[1] > 1:
            own = self._spell_out()
            own[:, takers] += shares * own[:, givers]
        else:
            payments = self._payments[: self._count]
            payments[:, takers] += shares[:, 0] * payments[:, givers]

    def grow(self, factors: Array) -> None:
        """By version and scenario."""
        for values in self._stores():
            values *= factors[:, None]

    def mix(self, kept: Array, taken: Array) -> None:
        """The real version becomes `kept` times itself, plus `taken` times the other."""
        for real, in_full in self._stores():
            for rows in in_cache(real):
                real[rows] *= kept
                real[rows] += in_full[rows] * taken

    def void(self, scenarios: Mask) -> None:
        self._terms, self._own_room = (
            np.where(scenarios, 0.0, each) for each in (self._terms, self._own)
        )

    def withdraw(self, places: Integers, shares: Array | Mask) -> Array:
        """Take out and return a share of what these holders have, by holder and scenario."""
        own = self._spell_out()
        taken: Array = own[:, places] * shares
        own[:, places] -= taken
        return np.asarray(taken[0])

    def split(self, givers: Integers, takers: Integers, where: Mask) -> None:
        """New holders take over what the givers have, each in the scenarios marked."""
        if not (ours := np.isin(givers, self.holders)).any():
            return
        givers, takers, where = givers[ours], takers[ours], where[ours]
        self._widen(np.union1d(self.holders, takers))
        own = self._spell_out()
        places = (np.searchsorted(self.holders, each).tolist() for each in (givers, takers))
        for giver, taker, marked in zip(*places, where, strict=True):
            np.multiply(own[:, giver], marked, out=own[:, taker])
            own[:, giver] -= own[:, taker]
            self.inherited[taker] = self.inherited[giver]

    def compact(self) -> None:
        """A term for each holder, if that makes fewer."""
        if (count := self._count) > len(self.holders):
            self._terms = self._payments[:count].T @ self._terms[:, :count]
            self._payments, self._count = np.eye(len(self.holders)), len(self.holders)

    def take(self, places: Integers) -> Self:
        """Of these holders alone. Terms are shared, as those of a pot never change."""
        part = copy.copy(self)
        part._payments, part._terms = self._payments[: self._count], self._terms[:, : self._count]
        part.keep(places)
        return part

    def keep(self, places: Integers) -> None:
        """Drop all other holders."""
        own_places, there = self._own_among(places)
        self._own_room, self._own_places = self._own_room.take(there, axis=1), own_places
        self.holders, self.inherited = self.holders[places], self.inherited[places]
        self._payments = self._payments.take(places, axis=1)

    def _stores(self) -> list[Array]:
        return [self._terms[:, : self._count], self._own][: 1 + bool(len(self._own_places))]

    def _own_among(self, places: Integers | slice) -> tuple[Integers, Integers]:
        """Of those with a row of their own: where they are in `places`, and which row it is."""
        rows = np.full(len(self.holders), -1)
        rows[self._own_places] = np.arange(len(self._own_places))
        here = np.flatnonzero((wanted := rows[places]) >= 0)
        return here, wanted[here]

    def _spell_out(self) -> Array:
        """A row for each holder, in their order, in place of the terms."""
        everybody = np.arange(len(self.holders))
        if not np.array_equal(self._own_places, everybody):
            own = np.zeros((len(self._terms), len(everybody), self._terms.shape[-1]))
            own[:, self._own_places] = self._own
            self._own_places, self._own_room = everybody, own
        if count := self._count:
            self._own[...] += self._payments[:count].T @ self._terms[:, :count]
            self._payments, self._terms = self._payments[:0].copy(), self._terms[:, :0].copy()
            self._count = 0
        return self._own

    def _new_own_rows(self, places: Integers) -> Array:
        """For the caller to fill."""
        own, count = self._own, len(self._own_places)
        if count + len(places) > self._own_room.shape[1]:
            self._own_room = np.empty((len(own), count + len(places) + count // 6, own.shape[-1]))
            self._own_room[:, :count] = own
        self._own_places = np.append(self._own_places, places)
        return self._own[:, count:]

    def _make_room(self, terms: int) -> None:
        count = self._count
        if count + terms > len(self._payments):
            room = max(count + terms + _MORE_TERMS - 1, min(self._likely, len(self.holders)))
            versions, _, scenarios = self._terms.shape
            payments = np.zeros((room, len(self.holders)))
            table = np.zeros((versions, room, scenarios))
            payments[:count], table[:, :count] = self._payments[:count], self._terms[:, :count]
            self._payments, self._terms = payments, table

    def _widen(self, holders: Integers) -> None:
        places = np.searchsorted(holders, self.holders)
        payments, inherited = np.zeros((len(self._payments), len(holders))), np.zeros(len(holders))
        payments[:, places], inherited[places] = self._payments, self.inherited
        self.holders, self._payments, self.inherited = holders, payments, inherited
        self._own_places = places[self._own_places]
