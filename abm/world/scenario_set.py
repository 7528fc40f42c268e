"""A market that follows one of DNB's uniform scenario sets."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from ..base.amounts import Array, Integers
from ..base.errors import InputError
from ..base.state import Shared
from .curve import Curve
from .markets import Market, MarketYear, curve_year
from .streams import Draws


class Scenarios(Protocol):
    @property
    def shape(self) -> tuple[int, int]:
        """Years and scenarios."""

    def opening_curve(self) -> Curve: ...

    def year(self, elapsed: int, scenarios: Integers) -> tuple[Array, Array, Curve]:
        """The equity return, the inflation and the closing curve of year 1, 2, ..."""


@dataclass(frozen=True, kw_only=True)
class _State(MarketYear):
    curve: Curve = field()  # never None
    elapsed: int


@dataclass(frozen=True)
class ScenarioSetMarket(Shared):
    """Scenario n of a run is scenario n of the set, whatever the seed.

    `valued_in` is the market that gives market values, such as that of DNB's risk-neutral set.
    """

    scenarios: Scenarios
    valued_in: Market | None = None
    bond_maturity: int = 15
    neutral: bool = False  # whether the set is itself risk-neutral

    def opening(self) -> _State:
        curve = self.scenarios.opening_curve()
        safe = curve.zero_rate(1)
        return _State(safe, safe, safe, curve.zero_rate(10), curve=curve, inflation=0.0, elapsed=0)

    def advance(self, last: MarketYear, year: int, draws: Draws) -> MarketYear:
        if not isinstance(last, _State):  # a reform has brought this market in
            last = self.opening()
        years, count = self.scenarios.shape
        if last.elapsed >= years or np.max(draws.scenarios) >= count or draws.branch:
            raise InputError(
                f"The set has {count:,} scenarios of {years} years. A run cannot have more, or "
                "branch from them."
            )
        equity, inflation, curve = self.scenarios.year(last.elapsed + 1, draws.scenarios)
        parts = curve_year(last.curve, curve, self.bond_maturity)
        return _State(equity, **parts, inflation=inflation, elapsed=last.elapsed + 1)

    def risk_neutral(self) -> Market:
        if self.neutral:
            return self
        if self.valued_in is None:
            raise InputError("Market values need a risk-neutral market: give the set `valued_in`.")
        return self.valued_in
