"""The collective buffer: who gets what it holds, a surplus or a deficit."""

from typing import Protocol

from ..base.amounts import Amount, Array
from ..base.marks import unchecked
from ..base.parameters import Declared


class BufferRule(Protocol):
    def for_retirees(self, buffer: Array, /) -> Amount:
        """Euros added to a retiring cohort's capital, before the sharing rule looks at it."""

    def for_savers(self, buffer: Array, /) -> Amount:
        """Euros then shared over the working cohorts, in proportion to their equity."""


class SpreadOverSavers(Declared):
    """What is passed on goes at once to the working cohorts, so the buffer ends each year empty."""

    def for_retirees(self, buffer: Array, /) -> Amount:
        return 0.0

    @unchecked
    def for_savers(self, buffer: Array, /) -> Amount:
        return buffer


class CarryToNextRetirees(Declared):
    """What is passed on earns the safe return for a year, and goes whole to the next to retire."""

    @unchecked
    def for_retirees(self, buffer: Array, /) -> Amount:
        return buffer

    def for_savers(self, buffer: Array, /) -> Amount:
        return 0.0
