"""Every movement of money, as running totals per payer, payee and purpose."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple, Protocol

import numpy as np

from .amounts import Amount, Array
from .copying import Shared
from .kernels import move_pro_rata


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


class Holder(Protocol):
    """One side of a payment. Agents hold a balance; the world outside does not."""

    @property
    def party(self) -> Party: ...

    @property
    def balance(self) -> Array | None: ...


@dataclass(frozen=True)
class Outsider(Shared):
    party: Party
    balance: None = None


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


class Flow:
    """All that has gone along one route. A negative total went the other way."""

    def __init__(self, valued: bool) -> None:
        self.valued = valued
        self.total: Amount = 0.0
        self.present_value: Amount = 0.0


class Ledger:
    """Moves money between parties, and can say afterwards what each should hold."""

    def __init__(self) -> None:
        # Today's euro in euros of the valuation date. Payments before that date count for nothing.
        self.discount: Amount = 0.0
        self._flows: dict[Route, Flow] = {}
        # What parties that have left paid to those that remain, net and gross.
        self._closed: dict[Party, tuple[Amount, Amount]] = {}

    def transfer(self, payer: Holder, payee: Holder, purpose: Purpose, amount: Amount) -> None:
        flow = self._flow(payer, payee, purpose)
        flow.total += amount
        if flow.valued:
            flow.present_value += amount * self.discount
        if (credited := payee.balance) is not None:
            credited += amount
        # Last, because `amount` may be the payer's whole balance, the same array.
        if (debited := payer.balance) is not None:
            debited -= amount

    def transfer_pro_rata(
        self,
        payer: Holder,
        payee: Holder,
        purpose: Purpose,
        weight: Amount,
        rate: Amount,
        rest: Amount = 0.0,
    ) -> None:
        """Transfer `weight * rate + rest` for each euro that the payee holds."""
        flow, held = self._flow(payer, payee, purpose), payee.balance
        assert held is not None
        assert not flow.valued
        if not isinstance(flow.total, np.ndarray):
            flow.total = np.full(len(held), flow.total)
        move_pro_rata(held, payer.balance, flow.total, weight, rate, rest)

    def totals(self) -> Iterator[tuple[Route, Amount]]:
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
        for route in [route for route in self._flows if party == route[0] or party == route[1]]:
            total = self._flows.pop(route).total
            other = route.payer if party == route.payee else route.payee
            if other not in _OUTSIDE:
                net, gross = self._closed.get(other, (0.0, 0.0))
                net = net + total if other == route.payee else net - total
                self._closed[other] = (net, gross + np.abs(total))

    def reconcile(self, holder: Holder, tolerance: float = 1e-12) -> None:
        """Raise unless the holder's own balance is what the ledger says, in every scenario."""
        assert holder.balance is not None
        net, gross = self._position(holder.party)
        gap = np.abs(holder.balance - net)
        if not np.all(gap <= tolerance * gross):
            raise LedgerError(
                f"The balance of {holder.party} is up to {gap.max():.6g} euros away from the "
                "ledger. Money must move through Ledger.transfer."
            )

    def _flow(self, payer: Holder, payee: Holder, purpose: Purpose) -> Flow:
        key = (payer.party, payee.party, purpose)
        # A plain tuple finds the Route, and is much quicker to make.
        flow: Flow | None = self._flows.get(key)  # type: ignore[call-overload]
        if flow is None:
            flow = self._flows[Route(*key)] = Flow(key[0] in _VALUED or key[1] in _VALUED)
        return flow


class LedgerError(AssertionError):
    """Money appeared or vanished outside the ledger."""
