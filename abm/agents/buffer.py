"""The collective buffer."""

from typing import TYPE_CHECKING

import numpy as np

from ..amounts import Amount, anywhere, everywhere, ratio, read_only
from ..ledger import MARKETS, Claim, Party, Purpose
from ..policies.answers import ask
from .base import AccountHolder

if TYPE_CHECKING:
    from ..model import PensionModel


class Buffer(AccountHolder):
    """Holds what retiring cohorts pass on, a surplus or a deficit, until its rule hands it out."""

    def __init__(self, model: "PensionModel") -> None:
        super().__init__(model, Party("buffer"))

    def invest(self) -> None:
        if self.holds_money:
            earned = self.balance * self.model.market.safe_return
            self.model.ledger.transfer(MARKETS, self, Purpose.RETURN, earned)

    def offer(self, careers: Amount) -> Amount:
        """What it hands to those who retire now, for each whole career that they saved."""
        if not anywhere(careers):
            return 0.0
        rule = self.model.scheme.buffer.for_retirees
        amount = ask(rule, read_only(self.balance), scenarios=self.model.scenarios)
        return ratio(amount, careers, otherwise=0.0)

    def step(self) -> None:
        """Share out over the working cohorts. With nobody to take it, it stays here."""
        model = self.model
        rule = model.scheme.buffer
        amount = ask(rule.for_savers, read_only(self.balance), scenarios=model.scenarios)
        if not anywhere(amount):
            return
        savers = [cohort for cohort in model.cohorts if cohort.saves and not cohort.settled]
        claims = [Claim(each, each.sharing_capital, each.equity_share) for each in savers]
        if not any(everywhere(each.weight) and everywhere(each.capital) for each in claims):
            idle = sum((each.capital * each.weight for each in claims), 0.0) == 0
            if np.any(idle):  # where nobody holds equity, capital alone decides
                claims = [each._replace(weight=np.where(idle, 1.0, each.weight)) for each in claims]
        per_euro = model.ledger.share_out(self, claims, amount)
        for cohort, claim in zip(savers, claims, strict=True):
            cohort.note_share(claim.weight, per_euro)
