"""The collective buffer."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..base.amounts import Amount, Array, anywhere, everywhere, ratio, read_only
from ..money.ledger import MARKETS, Holder, Party, Purpose
from ..policies import ReserveRule, ReserveView
from ..policies.answers import ask
from .base import AccountHolder
from .hedging import Stake
from .pots import Pot

if TYPE_CHECKING:
    from ..model import PensionModel


class Buffer(AccountHolder):
    """Holds what retiring cohorts pass on, a surplus or a deficit, until its rule hands it out.

    Under a `reserve` rule it is a reserve: that rule fills and uses it, and it has no deficit.
    """

    def __init__(self, model: "PensionModel") -> None:
        super().__init__(model, Party("buffer"))

    def invest(self, stakes: Sequence[Stake]) -> None:
        """A reserve earns what all capital earns, and then takes its part of the excess return."""
        rule, rate = self.model.scheme.reserve, self.model.market.safe_return
        if rule is not None and stakes:
            capital = sum(each.capital for each in stakes)
            earned = ratio(sum(each.earned for each in stakes), capital, otherwise=0.0)
            rate = np.where(capital > 0, np.maximum(earned, -1), rate)
        if self.holds_money:
            self.model.ledger.transfer(MARKETS, self, Purpose.RETURN, self.balance * rate)
        if rule is not None and stakes:
            self._share_excess(rule, stakes)
            self._raise_to_zero([each.pot for each in stakes])

    def offer(self, careers: Amount) -> Amount:
        """What it hands to those who retire now, for each whole career that they saved."""
        if not anywhere(careers) or self.model.scheme.reserve is not None:
            return 0.0
        rule = self.model.scheme.buffer.for_retirees
        amount = ask(rule, read_only(self.balance), scenarios=self.model.scenarios)
        return ratio(amount, careers, otherwise=0.0)

    def accepts(self, passed_on: Amount) -> Amount:
        if self.model.scheme.reserve is None:
            return passed_on
        return np.maximum(passed_on, -np.maximum(self.balance, 0))

    def top_up_pensions(self) -> None:
        """Every pensioner gets the same part of the fall since last year."""
        scheme = self.model.scheme
        if scheme.reserve is None or not self.holds_money:
            return
        pots = [pot for pot in self.model.pots() if pot.retired]
        gaps = [pot.shortfall(scheme.pension_decrease) for pot in pots]
        shortfall = read_only(sum(gaps, np.zeros(self.model.scenarios)))
        if anywhere(shortfall):
            view, _ = self._view(scheme.reserve)
            amount = ask(scheme.reserve.top_up, view, shortfall, scenarios=self.model.scenarios)
            share = ratio(self._within_means(amount), shortfall, otherwise=0.0)
            for pot, gap in zip(pots, gaps, strict=True):
                pot.top_up(self, share * gap)

    def step(self) -> None:
        """Hand out what the rule says. With nobody to take it, a buffer keeps it."""
        if (reserve := self.model.scheme.reserve) is None:
            self._share_over_savers()
            return
        view, pots = self._view(reserve)
        amount = self._within_means(ask(reserve.surplus, view, scenarios=self.model.scenarios))
        if reserve.premium_share or not pots:  # then it is not the pensioners' alone
            pots = [pot for pot in self.model.pots() if not pot.cohort.finished]
        capitals = [pot.total().copy() for pot in pots]
        _spread(self, Purpose.SHARING, amount, pots, capitals)
        # The fund gets what is left after the last capital, and makes up what no capital could.
        gone = sum(capitals, 0.0) == 0
        if anywhere(rest := np.where(gone, self.balance, np.minimum(self.balance, 0))):
            self.model.ledger.transfer(self, self.model.fund, Purpose.ESTATE, rest)

    def _share_over_savers(self) -> None:
        model = self.model
        rule = model.scheme.buffer
        amount = ask(rule.for_savers, read_only(self.balance), scenarios=model.scenarios)
        if not anywhere(amount):
            return
        savers = [cohort for cohort in model.cohorts if cohort.saves and not cohort.settled]
        claims = [each.claim() for each in savers]
        claimed = model.ledger.claimed(claims, model.scenarios)
        if not everywhere(claimed):  # where nobody holds equity, capital alone decides
            idle = claimed == 0
            claims = [each._replace(weight=np.where(idle, 1.0, each.weight)) for each in claims]
            claimed = model.ledger.claimed(claims, model.scenarios)
        per_euro = model.ledger.share_out(self, claims, claimed, amount)
        for cohort, claim in zip(savers, claims, strict=True):
            cohort.note_share(claim.weight, per_euro)

    def _share_excess(self, rule: ReserveRule, stakes: Sequence[Stake]) -> None:
        """The fund's result on deaths and costs joins the excess return, and goes the same way."""
        model, pots = self.model, [each.pot for each in stakes]
        weights, result = [each.in_equity for each in stakes], model.fund.take_result()
        over_safe = model.market.equity_return - model.market.safe_return
        excess = read_only(np.asarray(sum(weights) * over_safe + result))
        if np.any(idle := sum(weights) == 0):  # where nobody holds equity, capital decides
            weights = [np.where(idle, each.capital, each.in_equity) for each in stakes]
        _spread(model.fund, Purpose.MORTALITY, result, pots, weights)
        taken = ask(rule.from_excess, self._view(rule)[0], excess, scenarios=model.scenarios)
        _spread(self, Purpose.SHARING, self.accepts(taken) * -1, pots, weights)

    def _raise_to_zero(self, pots: Sequence[Pot]) -> None:
        """Borrowing can take a capital below zero. The reserve makes that up, and then the rest."""
        capitals = np.array([pot.total() for pot in pots])
        if (debts := np.maximum(-capitals, 0)).any():
            lacking = np.clip(debts.sum(axis=0) - self.balance, 0, (capitals + debts).sum(axis=0))
            _spread(self, Purpose.SHARING, debts.sum(axis=0), pots, list(debts))
            _spread(self, Purpose.SHARING, -lacking, pots, list(capitals + debts))

    def _within_means(self, amount: Amount) -> Array:
        return np.clip(amount, 0, np.maximum(self.balance, 0))

    def _view(self, rule: ReserveRule) -> tuple[ReserveView, list[Pot]]:
        pots = [
            pot
            for pot in self.model.pots()
            if (pot.retired or rule.serves == "all") and not pot.cohort.finished
        ]
        capital = sum((pot.total() for pot in pots), np.zeros(self.model.scenarios))
        return ReserveView(self.model.year, read_only(self.balance.copy()), capital), pots


def _spread(
    payer: Holder, purpose: Purpose, amount: Amount, pots: Sequence[Pot], weights: Sequence[Array]
) -> None:
    if anywhere(amount):
        per_weight = ratio(amount, sum(weights, 0.0), otherwise=0.0)
        for pot, weight in zip(pots, weights, strict=True):
            pot.receive(payer, purpose, per_weight * weight)
