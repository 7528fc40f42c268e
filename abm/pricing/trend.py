"""What a running model knows of mortality, and so which basis holds."""

from typing import Any

import numpy as np

from ..base.state import Stateful
from ..world.longevity import Mortality, risk_of
from ..world.longevity_risk import shocks
from ..world.streams import Draws
from .basis import Basis


class Trend(Stateful):
    """A year's basis holds from the birthdays at its start until the next. Halfway, once the
    markets have moved, that year's shock to mortality becomes known."""

    by_scenario = ("factors",)

    def __init__(self, mortality: Mortality, year: int, scenarios: int) -> None:
        risk = risk_of(mortality)
        factors = None if risk is None else np.zeros((len(risk.persistence), scenarios))
        self.__setstate__({"mortality": mortality, "year": year, "factors": factors})

    def __getstate__(self) -> dict[str, Any]:
        """A basis is shared by copies, which its factors must not be."""
        return {"mortality": self.basis.mortality, "year": self.year, "factors": self.basis.factors}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.basis: Basis = Basis(**state)
        self.year: int = state["year"]
        self.is_random: bool = state["factors"] is not None

    def basis_of(self, year: int) -> Basis:
        """That of the latest birthdays, or the next."""
        return self.basis if year <= self.year else self.basis.next_year()

    def follow(self, mortality: Mortality) -> None:
        if mortality is not self.basis.mortality:
            self.basis = Basis(mortality, self.year, self.basis.factors)

    def grow_older(self) -> None:
        self.basis, self.year = self.basis.next_year(), self.year + 1

    def reveal(self, draws: Draws) -> None:
        mortality, factors = self.basis.mortality, self.basis.factors
        if (risk := risk_of(mortality)) is not None and factors is not None:
            self.basis = Basis(mortality, self.year, factors + shocks(risk, draws, self.year))
