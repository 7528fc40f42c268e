"""A reserve: a buffer that is filled and drawn on by rule, and is never in deficit."""

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from ..base.amounts import Amount, Array
from ..base.parameters import REQUIRED, Declared, parameter


@dataclass(frozen=True)
class ReserveView:
    year: int
    balance: Array
    capital: Array  # of those whom it serves


class ReserveRule(Protocol):
    @property
    def premium_share(self) -> float:
        """The part of each premium that goes to the reserve."""

    @property
    def serves(self) -> Literal["all", "pensioners"]:
        """Whose capital it is measured against, and who get its surplus unless premiums fill it."""

    def from_excess(self, reserve: ReserveView, excess: Array, /) -> Amount:
        """Euros taken out of the year's collective excess return."""

    def top_up(self, reserve: ReserveView, shortfall: Array, /) -> Amount:
        """Euros paid to pensioners, whose pensions fall `shortfall` below last year's."""

    def surplus(self, reserve: ReserveView, /) -> Amount:
        """Euros handed out at the end of the year, in proportion to capital."""


class Reserve(Declared):
    """A solidarity or risk-sharing reserve (solidariteitsreserve, risicodelingsreserve)."""

    cap: float = parameter(
        REQUIRED, "fraction", "Largest share in capital and reserve together", ge=0, le=0.9
    )
    premium_share: float = parameter(0.0, "fraction", "Of premiums, that fills it", ge=0, le=0.9)
    excess_share: float = parameter(
        0.0, "fraction", "Of a positive excess return, that fills it", ge=0, le=1
    )
    yearly_draw: float = parameter(
        0.2, "fraction", "Most of it that tops up falling pensions in a year", ge=0, le=1
    )
    serves: Literal["all", "pensioners"] = parameter("all", "", "Whose capital `cap` looks at")
    invested_as: Literal["all", "pensioners"] = parameter("all", "", "Whose return it earns")
    capped_from: int = parameter(
        0, "year", "Before this year it may stay above `cap`, but then takes no excess return", ge=0
    )

    def from_excess(self, reserve: ReserveView, excess: Array, /) -> Amount:
        taken = self.excess_share * np.maximum(excess, 0)
        return taken if reserve.year >= self.capped_from else taken * (self._over(reserve) == 0)

    def top_up(self, reserve: ReserveView, shortfall: Array, /) -> Amount:
        return np.minimum(shortfall, self.yearly_draw * reserve.balance)

    def surplus(self, reserve: ReserveView, /) -> Amount:
        return self._over(reserve) if reserve.year >= self.capped_from else 0.0

    def _over(self, reserve: ReserveView) -> Array:
        return np.maximum(reserve.balance - self.cap * (reserve.capital + reserve.balance), 0)
