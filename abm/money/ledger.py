"""Every movement of money. The ledger holds all balances, and nothing else changes them."""

from collections import defaultdict
from typing import NamedTuple, TypeAlias

import numpy as np

from ..base.amounts import (
    Amount,
    Array,
    Integers,
    as_amount,
    is_zero,
    per_scenario,
    sealed,
)
from ..base.errors import InputError
from ..base.state import Stateful
from ..base.table import ALL, Rows, Table, add_to_rows, amounts
from .balances import Balances
from .parties import EMPLOYERS, HOUSEHOLDS, MARKETS, Account, Outsider, Party, Purpose

Holder: TypeAlias = Account | Outsider
_TOLERANCE = 1e-12  # of the gross flows


class Route(NamedTuple):
    payer: Party
    payee: Party
    purpose: Purpose


class _Books(Table):
    """A row per cohort. The generational accounts are present values."""

    premiums: Array = amounts()
    pensions: Array = amounts()
    net: Array = amounts()  # for an audit
    gross: Array = amounts()


class Ledger(Stateful):
    """Payments to and from pots or cohorts are tables, with a row for each of those.

    If `audited`, it can say afterwards what each party should hold.
    """

    by_scenario = ("discount",)

    def __init__(self, scenarios: int, audited: bool, compiled: bool) -> None:
        self.audited = audited
        # Today's euro in euros of the valuation date. Payments before that date count for nothing.
        self.discount: Amount = 0.0
        self.valued = {"premiums", "pensions"}  # the present values that are kept up
        self.pots = Balances(scenarios, compiled)
        self.books = _Books()
        self._parties: list[Party] = []
        self._leaks: list[str] = []  # of cohorts that have left
        self._flows: defaultdict[Route, float] | None = None

    # Cohorts and their pots.

    def open_cohort(self, party: Party, row: int) -> None:
        self._parties.insert(row, party)
        if self.books.append() != row:
            self.books.move_last_to(row)
            self.pots.owner += self.pots.owner >= row

    def close_cohorts(self, rows: list[int]) -> None:
        """Their pots are closed already."""
        if self.audited:
            books = self.books
            for row in rows:
                self._leaks += _leak(self._parties[row], 0.0, books.net[row], books.gross[row])
        self.books.drop(rows)
        owner = self.pots.owner
        for row in reversed(rows):
            del self._parties[row]
            owner -= owner > row if row else 1

    def open_pot(self, cohort: int) -> None:
        row = self.pots.append()
        self.pots.owner[row] = cohort

    # Payments.

    def transfer(self, payer: Holder, payee: Holder, purpose: Purpose, amount: Amount) -> None:
        self._credit(payer, amount, -1)
        self._credit(payee, amount, 1)
        if self._flows is not None:
            self._flows[Route(payer.party, payee.party, purpose)] += float(np.mean(amount))

    def pay_in(self, payer: Holder, pots: Rows, purpose: Purpose, euros: Array) -> None:
        self._book(payer, self.pots.owner[pots], purpose, euros, incoming=True)
        self.pots.add(pots, euros)

    def pay_out(self, pots: Rows, payee: Holder, purpose: Purpose, euros: Array) -> None:
        self._book(payee, self.pots.owner[pots], purpose, euros, incoming=False)
        self.pots.subtract(pots, euros)

    def relay(
        self, payer: Holder, cohorts: Integers, payee: Holder, purpose: Purpose, euros: Array
    ) -> None:
        """Through cohorts, which keep none of it."""
        self._book(payer, cohorts, purpose, euros, incoming=True)
        onward = Purpose.PENSION if payee is HOUSEHOLDS else purpose
        self._book(payee, cohorts, onward, euros, incoming=False)

    def move(self, source: int, target: int, euros: Array) -> None:
        """Between two pots of one cohort."""
        self.pots.subtract(slice(source, source + 1), euros[None])
        self.pots.add(slice(target, target + 1), euros[None])

    def pay_returns(self, weights: Array, rate: Amount, rest: Amount) -> None:
        """The markets pay every pot `weights * rate + rest` for each euro in it."""
        self._pay_per_euro(MARKETS, Purpose.RETURN, weights, rate, rest)

    def share_out(self, payer: Account, weights: Array, weighed: Array, amount: Amount) -> None:
        """Over all pots, by balance times weight. `weighed` is the sum of that, and not zero."""
        self._credit(payer, amount, -1)
        self._pay_per_euro(payer, Purpose.SHARING, weights, amount / weighed, 0.0)

    # Reading.

    def note_flows(self, wanted: bool) -> None:
        self._flows = defaultdict(float) if wanted else None

    def take_flows(self) -> dict[Route, float]:
        """The mean euros along each route since the last call. Negative ones went the other way."""
        flows: dict[Route, float] = self._flows or {}
        self._flows = defaultdict(float)
        return flows

    def reconcile(self, *accounts: Account) -> None:
        """Raise unless each balance is what the payments add up to, in every scenario."""
        if not self.audited:
            raise InputError("Only a model with audit=True keeps the totals of each scenario.")
        pots = self.pots.read(ALL)
        held = np.zeros((self.books.size, pots.shape[1]))
        add_to_rows(held, self.pots.owner, pots)
        positions = [(each.party, each.euros, each.net, each.gross) for each in accounts]
        positions += zip(self._parties, held, self.books.net, self.books.gross, strict=True)
        for leak in self._leaks + [leak for each in positions for leak in _leak(*each)]:
            raise LedgerError(leak)

    def _credit(self, holder: Holder, amount: Amount, sign: int) -> None:
        if isinstance(holder, Account):
            held = holder.euros
            emptied = sign < 0 and amount is held
            holder.euros = 0.0 if emptied else sealed(held + amount if sign > 0 else held - amount)
            if self.audited:
                holder.net, holder.gross = holder.net + sign * amount, holder.gross + np.abs(amount)

    def _pay_per_euro(
        self, payer: Holder, purpose: Purpose, weights: Array, rate: Amount, rest: Amount
    ) -> None:
        if self.audited or (self._flows is not None and weights.shape[1] > 1):
            euros = self.pots.read() * (weights * rate + rest)
            self._note(payer, self.pots.owner, purpose, euros, incoming=True)
        elif self._flows is not None:
            held = self.pots.read()
            sums = [held @ per_scenario(each, held.shape[1]) for each in (rate, rest)]
            means = (weights[:, 0] * sums[0] + sums[1]) / held.shape[1]
            self._note(payer, self.pots.owner, purpose, means[:, None], incoming=True)
        self.pots.grow(weights, rate, rest)

    def _book(
        self, other: Holder, cohorts: Integers, purpose: Purpose, euros: Array, incoming: bool
    ) -> None:
        if isinstance(other, Account):
            total = as_amount(euros[0] if len(euros) == 1 else euros.sum(axis=0))
            self._credit(other, total, -1 if incoming else 1)
        elif (other is EMPLOYERS or other is HOUSEHOLDS) and not is_zero(self.discount):
            name = "premiums" if other is EMPLOYERS else "pensions"
            if name in self.valued:
                value = euros * (-self.discount if purpose is Purpose.REFUND else self.discount)
                add_to_rows(self.books.wide_enough(name, value), cohorts, value)
        if self.audited or self._flows is not None:
            self._note(other, cohorts, purpose, euros, incoming)

    def _note(
        self, other: Holder, cohorts: Integers, purpose: Purpose, euros: Array, incoming: bool
    ) -> None:
        if self.audited:
            for name, change in (("net", euros if incoming else -euros), ("gross", np.abs(euros))):
                add_to_rows(self.books.wide_enough(name, change), cohorts, change)
        if self._flows is not None:
            for row, mean in zip(cohorts.tolist(), euros.mean(axis=1).tolist(), strict=True):
                ends = (other.party, self._parties[row])
                payer, payee = ends if incoming else ends[::-1]
                self._flows[Route(payer, payee, purpose)] += mean


def _leak(party: Party, euros: Amount, net: Amount, gross: Amount) -> list[str]:
    if np.all((gap := np.abs(euros - net)) <= _TOLERANCE * gross):
        return []
    return [
        f"The balance of {party} is up to {np.max(gap):.6g} euros away from the ledger. "
        "Money must move through the ledger."
    ]


class LedgerError(AssertionError):
    """Money appeared or vanished outside the ledger."""
