"""Accrual (opbouw): how much yearly pension a year of work earns."""

from typing import ClassVar, Protocol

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
