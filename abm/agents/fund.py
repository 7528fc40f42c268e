"""The pension fund."""

from typing import TYPE_CHECKING

import numpy as np

from ..amounts import Amount, Array, ratio, read_only
from ..ledger import Party
from ..policies import FundView, Workforce
from ..policies.answers import ask, for_age
from .base import AccountHolder
from .cohort import Cohort

if TYPE_CHECKING:
    from ..model import PensionModel


class Fund(AccountHolder):
    """Sets the year's policy, and holds the assets (`balance`) behind the cohorts' rights."""

    def __init__(self, model: "PensionModel") -> None:
        super().__init__(model, Party("fund"))
        self.liabilities: Array = np.zeros(model.scenarios)
        self.funding_ratio: Array = np.ones(model.scenarios)
        self.memory: dict[str, Amount] = {}
        self.equity_share: Amount = 0.0
        self._premium_rates: Amount = 0.0
        self._accrual_rates: Amount = 0.0

    def step(self) -> None:
        """Decide this year's accrual, premium and investments."""
        scheme, scenarios = self.model.scheme, self.model.scenarios
        workforce = self._workforce()
        ages = len(workforce.ages)
        self._accrual_rates = 0.0
        if ages and scheme.accrual is not None:
            rule = scheme.accrual.accrual_rates
            self._accrual_rates = ask(rule, workforce, scenarios=scenarios, ages=ages)
        view = FundView(
            year=self.model.year,
            assets=read_only(self.balance.copy()),
            liabilities=read_only(self.liabilities),
            funding_ratio=read_only(self.funding_ratio),
            workforce=workforce,
            accrual_rates=self._accrual_rates,
            memory=self.memory,
        )
        if workforce.base.any():
            rates = ask(scheme.premium.premium_rates, view, scenarios=scenarios, ages=ages)
            self._premium_rates = rates
        else:
            self._premium_rates = 0.0
        self.equity_share = ask(scheme.investment.equity_share, view, scenarios=scenarios)

    def collect_and_pay(self) -> None:
        """Have the working cohorts pay their premiums, and the retired draw their pensions."""
        accrues = self.model.scheme.accrual is not None
        for row, cohort in enumerate(self._workers()):
            accrual_rate = for_age(self._accrual_rates, row) if accrues else None
            cohort.pay_premium(for_age(self._premium_rates, row), accrual_rate)
        for cohort in self.model.cohorts:
            if not cohort.working:
                cohort.draw_pension(cohort.rights if np.any(cohort.rights) else None)

    def invest(self) -> None:
        if self.balance.any():
            self.earn(self.equity_share)

    def close_year(self) -> None:
        model = self.model
        book_value = np.zeros(model.scenarios)
        for cohort in model.cohorts:
            if isinstance(cohort.rights, np.ndarray) or cohort.rights:
                book_value += self.book_value_of(cohort)
        rule = model.scheme.valuation.liabilities
        valued = ask(rule, read_only(book_value), model.market, scenarios=model.scenarios)
        self.liabilities = np.zeros(model.scenarios) + valued
        self.funding_ratio = np.asarray(ratio(self.balance, self.liabilities, otherwise=1.0))

    def book_value_of(self, cohort: Cohort) -> Amount:
        """What a cohort's rights are worth at the end of the year, at the fixed rate."""
        scheme = self.model.scheme
        rate = scheme.valuation.discount_rate
        price = float(scheme.mortality.annuities(scheme.retirement_age, rate)[cohort.age])
        still_due = price - (not cohort.working)
        return cohort.rights * (still_due * (1 + rate if scheme.cash_flows == "start" else 1))

    def _workers(self) -> list[Cohort]:
        """Youngest first."""
        retirement_age = self.model.scheme.retirement_age
        return [cohort for cohort in reversed(self.model.cohorts) if cohort.age < retirement_age]

    def _workforce(self) -> Workforce:
        scheme, workers = self.model.scheme, self._workers()
        return Workforce(
            ages=np.array([cohort.age for cohort in workers], dtype=np.int64)[:, None],
            head_counts=np.array([cohort.head_count for cohort in workers])[:, None],
            base=np.array([cohort.base for cohort in workers])[:, None],
            retirement_age=scheme.retirement_age,
            mortality=scheme.mortality,
            discount_rate=scheme.valuation.discount_rate,
        )
