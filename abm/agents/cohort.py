"""People born in one year, as the fund, the buffer and the books see them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.amounts import Amount, Array, anywhere, per_scenario, ratio, read_only
from ..money.ledger import EMPLOYERS, HOUSEHOLDS, Claim, Party, Purpose
from ..policies import Saver
from ..policies.answers import MOST_EQUITY, ask, ask_fraction
from ..policies.liabilities import Kind, Tranche
from ..world.careers import pension_base
from .base import AccountHolder
from .pots import Pot

if TYPE_CHECKING:
    from ..model import PensionModel


class Cohort(AccountHolder, ABC):
    """Pays premiums, holds personal capital (`balance`) or pension rights, and draws pensions.

    Amounts are the whole cohort's. A birth year can have two: one for the population, and one
    for the members who are followed by name.
    """

    def __init__(self, model: "PensionModel", role: str, birth_year: int) -> None:
        super().__init__(model, Party(role, birth_year))
        self.birth_year = birth_year
        self.age = model.year - birth_year
        self.saves = False  # whether any premium has stayed in a personal account
        self.settled = False  # whether all of it has been through retirement
        self.head_count = 0.0
        self.wages: Amount = 0.0
        self.base: Amount = 0.0
        self.premium: Amount = 0.0
        self.accrual: Amount = 0.0
        self.pension: Amount = 0.0
        self.refund: Amount = 0.0
        self.estate: Amount = 0.0
        self.equity_share: Amount = 0.0
        self.retirement_price: Amount = 0.0  # present value of a euro a head at retirement
        self._latest_premium: Amount = 0.0
        self._base_before_the_run = self._standard_base_before_the_run()
        self._standard_base = self._base_before_the_run  # of all working years so far

    # What the fund and its book ask.

    @property
    @abstractmethod
    def finished(self) -> bool:
        """Whether nobody lives on after this year, or a lump sum has left nothing to pay."""

    @property
    def rights(self) -> Amount:
        """Yearly pension accrued or in payment, without what partners may come to get."""
        return sum((each.rights for each in self.tranches() if each.kind != "contingent"), 0.0)

    @abstractmethod
    def tranches(self) -> list[Tranche]: ...

    @abstractmethod
    def index(self, factor: Amount, in_full: Amount) -> None: ...

    @abstractmethod
    def catch_up(self, share: Array) -> None: ...

    @abstractmethod
    def compensate(self, old_age: int) -> None:
        """Rescale rights not yet in payment, so that they keep their value at the new age."""

    @abstractmethod
    def prepare_accrual(self, rate: Amount) -> Amount:
        """Returns the ordinary yearly pension that all of this year's accrual is worth."""

    @abstractmethod
    def pay_premium(self, rate: Amount, accrual_rate: Amount | None) -> None:
        """Pay in. The premium buys rights from the fund, or without accrual stays as capital."""

    @abstractmethod
    def accrue(self) -> None:
        """Add this year's accrual to the cohort's own rights."""

    @abstractmethod
    def draw_pension(self, assigned: Amount | None) -> None:
        """From own rights and capital. A book without rights by cohort has `assigned` an amount."""

    @abstractmethod
    def expected_base(self) -> Amount:
        """The pension base of the year that is opening, before any of its life events."""

    @abstractmethod
    def convert(self, prices: Mapping[Kind, Array], compensation: Amount) -> None:
        """Give up rights for capital from the fund, with more for each euro of `expected_base`."""

    @abstractmethod
    def pots(self) -> Sequence[Pot]: ...

    @property
    def people(self) -> float:
        """How many are alive."""
        return self.head_count

    def pay_out(self, amount: Amount, from_fund: bool = False) -> None:
        if from_fund:
            self.model.ledger.transfer(self.model.fund, self, Purpose.PENSION, amount)
            self.model.fund.pensions = self.model.fund.pensions + amount
        self.model.ledger.transfer(self, HOUSEHOLDS, Purpose.PENSION, amount)
        self.pension = self.pension + amount

    def saver(self, capital: Callable[[], Array], members: float, years_left: int) -> Saver:
        mortality = self.model.scheme.mortality
        return Saver(self.age, years_left, mortality, capital, self._latest_premium, members or 1.0)

    def take_refund(self, amount: Amount) -> None:
        """Premium comes back from the fund, and goes on to those who paid it."""
        self.refund = amount
        self.model.ledger.transfer(self.model.fund, self, Purpose.REFUND, amount)
        self.model.ledger.transfer(self, EMPLOYERS, Purpose.REFUND, amount)

    # What the buffer asks.

    @property
    @abstractmethod
    def sharing_capital(self) -> Array:
        """The capital of those who have yet to settle with the buffer."""

    @property
    @abstractmethod
    def careers_saved(self) -> Amount:
        """Their premiums so far, counted in whole standard careers."""

    def claim(self) -> Claim:
        """The buffer is shared in proportion to equity."""
        return Claim(self, self.equity_share, self.sharing_capital)

    def note_share(self, weight: Amount, per_euro: Amount) -> None:
        """The buffer has paid `weight * per_euro` for each euro of `sharing_capital`."""

    @abstractmethod
    def careers_retiring(self, closing: bool) -> Amount | None:
        """The careers that end now, at the start or the close of the year; None if none do."""

    @abstractmethod
    def retire(self, closing: bool, from_buffer: Amount) -> None:
        """Settle with the buffer, which hands over so much per career, and take any lump sum."""

    def expected_transfer(self, premium_rate: Amount, growth: float) -> Amount:
        """The present value of what it will pass on, if capital grows steadily from now on."""
        years = max(self.model.scheme.retirement_age - self.age, 1)
        factors = (1 + growth) ** np.arange(1, years + 1)
        capital = self.sharing_capital * factors[-1] + premium_rate * self.base * factors.sum()
        to_earn = self.base / self.model.price_surprise * years
        careers = self.careers_saved + ratio(to_earn, self._whole_career, otherwise=0.0)
        return self._passed_on(capital, careers) / float(factors[-1])

    # Investing and leaving.

    def choose_investments(self) -> None:
        model = self.model
        rule = model.scheme.life_cycle.equity_share
        self.equity_share = ask_fraction(rule, self._investor(), model.scenarios, MOST_EQUITY)

    def note_return(self) -> None:
        """The markets have paid the return on `balance`."""

    def leave_estate(self) -> None:
        """What the last survivors leave behind, or still owe, falls to the fund."""
        if self.saves and anywhere(self.balance):
            self.estate = self.balance.copy()
            self.model.fund.bear(self, Purpose.ESTATE, -self.estate)

    def remove(self) -> None:
        self.model.ledger.close(self.party)
        super().remove()

    @abstractmethod
    def _investor(self) -> Saver: ...

    def _standard_base_to_come(self, relative_pay: Amount = 1.0) -> Amount:
        """Per head, in the year that is opening."""
        scheme, age = self.model.scheme, np.array([self.age + 1])
        full_time = pension_base(scheme.career, scheme.career.pay(age)[0] * relative_pay)
        working = scheme.career.employment(age)[0] * (not self.settled)
        base: Amount = full_time * working * scheme.wages.level(self.model.year)
        return base

    @property
    def _whole_career(self) -> float:
        """The standard base from entry to retirement, the years to come at today's wages."""
        census = self.model.census
        return self._standard_base + float(census.standard_base[census.row(self.age) + 1 :].sum())

    def _passed_on(self, capital: Array, careers: Amount) -> Amount:
        """A sharing rule's euros are those of a whole standard career, at base-year wages."""
        careers = careers * self.model.census.wage_level * self.model.price_surprise
        rule = self.model.scheme.sharing.passed_on
        if type(careers) is float and careers == 1:
            return ask(rule, read_only(capital), scenarios=self.model.scenarios)
        each = per_scenario(ratio(capital, careers, otherwise=0.0), self.model.scenarios)
        return ask(rule, each, scenarios=self.model.scenarios) * careers

    def _ask_payout(self, method: Callable[[Any], Amount], saver: Saver, capital: Array) -> Array:
        each = ask(method, saver, scenarios=self.model.scenarios)
        if saver.members == 1 and isinstance(each, np.ndarray):
            return each
        # Scaling the whole capital down and up again would leave a rounding error behind.
        return np.where(each == saver.capital, capital, each * saver.members)

    def _pay_in(self, premium: Amount, to_fund: bool) -> float:
        """Returns the share of it that stays as capital."""
        model, self.premium = self.model, premium
        self._latest_premium = premium
        model.ledger.transfer(EMPLOYERS, self, Purpose.PREMIUM, premium)
        if to_fund:
            model.ledger.transfer(self, model.fund, Purpose.PREMIUM, premium)
            return 0.0
        self.saves = True
        if (reserve := model.scheme.reserve) is None or not reserve.premium_share:
            return 1.0
        model.ledger.transfer(self, model.buffer, Purpose.SHARING, reserve.premium_share * premium)
        return 1 - reserve.premium_share

    def _standard_base_before_the_run(self) -> float:
        scheme, census = self.model.scheme, self.model.census
        if census.year >= scheme.first_year:
            return 0.0
        ages = range(scheme.career.entry_age, min(self.age + 1, scheme.retirement_age))
        levels = [scheme.wages.level(self.birth_year + age) / census.wage_level for age in ages]
        return float(census.standard_base[: len(levels)] @ levels)
