"""What a rule is told. A rule sees these and never the agents, so it cannot move money."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from ..base.amounts import Amount, Array, Integers, as_amount, quotient, read_only
from ..base.state import Shared
from ..pricing import Annuitants, Basis, fixed_curve
from ..world.curve import Curve
from ..world.mortality import LifeTable


class Memory(Protocol):
    def get(self, key: str, default: Amount, /) -> Amount: ...

    def __setitem__(self, key: str, value: Amount, /) -> None: ...


class Shown(Protocol):
    """One pot, or many as columns and tables. Euros are those of one standard member."""

    basis: Basis

    def ages(self) -> Any: ...

    def years_left(self) -> Any: ...

    def capital(self) -> Array: ...

    def premium(self) -> Amount: ...

    def last_pension(self) -> Amount: ...

    def memory(self) -> Memory: ...

    def annuitants(self) -> Annuitants: ...

    def curve(self) -> Curve: ...

    def shaped(self, by_pot: Array) -> Amount:
        """A table with a row per pot, in the form that the rule expects."""


class Saver:
    """A personal account, scaled to one standard member."""

    def __init__(self, shown: Shown) -> None:
        self._shown = shown  # most rules look at little of it

    @property
    def age(self) -> int:
        age: int = self._shown.ages()
        return age

    @property
    def years_left(self) -> int:
        """Working years after this one; negative in retirement."""
        years: int = self._shown.years_left()
        return years

    @property
    def mortality(self) -> LifeTable:
        """Under a projection, that of the saver's birth year."""
        return self._shown.basis.life_table(self.age)

    @property
    def capital(self) -> Array:
        return read_only(self._shown.capital())

    @cached_property
    def premium(self) -> Amount:
        """The latest yearly premium."""
        return read_only(self._shown.premium())


class Pensioner(Saver):
    """A saver who is about to draw a year's pension."""

    def __init__(self, shown: Shown, is_new: bool, pool_result: Amount = 0.0) -> None:
        super().__init__(shown)
        self.is_new = is_new  # whether this is the first pension from this capital
        self.pool_result = read_only(pool_result)  # per unit of weight, if the rule has a `claim`

    @cached_property
    def last_pension(self) -> Amount:
        return 0.0 if self.is_new else read_only(self._shown.last_pension())

    @cached_property
    def memory(self) -> Memory:
        """What a rule stores here, it finds again next year."""
        return self._shown.memory()

    def annuity(self, margin: float = 0.0, decrease: float = 0.0) -> Amount:
        """The price of a euro a year for life, on the market's curve plus `margin`.

        It includes the share of that euro which a partner goes on to get.
        """
        return self._priced(self._shown.curve().shifted(margin), decrease)

    def annuity_at(self, rate: float) -> Amount:
        return self._priced(fixed_curve(rate), 0.0)

    def payment_prices(self, count: int) -> Array:
        """A row for each of the first payments of that euro: its price, deaths allowed for."""
        shown = self._shown
        chances = shown.basis.payments(shown.annuitants()).between(0, count).by_year()
        chances = np.pad(chances, ((0, count - len(chances)), (0, 0), (0, 0)))
        prices = chances * shown.curve().prices(count)[:, None]
        return prices if np.ndim(self.age) else prices[:, 0]

    def _priced(self, curve: Curve, decrease: float) -> Amount:
        shown = self._shown
        return shown.shaped(shown.basis.annuities(shown.annuitants(), curve, decrease))


@dataclass(frozen=True)
class Workforce(Shared):
    """The working cohorts of one year.

    Arrays by age are read-only columns, so they combine with arrays by scenario into a table of
    both. An age can come twice: for the population, and for the members followed by name.
    """

    ages: Integers
    head_counts: Array
    base: Array  # pension base in euros; also by scenario, if members may leave
    weights: Array  # in proportion to that, or where nobody pays to the base of the disabled
    retirement_age: int
    basis: Basis
    discount_rate: float  # of the valuation rule

    @property
    def mortality(self) -> LifeTable:
        """Under a projection, that of this calendar year."""
        return self.basis.life_table()

    def prices(self, damping: float = 0.0) -> Array:
        """By age: the price of one euro of yearly pension, discounted `damping` more steeply."""
        return np.asarray(self._from_birth(damping)[self.ages[:, 0]])

    def prices_from_birth(self, damping: float) -> Array:
        """By age from 0. Under longevity risk it has a column for each scenario."""
        prices = self._from_birth(damping)
        return prices[:, 0] if self.basis.factors is None else prices

    def _from_birth(self, damping: float) -> Array:
        rate = (1 + self.discount_rate) * (1 + damping) - 1
        return self.basis.at_rate(self.retirement_age, rate)

    def average(self, by_age: Amount) -> Amount:
        """The mean over ages, weighted by pension base; zero if nobody has a base."""
        total = self.weights.sum(axis=0)
        if total.all() and np.ndim(by_age) < 2:
            return by_age
        return as_amount(quotient(np.sum(self.weights * by_age, axis=0), total))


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
    # As they would be without any cut, past or future. Where prices or participation differ by
    # scenario, this has a column for each.
    pensions: Array
    indexed_share: Amount  # last year's liabilities, over what they would be without past cuts
    growth: float  # of liabilities in a year, as a factor; assets are planned to earn the same
    # What a euro paid in a year has grown to by the end of it, in assets and in liabilities.
    asset_timing: float
    liability_timing: float

    def accumulated(self, flows: Array) -> Amount:
        """Year-end flows with planned growth up to the end of the last year."""
        total = np.asarray(np.polyval(flows, self.growth), dtype=np.float64)
        return total if total.ndim else float(total)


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
    accrual_rates: Amount  # by age, with any back service; a plain zero without an accrual rule
    cost_covering_rate: Amount  # new rights and running costs, over the pension base
    last_premium_rate: Amount  # without refunds; the cost-covering rate if there was none
    last_cash_flow: Amount  # premiums less pensions and costs
    outlook: Callable[[int], Outlook]  # for this many years
