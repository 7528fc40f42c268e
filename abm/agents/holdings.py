"""What each member of a cohort holds, in each scenario.

There are one or two versions: the real one, and for rights the one without cuts in indexation.
There are one or two layers: the members, and their partners.
"""

import math
from abc import ABC, abstractmethod
from typing import Self

import numpy as np

from ..base.amounts import Amount, Array, Integers, Mask
from ..recording.member_data import Product


class Holdings(ABC):
    """`only` marks, by member and scenario, who takes part. None is everybody."""

    values: Array  # by version first, and by scenario last

    @abstractmethod
    def deposit(
        self, amounts: Array, per_euro: Amount, only: Mask | None = None, layer: int = 0
    ) -> None:
        """Add `amounts` by member, times `per_euro` by scenario."""

    @abstractmethod
    def scale(self, factors: Array) -> None:
        """By layer and member."""

    @abstractmethod
    def bequeath(self, shares: Array) -> None:
        """Give each partner a share of what the member holds."""

    @abstractmethod
    def total(self, weights: Array, only: Mask | None = None) -> Array:
        """By version and scenario, with `weights` by layer and member."""

    @abstractmethod
    def summed(self, weights: Array, columns: Array) -> Array:
        """By member and column: weighted over layers, and over scenarios by each column."""

    @abstractmethod
    def outcome(self, rows: Integers, factor: Amount = 1.0) -> Product:
        """What these members hold, by scenario."""

    @abstractmethod
    def take(self, rows: Integers) -> Self:
        """The holdings of these members alone."""

    @abstractmethod
    def absorb(self, other: Self, weights: Array, factor: Amount) -> None:
        """Add the real version of `other`, times `weights` by layer and member, times `factor`."""

    def grow(self, *factors: Amount, only: Mask | None = None) -> None:
        """A factor for each version."""
        for version, factor in zip(self.values, factors, strict=True):
            version *= factor if only is None else np.where(only, factor, 1.0)

    def catch_up(self, share: Array) -> None:
        self.values[0] += share * (self.values[1] - self.values[0])


def open_holdings(
    versions: int, like: Array, scenarios: int, years: int, by_scenario: bool
) -> Holdings:
    """`like` has the layers and members. `by_scenario` is for members who react to markets."""
    if by_scenario:
        return _PerMember(np.zeros((versions, *like.shape, scenarios)))
    return _Linear(np.zeros((years, *like.shape)), np.zeros((versions, 0, scenarios)))


class _Linear(Holdings):
    """Payments by member and year, times what a euro of each year has become in each scenario."""

    same_in_all_scenarios = ("_room",)

    def __init__(self, room: Array, values: Array) -> None:
        self._room = room  # for the payments of all years to come
        self.values = values

    @property
    def _payments(self) -> Array:
        """By year, layer and member."""
        return self._room[: self.values.shape[1]]

    def deposit(
        self, amounts: Array, per_euro: Amount, only: Mask | None = None, layer: int = 0
    ) -> None:
        versions, years, scenarios = self.values.shape
        if years == len(self._room):
            self._room = np.concatenate([self._room, np.zeros((8, *self._room.shape[1:]))])
        self._room[years, layer] = amounts
        row = np.broadcast_to(per_euro, (versions, 1, scenarios))
        self.values = np.concatenate([self.values, row], axis=1)

    def scale(self, factors: Array) -> None:
        payments = self._payments
        payments *= factors

    def bequeath(self, shares: Array) -> None:
        rows, payments = np.flatnonzero(shares), self._payments
        payments[:, 1, rows] += shares[rows] * payments[:, 0, rows]

    def total(self, weights: Array, only: Mask | None = None) -> Array:
        return np.asarray(self._flat() @ weights.ravel() @ self.values)

    def summed(self, weights: Array, columns: Array) -> Array:
        sums = (self._flat().T @ (self.values[0] @ columns)).reshape(*weights.shape, -1)
        return np.asarray(np.einsum("lm,lmc->mc", weights, sums))

    def outcome(self, rows: Integers, factor: Amount = 1.0) -> Product:
        return Product.of(self._payments[:, 0, rows].T, self.values[0] * factor)

    def take(self, rows: Integers) -> Self:
        return type(self)(self._payments.take(rows, axis=2), self.values.copy())

    def absorb(self, other: Self, weights: Array, factor: Amount) -> None:
        spare = self._room[self.values.shape[1] :]
        self._room = np.concatenate([self._payments, other._payments * weights, spare])
        self.values = np.concatenate([self.values, other.values[:1] * factor], axis=1)

    def _flat(self) -> Array:
        return self._payments.reshape(self.values.shape[1], math.prod(self._room.shape[1:]))


class _PerMember(Holdings):
    """A vector over scenarios for each member."""

    def __init__(self, values: Array) -> None:
        self.values = values  # by version, layer, member and scenario

    def deposit(
        self, amounts: Array, per_euro: Amount, only: Mask | None = None, layer: int = 0
    ) -> None:
        self.values[:, layer] += amounts[:, None] * per_euro * (True if only is None else only)

    def scale(self, factors: Array) -> None:
        self.values *= factors[..., None]

    def bequeath(self, shares: Array) -> None:
        rows = np.flatnonzero(shares)
        self.values[:, 1, rows] += shares[rows, None] * self.values[:, 0, rows]

    def total(self, weights: Array, only: Mask | None = None) -> Array:
        values = self.values if only is None else self.values * only
        return np.asarray(
            weights.ravel() @ values.reshape(len(values), weights.size, values.shape[-1])
        )

    def summed(self, weights: Array, columns: Array) -> Array:
        return np.asarray(np.einsum("lm,lmc->mc", weights, self.values[0] @ columns))

    def outcome(self, rows: Integers, factor: Amount = 1.0) -> Product:
        return Product(None, self.values[0, 0, rows] * factor)

    def take(self, rows: Integers) -> Self:
        return type(self)(self.values.take(rows, axis=2))

    def absorb(self, other: Self, weights: Array, factor: Amount) -> None:
        self.values += other.values[:1] * weights[..., None] * factor
