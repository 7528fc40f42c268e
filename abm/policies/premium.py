"""Premiums: what share of the pension base is paid in."""

from typing import Annotated, Protocol

import numpy as np
from pydantic import Field

from ..base.amounts import Amount, as_amount, is_zero, quotient
from ..base.errors import InputError
from ..base.marks import without_view
from ..base.parameters import REQUIRED, Declared, parameter, same_as
from .accrual import DegressiveAccrual
from .views import FundView


class PremiumRule(Protocol):
    def premium_rates(self, fund: FundView) -> Amount:
        """Premium per euro of pension base: one number, or by scenario, by age or by both."""


class FixedPremium(Declared):
    """The same share of the base, every year and at every age."""

    rate: float = parameter(REQUIRED, "fraction of the base", "Premium rate", ge=0, le=1)

    @without_view
    def premium_rates(self, fund: FundView) -> Amount:
        return self.rate


class PremiumSeries(Declared):
    """The rates that were actually paid, year by year."""

    first_year: int = parameter(REQUIRED, "year", "Year of the first rate")
    rates: tuple[Annotated[float, Field(ge=0, le=1)], ...] = parameter(
        REQUIRED, "fraction of the base", "One rate a year"
    )

    def premium_rates(self, fund: FundView) -> Amount:
        if not 0 <= fund.year - self.first_year < len(self.rates):
            raise InputError(f"PremiumSeries has no rate for {fund.year}, when people still work.")
        return self.rates[fund.year - self.first_year]


class _PricedPremium(Declared):
    """A premium that pays for the year's accrual."""

    damping: float = same_as(DegressiveAccrual, "damping", 0.0, "")
    surcharge: float = parameter(
        0.0, "fraction", "Added for survivors, disability, costs and solvency", ge=0, le=2
    )

    def _cost(self, fund: FundView, prices: Amount) -> Amount:
        if is_zero(fund.accrual_rates):
            raise InputError(
                f"{type(self).__name__} pays for new accrual, but the scheme has none. "
                "Give it an accrual rule, or use FixedPremium."
            )
        return (1 + self.surcharge) * fund.accrual_rates * prices


class FairPremium(_PricedPremium):
    """Each age pays what its own accrual costs (actuarieel juiste premie)."""

    def premium_rates(self, fund: FundView) -> Amount:
        return self._cost(fund, fund.workforce.prices(self.damping))


class UniformPremium(_PricedPremium):
    """All ages pay the mean cost of the year's accrual (doorsneepremie)."""

    def premium_rates(self, fund: FundView) -> Amount:
        return fund.workforce.average(self._cost(fund, fund.workforce.prices(self.damping)))


class MeanAgePremium(_PricedPremium):
    """A uniform premium priced as if every member had the members' mean age."""

    def premium_rates(self, fund: FundView) -> Amount:
        workers = fund.workforce
        heads = workers.head_counts
        mean_age = quotient((workers.ages * heads).sum(axis=0), heads.sum(axis=0))
        prices = workers.prices_from_birth(self.damping)
        # Between two birthdays the price grows at a constant rate.
        younger, older = (
            np.take_along_axis(prices.reshape(len(prices), -1), age(mean_age).astype(int)[None], 0)[
                0
            ]
            for age in (np.floor, np.ceil)
        )
        part = mean_age % 1
        return workers.average(self._cost(fund, as_amount(younger ** (1 - part) * older**part)))
