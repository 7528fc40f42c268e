"""Built-in choice rules. They are assumptions about behaviour, and are not fitted to data."""

from typing import Self

import numpy as np
from pydantic import model_validator

from ..base.amounts import Amount, Mask, ratio
from ..base.parameters import REQUIRED, Declared, parameter
from .choices import Deciders, PensionForm


class _SomeChoose(Declared):
    default_share: float = parameter(
        0.0, "fraction", "Share of members who never choose, and so take the default", ge=0, le=1
    )

    def chooses(self, members: Deciders, /) -> Mask | bool:
        return not self.default_share or members.engagement >= self.default_share


class RetireAtTarget(_SomeChoose):
    """Retire at the start of the first year in which the pension would reach a target."""

    target: float = parameter(REQUIRED, "fraction", "Pension over average pay", gt=0, le=5)
    earliest: int = parameter(REQUIRED, "years", "Nobody retires younger", ge=1, le=120)
    latest: int = parameter(REQUIRED, "years", "All retire by this age", ge=1, le=120)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.earliest > self.latest:
            raise ValueError(f"earliest ({self.earliest}) is after latest ({self.latest}).")
        return self

    def retirement_age(self, members: Deciders, /) -> Amount:
        if members.age < self.earliest:
            return self.latest
        return np.where(members.replacement_rate >= self.target, members.age, self.latest)


class SaveAfterLosses(_SomeChoose):
    """Save a step more after each bad year for equity, and a step less after each other year."""

    step: float = parameter(0.02, "fraction of pay", "Yearly change in saving", gt=0, le=0.5)
    most: float = parameter(0.1, "fraction of pay", "Highest extra saving", gt=0, le=0.5)
    bad_return: float = parameter(
        0.0, "fraction", "A year is bad if equity earns less than this", gt=-1, le=1
    )

    def extra_saving(self, members: Deciders, /) -> Amount:
        change = np.where(members.market.equity_return < self.bad_return, self.step, -self.step)
        return np.clip(members.extra_saving + change, 0, self.most)


class OwnRiskAversion(_SomeChoose):
    """Hold Merton's share in equity, for one's own risk aversion and without borrowing."""

    equity_premium: float = parameter(
        0.04, "fraction a year", "Expected return of equity over the safe one", ge=0, le=0.5
    )
    volatility: float = parameter(0.2, "fraction a year", "Expected, of equity", gt=0, le=1)
    future_saving: float = parameter(
        0.0, "fraction of pay", "Yearly saving to come, which counts as safe wealth", ge=0, le=1
    )

    def equity_share(self, members: Deciders, /) -> Amount:
        variance = members.trait("risk_aversion") * self.volatility**2
        share = ratio(self.equity_premium, variance, otherwise=1.0)
        if self.future_saving:
            years = np.maximum(members.retirement_age - members.age, 0)
            to_come = self.future_saving * members.pay * years
            share = share * (1 + ratio(to_come, members.capital, otherwise=0.0))
        return np.clip(share, 0, 1)


class FormByLifespan(_SomeChoose):
    """Those who expect a short life bring pension forward. Those who expect a long one may trade
    the partner's pension for their own."""

    margin: float = parameter(
        1.0, "years", "How far the expected life must be from the priced one", ge=0, le=30
    )
    high_low: bool = parameter(
        False, "", "Whether they take the steepest high-low pension, in place of a 10% lump sum"
    )
    trade_partner: bool = parameter(False, "", "Whether the long-lived trade")
    fixed: bool = parameter(False, "", "Whether all who choose take a fixed pension")

    def pension_form(self, members: Deciders, /) -> PensionForm:
        longer = members.years_to_live - members.years_priced
        short = longer < -self.margin
        return PensionForm(
            fixed=self.fixed,
            lump_sum=np.where(short & (not self.high_low), 0.1, 0.0),
            low=np.where(short & self.high_low, 0.75, 1.0),
            trade_partner=(longer > self.margin) & self.trade_partner,
        )
