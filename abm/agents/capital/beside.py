"""Pots beside the scheme: what they pay, and the bonds that keep a fixed pension level."""

from typing import TYPE_CHECKING

import numpy as np

from ...base.amounts import Amount, Array, Integers, quotient
from ...money.parties import MARKETS, Purpose
from .pots import Kind
from .pricing import payments, priced

if TYPE_CHECKING:
    from ..stage import Stage


def own_pensions(model: "Stage", rows: Integers) -> Array:
    """The level pension that each buys at the market's rates."""
    return quotient(model.pots.capital(rows), priced(payments(model, rows), model.curve()))


class Matched:
    """The payments that fixed pensions have yet to make, bought before the markets move."""

    def __init__(self, model: "Stage") -> None:
        self._model = model
        self._rows = np.flatnonzero(model.pots.kind == Kind.FIXED)
        self._due = payments(model, self._rows).between(int(model.scheme.cash_flows == "start"))
        self._price = priced(self._due, model.curve(), wait=1)
        self._stakes = model.pots.capital(self._rows).copy()

    def settle(self, earned: Amount) -> None:
        """The pots have `earned` a plain return, which is swapped for that on their bonds."""
        model = self._model
        growth = quotient(priced(self._due, model.curve()), self._price, otherwise=1.0)
        swap = self._stakes * (growth - (1 + earned))
        model.ledger.pay_in(MARKETS, self._rows, Purpose.RETURN, swap)
