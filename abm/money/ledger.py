"""Every movement of money, as running totals per payer, payee and purpose."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple, Protocol

import numpy as np

from ..base.amounts import Amount, Array, everywhere, ratio, read_only
from ..base.errors import InputError
from ..base.state import Shared
from .account import Account, Flow
from .kernels import weighted_sum


class Party(NamedTuple):
    role: str
    birth_year: int | None = None

    def __str__(self) -> str:
        return self.role if self.birth_year is None else f"{self.role} {self.birth_year}"


class Purpose(StrEnum):
    OPENING = "opening"
    PREMIUM = "premium"
    REFUND = "refund"
    RETURN = "return"
    SHARING = "sharing"
    PENSION = "pension"
    ESTATE = "estate"
    MORTALITY = "mortality"
    DISABILITY = "disability"
    COSTS = "costs"
    CONVERSION = "conversion"


class Holder(Protocol):
    """One side of a payment. Agents hold a balance; the world outside does not."""

    @property
    def party(self) -> Party: ...

    @property
    def account(self) -> Account | None: ...


class Owner(Holder, Protocol):
    @property
    def account(self) -> Account: ...


@dataclass(frozen=True)
class Outsider(Shared):
    party: Party
    account: None = None


EMPLOYERS = Outsider(Party("employers"))
HOUSEHOLDS = Outsider(Party("households"))
MARKETS = Outsider(Party("markets"))
ADMINISTRATION = Outsider(Party("administration"))
THE_PAST = Outsider(Party("the past"))

# Payments to and from these parties make up the generational accounts.
_VALUED = (EMPLOYERS.party, HOUSEHOLDS.party, ADMINISTRATION.party)
_OUTSIDE = (*_VALUED, MARKETS.party, THE_PAST.party)


class Route(NamedTuple):
    payer: Party
    payee: Party
    purpose: Purpose


class Claim(NamedTuple):
    """A right to share in an amount, in proportion to `capital` times `weight`."""

    payee: Owner
    weight: Amount
    capital: Array | None = None  # by default, the whole balance


class Ledger:
    """Moves money between parties. If `audited`, it can say afterwards what each should hold."""

    def __init__(self, audited: bool = True) -> None:
        self.audited = audited
        # Today's euro in euros of the valuation date. Payments before that date count for nothing.
        self.discount: Amount = 0.0
        self._flows: dict[Route, Flow] = {}
        self._routes: dict[Party, list[Route]] = {}  # of each cohort
        self._sharers: list[Account] = []
        self._earners: list[Account] = []
        # What parties that have left paid to those that remain, net and gross.
        self._closed: dict[Party, tuple[Amount, Amount]] = {}

    def transfer(self, payer: Holder, payee: Holder, purpose: Purpose, amount: Amount) -> None:
        flow = self._flow(payer, payee, purpose)
        flow.add(amount)
        if flow.valued:
            flow.present_value += amount * self.discount
        if payee.account:
            payee.account.add(amount)
        # Last, because `amount` may be the payer's whole balance, the same array.
        if payer.account:
            payer.account.subtract(amount)

    def pay_returns(
        self, equity_shares: Iterable[tuple[Owner, Amount]], equity: Amount, bonds: Amount
    ) -> None:
        """The markets pay each owner the return on its mix. Call `settle` before the year ends."""
        purpose = Purpose.RETURN
        for owner, share in equity_shares:
            owner.account.earn(self._flow(MARKETS, owner, purpose), share, equity, bonds)
            self._earners.append(owner.account)

    def settle(self) -> None:
        """Book the returns that still wait for someone to read a balance."""
        Account.settle(self._earners)
        self._earners = []

    def claimed(self, claims: Sequence[Claim], scenarios: int) -> Array:
        """The sum of capital times weight."""
        weights = [each.weight for each in claims]
        if all(each.capital is None for each in claims):
            return Account.weigh([each.payee.account for each in claims], weights, scenarios)
        capitals = [
            payee.account.euros() if capital is None else capital for payee, _, capital in claims
        ]
        return weighted_sum(capitals, weights, scenarios)

    def share_out(
        self, payer: Owner, claims: Sequence[Claim], claimed: Array, amount: Amount
    ) -> Amount:
        """Returns what a claim gets per euro, at a weight of 1. Without claims, nothing is paid."""
        per_euro = read_only(ratio(amount, claimed, otherwise=0.0))
        payer.account.subtract(amount if everywhere(claimed) else amount * (claimed != 0))
        self._book_shares()
        purpose = Purpose.SHARING
        for payee, weight, capital in claims:
            flow, account = self._flow(payer, payee, purpose), payee.account
            if capital is None:
                account.take_share(flow, weight, per_euro)
                self._sharers.append(account)
            else:
                flow.add(part := capital * weight * per_euro)
                account.add(part)
        return per_euro

    def totals(self) -> Iterator[tuple[Route, Amount]]:
        self._book_shares()
        return ((route, flow.total) for route, flow in self._flows.items())

    def present_value(self, payer: Holder, payee: Holder, purpose: Purpose) -> Amount:
        flow = self._flows.get(Route(payer.party, payee.party, purpose))
        return 0.0 if flow is None else flow.present_value

    def _position(self, party: Party) -> tuple[Amount, Amount]:
        """What `party` has received on balance, and the gross flows behind that."""
        net, gross = self._closed.get(party, (0.0, 0.0))
        for route, flow in self._flows.items():
            if party in (route.payer, route.payee):
                net = net + flow.total if party == route.payee else net - flow.total
                gross = gross + np.abs(flow.total)
        return net, gross

    def close(self, party: Party) -> None:
        """Fold away a party that has left, so that memory follows the living cohorts."""
        for route in self._routes.pop(party, ()):
            total = self._flows.pop(route).total
            other = route.payer if party == route.payee else route.payee
            if self.audited and other not in _OUTSIDE:
                net, gross = self._closed.get(other, (0.0, 0.0))
                net = net + total if other == route.payee else net - total
                self._closed[other] = (net, gross + np.abs(total))

    def reconcile(self, holder: Owner, tolerance: float = 1e-12) -> None:
        """Raise unless the holder's own balance is what the ledger says, in every scenario."""
        if not self.audited:
            raise InputError("Only a model with audit=True keeps the totals of each scenario.")
        net, gross = self._position(holder.party)
        gap = np.abs(holder.account.euros() - net)
        if not np.all(gap <= tolerance * gross):
            raise LedgerError(
                f"The balance of {holder.party} is up to {gap.max():.6g} euros away from the "
                "ledger. Money must move through Ledger.transfer."
            )

    def _book_shares(self) -> None:
        for account in self._sharers:
            account.euros()
        self._sharers = []

    def _flow(self, payer: Holder, payee: Holder, purpose: Purpose) -> Flow:
        key = (payer.party, payee.party, purpose)
        # A plain tuple finds the Route, and is much quicker to make.
        flow: Flow | None = self._flows.get(key)  # type: ignore[call-overload]
        if flow is None:
            route, valued = Route(*key), key[0] in _VALUED or key[1] in _VALUED
            flow = self._flows[route] = Flow(valued, self.audited)
            cohort = route.payer if route.payee.birth_year is None else route.payee
            self._routes.setdefault(cohort, []).append(route)
        return flow


class LedgerError(AssertionError):
    """Money appeared or vanished outside the ledger."""
