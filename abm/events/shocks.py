"""Shocks to the whole scheme. Each happens at the start of its year."""

from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar

from ..base.errors import InputError
from ..base.parameters import REQUIRED, Declared, parameter
from ..world import MarketYear

if TYPE_CHECKING:
    from ..agents import Stage


class Dated(Declared):
    year: int = parameter(REQUIRED, "year", "Year of the event")


class Shock(Dated):
    leaves_rules_alone: ClassVar[bool] = True


class EquityShock(Shock):
    """Equity gains or loses `size` on top of what the market does that year."""

    size: float = parameter(REQUIRED, "fraction", "Change in price, -0.3 for a crash", gt=-1, le=5)

    def apply(self, model: "Stage") -> None:
        model.surprises.append(self)

    def alter(self, market: MarketYear) -> MarketYear:
        return replace(market, equity_return=(1 + market.equity_return) * (1 + self.size) - 1)


class ObservedYear(Shock):
    """A year that has already happened, so it is the same in every scenario and market."""

    equity_return: float = parameter(REQUIRED, "fraction", "Return on equity", gt=-1, le=5)
    bond_return: float = parameter(REQUIRED, "fraction", "Return on bonds", gt=-1, le=5)
    interest_rate: float = parameter(REQUIRED, "fraction", "Closing long rate", gt=-0.5, le=0.5)
    equity_share: float | None = parameter(
        None, "fraction", "The fund's share in equity, whatever its rule says", ge=0, le=1
    )

    def apply(self, model: "Stage") -> None:
        model.surprises.insert(0, self)  # a shock in the same year comes on top
        model.fund.imposed_equity_share = self.equity_share

    def alter(self, market: MarketYear) -> MarketYear:
        if market.curve is not None:
            raise InputError(
                "ObservedYear sets one rate, so it does not suit a market with a curve."
            )
        return replace(
            market,
            equity_return=self.equity_return,
            bond_return=self.bond_return,
            safe_return=self.bond_return,
            interest_rate=self.interest_rate,
        )


class NewRetirementAge(Shock):
    """The retirement age changes."""

    age: int = parameter(REQUIRED, "years", "The new retirement age", ge=1, le=120)
    compensated: bool = parameter(
        REQUIRED, "", "Whether existing rights are rescaled so that they keep their value"
    )
    recall: bool = parameter(
        False, "", "Whether pensioners under the new age go back to work; members do not"
    )

    def apply(self, model: "Stage") -> None:
        scheme = model.scheme.reformed(retirement_age=self.age)
        if self.recall and self.age - 1 > model.census.settled_from:
            model.census = replace(model.census, settled_from=self.age - 1)
            model.head_counts.recall(under=self.age - 1)
        model.switch_to(scheme, compensated=self.compensated)


class LongevityShock(Shock):
    """The life table is set back, unforeseen. Existing rights and new accrual become dearer."""

    years: int = parameter(REQUIRED, "years", "How much younger people now die as", ge=1, le=20)

    def apply(self, model: "Stage") -> None:
        model.reform(mortality=model.scheme.mortality.set_back(self.years))
