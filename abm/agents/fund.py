"""The pension fund."""

from typing import TYPE_CHECKING

import numpy as np

from ..base.amounts import Amount, Array, anywhere, per_scenario, ratio, read_only
from ..money.ledger import ADMINISTRATION, THE_PAST, Holder, Party, Purpose
from ..policies import BalanceSheet, FundView, Promises, Workforce
from ..policies.answers import MOST_EQUITY, ask, ask_fraction, for_age
from .base import AccountHolder
from .cohort import Cohort
from .pooling import pool_results

if TYPE_CHECKING:
    from ..events.conversion import Converted
    from ..model import PensionModel


class Fund(AccountHolder):
    """Sets the year's policy, and holds the assets (`balance`) behind the rights in its `book`."""

    def __init__(self, model: "PensionModel") -> None:
        super().__init__(model, Party("fund"))
        self.book = model.scheme.liabilities.open(model)
        self.memory: dict[str, Amount] = {}
        self.indexation: Amount = 0.0
        self.caught_up: Amount = 0.0  # the rise of liabilities by catch-up, as a fraction
        self.cost_covering_rate: Amount = 0.0
        self.equity_share: Amount = 0.0
        self.imposed_equity_share: float | None = None  # by an event, for one year
        self.costs: Amount = 0.0
        self.pensions: Amount = 0.0  # paid from rights this year
        self.pool_result: Amount = 0.0  # of the pensioners, if their payout rule pools it
        self.rights_change: Amount = 0.0  # of pensions from rights, since last year's payment
        self.converted: Converted | None = None
        self._caught_up_pensions: Amount = 1.0
        self._result: Amount = 0.0
        self._accrual_rates: Amount = 0.0
        self._premium_rates: Amount = 0.0
        self.last_premium_rate: Amount | None = None
        self._workers: list[Cohort] = []  # this year's, the youngest first
        self._cash_flow: Amount = 0.0
        if (opening := model.scheme.opening) is not None:
            model.ledger.transfer(THE_PAST, self, Purpose.OPENING, opening.assets)
            self.last_premium_rate = opening.premium_rate
        self.revalue()
        self._last_funding_ratio = self.funding_ratio

    def step(self) -> None:
        """Decide this year's indexation, accrual, premium and investments."""
        scheme, scenarios = self.model.scheme, self.model.scenarios
        workers = self._workers = [each for each in self.model.cohorts[::-1] if not each.settled]
        sheet = self._balance_sheet()
        workforce = self._workforce(workers)
        self.costs = self._running_costs()
        self._index(sheet)
        accrual_rates = self._set_accrual(workers, workforce)
        last_rate = self.last_premium_rate
        view = FundView(
            **vars(sheet),
            workforce=workforce,
            indexation=self.indexation,
            accrual_rates=read_only(accrual_rates),
            cost_covering_rate=self.cost_covering_rate,
            last_premium_rate=self.cost_covering_rate if last_rate is None else last_rate,
            last_cash_flow=self._cash_flow,
            outlook=self.book.outlook,
        )
        self._premium_rates = 0.0
        if workforce.base.any():
            rule = scheme.premium.premium_rates
            self._premium_rates = ask(rule, view, scenarios=scenarios, ages=len(workers))
            self.last_premium_rate = read_only(workforce.average(self._premium_rates))
        self.equity_share = ask_fraction(
            scheme.investment.equity_share, view, scenarios, MOST_EQUITY
        )
        if self.imposed_equity_share is not None:
            self.equity_share, self.imposed_equity_share = self.imposed_equity_share, None

    def collect_and_pay(self) -> None:
        """Have the working cohorts pay their premiums, and the retired draw their pensions."""
        accrues = self.model.scheme.accrual is not None
        before = self._assets()
        for row, cohort in enumerate(self._workers):
            accrual_rate = for_age(self._accrual_rates, row) if accrues else None
            cohort.pay_premium(for_age(self._premium_rates, row), accrual_rate)
            if accrues:
                self.book.accrue(cohort)
        self.pensions = 0.0
        self.pool_result = pool_results(self.model)
        for cohort in self.model.cohorts:
            cohort.draw_pension(self.book.pension_of(cohort))
        self.model.buffer.top_up_pensions()
        if anywhere(self.costs):
            self.bear(ADMINISTRATION, Purpose.COSTS, self.costs)
        self._cash_flow = read_only(self.balance - before) if self.account.used else 0.0

    def close_year(self) -> None:
        """Value the liabilities. What the fund can spare goes to catch-up, and then back."""
        self._last_funding_ratio = self.funding_ratio
        self.book.close()
        self.revalue()
        self._catch_up()
        self._refund()

    def bear(self, payee: Holder, purpose: Purpose, amount: Amount) -> None:
        """Pay for deaths, disability or costs. With a reserve, capital shares in that result."""
        if self.model.scheme.reserve is not None and self.model.scheme.accrual is None:
            self._result = self._result - amount
        self.model.ledger.transfer(self, payee, purpose, amount)

    def take_result(self) -> Amount:
        result, self._result = self._result, 0.0
        return result

    def _running_costs(self) -> Amount:
        model, costs = self.model, self.model.scheme.costs
        if each := model.scheme.costs_per_member:
            costs += each * sum(cohort.people for cohort in model.cohorts)
        return costs * model.census.wage_level * model.price_surprise if costs else 0.0

    def _index(self, sheet: BalanceSheet) -> None:
        rule = self.model.scheme.indexation
        self.indexation = 0.0
        if rule is not None:
            self.indexation = ask_fraction(rule.indexation, sheet, self.model.scenarios, most=1)
        self.book.index(self.indexation)
        self.rights_change = self._caught_up_pensions * (1 + self.indexation) - 1

    def _set_accrual(self, workers: list[Cohort], workforce: Workforce) -> Amount:
        """Returns all that each age accrues per euro of this year's base, back service too."""
        scheme = self.model.scheme
        self._accrual_rates = self.cost_covering_rate = 0.0
        if not workers or scheme.accrual is None:
            return 0.0
        rule = scheme.accrual.accrual_rates
        width = workforce.base.shape[1]
        rates = self._accrual_rates = ask(rule, workforce, scenarios=width, ages=len(workers))
        if scheme.follows_pay or scheme.members:
            accrued = [
                each.prepare_accrual(for_age(rates, row)) for row, each in enumerate(workers)
            ]
            rates = ratio(_by_age(accrued), workforce.base, otherwise=0.0)
        costs = ratio(self.costs, sum((cohort.base for cohort in workers), 0.0), otherwise=0.0)
        self.cost_covering_rate = read_only(workforce.average(rates * workforce.prices()) + costs)
        return rates

    def revalue(self) -> None:
        model = self.model
        promises = Promises(read_only(self.book.value), self.book.value_at, self.book.value_on)
        rule = model.scheme.valuation.liabilities
        valued = ask(rule, promises, model.market, scenarios=model.scenarios)
        self.liabilities: Array = per_scenario(valued, model.scenarios)
        self.book_value: Array = self.book.value
        owes = self.liabilities if anywhere(valued) else 0.0
        self.funding_ratio = per_scenario(ratio(self.balance, owes, 1.0), model.scenarios)

    def _catch_up(self) -> None:
        rule, before = self.model.scheme.catch_up, self.book_value
        self.caught_up, self._caught_up_pensions = 0.0, 1.0
        if rule is not None:
            room = ask(rule.room, self._balance_sheet(), scenarios=self.model.scenarios)
            in_books = np.maximum(room, 0) * ratio(before, self.liabilities, otherwise=0.0)
            if in_books.any():
                paid_of_full = 1 - self.book.cumulative_cut()
                self.book.catch_up(in_books)
                self._caught_up_pensions = ratio(1 - self.book.cumulative_cut(), paid_of_full, 1.0)
                self.revalue()
                self.caught_up = ratio(self.book_value, before, otherwise=1.0) - 1

    def _refund(self) -> None:
        if (rule := self.model.scheme.refund) is not None:
            refund = ask(rule.refund, self._balance_sheet(), scenarios=self.model.scenarios)
            base = sum((cohort.base for cohort in self._workers), 0.0)
            if np.any(per_euro := ratio(refund, base, otherwise=0.0)):
                for cohort in self._workers:
                    cohort.take_refund(per_euro * cohort.base)
                self.revalue()

    def _assets(self) -> Array:
        """As they are now, whatever is paid later."""
        return per_scenario(self.balance.copy() if self.account.used else 0.0, self.model.scenarios)

    def _balance_sheet(self) -> BalanceSheet:
        return BalanceSheet(
            year=self.model.year,
            assets=self._assets(),
            liabilities=read_only(self.liabilities),
            book_value=read_only(self.book_value),
            funding_ratio=read_only(self.funding_ratio),
            last_funding_ratio=read_only(self._last_funding_ratio),
            full_indexation=self.model.full_indexation,
            payments=self.book.payments,
            memory=self.memory,
        )

    def _workforce(self, workers: list[Cohort]) -> Workforce:
        scheme = self.model.scheme
        return Workforce(
            ages=np.array([cohort.age for cohort in workers], dtype=np.int64)[:, None],
            head_counts=np.array([cohort.head_count for cohort in workers])[:, None],
            base=_by_age([cohort.base for cohort in workers]),
            retirement_age=scheme.retirement_age,
            mortality=scheme.mortality,
            discount_rate=scheme.valuation.discount_rate,
        )


def _by_age(amounts: list[Amount]) -> Array:
    """A column, or a table of ages by scenarios if any amount differs by scenario."""
    if any(isinstance(amount, np.ndarray) for amount in amounts):
        return np.array(np.broadcast_arrays(*amounts))
    return np.array(amounts, dtype=np.float64)[:, None]
