"""Pensions from capital that are priced on the market's curve, with results spread over years.

A rule with a `claim` pools the pensioners' results. Before they are paid, capital moves between
them so that each holds what is planned for it, and the same multiple of its weight.
"""

import numpy as np

from ..base.amounts import Amount, ratio
from ..base.marks import for_all_pots, without_memory
from ..base.parameters import REQUIRED, parameter
from ..world.curve import Curve
from .payout import ForLife
from .views import Pensioner


class _Projected(ForLife):
    margin: float = parameter(
        0.0, "fraction a year", "Projection return over the curve", ge=-0.05, le=0.05
    )

    def pricing_curve(self, curve: Curve, /) -> Curve:
        return curve.shifted(self.margin)


class _Decreasing(ForLife):
    decrease: float = parameter(
        0.0, "fraction a year", "Fixed decrease (vaste daling); negative to rise", ge=-0.05, le=0.05
    )


class _Spreading(ForLife):
    bound: float = parameter(
        0.25,
        "fraction",
        "Most that capital may differ from the value of the pension; the rest is taken at once",
        gt=0,
        le=0.9,
    )

    def _bounded(self, pension: Amount, covered: Amount) -> Amount:
        """`covered` is the pension that the capital buys."""
        return np.clip(pension, covered / (1 + self.bound), covered / (1 - self.bound))


class MarketAnnuity(_Projected, _Decreasing):
    """Each year, the pension that the capital buys. Under full protection that is a fixed one."""

    @for_all_pots
    @without_memory
    def yearly(self, saver: Pensioner, /) -> Amount:
        return saver.capital / saver.annuity(self.margin, self.decrease)


class EqualAdjustments(_Projected, _Spreading):
    """All pensions move alike, by part of the gap between capital and value (geheugenloos)."""

    years: float = parameter(REQUIRED, "years", "One over the part closed each year", ge=1, le=50)

    @for_all_pots
    def claim(self, saver: Pensioner, /) -> tuple[Amount, Amount]:
        value = saver.last_pension * saver.annuity(self.margin)
        return value, value

    @for_all_pots
    def yearly(self, saver: Pensioner, /) -> Amount:
        covered = np.maximum(1 + saver.pool_result, 0)
        change = self._bounded(1 + saver.pool_result / self.years, covered)
        if saver.is_new:  # joins at the cover that the others have after this year's change
            cover = ratio(covered, change, otherwise=1.0)
            pension = ratio(saver.capital, cover * saver.annuity(self.margin), otherwise=0.0)
        else:
            pension = change * saver.last_pension
        return np.minimum(pension, saver.capital)


class RoofTiles(_Decreasing, _Spreading):
    """A year's result moves the pensions of those who were there, in steps (dakpanmethode)."""

    years: int = parameter(REQUIRED, "years", "Number of steps", ge=1, le=30)

    @for_all_pots
    def claim(self, saver: Pensioner, /) -> tuple[Amount, Amount]:
        level = (1 - self.decrease) * saver.last_pension
        # A step in year h raises every payment from then on, so it costs the annuity's tail.
        early = (saver.payment_prices(self.years).T * (1 - self.decrease) ** self._terms).T
        tails = saver.annuity(decrease=self.decrease) - (np.cumsum(early, axis=0) - early)
        pending = (saver.memory.get(self._key, 0.0) * tails).sum(axis=0)
        return level * (tails[0] + pending), level * tails.sum(axis=0)

    @for_all_pots
    def yearly(self, saver: Pensioner, /) -> Amount:
        if saver.is_new:
            return saver.capital / saver.annuity(decrease=self.decrease)
        steps = np.zeros((self.years + 1, *saver.capital.shape))
        steps[:-1] = saver.memory.get(self._key, 0.0) + saver.pool_result
        steps *= (level := (1 - self.decrease) * saver.last_pension)
        planned, covered = level + steps[0], saver.capital / saver.annuity(decrease=self.decrease)
        pension = self._bounded(planned, covered)
        # What the bound takes at once comes off the later steps.
        left = np.where(pension == planned, 1, ratio(covered - pension, covered - planned, 0.0))
        saver.memory[self._key] = ratio(steps[1:] * left, pension, otherwise=0.0)
        return np.minimum(pension, saver.capital)

    @property
    def _terms(self) -> Amount:
        return np.arange(self.years, dtype=np.float64)

    @property
    def _key(self) -> str:
        """For the steps still to come, as shares of the latest pension."""
        return f"{self.years} steps"
