"""Financial markets: what equity and bonds earn in a year."""

import math
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from ..amounts import Amount
from ..parameters import REQUIRED, Declared, parameter
from .streams import Draws


@dataclass(frozen=True)
class MarketYear:
    """One year of a market, as simple returns. A market with more state subclasses this."""

    equity_return: Amount
    bond_return: Amount
    safe_return: Amount  # known at the start of the year; it discounts market values
    interest_rate: Amount  # the long rate at the end of the year


class Market(Protocol):
    def opening(self) -> MarketYear:
        """The year before the run."""

    def advance(self, last: MarketYear, year: int, draws: Draws) -> MarketYear: ...

    def risk_neutral(self) -> "Market":
        """The same market with every asset expected to earn the safe return."""


class FixedReturn(Declared):
    """Everything earns the same, every year."""

    rate: float = parameter(REQUIRED, "fraction a year", "Simple yearly return", gt=-0.5, le=0.5)

    def opening(self) -> MarketYear:
        return MarketYear(self.rate, self.rate, self.rate, self.rate)

    def advance(self, last: MarketYear, year: int, draws: Draws) -> MarketYear:
        return self.opening()

    def risk_neutral(self) -> Self:
        return self


class LognormalMarket(Declared):
    """A constant safe rate, and equity returns that are independent from year to year."""

    rate: float = parameter(
        REQUIRED, "fraction a year", "Safe rate, compounded continuously", ge=-0.1, le=0.25
    )
    equity_mean: float = parameter(
        REQUIRED,
        "fraction a year",
        "Expected equity return, compounded continuously",
        ge=-0.1,
        le=0.3,
    )
    volatility: float = parameter(
        REQUIRED, "fraction a year", "Standard deviation of the log equity return", ge=0, le=1
    )

    def opening(self) -> MarketYear:
        safe = math.expm1(self.rate)
        return MarketYear(math.expm1(self.equity_mean), safe, safe, safe)

    def advance(self, last: MarketYear, year: int, draws: Draws) -> MarketYear:
        drift = self.equity_mean - self.volatility**2 / 2
        equity = draws.normal("equity", year)  # worked on in place, which is twice as fast
        equity *= self.volatility
        equity += drift
        np.exp(equity, out=equity)
        equity -= 1
        safe = math.expm1(self.rate)
        return MarketYear(equity, safe, safe, safe)

    def risk_neutral(self) -> Self:
        return self.replace(equity_mean=self.rate)
