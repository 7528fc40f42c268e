"""The pension fund."""

from typing import TYPE_CHECKING

import numpy as np

from ..base.amounts import (
    Amount,
    Array,
    anywhere,
    as_amount,
    is_zero,
    per_scenario,
    quotient,
    ratio,
    read_only,
    varies,
)
from ..base.marks import unchecked, without_view
from ..base.table import Rows
from ..money.parties import ADMINISTRATION, EMPLOYERS, HOUSEHOLDS, MARKETS, THE_PAST, Purpose
from ..policies import BalanceSheet, FundView, Promises, Workforce
from ..policies.answers import MOST_EQUITY, ask, ask_fraction, checked_amount
from ..pricing import fixed_curve
from .base import AccountHolder
from .capital import own_money, paying, saving
from .converted import Converted
from .rights import workers
from .rights.books import Books
from .rights.hedge import Swap, swap_for

if TYPE_CHECKING:
    from .stage import Stage


class Fund(AccountHolder):
    """Sets the year's policy, and holds the assets (`balance`) behind the rights in its `book`."""

    by_scenario = (
        *("liabilities", "book_value", "funding_ratio", "indexation", "caught_up", "costs"),
        *("cost_covering_rate", "equity_share", "rights_change", "last_premium_rate"),
        *("running_pensions", "_last_funding_ratio", "_caught_up_pensions", "_result"),
        *("_accrual_rates", "_premium_rates", "_cash_flow", "_base"),
    )
    from_users = ("memory",)
    liabilities: Array
    funding_ratio: Array

    def __init__(self, model: "Stage") -> None:
        super().__init__(model, "fund")
        self.book = model.scheme.liabilities.open(Books(model))
        self.memory: dict[str, Amount] = {}
        self.indexation: Amount = 0.0
        self.caught_up: Amount = 0.0  # the rise of liabilities by catch-up, as a fraction
        self.cost_covering_rate: Amount = 0.0
        self.equity_share: Amount = 0.0
        self.imposed_equity_share: float | None = None  # by an event, for one year
        self.costs: Amount = 0.0
        self.rights_change: Amount = 0.0  # of pensions from rights, since last year's payment
        self.running_pensions: tuple[Amount, Amount] = (0.0, 0.0)  # this year's, and last year's
        self.last_premium_rate: Amount | None = None  # NaN in a scenario that has had none
        self.converted: Converted | None = None
        self._caught_up_pensions: Amount = 1.0
        self._result: Amount = 0.0
        # This year's: for all, by scenario, or with a row for each working cohort.
        self._accrual_rates: Amount = 0.0
        self._premium_rates: Amount = 0.0
        self._base = np.zeros((0, 1))
        self._cash_flow: Amount = 0.0
        self._swap: Swap | None = None
        if (opening := model.scheme.opening) is not None:
            model.ledger.transfer(THE_PAST, self.account, Purpose.OPENING, opening.assets)
            self.last_premium_rate = opening.premium_rate
        self.revalue()
        self._last_funding_ratio = self.funding_ratio

    def step(self) -> None:
        """Decide this year's indexation, accrual, premium and investments."""
        scheme = self.model.scheme
        self._base = self.model.cohort_table.close_payroll()
        self.costs = self._running_costs()
        self._index()
        accrual_rates = self._set_accrual()
        premium, investment = scheme.premium.premium_rates, scheme.investment.equity_share
        unseen = without_view.is_on(premium) and without_view.is_on(investment)
        view = None if unseen else self._view(accrual_rates)
        self._set_premium(view)
        self._keep_within_premium()
        self._swap = swap_for(self.model)
        self.equity_share = ask_fraction(investment, view, self.model.scenarios, MOST_EQUITY)
        if self.imposed_equity_share is not None:
            self.equity_share, self.imposed_equity_share = self.imposed_equity_share, None

    def collect_and_pay(self) -> None:
        """Have the working cohorts pay their premiums, and the retired draw their pensions."""
        model, before = self.model, self.account.euros
        if len(model.cohort_table.workers):
            self._collect_premiums()
            own_money.save_beside(model)
        running_costs, self.costs = self.costs, 0.0
        from_capital, from_rights = paying.pay_pensions(model), self._pay_from_rights()
        model.members.after_payment()
        last_year = from_rights / (1 + self.rights_change)
        self.running_pensions = (from_capital[0] + from_rights, from_capital[1] + last_year)
        if model.scheme.pension_costs:
            self.pay_costs(model.scheme.pension_costs * from_rights)
        if anywhere(running_costs):
            self._bear(running_costs)
            self.pay_costs(running_costs)
        self._cash_flow = (
            0.0
            if is_zero(self.account.euros) and is_zero(before)
            else read_only(self.balance - before)
        )

    def invest(self) -> None:
        """Under a rule that can hedge, all but equity earns the safe return."""
        model, market, share = self.model, self.model.market, self.equity_share
        if self.holds_money:
            hedges = model.scheme.options.liability_hedge is not None
            rest = market.safe_return if hedges else market.bond_return
            rate = share * market.equity_return + (1 - share) * rest
            model.ledger.transfer(MARKETS, self.account, Purpose.RETURN, self.balance * rate)
        if self._swap is not None:
            model.ledger.transfer(MARKETS, self.account, Purpose.RETURN, self._swap.result(model))
            self._swap = None

    def close_year(self) -> None:
        """Value the liabilities. What the fund can spare goes to catch-up, and then back."""
        self._last_funding_ratio = self.funding_ratio
        if not self._has_nothing_to_value():
            self.book.close()
            self.revalue()
        self._catch_up()
        self._refund()

    def pay_costs(self, euros: Amount) -> None:
        self.costs = self.costs + euros
        self.model.ledger.transfer(self.account, ADMINISTRATION, Purpose.COSTS, euros)

    def payments(self) -> Array:
        """What today's rights are expected to cost, by coming year and scenario."""
        share = self.model.scheme.pension_costs
        return self.book.payments() * (1 + share) if share else self.book.payments()

    def premiums(self) -> Array:
        """This year's, once it has stepped."""
        return np.asarray((self._premium_rates * self._base).sum(axis=0))

    def value_of_accrual(self, prices: Array) -> Array:
        """The same. `prices` are those of a euro of pension, by working cohort."""
        table = self.model.cohort_table
        accrual = self._accrual_rates * self.model.price_surprise * table.covered[table.workers]
        return np.asarray((accrual * prices).sum(axis=0))

    def bear_for_pots(self, pots: Rows, purpose: Purpose, euros: Array) -> None:
        """Pay for deaths or disability."""
        before = self.account.euros
        self.model.ledger.pay_in(self.account, pots, purpose, euros)
        self._bear(before - self.account.euros)

    def release(self, value: Array) -> None:
        """Rights have been bought out, since the books were last closed."""
        self.liabilities = read_only(self.liabilities - value)

    def take_result(self) -> Amount:
        result, self._result = self._result, 0.0
        return result

    def revalue(self) -> None:
        model = self.model
        promises = Promises(read_only(self.book.value), self.book.value_at, self.book.value_on)
        rule = model.scheme.valuation.liabilities
        valued = ask(rule, promises, model.market, scenarios=model.scenarios)
        if share := model.scheme.pension_costs:
            valued = valued * (1 + share)
        self.liabilities = per_scenario(valued, model.scenarios)
        self.book_value: Array = promises.book_value
        funding_ratio = ratio(self.account.euros, valued, 1.0) if anywhere(valued) else 1.0
        self.funding_ratio = per_scenario(funding_ratio, model.scenarios)

    def _has_nothing_to_value(self) -> bool:
        """A user's valuation rule is asked all the same, as it may add a provision of its own."""
        unchanged = self.liabilities is self.book.value and self.book.stays_empty()
        return unchanged and unchecked.is_on(self.model.scheme.valuation.liabilities)

    def _bear(self, amount: Amount) -> None:
        """With a reserve, capital shares in the result on deaths, disability and costs."""
        if self.model.scheme.reserve is not None and self.model.scheme.accrual is None:
            self._result = self._result - amount

    def _running_costs(self) -> Amount:
        model = self.model
        costs: Amount = model.scheme.costs
        if each := model.scheme.costs_per_member:
            costs = costs + each * model.cohort_table.people_served()
        return 0.0 if is_zero(costs) else costs * model.census.wage_level * model.price_surprise

    def _index(self) -> None:
        rule = self.model.scheme.indexation
        self.indexation = 0.0
        if rule is not None:
            sheet = self._balance_sheet()
            self.indexation = ask_fraction(rule.indexation, sheet, self.model.scenarios, most=1)
        self.book.index(self.indexation)
        if rule is not None and self.model.scheme.ambition == "by_status":
            workers.follow_wages(self.model, self.indexation)
        self.rights_change = self._caught_up_pensions * (1 + self.indexation) - 1

    def _set_accrual(self) -> Amount:
        """Returns all that each age accrues per euro of this year's base, back service too."""
        model, table, ages = self.model, self.model.cohort_table, len(self._base)
        self._accrual_rates = self.cost_covering_rate = 0.0
        if not ages or model.scheme.accrual is None:
            return 0.0
        workforce = self._workforce()
        rule, width = model.scheme.accrual.accrual_rates, workforce.base.shape[1]
        width = model.scenarios if model.trend.is_random else width
        rates = ask(rule, workforce, scenarios=width, ages=ages)
        self._accrual_rates = _turned(rates)
        if model.scheme.follows_pay or model.scheme.members:
            rates = quotient(
                model.rights.prepare_accrual(self._accrual_rates), table.base[table.workers]
            )[::-1]
        costs = ratio(self.costs, as_amount(self._base.sum(axis=0)), otherwise=0.0)
        self.cost_covering_rate = read_only(workforce.average(rates * workforce.prices()) + costs)
        return rates

    def _set_premium(self, view: FundView | None) -> None:
        """The rule is asked in all scenarios or in none, also where all members have left."""
        model, scheme = self.model, self.model.scheme
        self._premium_rates = 0.0
        if not model.cohort_table.would_pay(saving=scheme.accrual is None):
            return
        rule = scheme.premium.premium_rates
        mean = rates = ask(rule, view, scenarios=model.scenarios, ages=len(self._base))
        if view is not None and isinstance(rates, np.ndarray) and rates.ndim == 2:
            mean = view.workforce.average(rates)
        self._premium_rates = _turned(rates)
        if not model.cohort_table.follows_scenarios:
            if anywhere(self._base):
                self.last_premium_rate = read_only(mean)
        elif (paying := self._base.any(axis=0)).any():
            last = np.nan if self.last_premium_rate is None else self.last_premium_rate
            self.last_premium_rate = read_only(
                mean if paying.all() else np.where(paying, mean, last)
            )

    def _keep_within_premium(self) -> None:
        model = self.model
        if (rule := model.scheme.options.within_premium) is None or not len(self._base):
            return
        prices, fixed = (
            workers.prices_on(model, curve)
            for curve in (model.curve(), fixed_curve(model.scheme.valuation.discount_rate))
        )
        figures = (self.premiums(), self.value_of_accrual(prices), self.value_of_accrual(fixed))
        answers = rule(*(per_scenario(each, model.scenarios) for each in figures))
        granted, spare = (checked_amount(each, rule, model.scenarios) for each in answers)
        self._accrual_rates = self._accrual_rates * granted
        if anywhere(spare):
            workers.make_up_arrears(model, spare, prices)

    def _view(self, accrual_rates: Amount) -> FundView:
        return FundView(
            **vars(self._balance_sheet()),
            workforce=self._workforce(),
            indexation=self.indexation,
            accrual_rates=read_only(accrual_rates),
            cost_covering_rate=self.cost_covering_rate,
            last_premium_rate=self._last_rate(),
            last_cash_flow=self._cash_flow,
            outlook=self.book.outlook,
        )

    def _last_rate(self) -> Amount:
        if (last := self.last_premium_rate) is None:
            return self.cost_covering_rate
        if isinstance(last, np.ndarray) and np.isnan(last).any():
            return read_only(np.where(np.isnan(last), self.cost_covering_rate, last))
        return last

    def _collect_premiums(self) -> None:
        model, table = self.model, self.model.cohort_table
        planned = self._premium_rates * model.price_surprise  # pay is kept at planned prices
        model.member_notes.premiums(table.workers, planned)
        if model.scheme.accrual is None:
            saving.save(model, planned)
            return
        premiums = self._premium_rates * self._base
        vary = np.ndim(self._premium_rates) == 1 or varies(model.price_surprise)
        table.note("premium", table.workers, premiums, vary or premiums.shape[1] > 1)
        model.ledger.relay(EMPLOYERS, table.workers, self.account, Purpose.PREMIUM, premiums)
        saving.note_premiums(model, planned)
        rates = self._accrual_rates * model.price_surprise
        accrual = rates * table.covered[table.workers]
        table.note(
            "accrual", table.workers, accrual, varies(model.price_surprise) or accrual.shape[1] > 1
        )
        self.book.accrue(rates, accrual)

    def _pay_from_rights(self) -> Amount:
        if (due := self.book.pensions()) is None:
            return 0.0
        self.model.ledger.relay(self.account, due.cohorts, HOUSEHOLDS, Purpose.PENSION, due.euros)
        self.model.cohort_table.note("pension", *due)
        return as_amount(due.euros.sum(axis=0))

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
        """Premium goes back through the working cohorts, to those who paid it."""
        model, table = self.model, self.model.cohort_table
        if (rule := model.scheme.refund) is None:
            return
        refund = ask(rule.refund, self._balance_sheet(), scenarios=model.scenarios)
        if anywhere(per_euro := ratio(refund, as_amount(self._base.sum(axis=0)), otherwise=0.0)):
            euros = per_euro * self._base
            table.note("refund", table.workers, euros, varies(per_euro))
            model.ledger.relay(self.account, table.workers, EMPLOYERS, Purpose.REFUND, euros)
            model.member_notes.premiums(table.workers, -per_euro * model.price_surprise)
            self.revalue()

    def _balance_sheet(self) -> BalanceSheet:
        return BalanceSheet(
            year=self.model.year,
            assets=self.balance,
            liabilities=self.liabilities,
            book_value=self.book_value,
            funding_ratio=self.funding_ratio,
            last_funding_ratio=self._last_funding_ratio,
            full_indexation=self.model.full_indexation,
            payments=self.payments,
            memory=self.memory,
        )

    def _workforce(self) -> Workforce:
        model, table = self.model, self.model.cohort_table
        rows = table.workers[::-1]
        base = table.base[rows]
        return Workforce(
            ages=read_only(table.age[rows, None]),
            head_counts=read_only(table.head_counts[rows]),
            base=read_only(self._base[::-1]),
            weights=read_only(np.where(base.any(axis=0), base, table.covered[rows])),
            retirement_age=model.scheme.retirement_age,
            basis=model.basis,
            discount_rate=model.scheme.valuation.discount_rate,
        )


def _turned(answer: Amount) -> Amount:
    """Rules see the youngest first, and the table of cohorts has the oldest first."""
    return answer[::-1] if isinstance(answer, np.ndarray) and answer.ndim == 2 else answer
