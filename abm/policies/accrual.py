"""Accrual (opbouw): how much yearly pension a year of work earns."""

from typing import ClassVar, Protocol

import numpy as np

from ..base.amounts import Amount, ratio
from ..base.parameters import REQUIRED, Declared, parameter, same_as
from .views import Workforce


class AccrualRule(Protocol):
    def accrual_rates(self, workforce: Workforce) -> Amount:
        """New yearly pension per euro of pension base: one number, or a column by age."""


class UniformAccrual(Declared):
    """The same share of this year's base at every age: a career-average scheme."""

    rate: float = parameter(
        REQUIRED, "fraction of the base", "Yearly pension earned by a year of work", gt=0, le=0.25
    )

    def accrual_rates(self, workforce: Workforce) -> Amount:
        return self.rate


class CoveredAccrual(UniformAccrual):
    """Uniform accrual under a fixed premium, which is set against its cost each year."""

    least_cover: float = parameter(
        1.0, "fraction", "Accrual falls until the premium is this share of its cost", ge=0, le=2
    )
    surplus_share: float = parameter(
        0.0,
        "fraction",
        "Of what the premium leaves over, that makes up the workers' missed indexation",
        ge=0,
        le=1,
    )
    damped: bool = parameter(
        False, "", "Whether accrual costs what it does at the fixed rate, and not on the curve"
    )

    def within_premium(
        self, premiums: Amount, on_curve: Amount, at_fixed_rate: Amount, /
    ) -> tuple[Amount, Amount]:
        cost = at_fixed_rate if self.damped else on_curve
        granted = np.minimum(ratio(premiums, self.least_cover * cost, otherwise=1.0), 1)
        return granted, self.surplus_share * np.maximum(premiums - granted * cost, 0)


class FinalPayAccrual(UniformAccrual):
    """The same share of the last full-time base for each year worked (eindloon).

    Workers' rights follow their pay in place of indexation. What that adds to the indexation
    granted, the back service, counts as accrual, so that a priced premium pays for it.
    """

    follows_pay: ClassVar[bool] = True


class DegressiveAccrual(Declared):
    """Every age gets the pension that the uniform premium for `rate` buys at that age."""

    rate: float = same_as(UniformAccrual, "rate", REQUIRED, "")
    damping: float = parameter(
        0.0, "fraction a year", "Margin on the rate at which accrual is priced", ge=-0.2, le=0.2
    )

    def accrual_rates(self, workforce: Workforce) -> Amount:
        prices = workforce.prices(self.damping)
        return ratio(self.rate * workforce.average(prices), prices, otherwise=0.0)
