"""The population of one birth year, in which everybody is alike."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..base.amounts import Amount, Array, anywhere, is_zero, ratio
from ..money.ledger import Claim, Purpose
from ..policies import Saver
from ..policies.liabilities import Kind, Tranche, annuity_prices
from .cohort import Cohort
from .pots import Pot

if TYPE_CHECKING:
    from ..model import PensionModel


class StandardCohort(Cohort):
    """The capital of those who die stays with the survivors; their rights lapse."""

    def __init__(self, model: "PensionModel", birth_year: int) -> None:
        super().__init__(model, "cohort", birth_year)
        self.settled = (
            model.year < model.scheme.first_year and self.age >= model.census.settled_from
        )
        self._rights: Amount = 0.0
        self._full_rights: Amount = 0.0  # had indexation never been cut
        self._survival = 1.0  # since the cohort came into the run
        self._cashed_out = False
        self._base_paid = 0.0
        self._standard_base_paid = 0.0
        self._saved_on = 0.0  # the standard base of the years in which it saved
        self._pot: Pot | None = None  # made when needed, as it ties up the cohort in a cycle
        self._count()

    @property
    def finished(self) -> bool:
        return self._cashed_out or self.age >= self.model.scheme.mortality.last_age

    def step(self) -> None:
        """Grow a year older, and earn."""
        if self.age < self.model.year - self.birth_year:
            living = 1 - self.model.scheme.mortality.death_probabilities[self.age]
            self.age += 1
            if living < 1:
                self._survival *= living
                self.index(living, living)
                if self._pot:
                    self._pot.grow_older(living)
        self.premium = self.accrual = self.pension = self.refund = 0.0
        standard_base = self._count()
        self._standard_base += standard_base
        self._base_paid += self._planned_base
        self._standard_base_paid += self._survival * standard_base

    def inherit(self, rights: float) -> None:
        """Rights from before the run."""
        self._rights = self._full_rights = rights

    def tranches(self) -> list[Tranche]:
        if is_zero(self._full_rights):
            return []
        kind: Kind = "in payment" if self.settled else "deferred"
        return [Tranche(kind, self.age, self._rights, self._full_rights)]

    def index(self, factor: Amount, in_full: Amount) -> None:
        if not is_zero(self._full_rights):
            self._rights = self._rights * factor
            self._full_rights = self._full_rights * in_full

    def catch_up(self, share: Array) -> None:
        if not is_zero(self._full_rights):
            self._rights = self._rights + share * np.maximum(self._full_rights - self._rights, 0)

    def compensate(self, old_age: int) -> None:
        if not self.settled:
            scheme = self.model.scheme
            old, new = (
                annuity_prices(scheme, age).closing["deferred"][self.age] for age in (old_age, 0)
            )
            factor = float(ratio(old, new, otherwise=1.0))
            self.index(factor, factor)

    def prepare_accrual(self, rate: Amount) -> Amount:
        """Under final pay, rights rise with pay in place of this year's indexation."""
        census, indexed = self.model.census, self._rights
        if self.model.scheme.follows_pay:
            growth = float(census.base_growth[census.row(self.age)])
            self.index(
                growth / (1 + self.model.fund.indexation), growth / (1 + census.full_indexation)
            )
        return self._rights - indexed + rate * self.base

    def pay_premium(self, rate: Amount, accrual_rate: Amount | None) -> None:
        self._pay_in(rate * self.base, to_fund=accrual_rate is not None)
        if accrual_rate is None:
            self._saved_on += self._this_years_standard_base
        else:
            self.accrual = accrual_rate * self.base

    def accrue(self) -> None:
        self._rights = self._rights + self.accrual
        self._full_rights = self._full_rights + self.accrual

    def draw_pension(self, assigned: Amount | None) -> None:
        if not self.settled:
            return
        if self.saves:
            (pot,) = self.pots()
            saver = pot.pensioner(self.model.fund.pool_result)
            pension = self._ask_payout(self.model.scheme.payout.yearly, saver, self.balance)
            self.pay_out(pension)
            pot.note_drawn(pension)
        if not is_zero(from_fund := self._rights if assigned is None else assigned):
            self.pay_out(from_fund, from_fund=True)

    def expected_base(self) -> Amount:
        living = 1 - self.model.scheme.mortality.death_probabilities[self.age]
        return self.head_count * living * self._standard_base_to_come() * self.model.price_surprise

    def convert(self, prices: Mapping[Kind, Array], compensation: Amount) -> None:
        capital = sum(prices.values(), 0.0) * self._rights + compensation * self.expected_base()
        if anywhere(capital):
            self.model.ledger.transfer(self.model.fund, self, Purpose.CONVERSION, capital)
            self.saves, self._saved_on = True, self._standard_base
            (pot,) = self.pots()
            if self.age >= self.model.census.retired_from:
                pot.paid = self._rights + (0.0 if pot.paid is None else pot.paid)
        self._rights = self._full_rights = 0.0

    def pots(self) -> Sequence[Pot]:
        self._pot = self._pot or _WholeCohort(self)
        return [self._pot]

    def remove(self) -> None:
        self._pot = None
        super().remove()

    @property
    def sharing_capital(self) -> Array:
        return self.balance

    def claim(self) -> Claim:
        return Claim(self, self.equity_share)

    @property
    def careers_saved(self) -> float:
        return self._members * self._saved_on / self._whole_career if self._saved_on else 0.0

    def careers_retiring(self, closing: bool) -> Amount | None:
        census = self.model.census
        if self.settled or self.age < (census.settled_from if closing else census.retired_from):
            return None
        return self.careers_saved

    def retire(self, closing: bool, from_buffer: Amount) -> None:
        model = self.model
        self.settled = True
        if self._base_paid:
            self.retirement_price = model.ledger.discount * (self._members * model.price_surprise)
        if careers := self.careers_saved:
            if anywhere(from_buffer):
                model.ledger.transfer(model.buffer, self, Purpose.SHARING, from_buffer * careers)
            passed_on = model.buffer.accepts(self._passed_on(self.balance, careers))
            model.ledger.transfer(self, model.buffer, Purpose.SHARING, passed_on)
        if self.saves:
            rule = model.scheme.payout.at_retirement
            lump_sum = self._ask_payout(rule, self._investor(), self.balance)
            self.pay_out(lump_sum)
            anything_left = anywhere(self.balance) or anywhere(self._rights)
            self._cashed_out = anywhere(lump_sum) and not anything_left

    @property
    def _members(self) -> float:
        """How many surviving standard members would have paid as much. Rules see one of them."""
        if not self._standard_base_paid:
            return self.head_count
        return self._base_paid / self._standard_base_paid * self._survival

    @property
    def _years_left(self) -> int:
        years = self.model.scheme.retirement_age - 1 - self.age
        if not self.settled:
            return years
        return min(years, 0 if self.age < self.model.census.retired_from else -1)

    def _investor(self) -> Saver:
        return self.saver(self.account.euros, self._members, self._years_left)

    def _count(self) -> float:
        figures = self.model.census.by_age[self.age]
        self.head_count, wages, self._planned_base, self._this_years_standard_base = figures
        surprise = self.model.price_surprise if wages else 1.0
        self.wages, self.base = wages * surprise, self._planned_base * surprise
        return self._this_years_standard_base


class _WholeCohort(Pot):
    cohort: StandardCohort

    @property
    def retired(self) -> bool:
        return self.cohort.settled

    def total(self) -> Array:
        return self.cohort.balance

    def units(self) -> Amount:
        return 1.0

    def standard(self) -> tuple[float, int]:
        return self.cohort._members, self.cohort._years_left
