"""The rights that cohorts hold: a row for each head count, and holdings for members."""

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from ...base.amounts import Amount, Array, Integers, Mask, anywhere, per_scenario, quotient, varies
from ...base.state import Stateful
from ...base.table import Rows, as_rows, rows_where
from ...pricing import Annuitants
from .member_rights import MemberRights
from .prices import own_prices
from .tranches import DEFERRED, IN_PAYMENT, Tranches

if TYPE_CHECKING:
    from ..cohort import Cohort
    from ..stage import Stage


class Rights(Stateful):
    """Rights not yet in payment are a yearly pension from the scheme's retirement age."""

    def __init__(self, model: "Stage") -> None:
        self._model, self._table = model, model.cohort_table
        self.members = MemberRights(model)
        self._in_rows = False  # whether any head count has rights
        self.vary = False  # whether theirs are by scenario

    # Reading.

    def __bool__(self) -> bool:
        return self._in_rows or bool(self.members.holdings)

    def held(self) -> Mask:
        """By cohort: whether it has any."""
        held = self._table.has_rights.copy()
        if self.members.holdings:
            held[self._model.members.rows_of(np.array([*self.members.holdings]))] = True
        return held

    def of(self, cohort: "Cohort") -> Amount:
        if cohort.named:
            return self.members.of_cohort(cohort.birth_year)
        rights = self._table.rights[cohort.row]
        return per_scenario(rights.copy(), self._model.scenarios) if self.vary else float(rights[0])

    def annuitants(self, rows: Rows) -> Annuitants:
        """Of head counts."""
        table = self._table
        return Annuitants(table.age[rows], ~table.settled[rows], self._model.scheme.retirement_age)

    def tranches(self) -> Tranches | None:
        """Those of head counts come last. A cohort's lie together."""
        table = self._table
        rows = self._rows_with_rights()
        kind, none = np.where(table.settled[rows], IN_PAYMENT, DEFERRED), np.zeros_like(rows)
        traits = np.array([table.id[rows], kind, table.age[rows], none, none, none])
        if (found := self.members.tranches(spare_rows=len(rows))) is None:
            parts: list[Any] = [*traits, table.rights[rows], table.full_rights[rows]]
            return Tranches(*parts) if len(rows) else None
        named, totals = found
        if (together := as_rows(rows)) is not None:
            totals[0, -len(rows) :], totals[1, -len(rows) :] = (
                table.rights[together],
                table.full_rights[together],
            )
        return Tranches(*np.hstack([named, traits]), *totals)

    def pensions(self) -> tuple[Integers, Array] | None:
        """The cohorts that draw on their rights this year, and how much."""
        table, paid = self._table, self.members.pensions()
        rows = self._rows_with_rights()
        rows = rows[table.settled[rows]]
        if not len(rows):
            return paid
        if paid is None:
            return rows, table.rights[rows]
        own = np.broadcast_to(table.rights[rows], (len(rows), paid[1].shape[1]))
        return np.append(rows, paid[0]), np.concatenate([own, paid[1]])

    # Changing.

    def inherit(self, rights: Array) -> None:
        """By cohort: what head counts have from before the run."""
        self._add(np.flatnonzero(~self._table.named), rights[~self._table.named, None])

    def fall_behind(self, backlog: Array) -> None:
        """By cohort: the indexation that it has missed, as a share of its rights."""
        table, counted = self._table, self._rows_with_rights()
        self.scale(1.0, 1 + backlog[counted, None], counted)
        for born, share in zip(table.birth_year[table.named], backlog[table.named], strict=True):
            if (held := self.members.holdings.get(born)) is not None:
                held.grow(np.array([[1.0], [1 + share]]))

    def scale(self, factor: Amount, in_full: Amount, rows: Rows) -> None:
        """Of head counts: for all, by scenario, or with a row for each."""
        if self._in_rows:
            self._table.wide_enough("rights", factor)[rows] *= factor
            self._table.wide_enough("full_rights", in_full)[rows] *= in_full

    def index(self, factor: Amount, in_full: Amount) -> None:
        self.vary |= varies(factor)
        if (rows := as_rows(self._rows_with_rights())) is not None:
            self.scale(factor, in_full, rows)
        self.members.index(factor, in_full)

    def catch_up(self, held: Tranches, share: Array, arrears: Array) -> Array:
        """Each cohort that is behind gets back this share of its `arrears`, which are by tranche.

        Returns the tranches' new rights.
        """
        counted = self._rows_with_rights()
        named = len(arrears) - len(counted)
        starts = np.flatnonzero(np.diff(held.cohort[:named], prepend=-1)).tolist()
        behind = arrears > 0
        for start, stop in pairwise([*starts, named]):
            if stop > start + 1:
                behind[start:stop] = arrears[start:stop].sum(axis=0) > 0
        shares = share * behind
        rights: Array = shares * arrears
        rights += held.rights
        if (rows := as_rows(counted)) is not None:
            self.vary = True
            self._table.wide_enough("rights", share)[rows] = rights[named:]
        self.members.catch_up({held.cohort.item(start): shares[start] for start in starts})
        return rights

    def prepare_accrual(self, rates: Amount) -> Array:
        """By working cohort: the ordinary yearly pension that all of this year's accrual is worth.

        It is at planned prices. Under final pay, which knows no others, rights rise with pay in
        place of this year's indexation.
        """
        model, table, rows = self._model, self._table, self._table.workers
        covered, back_service = self.members.prepare_accrual(rows)
        covered = np.where(table.named[rows, None], covered, table.base[rows])
        if model.scheme.follows_pay:
            census, indexed = model.census, table.rights[rows]
            growth = census.base_growth[census.row(table.age[rows]), None]
            self.vary |= varies(model.fund.indexation)
            self.scale(
                growth / (1 + model.fund.indexation), growth / (1 + census.full_indexation), rows
            )
            back_service = back_service + (table.rights[rows] - indexed)
        return np.asarray(back_service + rates * covered)

    def accrue(self, rates: Amount, accrual: Array) -> None:
        """`rates` are per euro of base at planned prices. `accrual` is by working cohort."""
        rows = self._table.workers
        counted = ~self._table.named[rows]
        self.vary |= varies(self._model.price_surprise) or accrual.shape[1] > 1
        if (places := rows_where(counted)) is not None:
            self._add(rows[places], accrual[places])
        self.members.accrue(rows, rates)

    def compensate(self, old_age: int) -> None:
        """Rescale rights not yet in payment, so that they keep their value at the new age."""
        scheme, table = self._model.scheme, self._table
        old, new = (
            own_prices(scheme, self._model.basis, age, closing=True)
            for age in (old_age, scheme.retirement_age)
        )
        rows = np.flatnonzero(~table.settled)
        factors = quotient(old, new, otherwise=1.0)[table.age[rows]]
        self.scale(factors, factors, rows)
        self.members.reprice_deferred(old, new)

    def give_up(self) -> None:
        self._table.forget("rights", "full_rights", "has_rights")
        self._in_rows = self.vary = False
        self.members.holdings.clear()

    def _rows_with_rights(self) -> Integers:
        return self._table.has_rights.nonzero()[0]

    def _add(self, rows: Integers, rights: Array) -> None:
        if (together := as_rows(rows)) is not None and anywhere(rights):
            self._in_rows = True
            self._table.has_rights[together] |= rights.any(axis=1)
            for name in ("rights", "full_rights"):
                self._table.wide_enough(name, rights)[together] += rights
