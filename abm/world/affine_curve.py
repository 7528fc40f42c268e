"""A curve whose log prices are linear in a few states."""

import numpy as np

from ..base.amounts import Array
from .curve import Curve


class AffineCurve(Curve):
    """Prices are exp(level + loadings @ states), worked out as far as they are asked for.

    `level` and `loadings` go by maturity from 0, and `states` has a column per scenario.
    """

    by_scenario = ("_states",)

    def __init__(self, level: Array, loadings: Array, states: Array) -> None:
        self._hold(np.ones((1, states.shape[1])))
        self._level, self._loadings, self._states = level, loadings, states
        self._given = len(level)

    def prices(self, count: int) -> Array:
        if len(self._prices) < (wanted := min(count, self._given)):
            self._prices = self._first(min(wanted + 3, self._given))
        return super().prices(count)

    def _first(self, count: int) -> Array:
        prices: Array = self._loadings[:count] @ self._states
        prices += self._level[:count, None]
        return np.exp(prices, out=prices)

    def _row(self, maturity: int) -> Array:
        if maturity >= self._given:
            return super()._row(maturity)
        return np.asarray(np.exp(self._level[maturity] + self._loadings[maturity] @ self._states))
