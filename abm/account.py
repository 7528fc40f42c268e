"""A balance in each scenario, and the running total of a route. Only the ledger changes them."""

from collections.abc import Iterable

import numpy as np

from .amounts import Amount, Array
from .kernels import COMPILED_FROM, aligned_zeros, grow


class Flow:
    """All that has gone along one route. A negative total went the other way.

    The total is by scenario in an audited run, and otherwise their mean.
    """

    def __init__(self, valued: bool, audited: bool) -> None:
        self.valued, self.audited = valued, audited
        self.total: Amount = 0.0
        self.present_value: Amount = 0.0

    def add(self, amount: Amount) -> None:
        if self.audited or not isinstance(amount, np.ndarray):
            self.total += amount
        else:
            self.total += float(amount.sum()) / amount.size


class Account:
    """A large run is as fast as its passes over these arrays are few.

    So a share of the buffer and a premium wait until the balance is read, or else go into the
    same pass as the next return. The outcome is the same to the last bit.
    """

    def __init__(self, scenarios: int) -> None:
        self._euros = aligned_zeros(scenarios)
        self._waits = scenarios >= COMPILED_FROM
        self._share: tuple[Flow, float, Array] | None = None
        self._flat = 0.0  # comes after the share
        self.used = False

    def euros(self) -> Array:
        if self._share:
            (flow, weight, rate), self._share = self._share, None
            self._grow(flow, weight * rate)
        if self._flat:
            self._euros += self._flat
            self._flat = 0.0
        return self._euros

    def add(self, amount: Amount) -> None:
        self.used = True
        if self._waits and type(amount) is float and not self._flat:
            self._flat = amount
        else:
            euros = self.euros()
            euros += amount

    def subtract(self, amount: Amount) -> None:
        self.used = True
        euros = self.euros()
        euros -= amount

    def take_share(self, flow: Flow, weight: Amount, rate: Amount) -> None:
        """Get `weight * rate` for each euro that `euros` has just shown. `rate` must not change."""
        if self._waits and type(weight) is float and type(rate) is np.ndarray and not flow.audited:
            self._share = (flow, weight, rate)
        else:
            self._grow(flow, weight * rate)

    @staticmethod
    def earn(
        investors: Iterable[tuple["Account", Flow, Amount]], equity: Amount, bonds: Amount
    ) -> None:
        """Each account holds its share in equity, and the rest in bonds."""
        quick = type(equity) is np.ndarray and equity.ndim == 1 and type(bonds) is float
        together, terms, rate = [], [], None
        for account, flow, share in investors:
            rest = (1 - share) * bonds
            if not (quick and account._waits and type(share) is float) or flow.audited:
                account.euros()
                account._grow(flow, share * equity + rest)
                continue
            sharing, weight = flow, 0.0
            if account._share:  # all that wait are from one round of sharing
                sharing, weight, rate = account._share
            together.append((account._euros, sharing, flow))
            terms.append((weight, account._flat, share, float(rest)))
            account._share, account._flat = None, 0.0
        if together:
            gain = np.asarray(equity)
            means = grow(
                [each[0] for each in together], terms, gain if rate is None else rate, gain
            )
            for (_, sharing, flow), (shared, earned) in zip(together, means, strict=True):
                sharing.total += shared
                flow.total += earned

    def _grow(self, flow: Flow, per_euro: Amount) -> None:
        amount = self._euros * per_euro
        flow.add(amount)
        self._euros += amount
