"""Payout: how personal capital becomes income."""

from typing import Protocol

from ..base.amounts import Amount
from ..base.marks import for_all_pots, without_capital, without_memory
from ..base.parameters import REQUIRED, Declared, parameter
from ..pricing import fixed_curve
from ..world.curve import Curve
from .views import Pensioner, Saver


class PayoutRule(Protocol):
    def at_retirement(self, saver: Saver, /) -> Amount:
        """Euros paid to a standard member at the end of the last working year."""

    def yearly(self, pensioner: Pensioner, /) -> Amount:
        """Euros paid to a standard member in a year of retirement."""


class LumpSum(Declared):
    """The whole capital at once."""

    @for_all_pots
    def at_retirement(self, saver: Saver, /) -> Amount:
        return saver.capital

    @for_all_pots
    @without_memory
    def yearly(self, saver: Saver, /) -> Amount:
        return saver.capital


class ForLife(Declared):
    @for_all_pots
    def at_retirement(self, saver: Saver, /) -> Amount:
        return 0.0


class Annuity(ForLife):
    """Each year, the level pension for life that the capital would buy at `rate`."""

    rate: float = parameter(REQUIRED, "fraction a year", "Return assumed", gt=-0.5, le=0.5)

    @for_all_pots
    @without_memory
    def yearly(self, saver: Pensioner, /) -> Amount:
        return saver.capital / saver.annuity_at(self.rate)

    def pricing_curve(self, curve: Curve, /) -> Curve:
        return fixed_curve(self.rate)


class FixedPension(ForLife):
    """A set pension whatever the capital. The fund gets what is left at death, or makes it up."""

    amount: float = parameter(REQUIRED, "euros a year", "Pension of a standard member", ge=0)

    @for_all_pots
    @without_capital
    def yearly(self, saver: Saver, /) -> Amount:
        return self.amount
