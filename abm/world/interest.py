"""Markets in which the interest rate moves: drawn, or replayed from history."""

import math
from typing import NoReturn, Self

import numpy as np
from pydantic import model_validator

from ..base.amounts import Amount
from ..base.errors import InputError
from ..base.parameters import REQUIRED, Declared, parameter
from .markets import MarketYear
from .streams import Draws

_RATE = "fraction a year"


def bond_return(last_rate: Amount, rate: Amount, duration: float) -> Amount:
    """The coupon, less the loss on a rise of the rate; linear in the duration."""
    return last_rate - duration * (rate - last_rate) / (1 + last_rate)


class MeanRevertingMarket(Declared):
    """A long rate that reverts in logs, and equity that earns a premium over the expected rate.

    The safe return is what bonds are expected to earn, which is known at the start of the year.
    """

    long_run_rate: float = parameter(REQUIRED, _RATE, "Equilibrium long rate", gt=0, le=0.25)
    opening_rate: float = parameter(REQUIRED, _RATE, "Long rate before the run", gt=0, le=0.25)
    equity_premium: float = parameter(
        REQUIRED, _RATE, "Expected equity return over the long rate", ge=-0.05, le=0.2
    )
    reversion: float = parameter(
        0.25, "fraction", "Share of the gap in the log rate that closes each year", ge=0.05, le=1
    )
    rate_volatility: float = parameter(
        0.0, _RATE, "Standard deviation of the shock to the log rate", ge=0, le=0.5
    )
    equity_volatility: float = parameter(
        0.0, _RATE, "Standard deviation of the log equity shock", ge=0, le=0.5
    )
    correlation: float = parameter(0.0, "", "Between rate and equity shocks", ge=-1, le=1)
    bond_duration: float = parameter(5, "years", "Duration of the bonds held", ge=0, le=50)
    neutral: bool = parameter(False, "", "Whether equity is expected to earn the safe return")

    def opening(self) -> MarketYear:
        rate = self.opening_rate
        return MarketYear(rate + self.equity_premium, rate, rate, rate)

    def advance(self, last: MarketYear, year: int, draws: Draws) -> MarketYear:
        last_rate = last.interest_rate
        if np.min(last_rate) <= 0:
            raise InputError(f"MeanRevertingMarket needs a positive interest rate before {year}.")
        median = self.long_run_rate**self.reversion * last_rate ** (1 - self.reversion)
        rate: Amount = median
        surprise: Amount = 0.0
        if self.rate_volatility or self.equity_volatility:
            equity_shock, own = draws.normal("equity", year), draws.normal("interest", year)
            rate_shock = self.correlation * equity_shock + math.sqrt(1 - self.correlation**2) * own
            rate = median * np.exp(self.rate_volatility * rate_shock)
            spread = self.equity_volatility
            surprise = np.exp(spread * equity_shock) - math.exp(spread**2 / 2)
        expected_rate = median * math.exp(self.rate_volatility**2 / 2)
        safe = bond_return(last_rate, expected_rate, self.bond_duration)
        equity = (safe if self.neutral else median + self.equity_premium) + surprise
        return MarketYear(equity, bond_return(last_rate, rate, self.bond_duration), safe, rate)

    def risk_neutral(self) -> Self:
        return self.replace(neutral=True)


class ReplayedMarket(Declared):
    """History again. Scenario s lives through it from its year s on, and then from its start."""

    first_year: int = parameter(REQUIRED, "year", "Year in which the replay begins")
    equity_returns: tuple[float, ...] = parameter(REQUIRED, _RATE, "One for each year of history")
    interest_rates: tuple[float, ...] = parameter(
        REQUIRED, _RATE, "The long rate of the year before, and of each year of history"
    )
    opening_rate: float = parameter(REQUIRED, _RATE, "Long rate before the replay", gt=-0.5, le=0.5)
    bond_duration: float = parameter(5, "years", "Duration of the bonds held", ge=0, le=50)

    @model_validator(mode="after")
    def _one_more_rate(self) -> Self:
        if not 0 < len(self.equity_returns) == len(self.interest_rates) - 1:
            raise ValueError("interest_rates needs one more value than equity_returns.")
        return self

    def opening(self) -> MarketYear:
        return MarketYear(*[self.opening_rate] * 4)

    def advance(self, last: MarketYear, year: int, draws: Draws) -> MarketYear:
        if year < self.first_year:
            return self.opening()
        places = (draws.scenarios + year - self.first_year) % len(self.equity_returns)
        rates = np.array(self.interest_rates)
        last_rate, rate = rates[places], rates[places + 1]
        bonds = bond_return(last_rate, rate, self.bond_duration)
        return MarketYear(np.array(self.equity_returns)[places], bonds, last_rate, rate)

    def risk_neutral(self) -> NoReturn:
        raise InputError("Replayed history has no risk-neutral form, so it gives no market values.")
