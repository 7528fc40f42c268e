"""Indexation (toeslag): raising rights with wages or prices, and making good earlier cuts."""

from typing import Protocol, Self

import numpy as np
from pydantic import model_validator

from ..base.amounts import Amount
from ..base.parameters import Declared
from .thresholds import check_rising, funding_ratio
from .views import BalanceSheet


class IndexationRule(Protocol):
    def indexation(self, sheet: BalanceSheet, /) -> Amount:
        """The rise of all rights and pensions this year, as a fraction. Negative cuts them."""


class CatchUpRule(Protocol):
    def room(self, sheet: BalanceSheet, /) -> Amount:
        """Euros by which liabilities may rise at the end of the year, to undo earlier cuts."""


class FullIndexation(Declared):
    """All that the scheme aims for, whatever the funding ratio."""

    def indexation(self, fund: BalanceSheet, /) -> Amount:
        return fund.full_indexation


class IndexationLadder(Declared):
    """A share of full indexation that rises in a straight line with the funding ratio (staffel).

    A fall in wages or prices is passed on whole.
    """

    none_below: float = funding_ratio("Up to here nothing is granted")
    full_above: float = funding_ratio("From here on all is granted")

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        return check_rising(self, "none_below", "full_above")

    def indexation(self, fund: BalanceSheet, /) -> Amount:
        granted = np.interp(fund.funding_ratio, (self.none_below, self.full_above), (0, 1))
        return np.minimum(granted * fund.full_indexation, fund.full_indexation)


class CatchUp(Declared):
    """Earlier cuts are undone as far as the fund can afford (inhaalindexatie).

    Pensions that were paid short are not made good.
    """

    above: float = funding_ratio("Catching up stops when the funding ratio is down to this")

    def room(self, fund: BalanceSheet, /) -> Amount:
        return np.maximum(fund.assets / self.above - fund.liabilities, 0)
