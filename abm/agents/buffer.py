"""The collective buffer."""

from typing import TYPE_CHECKING

import numpy as np

from ..amounts import Amount, Array, ratio, read_only
from ..kernels import add_weighted
from ..ledger import MARKETS, Party, Purpose
from ..policies.answers import ask
from .base import AccountHolder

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

    def offer(self, careers: Amount) -> Amount:
        """What it hands to those who retire now, for each whole career that they saved."""
        if not np.any(careers):
            return 0.0
        rule = self.model.scheme.buffer.for_retirees
        amount = ask(rule, read_only(self.balance), scenarios=self.model.scenarios)
        return ratio(amount, careers, otherwise=0.0)

    def step(self) -> None:
        """Share out over the working cohorts. With nobody to take it, it stays here."""
        model = self.model
        rule = model.scheme.buffer
        amount = ask(rule.for_savers, read_only(self.balance), scenarios=model.scenarios)
        if not np.any(amount):
            return
        savers = [cohort for cohort in model.cohorts if cohort.saves and not cohort.settled]
        capitals = [cohort.sharing_capital for cohort in savers]
        weights: list[Amount] = [cohort.equity_share for cohort in savers]
        total = self._weighted(capitals, weights)
        if not total.all():  # where nobody holds equity, capital alone decides
            weights = [np.where(total == 0, 1.0, weight) for weight in weights]
            total = self._weighted(capitals, weights)
        per_euro = ratio(amount, total, otherwise=0.0)
        for cohort, weight in zip(savers, weights, strict=True):
            cohort.take_share(weight, per_euro)

    def _weighted(self, capitals: list[Array], weights: list[Amount]) -> Array:
        total = np.zeros(self.model.scenarios)
        for capital, weight in zip(capitals, weights, strict=True):
            add_weighted(total, capital, weight)
        return total
