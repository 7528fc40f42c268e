"""What a rule is told. A rule sees these and never the agents, so it cannot move money."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..amounts import Amount, Array, Integers
from ..copying import Shared
from ..world.mortality import LifeTable


class Saver(NamedTuple):
    """A cohort's personal account, scaled to one standard member."""

    age: int
    years_left: int  # working years after this one; negative in retirement
    capital: Array
    premium: Amount  # the latest yearly premium
    mortality: LifeTable


@dataclass(frozen=True)
class Workforce(Shared):
    """The working cohorts of one year.

    Arrays by age are columns, so they combine with arrays by scenario into a table of both.
    """

    ages: Integers
    head_counts: Array
    base: Array  # pension base in euros
    retirement_age: int
    mortality: LifeTable
    discount_rate: float  # of the valuation rule

    def prices(self, damping: float = 0.0) -> Array:
        """By age: the price of one euro of yearly pension, discounted `damping` more steeply."""
        rate = (1 + self.discount_rate) * (1 + damping) - 1
        return self.mortality.annuities(self.retirement_age, rate)[self.ages]

    def average(self, by_age: Amount) -> Amount:
        """The mean over ages, weighted by pension base; zero if nobody has a base."""
        total = self.base.sum()
        means: Array = np.sum(self.base * by_age, axis=0) / (total or 1.0)
        return float(means[0]) if means.size == 1 else means


@dataclass(frozen=True)
class FundView:
    """The fund when it sets this year's policy. Balance-sheet figures are last year's closing."""

    year: int
    assets: Array
    liabilities: Array
    funding_ratio: Array  # 1 where there are no liabilities
    workforce: Workforce
    accrual_rates: Amount  # this year's, by age
    memory: dict[str, Amount]  # what a rule stores here, it finds again next year
