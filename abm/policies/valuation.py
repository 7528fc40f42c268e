"""Valuation: what the fund's promises are taken to be worth."""

from typing import Protocol

from ..amounts import Amount, Array
from ..parameters import REQUIRED, Declared, parameter
from ..world.markets import MarketYear


class ValuationRule(Protocol):
    @property
    def discount_rate(self) -> float:
        """The fixed rate (rekenrente) at which the books are kept and accrual is priced."""

    def liabilities(self, book_value: Array, market: MarketYear, /) -> Amount:
        """The liabilities that policy looks at, given their value at the fixed rate."""


class FixedRate(Declared):
    """Liabilities at the fixed rate, whatever the market does."""

    discount_rate: float = parameter(
        REQUIRED, "fraction a year", "Fixed discount rate (rekenrente)", gt=-0.5, le=0.5
    )

    def liabilities(self, book_value: Array, market: MarketYear, /) -> Amount:
        return book_value
