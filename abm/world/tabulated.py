"""A market whose equity returns come from a table of scenarios."""

from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ..base.amounts import read_only
from ..base.errors import InputError
from ..base.state import Shared
from .markets import FixedReturn, MarketYear
from .streams import Draws


class TabulatedMarket(Shared):
    """`equity_returns` has a row per year from `first_year`, and a column per scenario."""

    def __init__(self, equity_returns: ArrayLike, *, first_year: int, rate: float) -> None:
        self._returns = read_only(np.array(equity_returns, dtype=np.float64))
        if self._returns.ndim != 2 or not np.isfinite(self._returns).all():
            raise InputError("equity_returns must be a full table of years by scenarios.")
        self._first_year, self._safe = first_year, FixedReturn(rate=rate)

    def opening(self) -> MarketYear:
        return self._safe.opening()

    def advance(self, last: MarketYear, year: int, draws: Draws) -> MarketYear:
        (years, scenarios), row = self._returns.shape, year - self._first_year
        if not 0 <= row < years or draws.scenarios.max() >= scenarios or draws.branch:
            raise InputError(
                f"The table has {scenarios:,} scenarios from {self._first_year} to "
                f"{self._first_year + years - 1}. A run cannot have more, or branch from them."
            )
        rate = self._safe.rate
        return MarketYear(self._returns[row, draws.scenarios], rate, rate, rate)

    def risk_neutral(self) -> NoReturn:
        raise InputError("A table of scenarios has no risk-neutral form, so no market values.")
