"""Premiums that follow the funding ratio (premiestaffel), down to a refund."""

from typing import Protocol, Self

import numpy as np
from pydantic import model_validator

from ..base.amounts import Amount, Array, is_zero
from ..base.errors import InputError
from ..base.parameters import Declared, parameter
from .thresholds import check_rising, funding_ratio
from .views import BalanceSheet, FundView

_OF_BASE = "fraction of the base"


class Ladder(Declared):
    """From the target on: the cost-covering premium, then a growing discount, then a holiday."""

    target: float = funding_ratio("Below this the fund must recover")
    upper: float = funding_ratio("Above this the premium is discounted")
    holiday: float = funding_ratio("Above this no premium is due")
    step: float = parameter(0.025, _OF_BASE, "Largest change of premium in a year", gt=0, le=1)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        check_rising(self, "target", "upper", strictly=False)
        return check_rising(self, "upper", "holiday")

    def _when_sound(self, fund: FundView, last_rate: Amount) -> Array:
        if is_zero(fund.accrual_rates):
            raise InputError(
                f"{type(self).__name__} starts from the cost of new accrual, but the scheme has "
                "none. Give it an accrual rule, or use FixedPremium."
            )
        due = np.interp(fund.funding_ratio, (self.upper, self.holiday), (1, 0))
        wanted = due * fund.cost_covering_rate
        return np.asarray(np.clip(wanted, last_rate - self.step, last_rate + self.step))


class PremiumLadder(Ladder):
    """Below the target, the premium rises a step each year, up to a cap."""

    cap: float = parameter(0.35, _OF_BASE, "Highest premium below the target", gt=0, le=1)

    def premium_rates(self, fund: FundView) -> Amount:
        last = fund.last_premium_rate
        raised = np.minimum(last + self.step, self.cap)
        return np.where(fund.funding_ratio < self.target, raised, self._when_sound(fund, last))


class RefundRule(Protocol):
    def refund(self, sheet: BalanceSheet, /) -> Amount:
        """Euros paid back at the end of the year, over the working cohorts by pension base."""


class Refund(Declared):
    """Assets beyond a funding ratio go back, as a negative premium (restitutie)."""

    above: float = funding_ratio("Assets beyond this are refunded")
    share: float = parameter(1.0, "fraction", "Share of the excess refunded a year", gt=0, le=1)

    def refund(self, fund: BalanceSheet, /) -> Amount:
        return self.share * np.maximum(fund.assets - self.above * fund.liabilities, 0)
