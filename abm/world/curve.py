"""A zero curve in each scenario, and the annuities that it prices."""

from functools import lru_cache
from typing import Self

import numpy as np

from ..base.amounts import Amount, Array, read_only
from ..base.errors import InputError
from .mortality import LifeTable


class Curve:
    """`prices` of a euro due in 1, 2, ... years: a row each, and one column or one per scenario.

    Beyond the last row, the last forward rate goes on.
    """

    def __init__(self, prices: Array) -> None:
        if np.ndim(prices) != 2 or not (prices.size and 0 < prices.min() <= prices.max() < np.inf):
            raise InputError(
                "A curve needs positive prices, as a table of maturities by scenarios."
            )
        self._prices = np.vstack([np.ones(prices.shape[1]), prices])
        self._annuities: dict[tuple[object, ...], Array] = {}

    @classmethod
    def flat(cls, rate: Amount) -> Self:
        return cls(1 / (1 + np.reshape(rate, (1, -1))))

    def prices(self, count: int) -> Array:
        """Of a euro due in 0 to `count - 1` years."""
        if (lacking := count - len(self._prices)) > 0:
            before, last = self._prices[-2:]
            further = last * (last / before) ** np.arange(1, lacking + 1)[:, None]
            self._prices = np.vstack([self._prices, further])
        return read_only(self._prices[:count])

    def price(self, maturity: int) -> Amount:
        return _amount(self.prices(maturity + 1)[maturity])

    def zero_rate(self, maturity: int) -> Amount:
        """Compounded yearly."""
        return _amount(self.prices(maturity + 1)[maturity] ** (-1 / maturity) - 1)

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
        key = (mortality.death_probabilities, from_age, margin, decrease)
        if key not in self._annuities:
            chances = payment_chances(mortality, from_age)
            terms, prices = np.arange(len(chances))[:, None], self.prices(len(chances))
            if margin:
                prices = (prices ** (-1 / np.maximum(terms, 1)) + margin) ** -terms
            self._annuities[key] = read_only((chances * (1 - decrease) ** terms.T) @ prices)
        return _amount(self._annuities[key][age]) if age <= mortality.last_age else 0.0


@lru_cache(maxsize=16)
def payment_chances(mortality: LifeTable, from_age: int) -> Array:
    """By age and by years ahead: the chance of being alive then, and `from_age` or older."""
    alive, ages = np.append(mortality.survival(0), 0.0), np.arange(mortality.last_age + 1)
    later = ages[:, None] + ages
    chances: Array = alive.take(later, mode="clip") / alive[ages, None] * (later >= from_age)
    return read_only(chances)


def _amount(row: Array) -> Amount:
    return float(row[0]) if len(row) == 1 else row
