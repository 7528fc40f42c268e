"""Financial markets: what equity and bonds earn in a year."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any, Protocol, Self

import numpy as np

from ..base.amounts import Amount, sealed
from ..base.marks import unchecked
from ..base.parameters import REQUIRED, Declared, parameter
from .curve import Curve
from .streams import Draws

EQUITY_COSTS = 0.002  # DNB's sets hold gross returns from 2023Q3 on, and users take this off


@dataclass(frozen=True)
class MarketYear:
    """One year of a market, as simple returns. A market with more state subclasses this."""

    equity_return: Amount
    bond_return: Amount
    safe_return: Amount  # known at the start of the year
    interest_rate: Amount  # the long rate at the end of the year
    _: KW_ONLY
    curve: Curve | None = None  # at the end of the year; by default flat at the long rate
    inflation: Amount | None = None  # by default prices follow the scheme's `Wages`
    real_curve: Curve | None = None  # of bonds that pay the growth of prices
    discount_factor: Amount | None = None  # over the year; by default at the safe return


def curve_year(opening: Curve, closing: Curve, bond_maturity: int) -> dict[str, Any]:
    """The parts of a `MarketYear` that follow from its curves. The long rate is for ten years."""
    return {
        "bond_return": closing.price(bond_maturity - 1) / opening.price(bond_maturity) - 1,
        "safe_return": opening.zero_rate(1),
        "interest_rate": closing.zero_rate(10),
        "curve": closing,
    }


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

    @unchecked
    def advance(self, last: MarketYear, year: int, draws: Draws) -> MarketYear:
        drift = self.equity_mean - self.volatility**2 / 2
        equity = draws.normal("equity", year)  # worked on in place, which is twice as fast
        equity *= self.volatility
        equity += drift
        np.exp(equity, out=equity)
        equity -= 1
        safe = math.expm1(self.rate)
        return MarketYear(sealed(equity), safe, safe, safe)

    def risk_neutral(self) -> Self:
        return self.replace(equity_mean=self.rate)
