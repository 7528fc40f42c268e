"""What members decide for themselves: a protocol for each decision, and what a rule is shown."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

from ..base.amounts import Amount, Array, Mask, read_only
from ..world.markets import MarketYear


@dataclass(frozen=True, kw_only=True)
class PensionForm:
    """How a member takes the pension. In a rule's answer, each may be by member and scenario."""

    fixed: bool | Mask = False  # capital buys a level pension, and bears no more market risk
    lump_sum: Amount = 0.0  # the share of the value that is paid at once, at most 0.1
    low: Amount = 1.0  # the later pension over that of the `high_years`, at least 0.75
    high_years: Amount = 5
    trade_partner: bool | Mask = False  # the partner's pension becomes more pension of one's own


class Deciders:
    """Members of one age, at the start of a year. Arrays have a row for each member, and a column
    for each scenario or one for all."""

    def __init__(
        self,
        year: int,
        age: int,
        market: MarketYear,
        funding_ratio: Array,
        figure: Callable[[str], Any],
        trait: Callable[[str], Any],
    ) -> None:
        self.year, self.age = year, age
        self.market = market  # last year's
        self.funding_ratio = funding_ratio  # by scenario, at the end of last year
        self._figure, self._trait = figure, trait

    def trait(self, name: str) -> Any:
        """A column of the table of members."""
        return read_only(self._trait(name))

    @cached_property
    def capital(self) -> Array:
        """With their own savings."""
        return self._read("capital")

    @cached_property
    def rights(self) -> Array:
        """Yearly pension accrued."""
        return self._read("rights")

    @cached_property
    def pension(self) -> Array:
        """What capital and rights would pay each year, if they retired now."""
        return self._read("pension")

    @cached_property
    def replacement_rate(self) -> Array:
        """That pension over their average pay so far."""
        return self._read("replacement_rate")

    @cached_property
    def pay(self) -> Array:
        """Last year's."""
        return self._read("pay")

    @cached_property
    def retirement_age(self) -> Array:
        """As they plan it now."""
        return self._read("retirement_age")

    @cached_property
    def extra_saving(self) -> Array:
        """The share of pay that they have chosen so far."""
        return self._read("extra_saving")

    @cached_property
    def years_to_live(self) -> Array:
        """Expected, by their own sex and `longevity`."""
        return self._read("years_to_live")

    @cached_property
    def years_priced(self) -> Array:
        """The years to live on which their pension is priced."""
        return self._read("years_priced")

    @cached_property
    def engagement(self) -> Array:
        """A draw between 0 and 1 that each keeps for life."""
        return self._read("engagement")

    def _read(self, name: str) -> Array:
        values: Array = read_only(self._figure(name))
        return values


class RetirementChoice(Protocol):
    def retirement_age(self, members: Deciders, /) -> Amount:
        """The age at which each plans to retire. Their present age or less means now."""


class InvestmentChoice(Protocol):
    def equity_share(self, members: Deciders, /) -> Amount:
        """The share of their capital that each holds in equity, from 0 to 1."""


class SavingChoice(Protocol):
    def extra_saving(self, members: Deciders, /) -> Amount:
        """The share of this year's pay that each saves beside the scheme, from 0 to 0.5."""


class PensionChoice(Protocol):
    def pension_form(self, members: Deciders, /) -> PensionForm:
        """Asked of those who retire at the start or the end of this year."""
