"""Everybody born in one year."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ..amounts import Amount, Array, read_only
from ..ledger import EMPLOYERS, HOUSEHOLDS, Party, Purpose
from ..policies import Saver
from ..policies.answers import MOST_EQUITY, ask, ask_fraction
from .base import AccountHolder
from .holdings import MemberTables
from .participant import Participant

if TYPE_CHECKING:
    from ..model import PensionModel


class Cohort(AccountHolder):
    """Pays premiums, holds personal capital (`balance`) or pension rights, and draws pensions.

    Amounts are the whole cohort's. The capital of those who die stays with the survivors;
    their rights lapse.
    """

    def __init__(
        self, model: "PensionModel", birth_year: int, participants: list[Participant]
    ) -> None:
        super().__init__(model, Party("cohort", birth_year))
        self.birth_year = birth_year
        self.participants = participants
        self.rights: Amount = 0.0  # yearly pension accrued
        self.full_rights: Amount = 0.0  # the same, had indexation never been cut
        self.saves = False  # whether any premium has stayed in the personal account
        self.settled = False  # whether it has been through retirement

        self.premium: Amount = 0.0
        self.accrual: Amount = 0.0
        self.pension: Amount = 0.0
        self.refund: Amount = 0.0
        self.estate: Amount = 0.0
        self.equity_share: Amount = 0.0
        self.retirement_price: Amount = 0.0  # present value of a euro a head at retirement

        self._cashed_out = False
        self._base_paid = 0.0
        self._standard_base_paid = 0.0
        self._latest_premium: Amount = 0.0
        self.member_tables = MemberTables(self) if participants else None

        self.age = model.year - birth_year
        self.survival = 1.0  # since the cohort came into the run
        # The standard base of the working years in which it saved, and in which it did not.
        self._saved_on, self._not_saved_on = 0.0, self._standard_base_before_the_run()
        self._count()

    @property
    def working(self) -> bool:
        return self.age < self.model.census.retired_from

    @property
    def arrears(self) -> Amount:
        """The yearly pension lost to cuts in indexation."""
        return np.maximum(self.full_rights - self.rights, 0)

    @property
    def standard_members(self) -> float:
        """How many surviving standard members would have paid as much. Rules see one of them."""
        if not self._standard_base_paid:
            return self.head_count
        return self._base_paid / self._standard_base_paid * self.survival

    @property
    def finished(self) -> bool:
        """Whether nobody lives on after this year, or a lump sum has left nothing to pay."""
        return self._cashed_out or self.age >= self.model.scheme.mortality.last_age

    def step(self) -> None:
        """Grow a year older, and earn."""
        if self.age < self.model.year - self.birth_year:
            living = 1 - self.model.scheme.mortality.death_probabilities[self.age]
            self.age += 1
            if living < 1:
                self.survival *= living
                self.revalue(living, living)
        self.premium = self.accrual = self.pension = self.refund = 0.0
        self._count()
        if self.working:
            for participant in self.participants:
                participant.step()
                self.wages += self.survival * participant.pay
                self.base += self.survival * participant.base
                self.accrual_base += self.survival * participant.bases[-1]
            census = self.model.census
            self._base_paid += self.base
            standard_base = float(census.standard_base[census.row(self.age)])
            self._standard_base_paid += self.survival * standard_base

    def pay_premium(self, rate: Amount, accrual_rate: Amount | None) -> None:
        """Pay in. The premium buys rights from the fund, or without accrual stays as capital."""
        ledger = self.model.ledger
        if self.member_tables:
            saved, accrued = (rate, 0.0) if accrual_rate is None else (0.0, accrual_rate)
            self.member_tables.deposit(saved, accrued)
        self.premium = self._latest_premium = rate * self.base
        ledger.transfer(EMPLOYERS, self, Purpose.PREMIUM, self.premium)
        census = self.model.census
        standard_base = float(census.standard_base[census.row(self.age)])
        if accrual_rate is None:
            self.saves = True
            self._saved_on += standard_base
        else:
            self._not_saved_on += standard_base
            ledger.transfer(self, self.model.fund, Purpose.PREMIUM, self.premium)
            self.accrual = accrual_rate * self.accrual_base

    def take_refund(self, amount: Amount) -> None:
        """Premium comes back from the fund, and goes on to those who paid it."""
        self.refund = amount
        self.model.ledger.transfer(self.model.fund, self, Purpose.REFUND, amount)
        self.model.ledger.transfer(self, EMPLOYERS, Purpose.REFUND, amount)

    def revalue(self, factor: Amount, in_full: Amount) -> None:
        self.rights = self.rights * factor
        self.full_rights = self.full_rights * in_full

    def follow_pay(self) -> Amount:
        """Let rights rise with pay in place of this year's indexation. Returns what that adds."""
        census, indexed = self.model.census, self.rights
        growth = float(census.base_growth[census.row(self.age)])
        granted = self.model.fund.indexation
        self.revalue(growth / (1 + granted), growth / (1 + census.full_indexation))
        return self.rights - indexed

    def catch_up(self, share: Array) -> None:
        arrears = self.arrears
        rights = self.rights + share * arrears
        if self.member_tables:
            self.member_tables.catch_up(share * (arrears > 0), rights)
        self.rights = rights

    def draw_pension(self, from_fund: Amount | None) -> None:
        """Take this year's pension: what the fund owes, and what the personal account pays."""
        from_capital: Amount = 0.0
        if self.saves:
            from_capital = self._ask_payout(self.model.scheme.payout.yearly)
        if self.member_tables:
            self.member_tables.note_pension(from_capital, 0.0 if from_fund is None else from_fund)
        if from_fund is not None:
            self.model.ledger.transfer(self.model.fund, self, Purpose.PENSION, from_fund)
            self._pay_out(from_fund)
        if self.saves:
            self._pay_out(from_capital)

    def invest(self) -> None:
        model = self.model
        rule = model.scheme.life_cycle
        self.equity_share = ask_fraction(
            rule.equity_share, self._saver(), model.scenarios, MOST_EQUITY
        )
        self.earn(self.equity_share)

    def retire(self) -> None:
        """Settle with the buffer, and take any lump sum."""
        model = self.model
        self.settled = True
        if self._base_paid:
            self.retirement_price = model.ledger.discount * self.standard_members
        if self._saved_on and self.standard_members:
            model.buffer.hand_to(self)
            # A rule's targets and limits are those of one whole standard career.
            careers = self.standard_members * self._saved_on / (self._saved_on + self._not_saved_on)
            capital = read_only(self.balance / careers)
            passed_on = ask(model.scheme.sharing.passed_on, capital, scenarios=model.scenarios)
            model.ledger.transfer(self, model.buffer, Purpose.SHARING, passed_on * careers)
        if self.member_tables:
            self.member_tables.note_capital()
        if self.saves:
            lump_sum = self._ask_payout(model.scheme.payout.at_retirement)
            self._pay_out(lump_sum)
            anything_left = self.balance.any() or np.any(self.rights)
            self._cashed_out = bool(np.any(lump_sum) and not anything_left)

    def leave_estate(self) -> None:
        """What the last survivors leave behind, or still owe, falls to the fund."""
        if self.saves and self.balance.any():
            self.estate = self.balance.copy()
            self.model.ledger.transfer(self, self.model.fund, Purpose.ESTATE, self.estate)

    def remove(self) -> None:
        for participant in self.participants:
            participant.remove()
        self.model.ledger.close(self.party)
        super().remove()

    def _count(self) -> None:
        census = self.model.census
        row = census.row(self.age)
        self.head_count = float(census.head_counts[row]) + len(self.participants) * self.survival
        self.wages = float(census.wages[row])
        self.base = self.accrual_base = float(census.base[row])

    def _standard_base_before_the_run(self) -> float:
        scheme, census = self.model.scheme, self.model.census
        if census.year >= scheme.first_year:
            return 0.0
        ages = range(scheme.career.entry_age, min(self.age + 1, scheme.retirement_age))
        levels = [scheme.wages.level(self.birth_year + age) / census.wage_level for age in ages]
        return float(census.standard_base[: len(levels)] @ levels)

    def _saver(self) -> Saver:
        scheme, members = self.model.scheme, self.standard_members
        capital, premium = self.balance, self._latest_premium
        if members not in (0, 1):
            capital, premium = capital / members, premium / members
        years_left = scheme.retirement_age - 1 - self.age
        if self.settled:
            years_left = min(years_left, 0 if self.working else -1)
        return Saver(self.age, years_left, read_only(capital), read_only(premium), scheme.mortality)

    def _ask_payout(self, method: Callable[[Saver], Amount]) -> Amount:
        saver = self._saver()
        each = ask(method, saver, scenarios=self.model.scenarios)
        # Scaling the whole capital down and up again would leave a rounding error behind.
        return np.where(each == saver.capital, self.balance, each * self.standard_members)

    def _pay_out(self, amount: Amount) -> None:
        self.model.ledger.transfer(self, HOUSEHOLDS, Purpose.PENSION, amount)
        self.pension = self.pension + amount
