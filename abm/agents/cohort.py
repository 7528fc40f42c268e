"""People born in one year, as the fund, the buffer and the books see them."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ..amounts import Amount, Array, anywhere, ratio, read_only
from ..ledger import EMPLOYERS, HOUSEHOLDS, Party, Purpose
from ..policies import Saver
from ..policies.answers import MOST_EQUITY, ask, ask_fraction
from ..policies.liabilities import Tranche
from .base import AccountHolder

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
        self.wages = 0.0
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
    def index(self, factor: Amount, in_full: float) -> None: ...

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
        careers = self.careers_saved + ratio(self.base * years, self._whole_career, otherwise=0.0)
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
            self.model.ledger.transfer(self, self.model.fund, Purpose.ESTATE, self.estate)

    def remove(self) -> None:
        self.model.ledger.close(self.party)
        super().remove()

    @abstractmethod
    def _investor(self) -> Saver: ...

    @property
    def _whole_career(self) -> float:
        """The standard base from entry to retirement, the years to come at today's wages."""
        census = self.model.census
        return self._standard_base + float(census.standard_base[census.row(self.age) + 1 :].sum())

    def _passed_on(self, capital: Array, careers: Amount) -> Amount:
        """A sharing rule's euros are those of a whole standard career, at base-year wages."""
        careers = careers * self.model.census.wage_level
        rule = self.model.scheme.sharing.passed_on
        if type(careers) is float and careers == 1:
            return ask(rule, read_only(capital), scenarios=self.model.scenarios)
        each = np.broadcast_to(ratio(capital, careers, otherwise=0.0), capital.shape)
        return ask(rule, each, scenarios=self.model.scenarios) * careers

    def _saver(self, capital: Callable[[], Array], members: float, years_left: int) -> Saver:
        mortality = self.model.scheme.mortality
        return Saver(self.age, years_left, mortality, capital, self._latest_premium, members or 1.0)

    def _ask_payout(
        self, method: Callable[[Saver], Amount], capital: Array, members: float, years_left: int
    ) -> Array:
        saver = self._saver(lambda: capital, members, years_left)
        each = ask(method, saver, scenarios=self.model.scenarios)
        if members == 1 and isinstance(each, np.ndarray):
            return each
        # Scaling the whole capital down and up again would leave a rounding error behind.
        return np.where(each == saver.capital, capital, each * members)

    def _pay_in(self, premium: Amount, to_fund: bool) -> None:
        self.premium = self._latest_premium = premium
        self.model.ledger.transfer(EMPLOYERS, self, Purpose.PREMIUM, premium)
        if to_fund:
            self.model.ledger.transfer(self, self.model.fund, Purpose.PREMIUM, premium)
        else:
            self.saves = True

    def _pay_out(self, amount: Amount, from_fund: bool = False) -> None:
        if from_fund:
            self.model.ledger.transfer(self.model.fund, self, Purpose.PENSION, amount)
        self.model.ledger.transfer(self, HOUSEHOLDS, Purpose.PENSION, amount)
        self.pension = self.pension + amount

    def _standard_base_before_the_run(self) -> float:
        scheme, census = self.model.scheme, self.model.census
        if census.year >= scheme.first_year:
            return 0.0
        ages = range(scheme.career.entry_age, min(self.age + 1, scheme.retirement_age))
        levels = [scheme.wages.level(self.birth_year + age) / census.wage_level for age in ages]
        return float(census.standard_base[: len(levels)] @ levels)
