"""What a rule is told. A rule sees these and never the agents, so it cannot move money."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..base.amounts import Amount, Array, Integers, ratio, read_only
from ..base.state import Shared
from ..world.curve import Curve, payment_chances
from ..world.mortality import LifeTable


class Saver:
    """A cohort's personal account, scaled to one standard member."""

    __slots__ = ("_capital", "_premium", "age", "members", "mortality", "years_left")

    def __init__(
        self,
        age: int,
        years_left: int,
        mortality: LifeTable,
        capital: Callable[[], Array],  # many rules never look at it
        premium: Amount,
        members: float = 1.0,
    ) -> None:
        self.age, self.mortality = age, mortality
        self.years_left = years_left  # working years after this one; negative in retirement
        self._capital, self._premium, self.members = capital, premium, members

    @property
    def capital(self) -> Array:
        return read_only(self._capital() if self.members == 1 else self._capital() / self.members)

    @property
    def premium(self) -> Amount:
        """The latest yearly premium."""
        return read_only(self._premium / self.members)


class Pensioner(Saver):
    """A saver who is about to draw a year's pension."""

    __slots__ = ("_curve", "is_new", "last_pension", "memory", "pool_result")

    def __init__(
        self,
        saver: Saver,
        curve: Callable[[], Curve],
        last_pension: Amount | None,
        memory: dict[str, Amount],
        pool_result: Amount,
    ) -> None:
        for name in Saver.__slots__:
            setattr(self, name, getattr(saver, name))
        self._curve = curve
        self.is_new = last_pension is None  # whether this is the first pension from this capital
        self.last_pension = 0.0 if last_pension is None else last_pension / self.members
        self.memory = memory  # what a rule stores here, it finds again next year
        self.pool_result = read_only(pool_result)  # per unit of weight, if the rule has a `claim`

    def annuity(self, margin: float = 0.0, decrease: float = 0.0) -> Amount:
        """The price of a euro a year for life, on the market's curve plus `margin`."""
        return self._curve().annuity(self.mortality, self.age, 0, margin, decrease)

    def payment_prices(self, count: int) -> Array:
        """A row for each of the first payments of that euro: its price, deaths allowed for."""
        chances = np.append(payment_chances(self.mortality, 0)[self.age], np.zeros(count))
        return chances[:count, None] * self._curve().prices(count)


@dataclass(frozen=True)
class Workforce(Shared):
    """The working cohorts of one year.

    Arrays by age are columns, so they combine with arrays by scenario into a table of both.
    An age can come twice: for the population, and for the members followed by name.
    """

    ages: Integers
    head_counts: Array
    base: Array  # pension base in euros; also by scenario, if members may leave
    retirement_age: int
    mortality: LifeTable
    discount_rate: float  # of the valuation rule

    def __post_init__(self) -> None:
        for name in ("ages", "head_counts", "base"):
            object.__setattr__(self, name, read_only(getattr(self, name)))

    def prices(self, damping: float = 0.0) -> Array:
        """By age: the price of one euro of yearly pension, discounted `damping` more steeply."""
        rate = (1 + self.discount_rate) * (1 + damping) - 1
        return self.mortality.annuities(self.retirement_age, rate)[self.ages]

    def average(self, by_age: Amount) -> Amount:
        """The mean over ages, weighted by pension base; zero if nobody has a base."""
        total = self.base.sum(axis=0)
        if total.all() and np.ndim(by_age) < 2:
            return by_age
        means = np.asarray(ratio(np.sum(self.base * by_age, axis=0), total, otherwise=0.0))
        return float(means[0]) if means.size == 1 else means


@dataclass(frozen=True)
class Promises:
    """The fund's rights at the end of a year."""

    book_value: Array  # at the fixed rate
    value_at: Callable[[Amount], Array]  # at any other flat rate, which may differ by scenario
    value_on: Callable[[Curve], Array]


@dataclass(frozen=True)
class Outlook:
    """The coming years, this one first, if all goes to plan and rights are indexed in full."""

    base: Array
    new_rights: Array  # the value of each year's accrual
    base_share: Amount  # of those two, what is left after members' gaps and exits
    pensions: Array  # as they would be without any cut, past or future
    indexed_share: Amount  # last year's liabilities, over what they would be without past cuts
    growth: float  # of liabilities in a year, as a factor; assets are planned to earn the same
    # What a euro paid in a year has grown to by the end of it, in assets and in liabilities.
    asset_timing: float
    liability_timing: float

    def accumulated(self, flows: Array) -> float:
        """Year-end flows with planned growth up to the end of the last year."""
        return float(np.polyval(flows, self.growth))


@dataclass(frozen=True)
class BalanceSheet:
    """The fund's position: last year's closing, or for catch-up and refunds this year's."""

    year: int
    assets: Array
    liabilities: Array
    book_value: Array  # the liabilities at the fixed rate
    funding_ratio: Array  # 1 where there are no liabilities
    last_funding_ratio: Array  # a year earlier
    full_indexation: Amount  # what the scheme aims to grant this year
    payments: Callable[[], Array]  # expected from today's rights, by coming year and scenario
    memory: dict[str, Amount]  # what a rule stores here, it finds again next year

    @property
    def policy_funding_ratio(self) -> Array:
        """The mean over the last twelve months (beleidsdekkingsgraad), from its two ends."""
        return (self.last_funding_ratio + self.funding_ratio) / 2


@dataclass(frozen=True)
class FundView(BalanceSheet):
    """The fund when it sets premium and investments, with indexation and accrual decided."""

    workforce: Workforce
    indexation: Amount
    accrual_rates: Amount  # by age, with any back service
    cost_covering_rate: Amount  # new rights and running costs, over the pension base
    last_premium_rate: Amount  # without refunds; the cost-covering rate if there was none
    last_cash_flow: Amount  # premiums less pensions and costs
    outlook: Callable[[int], Outlook]  # for this many years
