"""Pensions from capital that are priced on the market's curve, with results spread over years.

A rule with a `claim` pools the pensioners' results. Before they are paid, capital moves between
them so that each holds what is planned for it, and the same multiple of its weight.
"""

import numpy as np

from ..amounts import Amount, ratio
from ..parameters import REQUIRED, parameter
from .payout import ForLife
from .views import Pensioner


class _Projected(ForLife):
    margin: float = parameter(
        0.0, "fraction a year", "Projection return over the curve", ge=-0.05, le=0.05
    )


class _Decreasing(ForLife):
    decrease: float = parameter(
        0.0, "fraction a year", "Fixed decrease (vaste daling); negative to rise", ge=-0.05, le=0.05
    )


class MarketAnnuity(_Projected, _Decreasing):
    """Each year, the pension that the capital buys. Under full protection that is a fixed one."""

    def yearly(self, saver: Pensioner, /) -> Amount:
        return saver.capital / saver.annuity(self.margin, self.decrease)


class EqualAdjustments(_Projected):
    """All pensions move alike, by part of the gap between capital and value (geheugenloos)."""

    years: float = parameter(REQUIRED, "years", "One over the part closed each year", ge=1, le=50)

    def claim(self, saver: Pensioner, /) -> tuple[Amount, Amount]:
        value = saver.last_pension * saver.annuity(self.margin)
        return value, value

    def yearly(self, saver: Pensioner, /) -> Amount:
        change = 1 + saver.pool_result / self.years
        if saver.is_new:  # joins at the cover that the others have after this year's change
            cover = (1 + saver.pool_result) / change
            pension = ratio(saver.capital, cover * saver.annuity(self.margin), otherwise=0.0)
        else:
            pension = change * saver.last_pension
        return np.minimum(pension, saver.capital)


class RoofTiles(_Decreasing):
    """A year's result moves the pensions of those who were there, in steps (dakpanmethode)."""

    years: int = parameter(REQUIRED, "years", "Number of steps", ge=1, le=30)

    def claim(self, saver: Pensioner, /) -> tuple[Amount, Amount]:
        level = (1 - self.decrease) * saver.last_pension
        # A step in year h raises every payment from then on, so it costs the annuity's tail.
        early = saver.payment_prices(self.years) * (1 - self.decrease) ** self._terms
        tails = saver.annuity(decrease=self.decrease) - (np.cumsum(early, axis=0) - early)
        pending = (saver.memory.get(self._key, 0.0) * tails).sum(axis=0)
        return level * (tails[0] + pending), level * tails.sum(axis=0)

    def yearly(self, saver: Pensioner, /) -> Amount:
        if saver.is_new:
            return saver.capital / saver.annuity(decrease=self.decrease)
        steps = np.zeros((self.years + 1, len(saver.capital)))
        steps[:-1] = saver.memory.get(self._key, 0.0) + saver.pool_result
        change = np.maximum(1 + steps[0], 0)
        saver.memory[self._key] = ratio(steps[1:], change, otherwise=0.0)
        pension: Amount = (1 - self.decrease) * saver.last_pension * change
        return np.minimum(pension, saver.capital)

    @property
    def _terms(self) -> Amount:
        return np.arange(self.years, dtype=np.float64)[:, None]

    @property
    def _key(self) -> str:
        """For the steps still to come, as shares of the latest pension."""
        return f"{self.years} steps"
