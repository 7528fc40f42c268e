"""Payout: how personal capital becomes income."""

from typing import Protocol

from ..base.amounts import Amount
from ..base.parameters import REQUIRED, Declared, parameter
from .views import Pensioner, Saver


class PayoutRule(Protocol):
    def at_retirement(self, saver: Saver, /) -> Amount:
        """Euros paid to a standard member at the end of the last working year."""

    def yearly(self, pensioner: Pensioner, /) -> Amount:
        """Euros paid to a standard member in a year of retirement."""


class LumpSum(Declared):
    """The whole capital at once."""

    def at_retirement(self, saver: Saver, /) -> Amount:
        return saver.capital

    def yearly(self, saver: Saver, /) -> Amount:
        return saver.capital


class ForLife(Declared):
    def at_retirement(self, saver: Saver, /) -> Amount:
        return 0.0


class Annuity(ForLife):
    """Each year, the level pension for life that the capital would buy at `rate`."""

    rate: float = parameter(REQUIRED, "fraction a year", "Return assumed", gt=-0.5, le=0.5)

    def yearly(self, saver: Saver, /) -> Amount:
        return saver.capital / float(saver.mortality.annuities(0, self.rate)[saver.age])


class FixedPension(ForLife):
    """A set pension whatever the capital. The fund gets what is left at death, or makes it up."""

    amount: float = parameter(REQUIRED, "euros a year", "Pension of a standard member", ge=0)

    def yearly(self, saver: Saver, /) -> Amount:
        return self.amount
