"""A balance in each scenario, and the running total of a route. Only the ledger changes them."""

from collections.abc import Sequence

import numpy as np

from ..base.amounts import Amount, Array
from .kernels import COMPILED_FROM, Growth, aligned_zeros, grow, weighted_sum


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

    So a share of the buffer, a premium and a return wait, in that order, until the balance is
    read. They then take one pass together. The outcome is the same to the last bit.
    """

    def __init__(self, scenarios: int) -> None:
        self._euros = aligned_zeros(scenarios)
        self._waits = scenarios >= COMPILED_FROM
        self._share: tuple[Flow, float, Array] | None = None
        self._flat = 0.0
        self._return: tuple[Flow, float, float, Array] | None = None
        self.used = False

    def euros(self) -> Array:
        if self._return:
            Account.settle([self])
        if self._share:
            (flow, weight, rate), self._share = self._share, None
            self._grow(flow, weight * rate)
        if self._flat:
            self._euros += self._flat
            self._flat = 0.0
        return self._euros

    def add(self, amount: Amount) -> None:
        self.used = True
        if self._waits and type(amount) is float and not (self._flat or self._return):
            self._flat = amount
        else:
            euros = self.euros()
            euros += amount

    def subtract(self, amount: Amount) -> None:
        self.used = True
        euros = self.euros()
        euros -= amount

    def take_share(self, flow: Flow, weight: Amount, rate: Amount) -> None:
        """Get `weight * rate` for each euro held. `rate` must not change afterwards."""
        self.euros()
        if self._waits and type(weight) is float and type(rate) is np.ndarray and not flow.audited:
            self._share = (flow, weight, rate)
        else:
            self._grow(flow, weight * rate)

    def earn(self, flow: Flow, share: Amount, equity: Amount, bonds: Amount) -> None:
        """Get the return on `share` in equity and the rest in bonds. `settle` within the year."""
        waits = self._waits and not flow.audited and type(equity) is np.ndarray and equity.ndim
        if waits and type(share) is float and type(bonds) is float:
            self._return = (flow, share, (1 - share) * bonds, np.asarray(equity))
        else:
            self.euros()
            self._grow(flow, share * equity + (1 - share) * bonds)

    @staticmethod
    def settle(accounts: Sequence["Account"]) -> None:
        """Pay the returns that wait."""
        if waiting := [account for account in accounts if account._return]:
            Account._pay_returns(waiting, [0.0] * len(waiting), None)

    @staticmethod
    def weigh(accounts: Sequence["Account"], weights: Sequence[Amount], scenarios: int) -> Array:
        """The weighted sum of their balances, if possible from the pass that pays their returns."""
        plain = [each for each in weights if type(each) is float]
        if accounts and len(plain) == len(accounts) and all(each._return for each in accounts):
            total = aligned_zeros(scenarios)
            Account._pay_returns(accounts, plain, total)
            return total
        Account.settle(accounts)
        return weighted_sum([each.euros() for each in accounts], weights, scenarios)

    @staticmethod
    def _pay_returns(
        accounts: Sequence["Account"], weights: Sequence[float], total: Array | None
    ) -> None:
        """All that waits is from one round of sharing and one year of the market."""
        growths: list[Growth] = []
        flows: list[Flow] = []
        rate = None
        for account, counts_for in zip(accounts, weights, strict=True):
            assert account._return
            earning, share, rest, gain = account._return
            sharing, weight, rate = account._share or (earning, 0.0, rate)
            growths.append((account._euros, (weight, account._flat, share, rest, counts_for)))
            flows += (sharing, earning)
            account._share, account._flat, account._return = None, 0.0, None
        means = grow(growths, gain if rate is None else rate, gain, total)
        for flow, mean in zip(flows, means, strict=True):
            flow.total += mean

    def _grow(self, flow: Flow, per_euro: Amount) -> None:
        amount = self._euros * per_euro
        flow.add(amount)
        self._euros += amount
