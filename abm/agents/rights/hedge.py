"""The fund's swap: it pays the safe return, and gets that of the bonds which pay its rights."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...base.amounts import Array

if TYPE_CHECKING:
    from ..stage import Stage


class Swap(NamedTuple):
    payments: Array  # that it covers, by year from the next, and by scenario
    price: Array

    def result(self, model: "Stage") -> Array:
        """After the markets have moved."""
        value = (self.payments * model.curve().prices(len(self.payments))).sum(axis=0)
        return np.asarray(value - self.price * (1 + model.market.safe_return))


def swap_for(model: "Stage") -> Swap | None:
    """On the rights of last year's closing, with this year's indexation."""
    fund, share = model.fund, model.scheme.options.liability_hedge
    if not (share and fund.book_value.any()):
        return None
    payments = fund.payments()[1:] * (share * (1 + fund.indexation))
    return Swap(payments, (payments * model.curve().prices(len(payments) + 1)[1:]).sum(axis=0))
