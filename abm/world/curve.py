"""A zero curve in each scenario."""

from typing import Any, ClassVar, Self

import numpy as np

from ..base.amounts import Amount, Array, as_amount, read_only
from ..base.errors import InputError
from ..base.state import Stateful
from .mortality import LifeTable


class Curve(Stateful):
    """`prices` of a euro due in 1, 2, ... years: a row each, and one column or one per scenario.

    Beyond the last row, the last forward rate goes on.
    """

    by_scenario: ClassVar[tuple[str, ...]] = ("_prices",)
    _prices: Array
    _given: int

    def __init__(self, prices: Array) -> None:
        if np.ndim(prices) != 2 or not (prices.size and 0 < prices.min() <= prices.max() < np.inf):
            raise InputError(
                "A curve needs positive prices, as a table of maturities by scenarios."
            )
        self._hold(np.vstack([np.ones(prices.shape[1]), prices]))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"priced": {}, "_shifted": {}}

    @classmethod
    def flat(cls, rate: Amount) -> Self:
        return cls(1 / (1 + np.reshape(rate, (1, -1))))

    @property
    def width(self) -> int:
        return int(self._prices.shape[1])

    def prices(self, count: int) -> Array:
        """Of a euro due in 0 to `count - 1` years."""
        if (lacking := count - len(self._prices)) > 0:
            before, last = self._prices[self._given - 2 : self._given]
            beyond = np.arange(count - lacking, count)[:, None] - (self._given - 1)
            self._prices = np.vstack([self._prices, last * (last / before) ** beyond])
        return read_only(self._prices[:count])

    def price(self, maturity: int) -> Amount:
        return as_amount(self._row(maturity))

    def zero_rate(self, maturity: int) -> Amount:
        """Compounded yearly."""
        return as_amount(self._row(maturity) ** (-1 / maturity) - 1)

    def annuity(
        self,
        mortality: LifeTable,
        age: int,
        from_age: int = 0,
        margin: float = 0.0,
        decrease: float = 0.0,
    ) -> Amount:
        """The price of a euro a year for life, in advance, from now or `from_age` on.

        `margin` is added to every zero rate. Payments fall by `decrease` a year.
        """
        if age > mortality.last_age:
            return 0.0
        alive = mortality.survival(age)
        terms = np.arange(len(alive))
        payments = alive * (age + terms >= from_age) * (1 - decrease) ** terms
        return as_amount(payments @ self.shifted(margin).prices(len(terms)))

    def shifted(self, margin: float) -> "Curve":
        """With `margin` added to every zero rate."""
        if margin and margin not in self._shifted:
            self._shifted[margin] = _Shifted(self, margin)
        return self._shifted[margin] if margin else self

    def _row(self, maturity: int) -> Array:
        row: Array = self.prices(maturity + 1)[maturity]
        return row

    def _hold(self, prices: Array) -> None:
        self._prices, self._given = prices, len(prices)
        self._shifted: dict[float, Curve] = {}
        self.priced: dict[object, tuple[int, Array | None]] = {}  # what a basis has worked out


class _Shifted(Curve):
    """Worked out as far as it is asked for."""

    def __init__(self, curve: Curve, margin: float) -> None:
        self._hold(np.ones((1, curve.width)))
        self._curve, self._margin = curve, margin

    def prices(self, count: int) -> Array:
        if count > len(self._prices):
            terms = np.arange(count)[:, None]
            growth = self._curve.prices(count) ** (-1 / np.maximum(terms, 1))
            self._prices = (growth + self._margin) ** -terms
        return read_only(self._prices[:count])
