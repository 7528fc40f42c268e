"""A market that follows one of DNB's uniform scenario sets."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..base.errors import InputError
from ..base.state import Shared
from .curve import Curve
from .markets import EQUITY_COSTS, Market, MarketYear, curve_year
from .set_discounting import Discounting, DnbSet, Scenarios, Year, discounting
from .streams import Draws


@dataclass(frozen=True, kw_only=True)
class _State(MarketYear):
    curve: Curve = field()  # never None
    elapsed: int


@dataclass(frozen=True)
class ScenarioSetMarket(Shared):
    """Scenario n of a run is scenario n of the set, whatever the seed.

    `valued_in` is the market that gives market values, such as that of DNB's risk-neutral set.
    `equity_costs` come off real-world returns: set them to 0 for a set from before 2023Q3.
    """

    scenarios: Scenarios
    valued_in: Market | None = None
    bond_maturity: int = 15
    neutral: bool = False  # whether the set is itself risk-neutral
    equity_costs: float = EQUITY_COSTS

    def __post_init__(self) -> None:
        if not 0 <= self.equity_costs <= 0.02:
            raise InputError(f"equity_costs must be from 0 to 0.02, not {self.equity_costs!r}.")
        _ = self.discounting  # worked out once, and not by each worker

    @cached_property
    def discounting(self) -> Discounting | None:
        if self.neutral and isinstance(self.scenarios, DnbSet):
            return discounting(self.scenarios)
        return None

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
        elapsed = last.elapsed + 1
        equity, inflation, curve = self.scenarios.year(elapsed, draws.scenarios)
        parts = curve_year(last.curve, curve, self.bond_maturity)
        if self.discounting is not None:
            passed = Year(elapsed, draws.scenarios, equity, last.curve, curve)
            parts["discount_factor"] = self.discounting.factor(passed)
        if not self.neutral:
            equity = equity - self.equity_costs
        return _State(equity, **parts, inflation=inflation, elapsed=elapsed)

    def risk_neutral(self) -> Market:
        if self.neutral:
            return self
        if self.valued_in is None:
            raise InputError("Market values need a risk-neutral market: give the set `valued_in`.")
        return self.valued_in
