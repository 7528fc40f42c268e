"""Valuation: what the fund's promises are taken to be worth."""

from typing import Protocol

from ..base.amounts import Amount
from ..base.marks import unchecked
from ..base.parameters import REQUIRED, Declared, parameter
from ..world.markets import MarketYear
from .views import Promises


class ValuationRule(Protocol):
    @property
    def discount_rate(self) -> float:
        """The fixed rate (rekenrente) at which the books are kept and accrual is priced."""

    def liabilities(self, promises: Promises, market: MarketYear, /) -> Amount:
        """The liabilities that policy looks at."""


class FixedRate(Declared):
    """Liabilities at the fixed rate, whatever the market does."""

    discount_rate: float = parameter(
        REQUIRED, "fraction a year", "Fixed discount rate (rekenrente)", gt=-0.5, le=0.5
    )

    @unchecked
    def liabilities(self, promises: Promises, market: MarketYear, /) -> Amount:
        return promises.book_value


class FairValue(FixedRate):
    """Liabilities at the market's long rate (marktwaardering). Accrual keeps its fixed price."""

    margin: float = parameter(
        REQUIRED,
        "fraction a year",
        "Added to the long rate: a risk margin, less the indexation aimed for",
        ge=-0.35,
        le=0.35,
    )

    def liabilities(self, promises: Promises, market: MarketYear, /) -> Amount:
        return promises.value_at(market.interest_rate + self.margin)


class CurveValue(FixedRate):
    """Liabilities on the market's zero curve (rentetermijnstructuur). Accrual keeps its price."""

    def liabilities(self, promises: Promises, market: MarketYear, /) -> Amount:
        if market.curve is None:
            return promises.value_at(market.interest_rate)
        return promises.value_on(market.curve)
