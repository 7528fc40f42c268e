"""The collective buffer."""

from typing import TYPE_CHECKING

import numpy as np

from ..base.amounts import Amount, Array, Mask, anywhere, everywhere, ratio, read_only
from ..base.table import ALL
from ..money.parties import MARKETS, Account, Purpose
from ..policies import ReserveRule, ReserveView
from ..policies.answers import ask
from .base import AccountHolder

if TYPE_CHECKING:
    from .stage import Stage


class Buffer(AccountHolder):
    """Holds what retiring cohorts pass on, a surplus or a deficit, until its rule hands it out.

    Under a `reserve` rule it is a reserve: that rule fills and uses it, and it has no deficit.
    """

    def __init__(self, model: "Stage") -> None:
        super().__init__(model, "buffer")

    def step(self) -> None:
        """Hand out what the rule says. With nobody to take it, a buffer keeps it."""
        if (reserve := self.model.scheme.reserve) is None:
            self._share_over_savers()
        else:
            self._hand_out_surplus(reserve)

    def invest(self, stakes: Array | None) -> None:
        """A reserve earns what the capitals earn, and then takes its part of the excess return.

        `stakes` is what each pot had put in.
        """
        model, rule = self.model, self.model.scheme.reserve
        if rule is None or stakes is None:
            self._earn(model.market.safe_return)
            return
        inside = 1.0 * model.pots.inside
        like = inside * (model.pots.drawing | (model.scheme.options.invested_as == "all"))
        before, after = like @ stakes, like @ model.pots.capital()
        earned = np.maximum(ratio(after - before, before, otherwise=0.0), -1)
        self._earn(np.where(before > 0, earned, model.market.safe_return))
        self._share_excess(rule, stakes if inside.all() else stakes * inside[:, None])
        self._raise_to_zero()

    def offer(self, careers: Amount) -> Amount:
        """What it hands to those who retire now, for each whole career that they saved."""
        if not anywhere(careers) or self.model.scheme.reserve is not None:
            return 0.0
        rule = self.model.scheme.buffer.for_retirees
        amount = ask(rule, self.balance, scenarios=self.model.scenarios)
        return ratio(amount, careers, otherwise=0.0)

    def accepts(self, passed_on: Amount) -> Amount:
        if self.model.scheme.reserve is None:
            return passed_on
        return np.maximum(passed_on, -np.maximum(self.balance, 0))

    def top_up(self, shortfall: Array) -> Amount:
        """What it pays towards pensions that fall `shortfall` below last year's."""
        rule = self.model.scheme.reserve
        assert rule is not None
        view = self._view(self._served(rule))
        return self._within_means(ask(rule.top_up, view, shortfall, scenarios=self.model.scenarios))

    def _earn(self, rate: Amount) -> None:
        if self.holds_money:
            self.model.ledger.transfer(MARKETS, self.account, Purpose.RETURN, self.balance * rate)

    def _share_over_savers(self) -> None:
        model, pots = self.model, self.model.pots
        amount = ask(model.scheme.buffer.for_savers, self.balance, scenarios=model.scenarios)
        if not (pots.size and anywhere(amount)):
            return
        weights = pots.equity_share
        if pots.saving() is not ALL:
            weights = weights * (pots.inside > pots.drawing)[:, None]
        if not everywhere(weighed := model.ledger.pots.weighed(weights)):
            weights = _else_by_capital(weights, weighed, (pots.inside > pots.drawing)[:, None])
            weighed = model.ledger.pots.weighed(weights)
            amount, weighed = _where_claimed(amount, weighed)
        model.ledger.share_out(self.account, weights, weighed, amount)

    def _hand_out_surplus(self, rule: ReserveRule) -> None:
        model, pots, served = self.model, self.model.pots, self._served(rule)
        view = self._view(served)
        amount = self._within_means(ask(rule.surplus, view, scenarios=model.scenarios))
        weights, capital = served[:, None].astype(np.float64), view.capital
        if rule.serves != "all":  # unless it is the pensioners' alone, all get it
            everybody = 1.0 * (pots.inside & ~pots.ending())
            to_all = (capital == 0) | bool(rule.premium_share)
            if to_all.any():
                weights = np.where(to_all, everybody[:, None], weights)
                capital = np.where(to_all, everybody @ pots.capital(), capital)
        if anywhere(amount):
            paid, weighed = _where_claimed(amount, capital)
            model.ledger.share_out(self.account, weights, weighed, paid)
        # The fund gets what is left after the last capital, and makes up what no capital could.
        if anywhere(rest := np.where(capital == 0, self.balance, np.minimum(self.balance, 0))):
            model.ledger.transfer(self.account, model.fund.account, Purpose.ESTATE, rest)

    def _share_excess(self, rule: ReserveRule, stakes: Array) -> None:
        """The fund's result on deaths and costs joins the excess return, and goes the same way."""
        model, result = self.model, self.model.fund.take_result()
        weights = stakes * model.pots.equity_share
        total = weights.sum(axis=0)
        excess = read_only(total * (model.market.equity_return - model.market.safe_return) + result)
        if not everywhere(total):
            weights = _else_by_capital(weights, total, stakes)
            total = weights.sum(axis=0)
        self._spread(model.fund.account, Purpose.MORTALITY, result, weights, total)
        view = self._view(self._served(rule))
        taken = self.accepts(ask(rule.from_excess, view, excess, scenarios=model.scenarios))
        self._spread(self.account, Purpose.SHARING, -taken, weights, total)

    def _raise_to_zero(self) -> None:
        """Borrowing can take a capital below zero. The reserve makes that up, and then the rest."""
        pots = self.model.pots
        if pots.capital().min() >= 0:
            return
        capitals = pots.capital() * pots.inside[:, None]
        debts, rest = np.maximum(-capitals, 0), np.maximum(capitals, 0)
        owed, others = debts.sum(axis=0), rest.sum(axis=0)
        lacking = np.clip(owed - self.balance, 0, others) * (owed > 0)
        self.model.ledger.pay_in(self.account, ALL, Purpose.SHARING, debts)
        self._spread(self.account, Purpose.SHARING, -lacking, rest, others)

    def _spread(
        self, payer: Account, purpose: Purpose, amount: Amount, weights: Array, total: Array
    ) -> None:
        if anywhere(amount):
            self.model.ledger.pay_in(payer, ALL, purpose, weights * ratio(amount, total, 0.0))

    def _within_means(self, amount: Amount) -> Array:
        return np.clip(amount, 0, np.maximum(self.balance, 0))

    def _served(self, rule: ReserveRule) -> Mask:
        pots = self.model.pots
        return np.asarray(pots.inside & ~pots.ending() & (pots.drawing | (rule.serves == "all")))

    def _view(self, served: Mask) -> ReserveView:
        capital = read_only(1.0 * served @ self.model.pots.capital())
        return ReserveView(self.model.year, self.balance, capital)


def _else_by_capital(in_equity: Array, total: Array, by_capital: Array | Mask) -> Array:
    """Where nobody holds equity, capital decides."""
    return np.where(total == 0, by_capital, in_equity)


def _where_claimed(amount: Amount, weighed: Array) -> tuple[Array, Array]:
    """Where no capital has a claim, nothing is paid."""
    return amount * (weighed != 0), np.where(weighed != 0, weighed, 1.0)
