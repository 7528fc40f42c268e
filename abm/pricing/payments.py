"""Expected payments, which a scenario's own trend in mortality may have revised.

A table by row, year and scenario would be too large. So it is kept as a polynomial in the
scenario's factors: a table by row and year for each term, and each term's value by scenario.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Self

import numpy as np

from ..base.amounts import Array, Integers
from ..base.arithmetic import banded_product
from ..base.state import Stateful


class Part(NamedTuple):
    tables: Array  # by term of the polynomial, row and year
    factor: Array | None = None  # by row and scenario


class Payments(Stateful):
    """By row and coming year, in each scenario. Without `terms`, there is only the constant."""

    by_scenario = ("terms", "_factors")

    def __init__(self, parts: Sequence[Part], terms: Array | None) -> None:
        self._tables, self._factors = ([*each] for each in zip(*parts, strict=True))
        self.terms = terms

    @property
    def years(self) -> int:
        return int(self._tables[0].shape[2])

    @property
    def last_year(self) -> int:
        """The place of the last in which anything is paid."""
        paid = sum(each[0].any(axis=0) for each in self._tables)
        return int(np.flatnonzero(paid).max(initial=0))

    def between(self, start: int, stop: int | None = None) -> Self:
        return self._changed(lambda tables: tables[:, :, start:stop])

    def times(self, factors: Array) -> Self:
        """By year, or by row and year."""
        return self._changed(lambda tables: tables * factors)

    def row(self, place: int) -> Self:
        one = slice(place, place + 1)
        parts = [
            Part(tables[:, one], None if factor is None else factor[one])
            for tables, factor in self._parts
        ]
        return type(self)(parts, self.terms)

    def distinct(self) -> tuple[Integers, Integers]:
        """A row of each kind, and which of those each row is like."""
        keys = [each[0] for each in self._tables]
        keys += [each for each in self._factors if each is not None]
        _, firsts, places = np.unique(np.hstack(keys), True, True, axis=0)
        return firsts, places.ravel()

    def valued(self, by_year: Array) -> Array:
        """By row and scenario, at these prices by year, for all scenarios or for each."""
        values = [
            _times(combined(products(tables, by_year), self.terms), factor)
            for tables, factor in self._parts
        ]
        return sum(values[1:], values[0])

    def total(self, amounts: Array) -> Array:
        """By year and scenario, for these `amounts` by row."""
        totals = [
            combined(products(tables.transpose(0, 2, 1), _times(amounts, factor)), self.terms)
            for tables, factor in self._parts
        ]
        return sum(totals[1:], totals[0])

    def by_year(self) -> Array:
        """By year, row, and scenario or for all."""
        tables = [
            _times(combined(tables.transpose(0, 2, 1)[..., None], self.terms), factor)
            for tables, factor in self._parts
        ]
        return sum(tables[1:], tables[0])

    @property
    def _parts(self) -> list[Part]:
        return list(map(Part, self._tables, self._factors))

    def _changed(self, change: Callable[[Array], Array]) -> Self:
        return type(self)([Part(change(each), factor) for each, factor in self._parts], self.terms)


def products(tables: Array, right: Array) -> Array:
    """Each term's table times the same matrix."""
    if len(tables) == 1:
        return banded_product(tables[0], right)[None]
    found = np.zeros((*tables.shape[:2], right.shape[1]))
    for table, product in zip(tables, found, strict=True):
        banded_product(table, right, out=product)
    return found


def combined(by_term: Array, terms: Array | None) -> Array:
    """The polynomial's value. The last axis is by scenario, or for all."""
    if terms is None:
        return np.asarray(by_term[0])
    if by_term.shape[-1] == 1:
        return np.asarray(np.moveaxis(by_term[..., 0], 0, -1) @ terms)
    return np.asarray(np.einsum("k...s,ks->...s", by_term, terms))


def _times(values: Array, factor: Array | None) -> Array:
    return values if factor is None else values * factor
