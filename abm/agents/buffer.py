"""The collective buffer."""

from typing import TYPE_CHECKING

import numpy as np

from ..amounts import Amount, Array, ratio, read_only
from ..kernels import add_weighted
from ..ledger import MARKETS, Party, Purpose
from ..policies.answers import ask
from .base import AccountHolder
from .cohort import Cohort

if TYPE_CHECKING:
    from ..model import PensionModel


class Buffer(AccountHolder):
    """Holds what retiring cohorts pass on, a surplus or a deficit, until its rule hands it out."""

    def __init__(self, model: "PensionModel") -> None:
        super().__init__(model, Party("buffer"))

    def invest(self) -> None:
        if self.balance.any():
            earned = self.balance * self.model.market.safe_return
            self.model.ledger.transfer(MARKETS, self, Purpose.RETURN, earned)

    def hand_to(self, retiring: Cohort) -> None:
        model = self.model
        rule = model.scheme.buffer
        amount = ask(rule.for_retirees, read_only(self.balance), scenarios=model.scenarios)
        if np.any(amount):
            model.ledger.transfer(self, retiring, Purpose.SHARING, amount)

    def step(self) -> None:
        """Share out over the working cohorts. With nobody to take it, it stays here."""
        model = self.model
        rule = model.scheme.buffer
        amount = ask(rule.for_savers, read_only(self.balance), scenarios=model.scenarios)
        if not np.any(amount):
            return
        savers = [cohort for cohort in model.cohorts if cohort.saves and not cohort.settled]
        weights: list[Amount] = [cohort.equity_share for cohort in savers]
        total = self._weighted_capital(savers, weights)
        if not total.all():  # where nobody holds equity, capital alone decides
            weights = [np.where(total == 0, 1.0, weight) for weight in weights]
            total = self._weighted_capital(savers, weights)
        per_euro = ratio(amount, total, otherwise=0.0)
        for cohort, weight in zip(savers, weights, strict=True):
            model.ledger.transfer_pro_rata(self, cohort, Purpose.SHARING, weight, per_euro)

    def _weighted_capital(self, savers: list[Cohort], weights: list[Amount]) -> Array:
        total = np.zeros(self.model.scenarios)
        for cohort, weight in zip(savers, weights, strict=True):
            add_weighted(total, cohort.balance, weight)
        return total
