"""Investment: the share of equity in a personal account, and in the fund."""

import math
from functools import cached_property, lru_cache
from typing import Protocol, Self

import numpy as np
from pydantic import model_validator

from ..base.amounts import Amount, Array, ratio
from ..base.errors import InputError
from ..base.marks import for_all_pots, without_view
from ..base.parameters import REQUIRED, Declared, parameter
from ..world.markets import LognormalMarket
from .thresholds import check_rising, funding_ratio
from .views import FundView, Saver

_LONGEST_CAREER = 202


class LifeCycleRule(Protocol):
    def equity_share(self, saver: Saver, /) -> Amount:
        """The share of a personal account held in equity this year."""


class InvestmentRule(Protocol):
    def equity_share(self, fund: FundView, /) -> Amount:
        """The share of the fund's own assets held in equity this year."""


class FixedMix(Declared):
    """The same share of equity, restored every year. It serves an account and a fund alike."""

    equity: float = parameter(REQUIRED, "fraction", "Share of assets in equity", ge=0, le=1)

    @for_all_pots
    @without_view
    def equity_share(self, investor: Saver | FundView, /) -> Amount:
        return self.equity


class HedgedMix(FixedMix):
    """For a fund: equity and cash, with a swap on the payments that it owes (renteafdekking)."""

    liability_hedge: float = parameter(
        REQUIRED, "fraction", "Of the provisions' interest risk, that the fund hedges", ge=0, le=1.5
    )


class FundingDependentMix(Declared):
    """Less equity when the fund is poor: a straight line between two funding ratios."""

    least: float = parameter(REQUIRED, "fraction", "Equity share up to `poor`", ge=0, le=1)
    most: float = parameter(REQUIRED, "fraction", "Equity share from `sound` on", ge=0, le=1)
    poor: float = funding_ratio("Up to here the fund holds the `least` equity")
    sound: float = funding_ratio("From here on it holds the `most`")

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        return check_rising(self, "poor", "sound")

    def equity_share(self, fund: FundView, /) -> Amount:
        return np.interp(fund.funding_ratio, (self.poor, self.sound), (self.least, self.most))


class LinearLifeCycle(Declared):
    """Between two ages, equity falls and the protection against interest rates rises."""

    from_age: int = parameter(55, "years", "Up to here the young shares hold", ge=0, le=120)
    to_age: int = parameter(65, "years", "From here on the old ones do", ge=0, le=120)
    young_equity: float = parameter(1.0, "fraction", "Of capital; over 1 is borrowing", ge=0, le=3)
    old_equity: float = parameter(0.5, "fraction", "Of capital", ge=0, le=3)
    young_hedge: float = parameter(0.0, "fraction", "Of the pension's interest risk", ge=0, le=2)
    old_hedge: float = parameter(1.0, "fraction", "Of the pension's interest risk", ge=0, le=2)
    hedged_from: int | None = parameter(
        None, "years", "From here on the old hedge holds, if not from `to_age`", ge=0, le=120
    )
    safe_in_retirement: bool = parameter(
        False, "", "Whether pensioners hold no equity and a full hedge, which fixes their pension"
    )

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.hedged_from is not None:
            check_rising(self, "from_age", "hedged_from")
        return check_rising(self, "from_age", "to_age")

    @for_all_pots
    def equity_share(self, saver: Saver, /) -> Amount:
        return self._between(saver, self.young_equity, self.old_equity, self.to_age, safe=0.0)

    @for_all_pots
    def hedge_share(self, saver: Saver, /) -> Amount:
        to_age = self.hedged_from or self.to_age
        return self._between(saver, self.young_hedge, self.old_hedge, to_age, safe=1.0)

    def _between(self, saver: Saver, young: float, old: float, to_age: int, safe: float) -> Amount:
        share: Amount = np.interp(saver.age, (self.from_age, to_age), (young, old))
        return np.where(saver.years_left < 0, safe, share)[()] if self.safe_in_retirement else share


class _Merton(Declared):
    """Holds Merton's share of capital plus remaining premiums in equity, without borrowing."""

    beliefs: LognormalMarket = parameter(REQUIRED, "", "The market that the saver plans for")
    risk_aversion: float = parameter(REQUIRED, "", "Relative risk aversion", gt=0, le=30)

    @model_validator(mode="after")
    def _equity_pays(self) -> Self:
        if self.beliefs.equity_mean < self.beliefs.rate:
            raise ValueError(
                f"equity_mean ({self.beliefs.equity_mean}) is below rate ({self.beliefs.rate}), "
                "so the life cycle would sell equity short. Raise equity_mean or lower rate."
            )
        return self

    def _share(self, capital: Amount, premium: Amount, years_left: int) -> Amount:
        premium_on_risk = self.beliefs.equity_mean - self.beliefs.rate
        variance = self.risk_aversion * self.beliefs.volatility**2
        if not premium_on_risk or not variance:
            return float(premium_on_risk > 0)
        to_come = premium * _annuities(self.beliefs.rate).take(years_left, mode="clip")
        wanted = premium_on_risk / variance * (capital + to_come)
        return np.clip(ratio(wanted, capital, otherwise=1.0), 0, 1)


class DynamicMerton(_Merton):
    """Merton's life cycle on each scenario's own capital. The premium is expected to stay level."""

    @for_all_pots
    def equity_share(self, saver: Saver, /) -> Amount:
        return self._share(saver.capital, saver.premium, saver.years_left)


class FixedMerton(_Merton):
    """Merton's life cycle fixed in advance, on the path where equity always earns its median."""

    working_years: int = parameter(REQUIRED, "years", "Length of a career", ge=1, le=70)

    @for_all_pots
    def equity_share(self, saver: Saver, /) -> Amount:
        try:
            return _from_the_end(self.shares).take(np.maximum(saver.years_left, 0))
        except IndexError:
            raise InputError(
                f"FixedMerton plans for {self.working_years} working years, but a saver of "
                f"{np.min(saver.age)} has {np.max(saver.years_left) + 1} to go. Raise its "
                "working_years."
            ) from None

    @cached_property
    def shares(self) -> tuple[float, ...]:
        """The equity share in each working year."""
        market = self.beliefs
        median_growth = math.exp(market.equity_mean - market.volatility**2 / 2)
        capital, shares = 0.0, []
        for years_left in reversed(range(self.working_years)):
            capital += 1
            share = float(self._share(capital, 1.0, years_left))
            capital *= share * median_growth + (1 - share) * math.exp(market.rate)
            shares.append(share)
        return tuple(shares)


@lru_cache(maxsize=64)
def _from_the_end(shares: tuple[float, ...]) -> Array:
    return np.array(shares[::-1])


@lru_cache(maxsize=64)
def _annuities(rate: float) -> Array:
    """By the number of years."""
    return np.append(0.0, np.cumsum((1 + rate) ** -np.arange(1.0, _LONGEST_CAREER)))
